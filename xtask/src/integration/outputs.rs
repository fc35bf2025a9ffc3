//! Outputs are whole or absent, and never an input.

use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::sync::Arc;

use super::sandbox::{Outcome, Sandbox, patiently};

tests![
    the_output_is_never_the_input,
    the_twin_of_a_repair_file_is_protected_too,
    an_unwritable_output_is_reported_before_reading,
    a_failed_write_leaves_the_earlier_file,
    a_signal_leaves_no_temporary_file,
    an_ignored_signal_stays_ignored,
    permissions_follow_the_umask_or_the_earlier_file,
    links_and_streams_are_written_through,
    a_rebuild_does_not_disturb_a_reader,
];

const SAME: &str = "the output is the same file as the input";

fn the_output_is_never_the_input(sandbox: &Sandbox) {
    let text = sandbox.indexed_text();
    let index = sandbox.read("text.grax");
    fs::hard_link(sandbox.path("text"), sandbox.path("hard")).unwrap();
    symlink("text", sandbox.path("soft")).unwrap();
    for script in [
        "grax build text -o ./text",
        "grax build text -o hard",
        "grax build text -o soft",
        "grax build soft -o text",
        "grax build - -o text < text",
        "grax build /dev/stdin -o text < text",
        "grax build text -o - >> text",
        "grax build text -o /dev/stdout >> hard",
        "grax grammar compress text -o soft",
        "grax cat text.grax >> text.grax",
    ] {
        sandbox.shell(script).fails(1, &[SAME]);
    }
    assert!(sandbox.read("text") == text && sandbox.read("text.grax") == index);
}

fn the_twin_of_a_repair_file_is_protected_too(sandbox: &Sandbox) {
    sandbox.grax_with_input("grammar compress - -o g.R", "abab").succeeds();
    let before = [sandbox.read("g.R"), sandbox.read("g.C")];
    for command in [
        "build --grammar g.R -o g.C",
        "build --grammar g.C -o g.R",
        "grammar convert g.R -o g.C --to-format slg",
        "grammar convert g.R -o g --to-format bigrepair",
        "grammar compress g.C -o g.R",
    ] {
        sandbox.grax(command).fails(1, &[SAME]);
    }
    assert_eq!([sandbox.read("g.R"), sandbox.read("g.C")], before);
}

fn an_unwritable_output_is_reported_before_reading(sandbox: &Sandbox) {
    fs::create_dir(sandbox.path("g.C")).unwrap();
    symlink("loop", sandbox.path("loop")).unwrap();
    for command in [
        "build - -o missing/out.grax",
        "build - -o new/",
        "build - -o g.C",
        "build - -o loop",
        &format!("build - -o {}", "long".repeat(100)),
        "grammar compress - -o g.R",
    ] {
        sandbox.grax_without_end(command).fails(1, &["cannot write"]);
    }
    assert_eq!(sandbox.files(), ["g.C", "loop"]);
}

fn a_failed_write_leaves_the_earlier_file(sandbox: &Sandbox) {
    sandbox.indexed_text();
    let outputs = ["g.C", "g.R", "text.grax"];
    outputs.iter().for_each(|name| sandbox.write(name, "earlier"));
    // A limit on file size stands in for a full disk.
    for command in ["build text -o text.grax", "grammar compress text -o g.R"] {
        sandbox.shell(&format!("ulimit -f 1; grax {command}")).fails(1, &["cannot write"]);
    }
    assert_eq!(outputs.map(|name| sandbox.read(name)), [b"earlier"; 3]);
    assert_eq!(sandbox.files(), ["g.C", "g.R", "text", "text.grax"]);
}

fn a_signal_leaves_no_temporary_file(sandbox: &Sandbox) {
    // `g.C` is a pipe that fills up, which holds the program while `g.R` is a temporary file.
    sandbox.write("g.slg", format!("S -> {}", "1 2 ".repeat(500_000)));
    sandbox.write("g.R", "earlier");
    sandbox.shell("mkfifo g.C").succeeds();
    for (name, number) in [("INT", 2), ("TERM", 15)] {
        // As a background job, the tests ignore SIGINT. A child inherits that, but not a handler.
        signal_hook::flag::register_conditional_default(number, Arc::new(true.into())).unwrap();
        let child = sandbox.spawn("grammar convert g.slg -o g.R");
        let path = sandbox.path("g.C");
        let _stalled_pipe = patiently(move || {
            let mut pipe = File::open(path).unwrap();
            pipe.read_exact(&mut [0]).unwrap();
            pipe
        });
        assert_eq!(sandbox.files().len(), 4, "the temporary file exists");
        sandbox.shell(&format!("kill -{name} {}", child.id())).succeeds();
        assert_eq!(Outcome::of(child, name).output.status.signal(), Some(number));
        assert_eq!(sandbox.files(), ["g.C", "g.R", "g.slg"]);
        assert_eq!(sandbox.read("g.R"), b"earlier");
    }
}

fn an_ignored_signal_stays_ignored(sandbox: &Sandbox) {
    // The pipe opens when the build reads it, which is after it has looked at its signals.
    let script = "trap '' INT TERM HUP; mkfifo pipe; \"$0\" build pipe -o out & exec 3> pipe
        kill -INT $!; kill -TERM $!; kill -HUP $!; echo whole >&3; exec 3>&-; wait $! && grax cat out";
    sandbox.shell(script).prints("whole\n");
}

fn permissions_follow_the_umask_or_the_earlier_file(sandbox: &Sandbox) {
    let mode = || fs::metadata(sandbox.path("out")).unwrap().permissions().mode() & 0o777;
    sandbox.shell("umask 027; echo a | grax build - -o out").succeeds();
    assert_eq!(mode(), 0o640);
    sandbox.shell("chmod 600 out; umask 022; echo b | grax build - -o out").succeeds();
    assert_eq!(mode(), 0o600);
}

fn links_and_streams_are_written_through(sandbox: &Sandbox) {
    let text = sandbox.indexed_text();
    sandbox.shell("cat text.grax | grax cat /dev/stdin").prints(text);
    let index = sandbox.read("text.grax");
    fs::create_dir(sandbox.path("folder")).unwrap();
    symlink("target", sandbox.path("folder/link")).unwrap();
    for _dangling_then_not in 0..2 {
        sandbox.grax("build text -o folder/link").succeeds();
        assert!(sandbox.path("folder/link").is_symlink() && sandbox.read("folder/target") == index);
    }
    sandbox.grax("build text -o /dev/stdout").prints(&index);
    for redirected in ["/dev/stdout >> log", "/dev/fd/3 3>> log"] {
        let script = format!("printf head > log; grax build text -o {redirected}; cat log");
        sandbox.shell(&script).prints([b"head", &index[..]].concat());
    }
    sandbox
        .shell("mkfifo pipe; grax build text -o pipe & cat pipe; wait; test -p pipe")
        .prints(index);
}

fn a_rebuild_does_not_disturb_a_reader(sandbox: &Sandbox) {
    let text = sandbox.indexed_text();
    let mut reader = sandbox.spawn("cat text.grax");
    // The text is larger than a pipe, so the reader has the index mapped until it is drained.
    reader.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    sandbox.grax_with_input("build - -o text.grax", "new").succeeds();
    Outcome::of(reader, "cat").prints(&text[1..]);
    sandbox.grax("cat text.grax").prints("new");
}
