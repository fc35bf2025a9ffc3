//! `grax grammar`, and indexes from grammar files.

use serde_json::json;

use super::sandbox::Sandbox;

tests![
    every_method_and_format_keeps_the_text,
    options_override_extensions,
    stats_describe_a_typed_grammar,
    weights_are_never_dropped_silently,
];

pub(super) fn assert_derives(sandbox: &Sandbox, grammar: &str, text: &[u8]) {
    sandbox.grax(&format!("build --grammar {grammar} -o out.grax")).succeeds();
    sandbox.grax("cat out.grax").prints(text);
}

fn every_method_and_format_keeps_the_text(sandbox: &Sandbox) {
    for text in [vec![], vec![b'x'], sandbox.indexed_text()] {
        sandbox.write("text", &text);
        for (method, file) in [("chunked", "a.slg"), ("repair", "b.R"), ("delta", "c.mr")] {
            sandbox.grax(&format!("grammar compress text --method {method} -o {file}")).prints("");
            assert_derives(sandbox, file, &text);
        }
        for dialect in ["repair-bytes", "repair-integers", "bigrepair"] {
            sandbox.grax(&format!("grammar convert c.mr -o d.R --to-format {dialect}")).prints("");
            assert_derives(sandbox, "d.R", &text);
        }
    }
}

fn options_override_extensions(sandbox: &Sandbox) {
    let grammar = "S -> 'a' 'b'";
    let numbers = "2\n0\n2\n97\n98\n";
    sandbox.grax_with_input("grammar convert - -o - --to-format mr", grammar).prints(numbers);
    sandbox.grax_with_input("grammar convert - -o -", numbers).prints("start S\nS -> 'a' 'b'\n");
    sandbox.write("wrong.mr", grammar);
    sandbox.grax("grammar stats wrong.mr").fails(1, &["wrong.mr: line 1"]);
    sandbox.grax("grammar convert wrong.mr --from slg -o base --to-format repair").succeeds();
    sandbox.grax("grammar convert base.R -o drawing.dot").succeeds();
    assert_eq!(sandbox.files(), ["base.C", "base.R", "drawing.dot", "wrong.mr"]);
    assert!(sandbox.read("drawing.dot").starts_with(b"digraph"));
    assert_derives(sandbox, "base --from repair", b"ab");
}

fn stats_describe_a_typed_grammar(sandbox: &Sandbox) {
    sandbox.write(
        "typed.slg",
        "\u{feff}weight 'a' 3\r\nS -> A B^10 'c'\r\nA -> 'a' 'b'\r\nB -> A A\r\n",
    );
    let mut stats = sandbox.grax("grammar stats typed.slg --json").json();
    let forms = stats.as_object_mut().unwrap().remove("forms").unwrap();
    let figures = json!({
        "length": 43, "weight": 85, "size": 7, "variables": 3, "terminals": 3, "height": 3,
        "longest_rule": 3, "tau": 2.0, "tau_root": 10.625,
    });
    assert_eq!(stats, figures);
    let pair = sandbox.grax_with_input("grammar stats -", "S -> 1 2").text();
    for form in ["run-free", "unweighted", "normal"] {
        assert!(pair.contains(form) && !forms.as_array().unwrap().contains(&json!(form)), "{form}");
    }
}

fn weights_are_never_dropped_silently(sandbox: &Sandbox) {
    sandbox.write("g.slg", "weight 'a' 3\nS -> 'a' 'b'\n");
    for file in ["g.R", "g.mr"] {
        sandbox.grax(&format!("grammar convert g.slg -o {file}")).fails(1, &[file, "weight 3"]);
    }
    assert_eq!(sandbox.files(), ["g.slg"]);
    let said = sandbox.grax("build --grammar g.slg -o g.grax").succeeds().stderr();
    assert!(said.contains("ignores weights"), "{said}");
    sandbox.grax("get g.grax 0 1").prints("97\n98\n");
}
