//! Files that are not plain lines of text, damaged ones, and several archives.

use super::super::fasta::utf16;
use super::super::memory::noise;
use super::{Sandbox, check};

pub(super) fn compressed_files_and_utf16_are_looked_into(sandbox: &Sandbox) {
    let text = String::from_iter((0..60_000).map(|n| format!("line {n} caf\u{e9}\n"))) + "last 777";
    let big_endian = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    for (name, content) in
        [("plain", text.clone().into()), ("le", utf16(&text)), ("be", big_endian)]
    {
        sandbox.write(name, content);
    }
    let script = "gzip <plain >gz; zstd <plain >zst; xz -1 <plain >xz; bzip2 <plain >bz; \
                  (head -c 99 le | gzip; tail -c +100 le | gzip) | xz -1 >deep";
    sandbox.shell(&format!("set -e; {script}")).succeeds();
    for build in ["", "--layers 2"] {
        sandbox
            .grax(&format!("build --format raw plain gz zst xz bz le be deep -o x {build}"))
            .succeeds();
        for name in ["gz", "zst", "xz", "bz", "le", "be", "deep"] {
            for args in ["-nb -C1 '777|^line 0 '", "-cv 9", "-m2 -o 'f.*'", "-I -c 1"] {
                check(sandbox, "C", args, &format!("x {name}"), "plain").warns(0);
            }
        }
        sandbox.grax("grep -hc last x").prints("1\n".repeat(8));
    }
}

pub(super) fn what_cannot_be_looked_into_is_named(sandbox: &Sandbox) {
    sandbox.write("a.zip", "PK\x03\x04 stored needle\n");
    sandbox.write("false", b"\x1f\x8b\x08\xff needle\n");
    sandbox.write("wide", b"\xff\xfe\0\0n\0\0\0");
    sandbox.shell("(echo needle; seq 200000) | gzip | head -c 99999 >cut").succeeds();
    sandbox.grax("build --format raw a.zip false wide cut -o x").succeeds();
    let said = [
        "a.zip: cannot look into zip",
        "false: ",
        "wide: cannot look into UTF-32",
        "cut: ",
        "truncated",
    ];
    let counts = "a.zip:1\nfalse:1\nwide:0\ncut:1\n";
    sandbox.grax("grep -c needle x").fails(0, &said).warns(4).printed(counts);
    sandbox.grax("grep -sc needle x").prints(counts).warns(0);
}

pub(super) fn marks_and_line_ends_of_windows_hide_nothing(sandbox: &Sandbox) {
    sandbox.write("a", "\u{feff}2026 ok\r\n2025 ok \r\n\r\n\u{feff}2026\n");
    sandbox.grax("build a -o x").succeeds();
    let cases = [
        ("-n ^2026", "1:\u{feff}2026 ok\r\n"),
        ("-ob ^2026", "3:2026\n"),
        ("-vc ^2026", "3\n"),
        ("-c ^\u{feff}", "2\n"),
        ("--crlf -on ok$", "1:ok\n"),
        ("--crlf -cx 2026.ok", "1\n"),
        ("--crlf -n ^$", "3:\r\n"),
        (r"--crlf -n \s$", "2:2025 ok \r\n"),
        (r"--crlf -c \r$", "3\n"),
    ];
    for (args, expected) in cases {
        sandbox.grax(&format!("grep {args} x")).prints(expected);
    }
    sandbox.grax("grep ok$ x").fails(1, &[]);
    sandbox.write("ids", String::from_iter((1900..2100).map(|year| format!("{year} ok\n"))));
    sandbox.grax("grep --crlf -cxf ids x").prints("1\n");
}

pub(super) fn binary_files_stay_off_a_terminal(sandbox: &Sandbox) {
    sandbox.write("bin", b"one\n\0\x1b[2J one\n");
    sandbox.write("latin", b"one\none caf\xe9\ntwo\none more\n");
    sandbox.write("text", "one\n");
    sandbox.grax("build bin latin text -o x").succeeds();
    for kind in
        ["", "-I", "--binary-files=binary", "--binary-files=without-match", "-I -a", "-a -I"]
    {
        for args in ["one", "-c one", "-l one", "-L one", "-on one", "none"] {
            for locale in ["C", "C.UTF-8"] {
                check(sandbox, locale, &format!("{kind} {args}"), "x", "bin latin text");
            }
        }
    }
    let told = sandbox.shell("LC_ALL=C.UTF-8 grax grep --binary-files=binary one x").succeeds();
    assert_eq!(told.stderr(), "grax: bin: binary file matches\ngrax: latin: binary file matches\n");
    if cfg!(target_os = "linux") {
        let on_terminal =
            |args| format!(r#"G="$0" script -qec '"$G" grep {args} x bin' /dev/null"#);
        sandbox.shell(&on_terminal("one")).prints("grax: bin: binary file matches\r\n");
        sandbox.shell(&on_terminal("-am1 one")).prints("one\r\n");
    }
}

pub(super) fn long_lines_are_matched_as_they_go_by(sandbox: &Sandbox) {
    let (zeros, words) = (vec![0; 1_500_000], "caf\u{e9} au lait ".repeat(70_000));
    sandbox.write(
        "a",
        [&zeros[..], b"first\nsecond\n", words.as_bytes(), b"\nthird\n", &zeros].concat(),
    );
    sandbox.write("ids", String::from_iter((0..200).map(|n| format!("id{n:03}\n"))) + "lait\n");
    sandbox.shell("gzip <a >gz; grax build --format raw a gz -o x").succeeds();
    let cases = "-nb second; -nb first; -c 'st$'; -B1 -b third; -A1 second; -vn 'caf|first'; -cw lait; \
                 -cw lai; -cf ids; -cx '(caf\u{e9} au lait )*'; -c '^au'";
    for args in cases.split("; ") {
        for name in ["a", "gz"] {
            check(sandbox, "C.UTF-8", args, &format!("--memory 1M x {name}"), "a");
        }
    }
}

pub(super) fn a_long_line_takes_no_memory_unless_it_is_printed(sandbox: &Sandbox) {
    let script = "(head -c 150000000 /dev/zero; echo; echo needle) | grax build - -o x";
    sandbox.shell(script).succeeds();
    let limited = "ulimit -d 80000; RAYON_NUM_THREADS=2 grax grep --memory 8M";
    sandbox.shell(&format!("{limited} -nb needle x")).prints("2:150000001:needle\n");
    sandbox.shell(&format!("{limited} -vc needle x")).prints("1\n");
}

pub(super) fn several_archives_are_searched_in_turn(sandbox: &Sandbox) {
    let script = "echo one >a; printf 'one\\ntwo\\n' >b; echo one >c.grax; grax build a c.grax -o A && \
                  grax build a b -o B && grax build b -o c.grax && head -c 40 B >cut";
    sandbox.shell(script).succeeds();
    sandbox.grax("grep -n one A B").prints("A:a:1:one\nA:c.grax:1:one\nB:a:1:one\nB:b:1:one\n");
    sandbox.grax("grep -l two A B").prints("B:b\n");
    sandbox.grax("grep -h -1 one A B a").prints("one\n--\none\n");
    sandbox.grax("grep -c one A B --in b").prints("B:b:1\n");
    // A name of the first archive is that, whatever lies on the disk.
    sandbox.grax("grep -c . A c.grax").prints("1\n");
    sandbox.grax("grep one A b").fails(2, &["no input file is named `b`"]);
    sandbox.grax("grep two A cut B").fails(2, &["cut: "]).printed("B:b:two\n");
    sandbox.grax("grep -q two A cut B").succeeds();
    for args in ["-s one A b", "-s one missing"] {
        assert_eq!(sandbox.grax(&format!("grep {args}")).fails(2, &[]).stderr(), "");
    }
}

pub(super) fn files_are_chosen_by_globs(sandbox: &Sandbox) {
    let files = "d/a.c d/a.h d/e/b.c d/e/b.txt";
    sandbox.shell(&format!("mkdir -p d/e; echo one | tee {files}; grax build d -o x")).succeeds();
    let cases = "--include '*.c'; --exclude '*.c'; --include 'a.*' --exclude '*.h'; --exclude 'b*' --include '*.c'; \
                 --include '*.[ch]' --include b.txt; --include 'e/*'; --exclude '['";
    for args in cases.split("; ") {
        check(sandbox, "C", &format!("{args} one"), &format!("x {files}"), files);
        let found = sandbox.shell(&format!("grep -R {args} one d | sort")).text();
        sandbox.shell(&format!("grax grep -R {args} one x d | sort")).prints(found);
    }
    sandbox.grax("grep -l one x *.c").prints("d/a.c\nd/e/b.c\n");
}

pub(super) fn damage_is_named_and_may_be_passed_over(sandbox: &Sandbox) {
    // Small files share a block with the damaged one, and large ones have many.
    let sizes = [("a", 9_000_000), ("b", 50_000), ("c", 200_000), ("d", 9), ("e", 300_000)];
    for (seed, (name, size)) in (0..).zip(sizes) {
        sandbox.write(name, [b"needle\n", &noise(seed, size)[..], b"\nneedle\n"].concat());
    }
    for (build, damaged) in [("a b c d e", "c"), ("a b c d e", "a"), ("b d e", "e")] {
        sandbox.grax(&format!("build {build} -o x")).succeeds();
        let (mut index, text) = (sandbox.read("x"), sandbox.read(damaged));
        let stored = index.windows(8).position(|bytes| bytes == &text[text.len() / 2..][..8]);
        index[stored.unwrap()] ^= 1;
        sandbox.write("x", index);
        sandbox.grax("grep -c needle x").fails(2, &["x: ", "damaged"]);
        let others = build.split(' ').filter(|&name| name != damaged);
        let counts = String::from_iter(others.clone().map(|name| format!("{name}:2\n")));
        let named = format!("x: {damaged}: ");
        sandbox
            .grax("grep --keep-going -c needle x")
            .fails(2, &[&named, "damaged"])
            .printed(counts);
        let names = String::from_iter(others.map(|name| format!("{name}\n")));
        sandbox.grax("grep --keep-going -L nowhere x").fails(2, &[&named]).printed(names);
    }
}

pub(super) fn bases_in_fasta_point_to_locate(sandbox: &Sandbox) {
    sandbox.write("a.fa", ">a\nGATTACAGAT\nTACA\n");
    sandbox.write("b", "GATTACA\n");
    sandbox.grax("build a.fa b -o x").succeeds();
    sandbox.grax("grep -c GATTACA x a.fa").fails(0, &["grax locate"]).printed("1\n");
    for args in ["GATTACA x b", "^>a x", "-q GATTACA x"] {
        assert_eq!(sandbox.grax(&format!("grep {args}")).succeeds().stderr(), "");
    }
}
