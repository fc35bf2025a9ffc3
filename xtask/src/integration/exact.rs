//! Trees that come back as they were, folders that change meanwhile, and `verify --against`.

use super::sandbox::{Outcome, Sandbox};

tests![
    an_exact_tree_comes_back_whole,
    every_build_keeps_times_up_to_the_source_date,
    a_build_that_is_not_exact_warns_of_each_harm,
    zeros_become_holes,
    the_tree_is_listed_as_by_tar,
    differences_from_a_folder_are_named,
    rotated_logs_are_stored_as_listed,
    files_that_vanish_or_shrink_are_named,
    unreadable_files_end_the_build_unless_skipped,
    a_closed_folder_takes_one_file_after_another,
    a_path_of_any_length_is_stored,
    inputs_get_the_names_they_are_given,
    one_rule_names_files_on_every_command,
];

/// Files that only `--exact` gives back.
const TRICKY: &str = r#"set -e
mkdir -p t/lib t/empty; cd t
echo plain > app.js; echo packed | gzip > app.js.gz; echo page | gzip > x.1.gz; ln -s x.1.gz y.1.gz
echo ramdisk | gzip > initrd.img; echo shared > lib/a; ln lib/a b; ln lib/a lib/c; chmod 640 b
printf '>s one\nACgt\n' > good.fa
touch -d '2001-02-03 04:05:06.789' app.js; touch -d '1960-01-01' b; touch -h -d 2003-01-01 y.1.gz
touch -d 2002-01-01 lib empty .; cd ..
"#;

/// All that `find` tells of the tree `t` in a folder.
fn describe(sandbox: &Sandbox, folder: &str) -> String {
    sandbox.shell(&format!("cd {folder}; find t -printf '%p %M %n %U %G %T@ %l\\n' | sort")).text()
}

/// Runs a script in which `user` is `grax`, without root's right to read and write all.
fn as_user(sandbox: &Sandbox, script: &str) -> Outcome {
    let drop = "setpriv --bounding-set=-dac_override,-dac_read_search --inh-caps=-all";
    let user = format!(r#"user() {{ $([ "$(id -u)" != 0 ] || echo {drop}) "$0" "$@"; }}"#);
    sandbox.shell(&format!("{user}\n{script}"))
}

fn an_exact_tree_comes_back_whole(sandbox: &Sandbox) {
    sandbox.shell(TRICKY).succeeds();
    sandbox.write("t/reads.fa", "@read\nACGT\n+\nIIII\n");
    sandbox.write("t/long.fa", format!(">a\nAC\n>{}\nAC\n", "n".repeat(70_000)));
    sandbox.write("t/._good.fa", "\0\x05");
    sandbox.shell("chown -h 12:34 t/good.fa t/y.1.gz t/empty; chmod 4755 t/good.fa").succeeds();
    sandbox.grax("build t -o x --exact").succeeds().warns(0);
    sandbox.grax("faidx x s:2-3").prints(">s:2-3\nCg\n");
    sandbox.shell("echo new | gzip > t/z.gz; ln t/z.gz t/lib/z.gz; ln t/b t/d").succeeds();
    sandbox.grax("add x t --update").succeeds().warns(0);
    sandbox
        .shell("grax unpack x -C out --same-owner && diff -r --no-dereference t out/t")
        .prints("");
    assert_eq!(describe(sandbox, "out"), describe(sandbox, "."));
    sandbox.grax("verify x --against out").prints("");

    // Each hard link has the bytes, so none depends on another.
    sandbox.grax("remove x t/b").succeeds();
    sandbox
        .shell("grax unpack x -C less && stat -c %h less/t/d && cat less/t/d")
        .prints("3\nshared\n");
    sandbox.shell("stat -c %a less/t/good.fa").prints("755\n");
    sandbox
        .shell("grax add x t/x.1.gz --as copy.gz && grax cat x copy.gz | gzip -d")
        .prints("page\n");
}

fn every_build_keeps_times_up_to_the_source_date(sandbox: &Sandbox) {
    sandbox
        .shell("mkdir d; echo 1 > d/a; echo 2 > d/b; touch -d @1000.5 d/a; touch -d @9000 d d/b")
        .succeeds();
    sandbox
        .shell("grax build d -o x -q && grax unpack x -C o && stat -c %Y o/d o/d/*")
        .prints("9000\n1000\n9000\n");
    sandbox.shell("grax unpack x -C now --touch && find now ! -newer d/b").prints("");
    let capped = "export SOURCE_DATE_EPOCH=5000; grax build d -o x; touch d d/b; grax build d -o y";
    sandbox.shell(&format!("{capped}; cmp x y")).succeeds();
    sandbox
        .shell("grax unpack y -C c --strip-components 1 && stat -c %Y c/*")
        .prints("1000\n5000\n");
    sandbox
        .shell("export SOURCE_DATE_EPOCH=today; grax build d -o x")
        .fails(1, &["SOURCE_DATE_EPOCH"]);
    assert_eq!(sandbox.grax("build d -o x --quiet").succeeds().stderr(), "");
}

fn a_build_that_is_not_exact_warns_of_each_harm(sandbox: &Sandbox) {
    sandbox.shell(TRICKY).succeeds();
    let harms =
        ["`t/app.js` and `t/app.js.gz`", "t/y.1.gz: this link", "t/initrd.img: ", "--exact"];
    sandbox.grax("build t -o x --keep-links").fails(0, &harms).warns(3);
    // Nothing is lost where a log is there both before and after it was compressed.
    sandbox.shell("mkdir l; echo line > l/a; gzip -k l/a; grax build l -o x").succeeds().warns(0);
    sandbox.shell("grax unpack x -C out && ls out/l").prints("a\n");
}

fn zeros_become_holes(sandbox: &Sandbox) {
    let make = "truncate -s 5000001 s; echo middle >> s; truncate -s 12345678 s";
    sandbox
        .shell(&format!("{make}; grax build s -o x && grax unpack x -C out && cmp s out/s"))
        .succeeds();
    let blocks =
        |path| sandbox.shell(&format!("stat -c %b {path}")).text().trim().parse::<u64>().unwrap();
    assert!(blocks("out/s") <= blocks("s") + 16);
}

fn the_tree_is_listed_as_by_tar(sandbox: &Sandbox) {
    sandbox.shell(TRICKY).succeeds();
    sandbox.shell("chmod 4710 t/app.js; chmod 1776 t/empty; grax build t -o x --exact").succeeds();
    let ours = sandbox.shell("export TZ=EST5; grax list x --tree | tr -s ' '").text();
    let tar = "export TZ=EST5; tar c --sort=name t | tar tv --numeric-owner | tr -s ' '";
    assert_eq!(ours, sandbox.shell(tar).text());
    sandbox.shell("grax list x --tree --in empty/ | awk '{ print $6 }'").prints("t/\nt/empty/\n");
}

fn differences_from_a_folder_are_named(sandbox: &Sandbox) {
    sandbox.shell(&format!("{TRICKY} rm t/app.js.gz; echo skipped > t/lib/x.tmp")).succeeds();
    sandbox.shell("grax build t -o x --exclude '*.tmp'; grax build t -o e --exact").succeeds();
    sandbox.shell("grax unpack x -C out; cp -a t copy").succeeds();
    for arguments in ["x --against .", "x --against t", "x --against out", "e --against copy"] {
        sandbox.grax(&format!("verify {arguments}")).prints("");
    }
    let change = "cd t; rm good.fa lib/c; cp -p b lib/c; mkdir good.fa; rmdir empty; chmod 700 lib; \
                  echo PLAIN > app.js; echo PAGE | gzip > x.1.gz; ln -sf b y.1.gz; : > lib/new";
    sandbox.shell(change).succeeds();
    sandbox.grax("verify e --against .").fails(1, &["10 differences"]).printed(
        "t/app.js: its time differs\nt/app.js: its content differs\nt/empty: missing on the disk\n\
         t/good.fa: its type differs\nt/lib: its mode differs\nt/lib/c: it is no longer a hard link\n\
         t/lib/new: not in the archive\nt/x.1.gz: its time differs\nt/x.1.gz: its content differs\n\
         t/y.1.gz: its target differs\n",
    );
    sandbox
        .shell("grax verify x --against t | grep x.1")
        .printed("t/x.1.gz: its content differs\n");
    sandbox.grax("verify x --against gone").fails(1, &["gone: "]);
}

/// Builds `l`, in which `change` happens after it was listed and before it is read.
fn build_during(sandbox: &Sandbox, change: &str) -> Outcome {
    sandbox
        .shell("rm -rf l; mkdir l; echo two > l/log; echo one > l/log.1; echo 0 > l/z")
        .succeeds();
    sandbox.shell(&format!(
        "{{ head -c 1000000 /dev/zero; cd l; {change}; }} | grax build - l -o x --threads 1"
    ))
}

fn rotated_logs_are_stored_as_listed(sandbox: &Sandbox) {
    let rotate = "echo more >> log; mv log.1 log.2; mv log log.1; echo new > log";
    build_during(sandbox, rotate).fails(0, &["l/log.1: renamed to l/log.2"]).warns(2);
    sandbox.grax("cat x l/").prints("two\nmore\none\n0\n");
    build_during(sandbox, "echo more >> log").succeeds().warns(0);
}

fn files_that_vanish_or_shrink_are_named(sandbox: &Sandbox) {
    for (change, named, stored) in [
        ("rm log", "l/log: left out, as it vanished", "one\n0\n"),
        ("printf t > log", "l/log: it shrank", "tone\n0\n"),
        ("echo other > new; mv new log.1", "l/log.1: the file that was listed", "two\nother\n0\n"),
    ] {
        build_during(sandbox, change).fails(3, &[named]).warns(1);
        sandbox.grax("cat x l/").prints(stored);
    }
}

fn unreadable_files_end_the_build_unless_skipped(sandbox: &Sandbox) {
    sandbox
        .shell("mkdir -p d/closed; echo 1 > d/a; echo 2 > d/b; grax build d -o old; chmod 0 d/a")
        .succeeds();
    as_user(sandbox, "user build d -o x").fails(1, &["d/a: ", "--skip-unreadable"]);
    as_user(sandbox, "chmod 0 d/closed; user build d -o x")
        .fails(1, &["d/closed: ", "--skip-unreadable"]);
    assert!(!sandbox.path("x").exists());
    as_user(sandbox, "user build d -o x --skip-unreadable")
        .fails(3, &["d/a: ", "d/closed: "])
        .warns(2);
    sandbox.grax("cat x").prints("2\n");
    // The stored version stays if its successor cannot be read.
    as_user(sandbox, "user add old d --update --skip-unreadable").fails(3, &["d/a: "]);
    sandbox.shell("chmod 700 d/closed; grax cat old a b").prints("1\n2\n");
}

fn a_closed_folder_takes_one_file_after_another(sandbox: &Sandbox) {
    sandbox.shell("mkdir d; echo 1 > d/a; echo 2 > d/b; chmod 555 d; grax build d -o x").succeeds();
    as_user(sandbox, "user unpack x a -C out && user unpack x b -C out").succeeds();
    as_user(sandbox, "user unpack x -C out").fails(1, &["exists already"]);
    sandbox.shell("stat -c %a out/d; cat out/d/*; chmod 755 d out/d").prints("555\n1\n2\n");
}

fn a_path_of_any_length_is_stored(sandbox: &Sandbox) {
    let name = "n".repeat(200);
    let half = [&name[..]; 15].join("/");
    let make =
        format!("mkdir -p t/{half} u/{half} v/{half}; echo deep > v/{half}/f; ln -s f v/{half}/g");
    sandbox.shell(&format!("{make}; mv v u/{half}; mv u t/{half}")).succeeds();
    sandbox
        .shell("grax build t -o x --exact && grax unpack x -C out && grax cat x f")
        .prints("deep\n");
    assert_eq!(describe(sandbox, "out"), describe(sandbox, "."));
    sandbox.grax("verify x --against out").prints("");
}

fn inputs_get_the_names_they_are_given(sandbox: &Sandbox) {
    sandbox.shell("mkdir -p run/1 'run/2, b'; printf '>c\\nAC\\n' > run/1/c.fa; printf '>c\\nGG\\n' > 'run/2, b/c.fa'").succeeds();
    sandbox
        .shell("printf '>c\\nTT\\n' | grax build - --as S0.fa -o x && grax add x run/1/ --as S1")
        .succeeds();
    sandbox.grax("list x --long").prints("c\t2\tS0.fa\nc\t2\tS1/c.fa\n");
    for sheet in [
        "S1\trun/1/c.fa\nS2\trun/2, b/c.fa",
        "\u{feff}sample,fasta,note\r\nS1,run/1/c.fa,\r\n,,\r\n\"S2\",\"run/2, b/c.fa\",new\r\n",
        "sep=;\nname;path\n# first\nS1 ; run/1/c.fa\n\nS2;run/2, b/c.fa;\n",
    ] {
        sandbox.write("sheet", sheet);
        sandbox
            .shell("grax build --sheet sheet -o x && grax list x --long")
            .prints("c\t2\tS1\nc\t2\tS2\n");
    }
    for (sheet, cause) in [
        ("S1  run/1/c.fa\nS1  run/1", "line 2: the name `S1`"),
        ("S1,run/3.fa", "line 1: run/3.fa: "),
        ("run/1/c.fa,S1", "the name comes first"),
        ("run/1/c.fa", "expected a name"),
        ("S1,run/1,run/1/c.fa", "a row and a name of its own"),
        ("name,path", "no row"),
    ] {
        sandbox.write("sheet", sheet);
        sandbox.grax("build --sheet sheet -o y").fails(1, &[cause]);
    }
    sandbox.shell("grax build sheet --as in/ -o y && grax list y").prints("in/sheet\t9\n");
    sandbox.grax("build run sheet --as a -o y").fails(2, &["one input"]);
}

fn one_rule_names_files_on_every_command(sandbox: &Sandbox) {
    let make = "mkdir -p rel/v1.2; echo app > rel/v1.2/app; echo sum > rel/v1.2.sha256";
    sandbox.shell(&format!("{make}; echo tea > rel/the\u{301}_1; grax build rel -o r")).succeeds();
    sandbox.shell("grax unpack r v1.2/ -C out && find out -type f").prints("out/rel/v1.2/app\n");
    for (name, text) in [("v1.2/", "app\n"), ("*.sha???", "sum\n"), ("th\u{e9}", "tea\n")] {
        for command in ["cat r", "lines r 1 --in", "extract r 0 4 --in", "grep -h . r"] {
            sandbox.grax(&format!("{command} {name}")).prints(text);
        }
    }
    sandbox.write("names", "\u{feff}\"v1.2/\",\r\n\r\n# no more\r\n");
    sandbox
        .grax("list r --in v1.2 --in-list names")
        .prints("rel/v1.2.sha256\t4\nrel/v1.2/app\t4\n");
    sandbox.grax("lines r 1 --in v1*").fails(1, &["fits 2 input files"]);
}
