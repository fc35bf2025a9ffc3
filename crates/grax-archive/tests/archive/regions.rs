use std::num::NonZeroUsize;

use grax_archive::{Archive, BedLine, BedReader, Cut, Error, Region, Style, reverse_complement};
use proptest::prelude::*;

use crate::fasta;

const FILE: &str = ">a\n0123456789abcdef\n>b:1-2\nGGCC\n>b\nTTAA\n>c:1\nACG\n>e\n>#x\nNN\n";

fn lines(archive: &Archive, region: &Region, style: Style) -> String {
    let mut out = Vec::new();
    archive.write_region(region, style, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn regions_mean_what_they_mean_to_samtools() {
    let archive = fasta(FILE);
    let (all, past) = ("0123456789abcdef", Some(Cut::PastEnd));
    let cases: [(&[&str], &str, Option<Cut>); 12] = [
        (&["a", "a:", "a:1", "a:0", "a:1-", "a:1-16", "{a}", "{a}:"], all, None),
        (&["a:15", "a:15-", "a:15-0", "a:1,5-1,6", "a:1.5e1", "a:0.015k"], "ef", None),
        (&["a:-3", "a:1-3", "{a}:1-3", "a:+1- 3", "a:1.9-3.9"], "012", None),
        (&["a:15-17", "a:15-1G", "a:15-99999999999999999999999999999999999999999"], "ef", past),
        (&["a:17", "a:17-17", "a:4294967297-4294967298", "e:1-1"], "", past),
        (&["a:0-3", "a:-"], "", Some(Cut::FromZero)),
        (&["e"], "", None),
        (&["{b:1-2}"], "GGCC", None),
        (&["{b}:1-2"], "TT", None),
        (&["b:1-2:2-3"], "GC", None),
        (&["c:1"], "ACG", None),
        (&["c:1:2"], "CG", None),
    ];
    for (texts, bases, cut) in cases {
        for text in texts {
            let region = archive.region(text).unwrap();
            let got = lines(&archive, &region, Style::default());
            assert_eq!((got.trim_end(), region.cut), (bases, cut), "{text}");
        }
    }
    for text in ["a:5-4", "a:x", "a:1-2x", "a:-1-2", "a:2--4", "a:1 -2", "{a", "{a}x", "b:1-2"] {
        assert!(matches!(archive.region(text), Err(Error::Region { .. })), "{text}");
    }
    for text in ["", "z", "z:1-2", "A", "c"] {
        assert!(matches!(archive.region(text), Err(Error::UnknownRecord(_))), "{text}");
    }
}

#[test]
fn long_regions_are_wrapped_and_turned_as_a_whole() {
    let mut codes = *b"ACGTURYKMSWBDHVNacgturykmswbdhvn*-X";
    reverse_complement(&mut codes);
    assert_eq!(&codes, b"X-*nbdhvwskmryaacgtNBDHVWSKMRYAACGT");

    let mut rng = fastrand::Rng::with_seed(3);
    let bases: String =
        (0..140_000).map(|i| ['A', 'c'][(i / 9 + rng.usize(..9) / 8) % 2]).collect();
    let other: String = bases.chars().rev().map(|c| if c == 'A' { 'T' } else { 'g' }).collect();
    let archive = fasta(format!(">x\nG{bases}G\n"));
    let region = archive.region("x:2-140,001").unwrap();
    for (width, is_turned) in [(1, false), (60, true), (64, false), (70, true), (1 << 20, true)] {
        let mut style = Style::default();
        style.line_length = NonZeroUsize::new(width).unwrap();
        style.reverse_complement = is_turned;
        let rows = if is_turned { &other } else { &bases }.as_bytes().chunks(width);
        let expected = rows.flat_map(|row| row.iter().chain(b"\n")).copied();
        assert!(lines(&archive, &region, style).bytes().eq(expected), "{width}");
    }
}

#[test]
fn lines_of_region_and_bed_files() {
    let archive = fasta(FILE);
    let span = |region: Region| (region.start, region.length);
    let listed = |line: &str| archive.region_on_line(line.as_bytes()).map(|found| found.map(span));
    for line in ["", " \r", "# a:1-2", "#a\t1\t2", "track name=x", "browser position a:1-2"] {
        assert_eq!(listed(line).unwrap(), None, "{line}");
        assert_eq!(BedLine::parse(line.as_bytes()).unwrap(), None, "{line}");
    }
    assert_eq!(listed(" a:3-5 \r").unwrap(), Some((2, 3)));
    assert_eq!(listed("#x").unwrap(), Some((0, 2)));
    assert!(listed("tracks").is_err());

    let bed = |line: &str| archive.bed_region(BedLine::parse(line.as_bytes())?.unwrap()).map(span);
    for line in ["a\t2\t5", "a\t2\t5\tmy gene\t0\t-\r", " a  2 5 ", "a 2 5\tgene", "a \t 2\t5"] {
        assert_eq!(bed(line).unwrap(), (2, 3), "{line}");
    }
    assert_eq!(
        ["a\t0\t0", "a\t15\t99", "b:1-2\t0\t1"].map(|l| bed(l).unwrap()),
        [(0, 0), (15, 1), (0, 1)]
    );
    assert!(matches!(bed("a\t5\t4"), Err(Error::Region { .. })));
    for line in ["a", "a\t2", "a\t-1\t2", "a\t1.5\t2", "chrom\tstart\tend", "a:1-2"] {
        assert!(matches!(bed(line), Err(Error::NotBed(_))), "{line}");
    }
}

#[test]
fn any_bed_file_is_an_error_or_lies_in_its_records() {
    let archive = fasta(FILE);
    let lines = "(,chr,start,end\n|V1 V2 V3\n)?((a|\"a\"|[-.,;eE\" \t01]|9{20}){0,30}\n){0,3}";
    let blocks = "a\t[0-3]\t9\tg\t0\t-\t0\t0\t0\t[12](\t(([0-9]|9{19}),){1,2}){2}";
    proptest!(grammar_core::testing::config(2000), |(lines in lines, blocks in blocks)| {
        let mut reader = BedReader::new(archive.whole());
        for line in lines.lines().chain([&blocks[..]]) {
            let Ok(Some(feature)) = reader.read(line.as_bytes()) else { continue };
            let parts = archive.bed_region(feature.place).and_then(|all| feature.blocks(&all));
            for part in parts.into_iter().flatten() {
                prop_assert!(part.start + part.length <= part.record.length);
            }
        }
    });
}

#[test]
fn any_text_is_an_error_or_lies_in_its_record() {
    let archive = fasta(FILE);
    let texts = "(a:|\\{a\\}|a\t)?([-+,.:ekG{}#@\\\\ \t0-9]|9{20}){0,9}";
    proptest!(grammar_core::testing::config(5000), |(text in texts)| {
        let bed = BedLine::parse(text.as_bytes()).ok().flatten().map(|bed| archive.bed_region(bed));
        for region in [archive.region(&text)].into_iter().chain(bed).flatten() {
            prop_assert!(region.start + region.length <= region.record.length);
        }
    });
}
