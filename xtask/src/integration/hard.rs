//! `grax grammar hard`.

use super::sandbox::Sandbox;

tests![
    the_papers_example,
    a_seed_fixes_the_instance,
    a_length_and_size_choose_the_shape,
    bad_instances_name_their_fault,
    the_two_kinds_of_parameters_do_not_mix,
];

const TINY: &str = "grammar hard --blocks 2 --parts 2 --block-size 2 -o hard.slg";

fn the_papers_example(sandbox: &Sandbox) {
    sandbox.grax(&format!("{TINY} --sets 1;;0;1")).prints("");
    sandbox.grax("build --grammar hard.slg -o hard.grax").succeeds();
    sandbox.grax("cat hard.grax").prints([0, 1, 0, 1, 1, 0, 1, 1]);
}

fn a_seed_fixes_the_instance(sandbox: &Sandbox) {
    let grammar = |seed: u64| {
        let args = format!("grammar hard --blocks 15 --parts 3 --block-size 16 --seed {seed} -o -");
        sandbox.grax(&args).text()
    };
    assert_eq!(grammar(1), grammar(1));
    assert_ne!(grammar(1), grammar(2));
    let stats = sandbox.grax_with_input("grammar stats - --json", grammar(1)).json();
    assert_eq!(stats["length"], 3u64 << 60);
    assert!(stats["size"].as_u64().unwrap() <= 5 * 15 * 3 * 16);
}

fn a_length_and_size_choose_the_shape(sandbox: &Sandbox) {
    let args = "grammar hard --length 1024G --size 200K -o hard.slg";
    sandbox.grax(args).fails(0, &["P = 4, Q = 104, B = 98"]);
    let stats = sandbox.grax("grammar stats hard.slg --json").json();
    assert_eq!(stats["length"], 1u64 << 40);
    assert!(stats["size"].as_u64().unwrap() <= 200 << 10);
}

fn bad_instances_name_their_fault(sandbox: &Sandbox) {
    for (sets, cause) in [
        ("1;;0", "--sets: expected P*Q = 4 sets, found 3"),
        ("1;;0,2;1", "element 2 is outside block 2"),
        ("1;x;0;1", "block 1: expected a number below B, found `x`"),
    ] {
        sandbox.grax(&format!("{TINY} --sets {sets}")).fails(1, &[cause]);
    }
    for (args, cause) in [
        ("--blocks 64 --parts 1 --block-size 2", "does not fit in 64 bits"),
        ("--blocks 1 --parts 0 --block-size 2", "Q must be at least 1"),
        ("--blocks 1 --parts 1 --block-size 1000000000000", "too large"),
        ("--length 1G --size 1K", "needs g >= 25 w^(1+epsilon) log n"),
        ("--length 1K --size 1M", "needs n >= g"),
    ] {
        sandbox.grax(&format!("grammar hard {args} -o hard.slg")).fails(1, &[cause]);
    }
    assert_eq!(sandbox.files(), [""; 0]);
}

fn the_two_kinds_of_parameters_do_not_mix(sandbox: &Sandbox) {
    for args in [
        "grammar hard -o hard.slg",
        "grammar hard --blocks 2 --parts 2 -o hard.slg",
        "grammar hard --length 1G -o hard.slg",
        "grammar hard --length 1G --size 1M --sets 1 -o hard.slg",
        &format!("{TINY} --length 1G --size 1M"),
        &format!("{TINY} --word-bits 8"),
        &format!("{TINY} --seed 1 --sets 1;;0;1"),
    ] {
        sandbox.grax(args).fails(2, &["Usage"]);
    }
}
