//! `grax grammar transform`, and the forms that `stats` reports.

use serde_json::{Value, json};

use super::grammars::assert_derives;
use super::sandbox::Sandbox;

tests![
    every_form_keeps_the_text_and_shows_in_stats,
    stats_give_each_forms_parameters,
    only_pruning_drops_a_variable,
    bad_parameters_are_named,
    a_huge_tau_is_refused_only_where_the_result_is_huge,
    an_address_space_limit_is_heeded,
];

const FORMS: [(&str, &str); 5] = [
    ("normal", ""),
    ("contracting", ""),
    ("nice", "--tau 4.5 --tau-root 50"),
    ("leafy", "--leaf 9"),
    ("leafy-nice", "--tau 4.5 --tau-root 50 --leaf 9"),
];

/// The Thue–Morse word of length 2^60.
fn thue_morse() -> String {
    let level = |i: u32| format!("A{i} -> A{0} B{0}\nB{i} -> B{0} A{0}\n", i - 1);
    (2..=60).rev().map(level).chain(["A1 -> 0 1\nB1 -> 1 0\n".into()]).collect()
}

fn has_form(stats: &Value, form: &str) -> bool {
    stats["forms"].as_array().unwrap().contains(&json!(form))
}

fn every_form_keeps_the_text_and_shows_in_stats(sandbox: &Sandbox) {
    let text = crate::history::generate(100_000, 50, 3);
    sandbox.write("text", &text);
    sandbox.grax("grammar compress text -o in.slg").succeeds();
    for (form, options) in FORMS {
        for prune in ["", "--prune"] {
            let command = format!("grammar transform in.slg --to {form} {options} {prune}");
            assert_eq!(sandbox.grax(&format!("{command} -o out.slg")).prints("").stderr(), "");
            sandbox.grax(&format!("{command} --threads 3 -o -")).prints(sandbox.read("out.slg"));
            assert_derives(sandbox, "out.slg", &text);

            let stats = sandbox.grax("grammar stats out.slg --json").json();
            assert!(has_form(&stats, form), "{form}: {stats}");
            let number = |key: &str| stats[key].as_f64().unwrap();
            if form.contains("nice") {
                let key = if form == "nice" { "tau" } else { "top_tau" };
                assert!(number(key) >= 4.5 && number(&format!("{key}_root")) >= 50.0, "{stats}");
            }
            if form.contains("leafy") {
                assert!((number("leaf_min")..=number("leaf_max")).contains(&9.0), "{stats}");
            }
        }
    }
}

fn stats_give_each_forms_parameters(sandbox: &Sandbox) {
    let stats = |grammar: &str| sandbox.grax_with_input("grammar stats - --json", grammar).json();
    assert_eq!(stats("S -> A\nA -> B 1^2\nB -> 1 2")["forms"], json!(["unweighted"]));

    let grammar = "S -> A B\nA -> 1 2 3 4 5 6\nB -> 1 2 3 4";
    let leafy = stats(grammar);
    assert_eq!(leafy["forms"], json!(["run-free", "unweighted", "nice", "leafy", "leafy-nice"]));
    assert_eq!((&leafy["leaf_min"], &leafy["leaf_max"]), (&json!(4), &json!(4)));
    assert!((leafy["tau_root"].as_f64().unwrap() - 10.0 / 6.0).abs() < 1e-12);
    assert_eq!(leafy.get("top_tau"), Some(&Value::Null));
    let table = sandbox.grax_with_input("grammar stats -", grammar).text();
    assert!(table.contains("top tau root  unbounded"), "{table}");
}

fn only_pruning_drops_a_variable(sandbox: &Sandbox) {
    sandbox.write("g.slg", "weight 'a' 5\nS -> 'a'^20 'b'\nUnused -> 'z'^30 'a'\n");
    for (form, options) in FORMS {
        for prune in ["", "--prune"] {
            let command = format!("grammar transform g.slg --to {form} {options} {prune} -o -");
            let result = sandbox.grax(&command).text();
            assert_eq!(result.contains("'z'"), prune.is_empty(), "{command}: {result}");
            assert_eq!(
                sandbox.grax_with_input("grammar stats - --json", result).json()["weight"],
                101
            );
        }
    }
}

fn bad_parameters_are_named(sandbox: &Sandbox) {
    sandbox.write("g.slg", "S -> 1 2 3");
    let transform =
        |options| sandbox.grax(&format!("grammar transform g.slg --to {options} -o o.slg"));
    for (options, status, phrase) in [
        ("nice", 2, "needs --tau"),
        ("nice --tau 1", 2, "above 1, not 1"),
        ("nice --tau -2", 2, "above 1, not -2"),
        ("nice --tau NaN", 2, "above 1, not NaN"),
        ("nice --tau inf", 2, "finite"),
        ("leafy-nice --leaf 1 --tau 4 --tau-root 3", 2, "at least tau (4), not 3"),
        ("leafy", 2, "--leaf"),
        ("leafy --leaf 0", 2, "at least 1"),
        ("leafy --leaf 4", 1, "the text's length (3), not 4"),
    ] {
        transform(options).fails(status, &[phrase]);
    }
    assert_eq!(sandbox.files(), ["g.slg"]);
    transform("contracting --tau 4").fails(0, &["ignores --tau"]);
}

fn a_huge_tau_is_refused_only_where_the_result_is_huge(sandbox: &Sandbox) {
    sandbox.write("g.slg", thue_morse());
    for options in
        ["nice --tau 1e18", "leafy-nice --tau 1e18 --leaf 4", "leafy --leaf 1000000000000000"]
    {
        let command = format!("grammar transform g.slg --to {options} -o o.slg");
        sandbox.grax(&command).fails(1, &["g.slg", "would not fit in memory"]);
    }
    assert_eq!(sandbox.files(), ["g.slg"]);
    let runs = "S -> A^1000000000 'b'\nA -> 'a'^1000000000";
    sandbox
        .grax_with_input("grammar transform - --to nice --tau 1e18 --prune -o -", runs)
        .prints("start S\nS -> 'a'^1000000000000000000 'b'\n");
}

fn an_address_space_limit_is_heeded(sandbox: &Sandbox) {
    #[cfg(target_os = "linux")]
    {
        sandbox.write("g.slg", thue_morse());
        let limited = |options| {
            let command = "grax grammar transform g.slg --threads 2 --prune -o /dev/null --to";
            sandbox.shell(&format!("ulimit -v 500000; {command} {options}"))
        };
        limited("nice --tau 2 --tau-root 1e6").succeeds();
        for options in
            ["nice --tau 2 --tau-root 2e8", "leafy --leaf 50000000", "leafy --leaf 2000000000"]
        {
            limited(options).fails(1, &["would not fit in memory"]);
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = sandbox;
}
