//! `grax add`: the archive of one build, and nothing lost whatever goes wrong.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Child;

use super::memory::noise;
use super::sandbox::{Outcome, Sandbox, patiently};

tests![
    adds_give_the_file_of_one_build,
    earlier_segments_and_the_memory_limit_are_kept,
    a_budget_is_kept_until_another_is_given,
    what_cannot_be_added_to_is_refused_before_reading,
    a_failure_leaves_the_archive_whole,
    a_second_add_waits_for_the_first,
    an_archive_that_was_replaced_meanwhile_is_left_alone,
    a_reader_is_not_disturbed,
];

fn adds_give_the_file_of_one_build(sandbox: &Sandbox) {
    sandbox.indexed_text();
    fs::create_dir_all(sandbox.path("d/empty")).unwrap();
    sandbox.write("d/9.fa", ">a one\nACgt\nA\n");
    sandbox.write("d/10.fa", ">b\nGG\n");
    sandbox.write("d/x.tmp", "left out");
    sandbox.write("list", "d");
    let walk = "--exclude *.tmp --sort natural";
    for options in ["", "--profile small", "--flat", "--layers 2", "--rank AC"] {
        sandbox.grax(&format!("build text -o x {options}")).succeeds();
        sandbox
            .grax(&format!("add x --files-from list {walk}"))
            .fails(0, &["20 bytes in"])
            .warns(0);
        sandbox.grax_with_input("add x -", "piped").succeeds();
        sandbox
            .grax_with_input(&format!("build text d - -o y {options} {walk}"), "piped")
            .succeeds();
        assert!(sandbox.read("x") == sandbox.read("y"), "{options}");
        sandbox.grax("verify x").succeeds();
    }
    sandbox.grax_with_input("add x - --format fasta", ">b\nTT\n").fails(0, &["duplicate name `b`"]);
    sandbox.grax("faidx x b#2").prints(">b#2\nTT\n");
    sandbox.grax("add x list").succeeds().warns(0);
}

fn earlier_segments_and_the_memory_limit_are_kept(sandbox: &Sandbox) {
    let parts = [1, 2].map(|seed| noise(seed, 9_000_000));
    sandbox.write("a", &parts[0]);
    sandbox.write("b", &parts[1]);
    sandbox.grax("build a -o x --memory 32M").fails(0, &["segments"]);
    sandbox.grax("add x b").fails(0, &["segments", "--memory 32M"]);
    sandbox.grax("build a b -o y --memory 32M").succeeds();
    assert!(sandbox.read("x").len().abs_diff(sandbox.read("y").len()) < 10_000);
    sandbox.grax("cat x").prints(parts.concat());
}

fn a_budget_is_kept_until_another_is_given(sandbox: &Sandbox) {
    sandbox.write("a", "text");
    sandbox.write("b", noise(1, 20_000));
    sandbox.grax("build a -o x --budget 10K").succeeds();
    sandbox.grax("add x b").fails(1, &["budget of 10240"]);
    sandbox.grax("add x b --budget 30K").succeeds();
    sandbox.grax("cat x b").prints(sandbox.read("b"));
}

fn what_cannot_be_added_to_is_refused_before_reading(sandbox: &Sandbox) {
    sandbox.indexed_text();
    sandbox.write("g.slg", "S -> 'a'^1000000000000");
    sandbox.grax("build --grammar g.slg -o g").succeeds();
    let mut damaged = sandbox.read("text.grax");
    // The names are last, and no page's checksum covers them.
    let near_end = damaged.len() - 70;
    damaged[near_end] ^= 1;
    sandbox.write("damaged", &damaged);
    for (index, cause) in [
        ("g", "index of a grammar"),
        ("text", "not a Grax index"),
        ("damaged", "checksum"),
        ("missing", "missing: "),
        (".", "regular file"),
    ] {
        sandbox.grax_without_end(&format!("add {index} -")).fails(1, &[cause]);
    }
    assert_eq!(sandbox.read("damaged"), damaged);
    sandbox.grax("add text.grax text.grax").fails(1, &["same file"]);
    for usage in ["add - text", "add text.grax", "add text.grax - --memory 1M"] {
        sandbox.grax_without_end(usage).fails(2, &[]);
    }
}

/// An `add` that holds `index`, has read a megabyte, and waits for more.
fn stalled_add(sandbox: &Sandbox, index: &str) -> Child {
    let mut child = sandbox.spawn(&format!("add {index} -"));
    patiently(move || {
        child.stdin.as_mut().unwrap().write_all(&[b'x'; 1 << 20]).unwrap();
        child
    })
}

fn a_failure_leaves_the_archive_whole(sandbox: &Sandbox) {
    sandbox.indexed_text();
    sandbox.write("bad.fa", "@read\nACGT\n+\nIIII\n");
    let (before, files) = (sandbox.read("text.grax"), sandbox.files());
    sandbox.grax("add text.grax text bad.fa").fails(1, &["bad.fa: ", "FASTQ"]);
    sandbox.grax("add text.grax text gone").fails(1, &["gone: "]);
    #[cfg(unix)]
    sandbox.shell("ulimit -f 1; grax add text.grax text").fails(1, &["text.grax: cannot write"]);
    assert_eq!(sandbox.files(), files);

    let mut child = stalled_add(sandbox, "text.grax");
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(sandbox.read("text.grax") == before);
    sandbox.grax_with_input("add text.grax -", "the lock is free").succeeds().warns(0);
}

fn a_second_add_waits_for_the_first(sandbox: &Sandbox) {
    ["a", "c"].iter().for_each(|name| sandbox.write(name, name));
    sandbox.grax("build a -o x").succeeds();
    let first = stalled_add(sandbox, "x");
    let mut second = sandbox.spawn("add x c");
    let mut messages = BufReader::new(second.stderr.take().unwrap()).lines();
    let (said, _open) = patiently(move || (messages.next().unwrap().unwrap(), messages));
    assert!(said.contains("waiting"), "{said}");
    sandbox.grax("cat x").prints("a");
    Outcome::of(first, "the first add").succeeds();
    Outcome::of(second, "the second add").succeeds();
    sandbox.grax("list x").prints("a\t1\n-\t1048576\nc\t1\n");
}

fn an_archive_that_was_replaced_meanwhile_is_left_alone(sandbox: &Sandbox) {
    sandbox.grax_with_input("build - -o x", "old").succeeds();
    let add = stalled_add(sandbox, "x");
    sandbox.grax_with_input("build - -o x", "new").succeeds();
    Outcome::of(add, "add").fails(1, &["x: ", "replaced meanwhile"]);
    sandbox.grax("cat x").prints("new");
}

fn a_reader_is_not_disturbed(sandbox: &Sandbox) {
    let text = sandbox.indexed_text();
    let mut reader = sandbox.spawn("cat text.grax");
    reader.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    sandbox.grax_with_input("add text.grax -", "more").succeeds();
    Outcome::of(reader, "cat").prints(&text[1..]);
    sandbox.grax("cat text.grax").prints([&text[..], b"more"].concat());
}
