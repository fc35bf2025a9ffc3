//! Rank, select and lines.

use super::sandbox::Sandbox;
use crate::history;

tests![
    rank_and_select_match_counting,
    lines_match_the_text,
    lines_run_through_all_files,
    fasta_has_no_lines_and_no_lower_case,
    a_missing_byte_says_how_to_rebuild,
];

fn rank_and_select_match_counting(sandbox: &Sandbox) {
    let text = history::generate(200_000, 50, 4);
    sandbox.write("text", &text);
    let places = |byte| (0..text.len()).filter(|&at| text[at] == byte).collect::<Vec<_>>();
    for bytes in ["e0x20\\n", "all"] {
        sandbox.grax(&format!("build text -o text.grax --rank {bytes}")).succeeds();
        sandbox.grax("verify text.grax").succeeds();
        for (name, byte) in [("e", b'e'), ("0x20", b' '), ("\\n", b'\n')] {
            let (places, end) = (places(byte), text.len());
            let (total, before) = (places.len(), places.partition_point(|&at| at < 77_777));
            let rank = format!("rank text.grax {name}");
            sandbox
                .grax(&format!("{rank} 0 77777 {end}"))
                .prints(format!("0\n{before}\n{total}\n"));
            sandbox.grax(&format!("{rank} {}", end + 1)).fails(1, &["out of range"]);
            let select = format!("select text.grax {name}");
            let expected = format!("{}\n{}\n", places[total - 1], places[0]);
            sandbox.grax_with_input(&select, format!("{}\n0", total - 1)).prints(expected);
            sandbox.grax(&format!("{select} {total}")).fails(1, &[&format!("there are {total}")]);
        }
    }
}

fn lines_match_the_text(sandbox: &Sandbox) {
    for text in ["one\r\n\nthree\nfour", "one\n\n\nfour\n"] {
        sandbox.write("text", text);
        sandbox.grax("build text -o text.grax --rank \\n").succeeds();
        let lines: Vec<&str> = text.split_inclusive('\n').collect();
        for (range, first, last) in
            [("1", 1, 1), ("2-3", 2, 3), ("4", 4, 4), ("3-9", 3, 4), ("2-", 2, 4)]
        {
            sandbox
                .grax(&format!("lines text.grax {range}"))
                .prints(lines[first - 1..last].concat());
        }
        for range in ["0", "5", "5-6"] {
            sandbox
                .grax(&format!("lines text.grax {range}"))
                .fails(1, &["has 4 lines"])
                .printed("");
        }
        sandbox.grax("lines text.grax 3-2").fails(1, &["comes after"]);
        sandbox.grax("lines text.grax x").fails(2, &["FIRST-LAST"]);
    }
}

fn lines_run_through_all_files(sandbox: &Sandbox) {
    sandbox.write("a", "one\ntw");
    sandbox.write("b", "o\nthree\n");
    sandbox.grax("build a b -o out --rank \\n").succeeds();
    sandbox.grax("lines out 2-3").prints("two\nthree\n");
}

fn fasta_has_no_lines_and_no_lower_case(sandbox: &Sandbox) {
    sandbox.write("x.fa", ">a\nACgt\nac\n");
    for (bytes, warns) in [("acgt", true), ("\\n", true), ("ACGT", false), ("all", false)] {
        let said = sandbox.grax(&format!("build x.fa -o out --rank {bytes}")).succeeds().stderr();
        assert_eq!(said.contains("upper case"), warns, "{bytes}");
        sandbox.grax("lines out 1").fails(1, &["out: ", "faidx", "--format raw"]).printed("");
    }
    sandbox.grax("rank out A 6").prints("2\n");
    sandbox.grax("build x.fa -o out --format raw --rank \\n").succeeds();
    sandbox.grax("lines out 2").prints("ACgt\n");
}

fn a_missing_byte_says_how_to_rebuild(sandbox: &Sandbox) {
    sandbox.indexed_text();
    sandbox.grax("lines text.grax 1").fails(1, &["text.grax", "--rank '\\n'"]);
    sandbox.grax("rank text.grax A 1").fails(1, &["--rank 'A'"]);
    sandbox.grax("select text.grax 0xff 1").fails(1, &["--rank '0xff'"]);
    sandbox.grax("rank text.grax AB 1").fails(2, &["one character"]);
}
