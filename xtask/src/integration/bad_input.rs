//! Bad data gets status 1 and a message with its place and cause, and harms nothing.

use super::sandbox::Sandbox;

tests![
    a_bad_grammar_is_named_and_harms_no_output,
    a_missing_input_is_named,
    positions_out_of_range_are_refused,
    a_damaged_index_is_refused_by_every_command,
];

fn a_bad_grammar_is_named_and_harms_no_output(sandbox: &Sandbox) {
    sandbox.write("earlier.grax", "earlier");
    sandbox.write("cut.C", [2, 0, 0, 0]);
    let cases: [(&str, &[u8], &str); 7] = [
        ("g.slg", b"S -> A\nA -> S", "g.slg: line 2, variable A: cycle"),
        ("g.slg", b"S -> 'a' B", "g.slg: line 1, variable S: undefined symbol B"),
        ("g.slg", b"S -> A A\nA -> 0^9223372036854775808", "line 1, variable S: the length"),
        ("g.slg", b"S -> A\nA -> 256", "g.slg: line 2, variable A: terminal 256 is above 255"),
        ("g.mr", b"2\n1\n1\n97\n", "g.mr: line 4: truncated"),
        ("cut.R", b"\x02\0\0\0ab\0\0\0\0\x01", "cut.R: byte 11: truncated"),
        ("alone.R", b"\x02\0\0\0ab", "alone.C: "),
    ];
    for (file, content, message) in cases {
        sandbox.write(file, content);
        let before = sandbox.files();
        for output in ["new.grax", "earlier.grax"] {
            let command = format!("build --grammar {file} -o {output}");
            sandbox.grax(&command).fails(1, &[message]).printed("");
        }
        assert_eq!(sandbox.files(), before);
        assert_eq!(sandbox.read("earlier.grax"), b"earlier");
    }
}

fn a_missing_input_is_named(sandbox: &Sandbox) {
    for command in ["build gone -o out", "cat gone", "grammar compress gone -o out.R"] {
        sandbox.grax(command).fails(1, &["gone: "]);
    }
    sandbox.grax("grammar compress . -o out.R").fails(1, &["folder"]);
    assert!(sandbox.files().is_empty());
}

fn positions_out_of_range_are_refused(sandbox: &Sandbox) {
    sandbox.grax_with_input("build - -o abc.grax", "abc").succeeds();
    let too_far = "position 3 is out of range: the text of abc.grax has 3 bytes";
    sandbox.grax("get abc.grax 2 3 0").fails(1, &[too_far]).printed("99\n");
    let get = |input: &str| sandbox.grax_with_input("get abc.grax", input);
    get("0\n3\n1\n").fails(1, &["standard input: line 2", too_far]).printed("97\n");
    get("0\n1\nx\n").fails(1, &["standard input: line 3", "`x`"]).printed("97\n98\n");
    for range in ["0 4", "3 1", "4 0", "2 18446744073709551615"] {
        let command = format!("extract abc.grax {range}");
        sandbox.grax(&command).fails(1, &["out of range", "abc.grax has 3 bytes"]).printed("");
    }
}

fn a_damaged_index_is_refused_by_every_command(sandbox: &Sandbox) {
    let text = sandbox.indexed_text();
    let index = sandbox.read("text.grax");
    let mut flipped = index.clone();
    flipped[index.len() / 2] ^= 4;
    let cases = [
        (&text[..], "not a"),
        (&[], ""),
        (&index[..index.len() - 1], "truncated"),
        (&flipped, "checksum"),
    ];
    for (content, cause) in cases {
        sandbox.write("bad", content);
        for command in [
            "get bad 0",
            "extract bad 0 1",
            "cat bad",
            "faidx bad x",
            "list bad",
            "info bad",
            "verify bad",
        ] {
            sandbox.grax(command).fails(1, &["bad: ", cause]).printed("");
        }
    }
}
