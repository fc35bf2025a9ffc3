//! `grax grep` against GNU grep on the plain files.

mod files;
mod syntax;

use std::process::Command;

use fastrand::Rng;

use self::files::*;
use self::syntax::*;
use super::sandbox::{Outcome, Sandbox};
use crate::history;

tests![
    generated_searches_are_equal,
    chosen_searches_are_equal,
    trouble_has_status_2,
    patterns_that_only_gnu_takes_are_read_as_it_does,
    patterns_with_two_meanings_are_warned_of,
    random_posix_patterns_select_the_same_lines,
    lists_are_read_however_they_were_saved,
    compressed_files_and_utf16_are_looked_into,
    what_cannot_be_looked_into_is_named,
    marks_and_line_ends_of_windows_hide_nothing,
    binary_files_stay_off_a_terminal,
    long_lines_are_matched_as_they_go_by,
    a_long_line_takes_no_memory_unless_it_is_printed,
    several_archives_are_searched_in_turn,
    files_are_chosen_by_globs,
    damage_is_named_and_may_be_passed_over,
    bases_in_fasta_point_to_locate,
];

pub(super) fn is_installed() -> bool {
    let help = |program: &str| Command::new(program).arg("--help").output();
    let version = Command::new("grep").arg("--version").output();
    version.is_ok_and(|output| output.stdout.starts_with(b"grep (GNU grep)"))
        && ["gzip", "zstd", "xz", "bzip2"].into_iter().all(|program| help(program).is_ok())
}

/// Compares the two on `args`. Grax gets `index` and `names`, and grep gets `files`.
fn check(
    sandbox: &Sandbox,
    locale: &str,
    args: &str,
    index_and_names: &str,
    files: &str,
) -> Outcome {
    let run = |command: String| sandbox.shell(&format!("export LC_ALL={locale}; {command}"));
    let expected =
        run(format!("grep -a {} {args} {files}", if args.contains("-F") { "" } else { "-E" }));
    let status = expected.output.status.code().unwrap();
    assert!(status < 2, "{args}: {}", expected.stderr());
    run(format!("grax grep {args} {index_and_names}"))
        .fails(status, &[])
        .printed(expected.output.stdout)
}

/// Writes files of every awkward kind, and returns their names and the words in them.
fn write_files(sandbox: &Sandbox) -> (Vec<&'static str>, Vec<String>) {
    let text = history::generate(1_500_000, 300, 5);
    let words = String::from_utf8_lossy(&text[text.len() - 30_000..]);
    let words = Vec::from_iter(words.split_whitespace().map(String::from));
    let crlf = String::from_utf8_lossy(&text[..90_000]).replace('\n', "\r\n").replace("e ", "E_");
    let long = String::from_utf8_lossy(&text[..300_000]).replace('\n', " ");
    let fasta =
        format!(">{}\nACGTacgt\nAC\r\n>{} x\n{}", words[0], words[1], "ACGTTGCA\n".repeat(40_000));
    let files: [(_, &[u8]); 8] = [
        ("d/a.txt", &text[..600_001]),
        ("d/b.txt", &text[600_001..]),
        ("d/c.txt", b""),
        ("d/d.fa", fasta.as_bytes()),
        ("d/e.txt", crlf.as_bytes()),
        ("d/f.bin", &[b"\n\n\xff\xfe \0a\n", &text[..5000], b"\x80\n\ncaf\xc3\xa9"].concat()),
        ("d/g.txt", &[&text[..999], long.as_bytes(), &text[..400_000]].concat()),
        ("d/h.txt", b"\n"),
    ];
    std::fs::create_dir(sandbox.path("d")).unwrap();
    files.iter().for_each(|(name, content)| sandbox.write(name, content));
    (files.map(|(name, _)| name).into(), words)
}

fn pattern(rng: &mut Rng, words: &[String]) -> String {
    let shapes = "W W W ^W W$ W|V (W|V)_[a-m]+ W.*V \\bW\\b W[^a-m]{2,} P|W P[a-z]* ^$ ^[^_]{9,20}$ \
                  W(_V)? \\<P P\\w+\\> x* ^.?.?$ W\\s nowhere [[:upper:]]P? ACGT$ ^>";
    let word = rng.choice(words).unwrap();
    let shape = rng.choice(Vec::from_iter(shapes.split(' '))).unwrap().replace('_', " ");
    let shape = shape.replace('W', word).replace('V', rng.choice(words).unwrap());
    shape.replace('P', &word[..word.len().min(2)])
}

fn generated_searches_are_equal(sandbox: &Sandbox) {
    let (files, words) = write_files(sandbox);
    let flags = "-i -v -w -x -c -l -L -n -n -o -m1 -m7 -q -H -h -A2 -B3 -C1 -A0 -F --color=always \
                 -b -b -Z -s -2 --no-group-separator --line-buffered";
    let builds = ["", "--profile small", "--profile fast", "--layers 4", "--flat --format raw"];
    let mut rng = Rng::with_seed(1);
    for build in builds {
        sandbox.grax(&format!("build d -o x {build}")).succeeds();
        for _ in 0..60 {
            let chosen = flags.split(' ').filter(|_| rng.u8(..8) == 0);
            let mut args = Vec::from_iter(chosen).join(" ");
            for _ in 0..rng.u8(2..5) / 2 {
                args += &format!(" -e '{}'", pattern(&mut rng, &words));
            }
            let named = Vec::from_iter((0..rng.usize(..4)).map(|_| *rng.choice(&files).unwrap()));
            let plain = if named.is_empty() { &files } else { &named };
            check(sandbox, "C", &args, &format!("x {}", named.join(" ")), &plain.join(" "));
        }
    }
}

fn chosen_searches_are_equal(sandbox: &Sandbox) {
    std::fs::create_dir(sandbox.path("d")).unwrap();
    sandbox.write("d/a", b"caf\xc3\xa9 CAF\xc3\x89\nab-c abc\n\n-x\ncaf\xe9\na.c\r\nabab");
    for (name, content) in [("none", &b""[..]), ("blank", b"\n"), ("list", b"a.c\nf\xe9\n")] {
        sandbox.write(name, content);
    }
    sandbox.grax("build d -o x").succeeds();
    let cases = "-o 'a|ab|abc'; -ow 'ab|ab-c|abc'; -oi café; -o 'caf.'; -o '[é]'; -c 'f.$'; -cw caf; \
                 -e -x; -- -x; -c ''; -vc ''; -xn ''; -cf none; -vcf none; -cf blank; \
                 -F -f list; -c -m0 a; -L -m0 a; -m1 -A3 a; -ov -C1 -n ab; -c 'c$'; -n 'abc\n-x'; \
                 -o 'b*'; -1n abab; -e -1 -10; -ic -i A; -hH -n abab; -C2 -A0 -n 'a\\.c'; --color=always -vn -B1 ab";
    for args in cases.split("; ") {
        for locale in ["C", "C.UTF-8"] {
            check(sandbox, locale, args, "x", "d/a");
        }
    }
    // In UTF-8 this is the documented difference: no word ends beside the lone byte E9.
    check(sandbox, "C", "-wn ''", "x", "d/a");
    sandbox.shell("LC_ALL=C.UTF-8 grax grep -wn '' x").succeeds().printed("3:\n4:-x\n6:a.c\r\n");
    check(sandbox, "C", "-r ab", "x d", "d");
}

fn trouble_has_status_2(sandbox: &Sandbox) {
    sandbox.write("a", "one\n");
    sandbox.grax("build a -o x").succeeds();
    sandbox.grax("grep one x b a").fails(2, &["no input file is named `b`"]).printed("a:one\n");
    sandbox.grax("grep -q one x b a").succeeds();
    sandbox.grax("grep (one x").fails(2, &["unclosed group"]);
    sandbox.grax("grep one a").fails(2, &["a: "]);
    sandbox.grax("grep one missing").fails(2, &["missing: "]);
    sandbox.grax("grep -f missing x").fails(2, &["missing: "]);
    sandbox.grax("grep x").fails(2, &["PATTERN"]);
    assert_eq!(sandbox.grax("grep two x").fails(1, &[]).stderr(), "");
}
