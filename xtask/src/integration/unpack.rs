//! `grax unpack`, and the options of `build` that it shows.

use super::sandbox::Sandbox;

tests![
    a_tree_comes_back_with_modes_links_and_empty_folders,
    names_choose_files_and_folders,
    decompressed_inputs_come_back_as_their_content,
    a_failed_write_leaves_the_earlier_file,
    natural_order_is_by_numbers,
];

const TREE: &str = r#"set -e
mkdir -p t/empty/inner t/private/open/deep t/locked t/only-link 't/a b' t/sticky t/z
echo 1 > t/private/key; echo 2 > t/private/open/deep/x; echo 3 > t/locked/y; : > t/nothing
printf '>s\r\nACgt' > t/s.fa; echo 4 > 't/a b/-rf'; echo 5 > "t/new
line"; echo 6 > 't/back\slash'; echo 7 > t/café; echo 8 > t/plain.gz.txt
ln -s ../nothing t/only-link/up; ln -s /nowhere t/dangling; ln -s private t/folder; ln -s . t/loop
chmod 600 t/private/key; chmod 755 t/s.fa; chmod 444 t/locked/y; chmod 666 t/nothing
chmod 555 t/locked; chmod 700 t/private; chmod 1777 t/sticky; chmod 750 t
"#;

/// The type, mode and name of all under a path, the targets of links and the checksums of files.
fn describe(sandbox: &Sandbox, folder: &str, path: &str) -> String {
    let each = r#"for p; do ls -ld "$p" | head -n 1 | cut -c 1-10 | tr '\n' ' '; printf '%s ' "$p"
        if [ -L "$p" ]; then readlink "$p"; elif [ -f "$p" ]; then cksum < "$p"; else echo; fi; done"#;
    sandbox.write("each.sh", each);
    let script =
        format!("top=$PWD; cd {folder} && find {path} -exec sh \"$top/each.sh\" {{}} + | sort");
    sandbox.shell(&script).text()
}

fn a_tree_comes_back_with_modes_links_and_empty_folders(sandbox: &Sandbox) {
    sandbox.shell(TREE).succeeds();
    sandbox.grax("build t -o x --keep-links").succeeds().warns(0);
    sandbox.grax("verify x").succeeds();
    sandbox.shell("umask 077; grax unpack x -C out/new").prints("");
    let expected = describe(sandbox, ".", "t");
    assert!(expected.contains("drwxrwxrwt t/sticky") && expected.contains("t/dangling /nowhere"));
    assert_eq!(describe(sandbox, "out/new", "t"), expected);

    sandbox.shell("chmod 755 out/new/t/locked; echo changed > out/new/t/s.fa").succeeds();
    sandbox.grax("unpack x -C out/new").fails(1, &["out/new/t/", "--force"]);
    sandbox.grax("unpack x -C out/new --force").succeeds();
    assert_eq!(describe(sandbox, "out/new", "t"), expected);

    sandbox.grax("build t -o x").succeeds().warns(2);
    sandbox.shell("grax unpack x -C followed && find followed -type l").prints("");
    assert_eq!(sandbox.read("followed/t/folder/key"), b"1\n");
    sandbox.shell("chmod -R u+w t out followed").succeeds();
}

fn names_choose_files_and_folders(sandbox: &Sandbox) {
    sandbox.shell(TREE).succeeds();
    sandbox
        .shell("grax build \"$PWD/t\" -o far --keep-links; grax build t -o x --keep-links")
        .succeeds();
    sandbox.grax("unpack x ./t/private/ key s empty dangling -C out").succeeds();
    sandbox.shell("ls out/t").prints("dangling\nempty\nprivate\ns.fa\n");
    for path in ["t/private", "t/empty", "t/dangling"] {
        assert_eq!(describe(sandbox, "out", path), describe(sandbox, ".", path));
    }
    sandbox.grax("unpack x s t/priv -C none").fails(1, &["no input file is named `t/priv`"]);
    assert!(!sandbox.path("none").exists());
    sandbox.grax("unpack far open/deep -C far.d").fails(0, &["1 path made relative"]);
    sandbox.shell("cat \"far.d$PWD/t/private/open/deep/x\"; chmod -R u+w t").prints("2\n");
}

fn decompressed_inputs_come_back_as_their_content(sandbox: &Sandbox) {
    sandbox.shell("mkdir d; echo one | gzip > d/a.log.gz; echo two-and-more > d/b.gz").succeeds();
    sandbox.grax("build d -o x").fails(0, &["decompressed 1 input", "--format raw"]);
    sandbox.grax("unpack x -C out").fails(0, &["1 file written decompressed"]);
    sandbox.shell("cat out/d/a.log out/d/b.gz").prints("one\ntwo-and-more\n");
    sandbox
        .shell("grax build d -o x --format raw; grax unpack x -C raw; diff -r d raw/d")
        .succeeds();
    sandbox.write("d/a.log", "other");
    sandbox.grax("build d -o x").succeeds();
    sandbox.grax("unpack x -C both --force").fails(1, &["`d/a.log` and `d/a.log.gz`"]);
}

fn a_failed_write_leaves_the_earlier_file(sandbox: &Sandbox) {
    sandbox.indexed_text();
    sandbox.write("text", "earlier");
    sandbox.shell("ulimit -f 100; grax unpack text.grax --force").fails(1, &["text: "]);
    assert_eq!(sandbox.read("text"), b"earlier");
    assert_eq!(sandbox.files(), ["text", "text.grax"]);
}

fn natural_order_is_by_numbers(sandbox: &Sandbox) {
    sandbox.shell("for v in 9 10; do mkdir -p d/v$v; for n in 2 11; do echo $v.$n > d/v$v/f$n; done; done").succeeds();
    sandbox.shell("grax build d -o x && grax cat x").prints("10.11\n10.2\n9.11\n9.2\n");
    sandbox
        .shell("grax build d -o x --sort natural && grax cat x")
        .prints("9.2\n9.11\n10.2\n10.11\n");
}
