//! Many inputs, folders, compressed inputs and odd names.

use std::fs;

use super::sandbox::Sandbox;

tests![
    folders_are_walked_in_a_fixed_order,
    compressed_inputs_are_streamed,
    a_truncated_or_damaged_stream_gives_no_archive,
    a_false_signature_says_how_to_store_the_file,
    a_long_window_needs_only_memory,
    names_cannot_break_the_output,
    an_index_of_a_grammar_is_one_record,
];

pub(super) const CONTENT: &str = ">a\nACGT\n";
/// [`CONTENT`] as the usual program for each format writes it.
pub(super) const STREAMS: [(&str, &str); 4] = [
    ("gz", "1f8b0800000000000003b34be47274760fe102003096dade08000000"),
    (
        "bgz",
        "1f8b08040000000000ff0600424302002600010800f7ff3e610a414347540a3096dade08000000\
         1f8b08040000000000ff0600424302001b0003000000000000000000",
    ),
    ("zst", "28b52ffd04584100003e610a414347540a05978629"),
    (
        "xz",
        "fd377a585a000004e6d6b4460200210116000000742fe5a30100073e610a414347540a006ee094ec33738eea\
         00012008bb19d9bb1fb6f37d010000000004595a",
    ),
];

pub(super) const BZIP2: &str = "425a6839314159265359270b89030000014f00001000012880040020002000310c01\
    0699a41638145dc914e142409c2e240c";

pub(super) fn from_hex(hex: &str) -> Vec<u8> {
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

fn folders_are_walked_in_a_fixed_order(sandbox: &Sandbox) {
    fs::create_dir_all(sandbox.path("d/b")).unwrap();
    let files = [("z", "last "), ("d/c", ""), ("d/b/x.FNA", ">s\nacGT\n"), ("d/B", "first")];
    files.iter().for_each(|(name, content)| sandbox.write(name, content));
    // The second build finds the first one's index in the folder.
    for warning in ["", "d/out: skipped"] {
        sandbox.grax("build z d -o d/out").fails(0, &[warning, "18 bytes in"]);
        sandbox.grax("list d/out").prints("z\t5\nd/B\t5\ns\t4\nd/c\t0\n");
    }
    sandbox.grax("list d/out --files").prints("z\t5\nd/B\t5\nd/b/x.FNA\t8\nd/c\t0\n");
    sandbox.grax("cat d/out").prints("last first>s\nacGT\n");
    sandbox.grax("cat d/out d/b/x.FNA d/c z").prints(">s\nacGT\nlast ");
    sandbox.grax("cat d/out z y").fails(1, &["d/out: ", "`y`", "--files"]).printed("");
    sandbox.grax("extract d/out 8 6").prints("stACGT");
    sandbox.grax("extract d/out 1 3 --in s").prints("cGT");
    sandbox.grax("extract d/out 1 5 --in z").fails(1, &["out of range"]).printed("");
    sandbox.grax("verify d/out").succeeds();
    let info = sandbox.grax("info d/out --json").json();
    assert_eq!([&info["length"], &info["records"], &info["files"]], [14, 4, 4]);

    sandbox.grax("build d -o d/B").fails(1, &["same file"]);
    assert_eq!(sandbox.read("d/B"), b"first");
    fs::create_dir(sandbox.path("empty")).unwrap();
    sandbox.grax("build empty -o out").fails(0, &["no files"]);
    for command in ["list", "cat", "verify"] {
        sandbox.grax(&format!("{command} out")).prints("");
    }
}

fn compressed_inputs_are_streamed(sandbox: &Sandbox) {
    for (extension, hex) in STREAMS {
        let (name, stream) = (format!("x.Fa.{extension}"), from_hex(hex));
        sandbox.write(&name, &stream);
        sandbox.grax(&format!("build {name} -o out")).succeeds();
        sandbox.grax("list out").prints("a\t4\n");
        sandbox.grax(&format!("build {name} -o out --format raw")).succeeds();
        sandbox.grax("cat out").prints(&stream);
        sandbox.grax_with_input("build - -o out", stream.repeat(3)).succeeds();
        sandbox.grax("cat out").prints(CONTENT.repeat(3));
        sandbox.grax_with_input("build - -o out --format fasta", stream).succeeds();
        sandbox.grax("faidx out a").prints(CONTENT);
    }
    let padded = [from_hex(STREAMS[1].1), from_hex(STREAMS[0].1), vec![0; 500]].concat();
    sandbox.grax_with_input("build - -o out", padded).succeeds();
    sandbox.grax("cat out").prints(CONTENT.repeat(2));
    // Browsers unpack a download and keep its name.
    sandbox.write("plain.fa.gz", CONTENT);
    sandbox.grax("build plain.fa.gz -o out").succeeds();
    sandbox.grax("list out").prints("a\t4\n");
}

fn a_truncated_or_damaged_stream_gives_no_archive(sandbox: &Sandbox) {
    for (extension, hex) in STREAMS {
        let (name, stream) = (format!("x.fa.{extension}"), from_hex(hex));
        let refused = |content: &[u8], cause| {
            sandbox.write(&name, content);
            sandbox.grax(&format!("build {name} -o out")).fails(1, &[&name, cause]);
            assert!(!sandbox.path("out").exists());
        };
        for length in 0..stream.len() {
            refused(&stream[..length], "stream is truncated");
        }
        refused(&stream.repeat(2)[..stream.len() + 12], "stream is truncated");
        refused(
            &[&stream, &b"and some more bytes"[..]].concat(),
            "whole, but 19 other bytes follow",
        );
        let mut flipped = stream.clone();
        flipped[stream.iter().position(|&byte| byte == b'G').unwrap_or(22)] ^= 1;
        refused(&flipped, "stream is damaged");
    }
}

fn a_false_signature_says_how_to_store_the_file(sandbox: &Sandbox) {
    for head in [&b"\x1f\x8b\x08"[..], b"\x28\xb5\x2f\xfd", b"P*M\x18", b"\xfd7zXZ\0"] {
        sandbox.write("data", [head, b"is how this file happens to start"].concat());
        sandbox.grax("build data -o out").fails(1, &["data: ", "--format raw"]);
    }
    // A stream that has given content is what it seems, and storing it raw would hide the damage.
    sandbox.write("data", [&from_hex(STREAMS[0].1), &b"and some more bytes"[..]].concat());
    assert!(!sandbox.grax("build data -o out").fails(1, &["is whole"]).stderr().contains("raw"));
}

fn a_long_window_needs_only_memory(sandbox: &Sandbox) {
    // The same streams, with headers that ask for 2 GiB and 4 GiB.
    sandbox.write("x.zst", from_hex(&STREAMS[2].1.replace("fd0458", "fd04a8")));
    sandbox.write("x.xz", from_hex(&STREAMS[3].1.replace("16000000742fe5a3", "28000000e6a011b3")));
    sandbox.grax("build x.zst -o out").succeeds();
    sandbox.grax("cat out").prints(CONTENT);
    #[cfg(target_os = "linux")]
    for name in ["x.zst", "x.xz"] {
        let script = format!("ulimit -v 1000000; grax build {name} -o out --threads 1");
        sandbox.shell(&script).fails(1, &[name, "not enough memory"]);
    }
}

fn names_cannot_break_the_output(sandbox: &Sandbox) {
    fs::create_dir(sandbox.path("d")).unwrap();
    sandbox.write("d/a.fa", ">\x1b[31m\"red\"\nAC\n>\x1b[31m\"red\"\nG\n");
    let mut expected = "\\x1b[31m\"red\"\t2\n\\x1b[31m\"red\"\t1\n".to_owned();
    if cfg!(unix) {
        sandbox.write("d/b\n\tc", "odd");
        expected += "d/b\\n\\tc\t3\n";
    }
    assert!(!sandbox.grax("build d -o out").fails(0, &["duplicate"]).stderr().contains('\x1b'));
    sandbox.grax("list out").prints(&expected);
    assert_eq!(sandbox.grax("info out --json").json()["records"], expected.lines().count());
    if cfg!(unix) {
        sandbox.grax("cat out d/b\\n\\tc").prints("odd");
    }
}

fn an_index_of_a_grammar_is_one_record(sandbox: &Sandbox) {
    sandbox.write("g.slg", "S -> 'A' 'c'^3 'T'");
    sandbox.grax("build --grammar g.slg -o out").succeeds();
    sandbox.grax("list out").prints("-\t5\n");
    sandbox.grax("list out --files").prints("-\t5\n");
    sandbox.grax("cat out -").prints("AcccT");
    sandbox.grax("extract out 3 2 --in -").prints("cT");
    sandbox.grax("faidx out {-}:1-2 -i").prints(">{-}:1-2/rc\ngT\n");
    sandbox.grax("faidx out chr1").fails(1, &["no input was read as FASTA"]);
    sandbox.grax("verify out").succeeds();
}
