//! `grax lines`.

use super::sandbox::Sandbox;

tests![lines_match_the_text, lines_run_through_all_files, a_grammar_is_scanned_or_ranked];

fn lines_match_the_text(sandbox: &Sandbox) {
    for text in ["one\r\n\nthree\nfour", "one\n\n\nfour\n"] {
        sandbox.write("text", text);
        sandbox.grax("build text -o text.grax").succeeds();
        let lines: Vec<&str> = text.split_inclusive('\n').collect();
        for (range, first, last) in [
            ("1", 1, 1),
            ("2-3", 2, 3),
            ("4", 4, 4),
            ("3-9", 3, 4),
            ("2-", 2, 4),
            ("2,3", 2, 3),
            ("3,$p", 3, 4),
        ] {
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
        sandbox.grax("lines text.grax --last 2").prints(lines[2..].concat());
        sandbox.grax("lines text.grax 1 --last 2").fails(2, &["--last"]);
        assert_eq!(sandbox.grax("info text.grax --json").json()["lines"], 4);
        sandbox.grax("lines text.grax 3-2").fails(1, &["comes after"]);
        sandbox.grax("lines text.grax x").fails(2, &["FIRST-LAST"]);
    }
}

fn lines_run_through_all_files(sandbox: &Sandbox) {
    sandbox.write("a", "one\ntw");
    sandbox.write("b", "o\nthree\n");
    sandbox.grax("build a b -o out").succeeds();
    sandbox.grax("lines out 2-3").prints("two\nthree\n");
    sandbox.grax("lines out 1 --in b").prints("o\n");
    sandbox.grax("lines out --last 1 --in a").prints("tw");
    sandbox.grax("lines out 3 --in a").fails(1, &["a in out has 2 lines"]);
    sandbox.grax("lines out 1 --in c").fails(1, &["no input file is named `c`"]);
}

fn a_grammar_is_scanned_or_ranked(sandbox: &Sandbox) {
    sandbox.write("g.slg", "S -> L^1000000000000\nL -> 'a' 'b' 10\n");
    sandbox.grax("build --grammar g.slg -o out").succeeds();
    sandbox.grax("lines out 7").prints("ab\n");
    sandbox.grax("lines out --last 2").prints("ab\nab\n");
    assert!(sandbox.grax("info out --json").json()["lines"].is_null());
    sandbox.grax("lines out 0").fails(1, &["out: ", "--rank '\\n'"]);
    sandbox.grax("build --grammar g.slg -o out --rank \\n").succeeds();
    sandbox.grax("lines out 1000000000000-").prints("ab\n");
    assert_eq!(sandbox.grax("info out --json").json()["lines"], 1_000_000_000_000_u64);
}
