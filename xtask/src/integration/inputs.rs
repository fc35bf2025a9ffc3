//! Inputs as people really have them: nothing is lost, and nothing is misread in silence.

use std::fs;

use super::collections::{BZIP2, CONTENT, STREAMS, from_hex};
use super::fasta::{utf16, variants};
use super::sandbox::Sandbox;

tests![
    only_an_index_is_replaced_without_force,
    what_is_not_bases_gives_one_warning_with_its_line,
    what_comes_before_the_first_header_is_named,
    clean_input_gives_no_warning,
    fasta_that_is_stored_raw_says_so,
    format_fasta_reads_through_any_compression,
    hidden_repeats_give_one_warning_a_folder,
    a_folder_may_have_accidents_in_it,
    a_damaged_stream_in_a_folder_is_stored_unless_it_is_fasta,
    globs_leave_files_and_folders_out,
    lists_of_paths_are_read_as_people_save_them,
    cat_warns_where_fasta_runs_on,
    the_summary_names_the_ranked_bytes,
];

const FASTA: &str = ">a\nACGTACGTAC\nGGTT\n";

/// `content` as gzip, in one stored block.
fn gzip(content: &[u8]) -> Vec<u8> {
    let step = |crc: u32, _| (crc >> 1) ^ (0xedb8_8320 * (crc & 1));
    let crc = !content.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step));
    let length = content.len() as u32;
    let head = [&from_hex("1f8b080000000000000301")[..], &(length | !length << 16).to_le_bytes()];
    [&head.concat(), content, &crc.to_le_bytes(), &length.to_le_bytes()].concat()
}

fn only_an_index_is_replaced_without_force(sandbox: &Sandbox) {
    sandbox.write("b.fa", FASTA);
    sandbox.write("g.slg", "S -> 'A'");
    for precious in [FASTA, "A", "\n"] {
        sandbox.write("a.fa", precious);
        for input in ["b.fa", "--grammar g.slg"] {
            sandbox.grax(&format!("build -o a.fa {input}")).fails(1, &["a.fa: ", "--force"]);
        }
        sandbox.grax_without_end("build -o a.fa -").fails(1, &["--force"]);
        assert_eq!(sandbox.read("a.fa"), precious.as_bytes());
    }
    sandbox.grax("build -o a.fa b.fa --force").succeeds();
    sandbox.write("cut", &sandbox.read("a.fa")[..50]);
    sandbox.write("empty", "");
    sandbox.write("named.grax", "anything");
    for output in ["a.fa", "cut", "empty", "named.grax"] {
        sandbox.grax(&format!("build -o {output} b.fa")).succeeds();
        sandbox.grax(&format!("cat {output}")).prints(FASTA);
    }
    sandbox.grax("build -o b.fa b.fa --force").fails(1, &["same file"]);
}

fn what_is_not_bases_gives_one_warning_with_its_line(sandbox: &Sandbox) {
    let joined = ">a\nACGTACGTAC\nGGTT>b second\nTTTT>c\nA\n";
    let after = |bytes: &[u8]| [b">a\nACGTACGTAC\n", bytes].concat();
    let mut cases = vec![
        (joined.into(), "last newline"),
        (joined.replace('\n', "\r").into(), "last newline"),
        (joined.replace(">b", "\u{feff}>b").into(), "last newline"),
        (after(b"GG\0\0TT\n\x01"), "control byte 0x00"),
        (after(b"\x1b[31mGG\n"), "control byte 0x1b"),
        (after("GG\u{410}T\n".as_bytes()), "not ASCII"),
        (after(&from_hex(BZIP2)), "compressed data (bzip2)"),
    ];
    cases.extend(STREAMS.map(|(_, hex)| (after(&from_hex(hex)), "compressed data")));
    for (content, cause) in cases {
        sandbox.write("x.fa", &content);
        sandbox.grax("build x.fa -o x").fails(0, &["x.fa: line 3: ", cause]).warns(1);
        sandbox.grax("cat x").prints(content);
    }
    // Far enough in for the lines to be counted over several pieces.
    sandbox.write("x.fa", format!(">a >\n{}A>b\n", "ACGTACGTAC\n".repeat(500_000)));
    sandbox.write("y.fa", ">c\nA>d\n");
    sandbox.grax("build x.fa y.fa -o x").fails(0, &["x.fa: line 500002", "y.fa: line 2"]).warns(2);
}

fn what_comes_before_the_first_header_is_named(sandbox: &Sandbox) {
    for (before, what) in [
        ("\nACGT\nAC\n", "line 2: skipped 8 bytes of bases"),
        ("{\\rtf1\\ansi\n", "of RTF"),
        ("<html><pre>\n", "of HTML"),
        ("My genes\n", "of text before the first header, from `My genes` on"),
    ] {
        sandbox.write("x.fa", format!("{before}{FASTA}"));
        sandbox.grax("build x.fa -o x").fails(0, &["x.fa: ", what]).warns(1);
        sandbox.grax("list x").prints("a\t14\n");
    }
}

fn clean_input_gives_no_warning(sandbox: &Sandbox) {
    let commented = format!("; old style\n# new style\n\n{FASTA}; a > b\n>b x>y\nMK*\n\x1a");
    for fasta in variants(FASTA)[..7].iter().chain([&commented]) {
        sandbox.write("x.fa", fasta);
        sandbox.grax("build x.fa -o x").succeeds().warns(0);
        sandbox.grax("cat x").prints(fasta).warns(0);
    }
    for text in ["> You wrote\nIndeed I did.\n", "> quote\nthanks\n", ">>> 1 + 1\n2\n", ">", "PK"] {
        sandbox.write("notes", text);
        sandbox.grax("build notes -o x").succeeds().warns(0);
    }
}

fn fasta_that_is_stored_raw_says_so(sandbox: &Sandbox) {
    sandbox.write("other.fa", ">b\nGG\n");
    let (once, twice) = (gzip(FASTA.as_bytes()), gzip(&gzip(FASTA.as_bytes())));
    let plain = ["a.fsa", "a.mfa", "a.txt", "a"].map(|name| (name, FASTA.into(), FASTA.into()));
    let packed = [("a.fsa.gz", once.clone(), FASTA.into()), ("a.fa.gz.gz", twice, once)];
    fs::create_dir(sandbox.path("d")).unwrap();
    for (name, content, stored) in plain.into_iter().chain::<[(_, _, Vec<u8>); 2]>(packed) {
        let name = &format!("d/{name}");
        sandbox.write(name, &content);
        sandbox
            .grax(&format!("build {name} other.fa -o x"))
            .fails(0, &[name, "--format fasta"])
            .warns(1);
        sandbox.grax(&format!("extract x 0 {}", stored.len())).prints(stored);
        sandbox.grax("faidx x a").fails(1, &["`a`", name, "--format fasta"]);
        sandbox.grax_with_input("build - -o x", content).fails(0, &["--format fasta"]).warns(1);
        sandbox.grax(&format!("build {name} -o x --format raw")).succeeds().warns(0);
        sandbox.grax(&format!("build {name} -o x --format fasta")).succeeds().warns(0);
        sandbox.grax("cat x").prints(FASTA);
    }
}

fn format_fasta_reads_through_any_compression(sandbox: &Sandbox) {
    let bzip2 = from_hex(BZIP2);
    for (content, copies) in [(bzip2.repeat(2), 2), (gzip(&gzip(&bzip2)), 1)] {
        sandbox.grax_with_input("build - -o x --format fasta", content).succeeds();
        sandbox.grax("cat x").prints(CONTENT.repeat(copies));
    }
    for length in 0..bzip2.len() {
        sandbox.write("x.bz2", &bzip2[..length]);
        sandbox.grax("build x.bz2 -o x --format fasta").fails(1, &["bzip2 stream is truncated"]);
    }
    let trailed = [&bzip2[..], b"\n"].concat();
    sandbox.grax_with_input("build - -o x --format fasta", trailed).fails(1, &["1 other byte"]);
    let zip = "PK\x03\x04\x14\0\0\0";
    sandbox.grax_with_input("build - -o x --format fasta", zip).fails(1, &["zip", "unpack"]);
}

fn hidden_repeats_give_one_warning_a_folder(sandbox: &Sandbox) {
    fs::create_dir(sandbox.path("d")).unwrap();
    (0..20).for_each(|n| sandbox.write(&format!("d/{n}.fa.bz2"), from_hex(BZIP2)));
    sandbox.write("x.zip", "PK\x03\x04\x14\0\0\0");
    sandbox.grax("build d -o x").fails(0, &["19 more files", "repeats", "--format fasta"]).warns(1);
    sandbox.grax("cat x d/7.fa.bz2").prints(from_hex(BZIP2));
    sandbox.grax("build d x.zip -o x").fails(0, &["x.zip: this is zip", "unpack it"]).warns(2);
}

fn a_folder_may_have_accidents_in_it(sandbox: &Sandbox) {
    const APPLE_DOUBLE: &str = "\0\x05\x16\x07\0\x02\0\0Mac OS X        ";
    fs::create_dir(sandbox.path("d")).unwrap();
    sandbox.write("d/x.fasta", FASTA);
    sandbox.write("d/._x.fasta", APPLE_DOUBLE);
    sandbox.write("d/._notes", APPLE_DOUBLE);
    sandbox.grax("build d -o x").fails(0, &["d/._x.fasta: skipped", "macOS"]).warns(1);
    sandbox.grax("list x").prints("d/._notes\t24\na\t14\n");
    #[cfg(unix)]
    {
        sandbox.shell("cd d; ln -s gone dangling; ln -s self self; ln -s . up").succeeds();
        let skipped = ["d/dangling: skipped", "d/self: skipped", "d/up: skipped"];
        sandbox.grax("build d -o y").fails(0, &skipped).warns(4);
        assert_eq!(sandbox.read("x"), sandbox.read("y"));
        sandbox.grax("build d -o y --exclude {dangling,self,up,._*}").succeeds().warns(0);
        sandbox.grax("build d/dangling -o y").fails(1, &["d/dangling"]);
    }
}

fn a_damaged_stream_in_a_folder_is_stored_unless_it_is_fasta(sandbox: &Sandbox) {
    fs::create_dir(sandbox.path("d")).unwrap();
    let whole = gzip(b"some text");
    // More content than is kept while a stream is tried.
    let long = gzip(&[b'x'; 60_000]).repeat(600);
    sandbox.write("d/a.gz", &whole);
    let cut = [&whole[..0], &whole[..20], &long[..long.len() - 1]].map(Vec::from);
    for damaged in cut.into_iter().chain([[&whole[..], b"junk"].concat()]) {
        sandbox.write("d/b.gz", &damaged);
        sandbox.grax("build d -o x").fails(0, &["d/b.gz: stored as it is", "gzip"]).warns(1);
        sandbox.grax("cat x").prints([&b"some text"[..], &damaged].concat());
    }
    sandbox.grax("build d/b.gz -o x").fails(1, &["d/b.gz: ", "4 other bytes follow"]);
    sandbox.write("d/b.gz", long);
    sandbox.grax("build d -o x").fails(0, &["36000009 bytes in"]).warns(0);
    sandbox.write("d/c.fa.gz", &gzip(FASTA.as_bytes())[..20]);
    sandbox.grax("build d -o x").fails(1, &["d/c.fa.gz: ", "truncated"]);
}

fn globs_leave_files_and_folders_out(sandbox: &Sandbox) {
    fs::create_dir_all(sandbox.path("d/sub/.git")).unwrap();
    let all = ["d/a.o", "d/b", "d/sub/.git/c", "d/sub/b", "d/sub/e.o"];
    all.iter().for_each(|name| sandbox.write(name, ""));
    for (globs, kept) in [
        ("*.o --exclude .git", &[1, 3][..]),
        ("sub/b", &[0, 1, 2, 4]),
        ("./d/b", &[0, 2, 3, 4]),
        ("sub/ --exclude b/", &[0, 1]),
        ("sub/*.o --exclude d*", &[0, 1, 2, 3]),
    ] {
        sandbox.grax(&format!("build d -o x --exclude {globs}")).succeeds().warns(0);
        sandbox
            .grax("list x")
            .prints(String::from_iter(kept.iter().map(|&n| format!("{}\t0\n", all[n]))));
    }
    sandbox.grax("build d/a.o -o x --exclude *.o").succeeds();
    sandbox.grax("list x").prints("d/a.o\t0\n");
    sandbox.grax("build d -o x --exclude [").fails(2, &["`[`"]);
}

fn lists_of_paths_are_read_as_people_save_them(sandbox: &Sandbox) {
    ["a b", "#c", "d,"].iter().for_each(|name| sandbox.write(name, name));
    let clean = "a b\n#c\nd,\n";
    let others =
        ["# mine\n\"a b\"\n '#c'\n\"d,\",,\n,,\n".into(), utf16(clean), gzip(clean.as_bytes())];
    for list in variants(clean)[..6].iter().map(|list| list.clone().into()).chain(others) {
        sandbox.write("list", list);
        sandbox.grax("build --files-from list -o x").succeeds().warns(0);
        sandbox.grax("list x").prints("a b\t3\n#c\t2\nd,\t2\n");
    }
    sandbox.grax_with_input("build --files-from - d, --files-from list -o x", "#c").succeeds();
    sandbox.grax("cat x").prints("d,#ca b#cd,");
    sandbox.grax_with_input("build --files-from - -o x", "d,\n".repeat(50_000)).succeeds();
    sandbox.grax("cat x").prints("d,".repeat(50_000));
    for (list, cause) in [("d,\ngone\n", "line 2: gone: "), ("d,\0", "zero byte"), ("", "no input")]
    {
        sandbox.grax_with_input("build --files-from - -o x", list).fails(1, &[cause]);
    }
    sandbox.grax("build --files-from list -o list --force").fails(1, &["same file"]);
    sandbox.grax("build --files-from - - -o x").fails(2, &["only once"]);
}

fn cat_warns_where_fasta_runs_on(sandbox: &Sandbox) {
    let files = [("a.fa", ">a\nACGT"), ("e.fa", ""), ("b.fa", ">b\nGG\n"), ("t", "x"), ("u", "y")];
    files.iter().for_each(|(name, content)| sandbox.write(name, content));
    sandbox.grax("build a.fa e.fa b.fa t u -o x").succeeds();
    let outcome = sandbox.grax("cat x").prints(">a\nACGT>b\nGG\nxy");
    outcome.fails(0, &["a.fa has no last newline", "b.fa"]).warns(1);
    sandbox.grax("cat x a a a").prints(">a\nACGT".repeat(3)).warns(1);
    sandbox.grax("cat x b a e").prints(">b\nGG\n>a\nACGT").warns(0);
    sandbox.grax("cat x t u").prints("xy").warns(0);
}

fn the_summary_names_the_ranked_bytes(sandbox: &Sandbox) {
    for (bytes, said) in [("n", "'n'"), ("\\n", "'\\n'"), ("CA --rank G", "'ACG'"), ("all", "all")]
    {
        let outcome = sandbox.grax_with_input(&format!("build - -o x --rank {bytes}"), "one\n");
        outcome.fails(0, &[&format!("rank of {said}")]);
    }
}
