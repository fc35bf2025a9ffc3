//! Help, completions and bad usage.

use super::sandbox::Sandbox;

tests![bad_usage_is_status_2, help_has_examples, completions_know_the_commands];

fn bad_usage_is_status_2(sandbox: &Sandbox) {
    for command in [
        "",
        "unknown",
        "build text",
        "build -o out",
        "build text --grammar g.slg -o out",
        "build text -o out --from slg",
        "build text -o out --profile fast --layers 2",
        "build text -o out --budget 1X",
        "build text -o out --threads 0",
        "build text -o out --layers 65",
        "get index x",
        "get -",
        "build - - -o out",
        "faidx - -r -",
        "faidx index x --mark-strand up",
        "extract index 0",
        "grammar convert g.slg -o - --to-format repair",
    ] {
        assert_ne!(sandbox.grax(command).fails(2, &[]).printed("").stderr(), "");
    }
    assert!(sandbox.files().is_empty());
}

fn help_has_examples(sandbox: &Sandbox) {
    for command in ["--help", "build --help", "get -h", "grammar --help", "help grammar stats"] {
        assert!(sandbox.grax(command).text().contains("Examples:\n  grax "), "{command}");
    }
}

fn completions_know_the_commands(sandbox: &Sandbox) {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = sandbox.grax(&format!("completions {shell}")).text();
        assert!(script.contains("extract") && script.contains("no-verify"), "{shell}");
    }
}
