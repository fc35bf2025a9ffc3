//! The row that an input gives in each table. Contenders' answers must agree.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use super::case::Case;
use super::timing::{Call, median, seconds};

/// Each cell with the title of its column.
pub(super) type Row = Vec<(String, String)>;
type Measure = fn(&Case) -> Result<Row>;

pub(super) const TABLES: [(&str, Measure); 5] =
    [("sizes", sizes), ("build", build), ("read", read), ("grep", grep), ("faidx", faidx)];

fn cell(title: &str, value: f64) -> (String, String) {
    (title.into(), format!("{value:.*}", if value < 10.0 { 2 } else { 0 }))
}

fn over_release(release: &Path, ratio: f64) -> (String, String) {
    cell(&format!("over {}", release.file_name().unwrap_or_default().display()), ratio)
}

fn sizes(case: &Case) -> Result<Row> {
    let mut row = Vec::new();
    for (profile, titles) in
        [("balanced", ["default, kB", "expanded"]), ("small", ["`small`", "that expanded"])]
    {
        case.rebuild("--profile").arg(profile).output()?;
        for (title, field) in titles.into_iter().zip(["bytes", "resident"]) {
            row.push(cell(title, case.info(field)?.unwrap_or(0) as f64 / 1000.0));
        }
    }
    for (tool, options) in [("gzip", "-6"), ("zstd", "-9"), ("zstd", "-9 --long=27")] {
        let size = case.tool(tool, options).arg("-c").output()?.len();
        row.push(cell(&format!("`{tool} {options}`"), size as f64 / 1000.0));
    }
    Ok(row)
}

fn build(case: &Case) -> Result<Row> {
    let two = case.rebuild("--threads 2");
    let mut calls = vec![
        two.clone(),
        case.rebuild("--threads 1"),
        case.tool("gzip", "-1c"),
        case.tool("zstd", "-9c -T2"),
    ];
    calls.extend(
        case.releases
            .iter()
            .map(|old| case.build(old, &case.path("old.grax")).words("--threads 2")),
    );
    let times = seconds(5, &calls)?;
    let usages = (0..5).map(|_| two.usage()).collect::<Result<Vec<_>>>()?;
    // Of two threads, only one works for twice the wall time less the processor time.
    let serial =
        usages.iter().map(|(wall, busy, _)| ((2.0 * wall - busy) / busy.max(0.01)).clamp(0.0, 1.0));
    let mut row = vec![
        cell("seconds", times[0]),
        cell("over `gzip -1`", times[0] / times[2]),
        cell("over `zstd -9 -T2`", times[0] / times[3]),
        cell("two threads over one", times[0] / times[1]),
        cell("serial share", median(serial.collect())),
        cell("peak MB", median(usages.iter().map(|usage| usage.2 / 1e6).collect())),
    ];
    row.extend(
        case.releases.iter().zip(&times[4..]).map(|(old, time)| over_release(old, times[0] / time)),
    );
    Ok(row)
}

fn read(case: &Case) -> Result<Row> {
    let packed = case.saved("plain.gz", &case.tool("gzip", "-6c"))?;
    let times = seconds(5, &[case.grax("cat"), Call::new("gzip").arg("-dc").arg(packed)])?;
    let mut row = vec![cell("`cat` over `gzip -d`", times[0] / times[1])];
    let length = case.info("length")?.unwrap_or(0);
    let extract = case.grax("extract").words(&format!("{} {}", length / 2, length.min(200) / 2));
    let mut calls = vec![case.program().arg("--version"), extract];
    calls.extend(
        case.info("lines")?.map(|lines| case.grax("lines").arg((lines * 2 / 3 + 1).to_string())),
    );
    let times = seconds(51, &calls)?;
    let titles = ["`extract`, ms over `--version`", "`lines`, the same"];
    row.extend(
        titles.iter().zip(&times[1..]).map(|(title, time)| cell(title, 1000.0 * (time - times[0]))),
    );
    Ok(row)
}

/// The sum of the counts that a search prints.
fn total(call: &Call) -> Result<u64> {
    Ok(String::from_utf8(call.output()?)?
        .split_whitespace()
        .map(str::parse::<u64>)
        .sum::<Result<_, _>>()?)
}

fn grep(case: &Case) -> Result<Row> {
    // FASTA has no lines of its own.
    if case.info("lines")?.is_none() {
        return Ok(Vec::new());
    }
    let (frames, mut row) = (case.saved("plain.zst", &case.tool("zstd", "-9c"))?, Vec::new());
    for (name, pattern) in [("a word", "Sweden"), ("an expression", "[a-z]+ing [0-9]+")] {
        let ours = case.program().words("grep -hc").arg(pattern).arg(&case.archive);
        let plain = Call::new("rg").arg("-ac").arg(pattern).arg(&case.plain);
        let piped = Call::new("sh")
            .arg("-c")
            .arg(r#"zstd -dc "$1" | rg -ac "$0""#)
            .arg(pattern)
            .arg(&frames);
        ensure!(total(&ours)? == total(&plain)?, "grax and rg count `{pattern}` differently");
        let times = seconds(9, &[ours, plain, piped])?;
        row.push(cell(&format!("{name}, over `rg`"), times[0] / times[1]));
        row.push(cell(&format!("{name}, over `zstd -dc` into `rg`"), times[0] / times[2]));
    }
    let list = case.path("ids");
    fs::write(&list, ids(&fs::read(&case.plain)?))?;
    let ours = case.program().words("grep -hcFw -f").arg(&list).arg(&case.archive);
    let theirs = Call::new("grep").words("-acFw -f").arg(&list).arg(&case.plain);
    ensure!(total(&ours)? == total(&theirs)?, "grax and grep count the ids differently");
    let times = seconds(5, &[ours, theirs])?;
    row.push(cell("50,000 ids, over `grep -Fw`", times[0] / times[1]));
    Ok(row)
}

/// A list of 50,000 ids: up to a tenth are long words of the text with a digit, and the rest random.
fn ids(text: &[u8]) -> Vec<u8> {
    let words = text.split(|&byte| !(byte.is_ascii_alphanumeric() || byte == b'-'));
    let words =
        words.filter(|word| (12..=40).contains(&word.len()) && word.iter().any(u8::is_ascii_digit));
    let (mut rng, words) = (fastrand::Rng::with_seed(1), BTreeSet::from_iter(words));
    let mut ids = Vec::from_iter(rng.choose_multiple(words, 5000).into_iter().map(Vec::from));
    ids.resize_with(50_000, || format!("{:032x}", rng.u128(..)).into_bytes());
    ids.join(&b'\n')
}

fn faidx(case: &Case) -> Result<Row> {
    let listed = String::from_utf8(case.grax("list").output()?)?;
    let records = listed.lines().filter_map(|line| line.split_once('\t'));
    let records = Vec::from_iter(
        records.filter_map(|(name, length)| Some((name, length.parse::<u64>().ok()?))),
    );
    let (mut names, mut repeated) = (BTreeSet::new(), BTreeSet::new());
    repeated.extend(records.iter().map(|record| record.0).filter(|name| !names.insert(*name)));
    let (mut places, mut end) = (Vec::new(), 0);
    for &(name, length) in
        records.iter().filter(|record| record.1 > 100 && !repeated.contains(record.0))
    {
        end += length - 100;
        places.push((name, end));
    }
    if case.info("lines")?.is_some() || end == 0 {
        return Ok(Vec::new());
    }
    let (mut rng, list) = (fastrand::Rng::with_seed(1), case.path("regions"));
    let region = |_| {
        let place = rng.u64(..end);
        let (name, end) = places[places.partition_point(|record| record.1 <= place)];
        format!("{name}:{}-{}\n", end - place, end - place + 99)
    };
    fs::write(&list, String::from_iter((0..100_000).map(region)))?;
    let mut calls = vec![case.grax("faidx"), case.tool("samtools", "faidx")];
    for (number, old) in case.releases.iter().enumerate() {
        let archive = case.path(&format!("old{number}.grax"));
        case.build(old, &archive).output()?;
        calls.push(Call::new(old).arg("faidx").arg(archive));
    }
    let calls = Vec::from_iter(calls.into_iter().map(|call| call.arg("-r").arg(&list)));
    ensure!(calls[0].output()? == calls[1].output()?, "grax and samtools print different bases");
    let times = seconds(9, &calls)?;
    let mut row = vec![cell("ms", 1000.0 * times[0]), cell("over samtools", times[0] / times[1])];
    row.extend(
        case.releases.iter().zip(&times[2..]).map(|(old, time)| over_release(old, times[0] / time)),
    );
    Ok(row)
}
