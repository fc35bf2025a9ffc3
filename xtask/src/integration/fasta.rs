//! FASTA and `grax faidx`, against values written out here.

use std::io::{BufRead, BufReader, Read, Write};

use super::sandbox::{Outcome, Sandbox, patiently};

tests![
    files_as_people_save_them_give_the_same_regions,
    the_flags_of_samtools_work,
    lines_are_as_long_as_asked_or_as_in_the_input,
    a_compressed_name_gives_bgzf,
    regions_past_the_end_are_cut_with_a_warning,
    a_missing_region_is_status_1_unless_told_to_go_on,
    duplicate_names_are_kept_and_picked,
    other_files_named_as_fasta_are_refused,
    a_region_is_answered_before_the_input_ends,
    a_huge_record_is_streamed,
];

const FASTA: &str = ">a one\nACGTac\ngtNN\n>empty\n>b\nGGC\n";

fn build(sandbox: &Sandbox, content: impl AsRef<[u8]>) {
    sandbox.write("x.fa", content);
    sandbox.grax("build x.fa -o x").succeeds();
}

pub(super) fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// `text` as other editors and systems would save it.
pub(super) fn variants(text: &str) -> [String; 8] {
    [
        text.to_owned(),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        format!("\u{feff}{text}"),
        text.trim_end().to_owned(),
        text.replace('\n', "\n\n"),
        text.replace('\n', " \t\n"),
        format!("track name=notes\n# Made on Monday\n{text}"),
    ]
}

fn files_as_people_save_them_give_the_same_regions(sandbox: &Sandbox) {
    let expected = ">a:4-8\nTacgt\n>b:1-3\nGGC\n";
    let others = [FASTA.replace(' ', "\t"), FASTA.replace("ACGTac\n", "A\nCGTa\nc")];
    for fasta in variants(FASTA).iter().chain(&others) {
        build(sandbox, fasta);
        sandbox.grax("faidx x a:4-8 b:1-3").prints(expected);
        sandbox.grax("list x").prints("a\t10\nempty\t0\nb\t3\n");
        sandbox.grax("cat x").prints(fasta);
        sandbox.grax("verify x").succeeds();
    }
    for (flag, text) in [("-r", "a:4-8\nb:1-3\n"), ("--bed", "a\t3\t8\tgene\nb\t0\t3\n")] {
        for list in variants(text).map(Vec::from).into_iter().chain([utf16(text)]) {
            sandbox.write("list", list);
            assert_eq!(sandbox.grax(&format!("faidx x {flag} list")).prints(expected).stderr(), "");
        }
    }
    build(sandbox, "");
    sandbox.grax("list x").prints("");
    sandbox.grax("cat x").prints("");
}

fn the_flags_of_samtools_work(sandbox: &Sandbox) {
    build(sandbox, FASTA);
    sandbox.grax("faidx x a -n 4 -i").prints(">a/rc\nNNac\ngtAC\nGT\n");
    sandbox.grax("faidx x b --length 1 --len 2 --mark-strand sign").prints(">b(+)\nGG\nC\n");
    sandbox.grax("faidx x b -n -1").fails(0, &["line length"]).printed(">b\nGGC\n");
    sandbox.grax_with_input("faidx x a:1-2 -r - -o out", "b").prints("");
    assert_eq!(sandbox.read("out"), b">b\nGGC\n>a:1-2\nAC\n");
    sandbox.grax("faidx x b -o x").fails(1, &["same file"]);
    sandbox.grax("faidx x").prints("");
}

fn lines_are_as_long_as_asked_or_as_in_the_input(sandbox: &Sandbox) {
    let wrap = |name: &str, width: usize| {
        let lines = [b'A'; 170].chunks(width).map(|line| "A".repeat(line.len()) + "\n");
        format!(">{name}\n{}", String::from_iter(lines))
    };
    let spaced = wrap("d", 20).replace("AAAAAAAAAA", "AAAAAAAAAA ");
    build(sandbox, wrap("a", 80) + ">e\n" + &wrap("b", 170) + &spaced + wrap("c", 7).trim_end());
    sandbox.grax("faidx x a").prints(wrap("a", 60));
    sandbox.grax("faidx x a -n 0").prints(wrap("a", 170)).warns(0);
    let expected = [("c", 7), ("a", 80), ("d", 20), ("b", 170)].map(|(name, n)| wrap(name, n));
    sandbox.grax("faidx x c a d b -n input").prints(expected.concat()).warns(0);
}

fn a_compressed_name_gives_bgzf(sandbox: &Sandbox) {
    build(sandbox, FASTA);
    sandbox.grax("faidx x a b -n 4 -o out.fa.gz -@ 2 --threads 2 --write-index").prints("");
    assert_eq!(sandbox.read("out.fa.gz")[12..14], *b"BC");
    assert_eq!(sandbox.read("out.fa.gz.fai"), b"a\t10\t3\t4\t5\nb\t3\t19\t3\t4\n");
    assert_eq!(sandbox.read("out.fa.gz.gzi"), [0; 8]);
    sandbox.grax("build out.fa.gz -o y").succeeds();
    sandbox.grax("cat y").prints(">a\nACGT\nacgt\nNN\n>b\nGGC\n");
    sandbox.grax("faidx x b --write-index").prints(">b\nGGC\n");
    assert_eq!(sandbox.files().len(), 6);
}

fn regions_past_the_end_are_cut_with_a_warning(sandbox: &Sandbox) {
    build(sandbox, FASTA);
    sandbox.grax("faidx x a:8-12").fails(0, &["a:8-12: truncated"]).printed(">a:8-12\ntNN\n");
    for region in ["a:11-12", "a:11", "empty", "a:0-5"] {
        let outcome = sandbox.grax(&format!("faidx x {region}"));
        outcome.fails(0, &["zero length"]).printed(format!(">{region}\n"));
    }
}

fn a_missing_region_is_status_1_unless_told_to_go_on(sandbox: &Sandbox) {
    build(sandbox, FASTA);
    for (region, cause) in [("z", "no record is named `z`"), ("a:5-4", "greater")] {
        let before = format!(">b\nGGC\n>{region}\n");
        sandbox.grax(&format!("faidx x b {region} b")).fails(1, &["x: ", cause]).printed(&before);
        let outcome = sandbox.grax(&format!("faidx x -c b {region} b"));
        outcome.fails(0, &[cause]).printed(before + ">b\nGGC\n");
    }
    sandbox.write("out", "earlier");
    sandbox.grax_with_input("faidx x -r - -o out", "b\r\n\r\nz").fails(1, &["line 3", "`z`"]);
    assert_eq!(sandbox.read("out"), b"earlier");
    sandbox.grax_with_input("faidx x --bed -", "a\t5\t4").fails(1, &["line 1", "greater"]);
    sandbox.grax_with_input("faidx x -c --bed -", "a:1-2").fails(1, &["line 1", "BED"]);
}

fn duplicate_names_are_kept_and_picked(sandbox: &Sandbox) {
    sandbox.write("1.fa", ">a\nAA\n>a\nCC\n");
    sandbox.write("2.fa", ">a\nGT\n");
    sandbox.grax("build 1.fa -o x").fails(0, &["warning: duplicate name `a`"]);
    sandbox.grax("build 1.fa 2.fa -o x").fails(0, &["warning: duplicate name `a`"]);
    sandbox.grax("list x").prints("a\t2\n".repeat(3));
    for command in ["faidx x a:1-1", "extract x 0 1 --in a"] {
        sandbox.grax(command).fails(1, &["`a#1` to `a#3`", "`a@FILE`"]);
    }
    sandbox.grax("faidx x a#2 a@2.fa:2-2").prints(">a#2\nCC\n>a@2.fa:2-2\nT\n");
}

fn other_files_named_as_fasta_are_refused(sandbox: &Sandbox) {
    for (content, cause) in [(utf16(FASTA), "UTF-16"), ("@r\nAC\n+\n>>\n".into(), "FASTQ")] {
        sandbox.write("x.fa", &content);
        sandbox.grax("build x.fa -o new").fails(1, &["x.fa: ", cause, "--format raw"]);
        assert!(!sandbox.path("new").exists());
        sandbox.grax("build x.fa -o x --format raw").succeeds();
        sandbox.grax("cat x").prints(content);
    }
}

fn a_region_is_answered_before_the_input_ends(sandbox: &Sandbox) {
    build(sandbox, FASTA);
    let mut child = sandbox.spawn("faidx x -r -");
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let bases = patiently(move || {
        stdin.write_all(b"b\n").unwrap();
        BufReader::new(stdout).lines().nth(1).unwrap().unwrap()
    });
    assert_eq!(bases, "GGC");
    Outcome::of(child, "faidx").succeeds();
}

fn a_huge_record_is_streamed(sandbox: &Sandbox) {
    sandbox.write("g.slg", "S -> 'A'^1099511627776 'C' 'G'");
    sandbox.grax("build --grammar g.slg -o x").succeeds();
    sandbox.grax("faidx x {-}:1099511627776-").prints(">{-}:1099511627776-\nACG\n");
    // No memory holds this record, so its start can only come out if it is streamed.
    let mut child = sandbox.spawn("faidx x {-} -i");
    let (mut stdout, mut start) = (child.stdout.take().unwrap(), [0; 12]);
    let start = patiently(move || stdout.read_exact(&mut start).map(|()| start)).unwrap();
    assert_eq!(&start, b">{-}/rc\nCGTT");
    assert_eq!(Outcome::of(child, "faidx").succeeds().stderr(), "");
}
