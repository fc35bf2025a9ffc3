//! Rank and select.

use super::sandbox::Sandbox;
use crate::history;

tests![
    rank_and_select_match_counting,
    fasta_has_no_line_ends_and_no_lower_case,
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

fn fasta_has_no_line_ends_and_no_lower_case(sandbox: &Sandbox) {
    sandbox.write("x.fa", ">a\nACgt\nac\n");
    for (bytes, warns) in [("acgt", true), ("\\n", true), ("ACGT", false), ("all", false)] {
        let said = sandbox.grax(&format!("build x.fa -o out --rank {bytes}")).succeeds().stderr();
        assert_eq!(said.contains("upper case"), warns, "{bytes}");
        sandbox.grax("lines out 1").prints(">a\n");
    }
    sandbox.grax("rank out A 6").prints("2\n");
    sandbox.grax("build x.fa -o out --format raw --rank \\n").succeeds();
    sandbox.grax("lines out 2").prints("ACgt\n");
}

fn a_missing_byte_says_how_to_rebuild(sandbox: &Sandbox) {
    sandbox.indexed_text();
    sandbox.grax("rank text.grax A 1").fails(1, &["--rank 'A'"]);
    sandbox.grax("select text.grax 0xff 1").fails(1, &["--rank '0xff'"]);
    sandbox.grax("rank text.grax AB 1").fails(2, &["one character"]);
}
