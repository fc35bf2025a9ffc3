//! `grax grammar query`, and the gap grammar behind its select.

use std::io::{BufRead, BufReader, Write};

use super::sandbox::{Outcome, Sandbox, patiently};

tests![
    answers_are_those_of_the_text,
    only_access_counts_by_weight,
    each_answer_comes_before_the_next_query,
    queries_are_read_however_they_were_saved,
    a_bad_query_names_its_line,
    gaps_are_the_lengths_of_lines,
];

const SMALL: &str = "S -> A^3 'c'\nA -> 'a' 'b'\n";

fn spaced(numbers: impl IntoIterator<Item: ToString>) -> String {
    numbers.into_iter().map(|number| number.to_string()).collect::<Vec<_>>().join(" ")
}

fn answers_are_those_of_the_text(sandbox: &Sandbox) {
    let text = crate::history::generate(200_000, 50, 5);
    sandbox.write("text", &text);
    sandbox.grax("grammar compress text -o g.slg").succeeds();
    let n = text.len();
    let spaces: Vec<usize> = (0..n).filter(|&i| text[i] == b' ').collect();
    let (mut queries, mut answers) = (String::new(), String::new());
    let mut ask = |query: String, answer: Option<String>| {
        queries += &(query + "\n");
        answers += &(answer.unwrap_or("none".into()) + "\n");
    };
    for i in (0..n).step_by(997).chain([spaces.len() - 1, spaces.len(), n - 1, n, n + 1]) {
        ask(format!("access {i}"), text.get(i).map(u8::to_string));
        for count in [0, 1, 70] {
            ask(format!("extract {i} {count}"), text.get(i..i + count).map(spaced));
        }
        let rank = spaces.partition_point(|&space| space < i);
        ask(format!("rank 32 {i}"), (i <= n).then(|| rank.to_string()));
        ask(format!("select 32 {i}"), spaces.get(i).map(usize::to_string));
    }
    ask("rank 4294967295 9".into(), Some("0".into()));
    ask("select 4294967295 0".into(), None);
    ask(format!("extract 1 {}", u64::MAX), None);
    for tau in ["", "--tau 1.01", "--tau 50"] {
        sandbox.grax_with_input(&format!("grammar query g.slg {tau}"), &*queries).prints(&answers);
    }
}

fn only_access_counts_by_weight(sandbox: &Sandbox) {
    sandbox.write("g.slg", "weight 7 10\nS -> A^100000000000000000\nA -> 7 70000\n");
    let queries = "access 9\naccess 10\naccess 1100000000000000000\nextract 9 3\nrank 7 10\n\
                   select 70000 99999999999999999\n";
    let answers = "7\n70000\nnone\n70000 7 70000\n5\n199999999999999999\n";
    sandbox.grax_with_input("grammar query g.slg --tau 2", queries).prints(answers);
}

fn each_answer_comes_before_the_next_query(sandbox: &Sandbox) {
    sandbox.write("g.slg", SMALL);
    let mut child = sandbox.spawn("grammar query g.slg");
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let answers = patiently(move || {
        let mut lines = BufReader::new(stdout).lines();
        ["access 6", "rank 97 3"].map(|query| {
            writeln!(stdin, "{query}").unwrap();
            lines.next().unwrap().unwrap()
        })
    });
    assert_eq!(answers, ["99", "2"]);
    Outcome::of(child, "grammar query").succeeds();
}

fn queries_are_read_however_they_were_saved(sandbox: &Sandbox) {
    sandbox.write("g.slg", SMALL);
    let text = "\u{feff}access 0\r\n\r\n  extract\t5  2 \rselect 98 1";
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for input in [text.into(), wide] {
        sandbox.grax_with_input("grammar query g.slg", input).prints("97\n98 99\n3\n");
    }
}

fn a_bad_query_names_its_line(sandbox: &Sandbox) {
    sandbox.write("g.slg", SMALL);
    for (query, phrase) in [
        ("get 1", "expected `access I`"),
        ("extract 1", "expected `access I`"),
        ("access -1", "whole number"),
        ("rank a 1", "terminal in decimal"),
        ("select 4294967296 1", "within 32 bits"),
        (&"9".repeat(5000), "too long"),
    ] {
        let outcome =
            sandbox.grax_with_input("grammar query g.slg", format!("access 1\n{query}\n"));
        outcome.fails(1, &["line 2", phrase]).printed("98\n");
    }
    sandbox.grax("grammar query g.slg --tau 1").fails(2, &["above 1, not 1"]);
    sandbox.grax("grammar query -").fails(2, &["must be a file"]);
}

fn gaps_are_the_lengths_of_lines(sandbox: &Sandbox) {
    let text = crate::history::generate(50_000, 20, 5);
    sandbox.write("text", &text);
    sandbox.grax("grammar compress text -o g.slg").succeeds();
    let lengths: Vec<usize> = text.split(|&byte| byte == b'\n').map(<[u8]>::len).collect();
    let all = format!("extract 0 {0}\naccess {0}", lengths.len());
    for symbol in ["10", "\\n", "0x0a"] {
        let command = format!("grammar transform g.slg --to gaps --symbol {symbol} -o gaps.slg");
        sandbox.grax(&command).succeeds();
        sandbox
            .grax_with_input("grammar query gaps.slg", &*all)
            .prints(spaced(&lengths) + "\nnone\n");
    }

    sandbox.write("long.slg", "S -> 'a'^4294967296 'b'");
    let gaps =
        |option| sandbox.grax(&format!("grammar transform long.slg --to gaps {option} -o o.slg"));
    gaps("--symbol b").fails(1, &["long.slg", "a gap of 4294967296 symbols"]);
    gaps("").fails(2, &["needs --symbol"]);
    gaps("--symbol ab").fails(2, &["expected a terminal"]);
    assert!(!sandbox.path("o.slg").exists());
}
