//! Building an index and reading from it.

use std::io::{BufRead, BufReader, Write};

use fastrand::Rng;

use super::sandbox::{Outcome, Sandbox, patiently};
use crate::history;

tests![
    ordinary_inputs_come_back,
    a_long_input_gives_one_index_at_any_thread_count,
    get_and_extract_match_the_text,
    get_answers_before_its_input_ends,
    profiles_budgets_and_layer_counts_hold,
    info_and_the_closing_line_describe_the_file,
    an_index_can_travel_through_pipes,
    a_text_of_2_to_the_60_bytes_answers_at_its_end,
];

fn ordinary_inputs_come_back(sandbox: &Sandbox) {
    let mut random = vec![0; 100_000];
    Rng::with_seed(1).fill(&mut random);
    for text in [vec![], vec![b'x'], (0..=255).collect(), vec![0; 100_000], random] {
        sandbox.write("text", &text);
        sandbox.grax("build text -o text.grax --format raw").prints("");
        sandbox.grax("cat text.grax").prints(&text);
        sandbox.grax("verify text.grax").prints("");
        assert!(sandbox.read("text.grax").len() <= text.len() * 102 / 100 + 4000);
    }
}

fn a_long_input_gives_one_index_at_any_thread_count(sandbox: &Sandbox) {
    // Input is read in pieces of 4 MiB, so one of these ends exactly where a piece does.
    for length in [8 << 20, 13_000_001] {
        let text = history::generate(length, 1000, 3);
        sandbox.write("text", &text);
        sandbox.grax_with_input("build - -o file.grax --threads 1", &text[..]).succeeds();
        sandbox.grax_with_input("build - -o pipe.grax --threads 3", &text[..]).succeeds();
        assert!(sandbox.read("file.grax") == sandbox.read("pipe.grax"));
        sandbox.grax("build text -o file.grax").succeeds();
        sandbox.grax("cat file.grax").prints(&text);
        assert!(sandbox.read("file.grax").len() < text.len() / 30);
        sandbox.grax("cat pipe.grax").prints(&text);
        sandbox.grax("verify pipe.grax").succeeds();
    }
}

fn get_and_extract_match_the_text(sandbox: &Sandbox) {
    let text = sandbox.indexed_text();
    let (last, mut rng) = (text.len() - 1, Rng::with_seed(2));
    let expected = format!("{}\n{}\n", text[last], text[0]);
    sandbox.grax(&format!("get text.grax {last} 0")).prints(&expected);
    sandbox.grax(&format!("get --no-verify text.grax {last} 0")).prints(&expected);
    sandbox.grax("get text.grax").prints("");

    let positions: Vec<_> = (0..100_000).map(|_| rng.usize(..=last)).collect();
    let asked: String = positions.iter().map(|position| format!("{position}\r\n")).collect();
    let answers: String = positions.iter().map(|&at| format!("{}\n", text[at])).collect();
    sandbox.grax_with_input("get text.grax", asked).prints(answers);

    let random = (0..20).map(|_| rng.usize(..=last - 5000)).map(|at| at..at + at % 5000);
    for range in random.chain([0..0, last..last + 1, last + 1..last + 1, 0..last + 1]) {
        let command = format!("extract text.grax {} {}", range.start, range.len());
        sandbox.grax(&command).prints(&text[range]);
    }
}

fn get_answers_before_its_input_ends(sandbox: &Sandbox) {
    let text = sandbox.indexed_text();
    let mut child = sandbox.spawn("get text.grax");
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let answers = patiently(move || {
        let mut lines = BufReader::new(stdout).lines();
        ["0\n", "5\n12", "34\n"].map(|typed| {
            stdin.write_all(typed.as_bytes()).unwrap();
            lines.next().unwrap().unwrap()
        })
    });
    assert_eq!(answers, [0, 5, 1234].map(|position| text[position].to_string()));
    Outcome::of(child, "get").succeeds();
}

fn profiles_budgets_and_layer_counts_hold(sandbox: &Sandbox) {
    let text = sandbox.indexed_text();
    let build = |options: &str| {
        sandbox.grax(&format!("build text -o out.grax {options}")).succeeds();
        sandbox.grax("cat out.grax").prints(&text);
        let info = sandbox.grax("info out.grax --json").json();
        (info["bytes"].as_u64().unwrap(), info["layers"].as_u64().unwrap())
    };
    let [fast, balanced, small] =
        ["fast", "balanced", "small"].map(|profile| build(&format!("--profile {profile}")));
    assert!(small.0 <= balanced.0 && small.0 < fast.0 && fast.1 <= balanced.1);
    for layers in [0, 1, 2, 3, 64] {
        assert_eq!(build(&format!("--layers {layers}")).1, layers);
    }
    assert!(build(&format!("--budget {}", small.0)).0 <= small.0);
    assert_eq!(build("--budget 1M").1, 0);
    sandbox.grax("build text -o out.grax --budget 100").fails(1, &["text:", "100"]);
}

fn info_and_the_closing_line_describe_the_file(sandbox: &Sandbox) {
    let length = sandbox.indexed_text().len();
    let said = sandbox.grax("build text -o text.grax --layers 2").succeeds().stderr();
    let bytes = sandbox.read("text.grax").len();
    let closing = format!("text.grax: {length} bytes in, {bytes} bytes out, 2 layers, ");
    assert!(said.starts_with(&closing) && said.ends_with(" s\n"), "{said}");
    assert_eq!(said.lines().count(), 1);

    let info = sandbox.grax("info text.grax --json").json();
    assert_eq!([&info["length"], &info["bytes"], &info["layers"]], [&length, &bytes, &2]);
    let components = info["components"].as_array().unwrap().iter();
    assert_eq!(components.map(|part| part["bytes"].as_u64().unwrap()).sum::<u64>(), bytes as u64);
    let table = sandbox.grax("info text.grax").text();
    assert!(table.contains(&length.to_string()) && table.contains(&bytes.to_string()), "{table}");
}

fn an_index_can_travel_through_pipes(sandbox: &Sandbox) {
    let text = sandbox.indexed_text();
    let index = sandbox.read("text.grax");
    sandbox.grax("build text -o -").prints(&index);
    sandbox.grax_with_input("cat -", index).prints(text);
}

fn a_text_of_2_to_the_60_bytes_answers_at_its_end(sandbox: &Sandbox) {
    sandbox.write("huge.slg", "S -> A^1099511627776 'z'\nA -> 'a'^1048575 'b'\n");
    sandbox.grax("grammar convert huge.slg -o huge.R").succeeds();
    let end = 1u64 << 60;
    for grammar in ["huge.slg", "huge.R"] {
        sandbox.grax(&format!("build --grammar {grammar} -o huge.grax")).succeeds();
        sandbox.grax(&format!("get huge.grax {} {end}", end - 1)).prints("98\n122\n");
        sandbox.grax(&format!("extract huge.grax {} 4", end - 3)).prints("aabz");
        sandbox.grax("verify huge.grax").succeeds();
        assert_eq!(sandbox.grax("info huge.grax --json").json()["length"], end + 1);
    }
    // Output streams, and a reader that has seen enough ends the program quietly.
    let mut child = sandbox.spawn("cat huge.grax");
    let mut stdout = BufReader::new(child.stdout.take().unwrap());
    assert_eq!(patiently(move || stdout.skip_until(b'b').unwrap()), 1 << 20);
    assert_eq!(Outcome::of(child, "cat").succeeds().stderr(), "");
}
