//! `add --update`, `remove` and `repack`, and saving what a damaged archive still has.

use super::memory::noise;
use super::sandbox::Sandbox;

tests![
    an_update_stores_what_is_new_or_changed,
    a_bare_add_says_what_it_does_not_do,
    a_rotating_folder_gives_the_archive_of_one_build,
    what_is_removed_is_gone,
    repacking_joins_and_chooses,
    damage_costs_only_the_files_that_need_it,
    the_lock_is_beside_the_archive,
    adding_samples_warns_of_empty_files_and_lost_names,
];

fn an_update_stores_what_is_new_or_changed(sandbox: &Sandbox) {
    sandbox
        .shell("mkdir l; echo a > l/a; echo b | gzip > l/b.gz; echo c > l/c; ln -s c l/d")
        .succeeds();
    sandbox.grax("add x l --update --keep-links").succeeds();
    sandbox
        .shell("ln x same; grax add x ./l/a l --update && test x -ef same")
        .fails(0, &["3 files unchanged"]);
    // Neither its size nor its time tells that `a` has changed.
    sandbox
        .shell("cp -p l/a old; echo A > l/a; touch -r old l/a; echo e > l/e; chmod 600 l/c")
        .succeeds();
    sandbox
        .grax("add x l --update")
        .fails(0, &["2 files unchanged, 1 file taken out, 4 bytes in"])
        .warns(0);
    sandbox.grax("cat x").prints("b\nc\nA\ne\n");
    sandbox
        .shell("rm l/c l/d l/e; ln -s a l/c; echo d > l/d; mkdir l/e; echo f > l/e/f")
        .succeeds();
    sandbox
        .shell("grax add x l -u && grax verify x --against l && grax cat x")
        .prints("b\nA\nd\nf\n");
}

fn a_bare_add_says_what_it_does_not_do(sandbox: &Sandbox) {
    sandbox.shell("mkdir -p l/.git; echo old > l/a; echo g > l/.git/g; ln -s a l/link").succeeds();
    sandbox
        .grax("build l -o x --format raw --keep-links --exclude .git --profile small")
        .succeeds();
    let options = ["--profile=small", "--format=raw", "--keep-links", "--exclude=.git"];
    assert_eq!(sandbox.grax("info x --json").json()["options"], serde_json::json!(options));
    sandbox.shell("cp x y; cp x z; echo new > l/a; echo b | gzip > l/b.gz").succeeds();
    sandbox.grax("add x l --update").succeeds().warns(0);
    sandbox.shell("grax list x | cut -f 1; grax cat x b.gz | gzip -d").prints("l/a\nl/b.gz\nb\n");
    sandbox.grax("add y l").fails(0, &["--format raw --keep-links --exclude=.git", "add --update"]);
    sandbox
        .grax("add z l --format raw --keep-links --exclude .git")
        .fails(0, &["l/a: ", "--update"]);
    sandbox
        .shell("grax unpack z -C all && grax unpack z l/a -C one && cat all/l/a one/l/a")
        .prints("new\nnew\n");
    sandbox.shell("grax unpack z 'l/a#1' -C first && cat first/l/a").prints("old\n");
    sandbox.shell("grax remove z a && grax list z | cut -f 1").prints("l/b.gz\n");
    sandbox.grax("add x y").fails(0, &["y: ", "repack"]);
}

fn a_rotating_folder_gives_the_archive_of_one_build(sandbox: &Sandbox) {
    let days = "set -e; export SOURCE_DATE_EPOCH=1; mkdir l; for day in 1 2 3 4 5 6; do
        [ $day = 1 ] || mv l/log l/log-$day; seq $day 7 9000 > l/log; grax add x l --update
        [ $day -lt 4 ] || { rm l/log-$((day - 2)); grax remove x \"*-$((day - 2))\"; }; done";
    sandbox
        .shell(&format!("{days}; grax build l -o y; grax verify x --against l"))
        .succeeds()
        .warns(0);
    assert!(sandbox.read("x").len() < sandbox.read("y").len() * 11 / 10);
    sandbox.shell("grax list x | cut -f 1 | sort").prints("l/log\nl/log-5\nl/log-6\n");
}

fn what_is_removed_is_gone(sandbox: &Sandbox) {
    sandbox.shell("mkdir -p d/secret; printf '>s one\\r\\nACgt\\r\\nA' > d/a.fa; : > d/b.fa; : > d/c; seq 99999 > d/z").succeeds();
    sandbox.write("d/secret/key", noise(1, 50_000));
    sandbox.shell("ln -s key d/secret/link").succeeds();
    for options in ["", "--flat", "--rank AC --memory 40M"] {
        let build = format!("export SOURCE_DATE_EPOCH=1; grax build d --keep-links {options}");
        sandbox
            .shell(&format!("{build} -o x; grax remove x secret"))
            .fails(0, &["1 file taken out"]);
        sandbox.shell(&format!("mv d/secret .; {build} -o y; mv secret d")).succeeds();
        assert!(sandbox.read("x") == sandbox.read("y"), "{options}");
    }
    sandbox.grax("remove x z nothing").fails(1, &["x: ", "`nothing`"]);
    assert!(sandbox.read("x") == sandbox.read("y"));
    sandbox.shell("grax remove x d && grax verify x && grax list x --tree").prints("");
    sandbox.write("g.slg", "S -> 'a'^1000000000000");
    sandbox.shell("grax build --grammar g.slg -o g; grax remove g ./-").fails(1, &["grammar"]);
    sandbox.grax("remove - a").fails(2, &[]);
}

fn repacking_joins_and_chooses(sandbox: &Sandbox) {
    let make = "for d in a b; do mkdir -m 700 $d; echo $d > $d/1; ln $d/1 $d/2; printf \">$d\\nAC\\n\" > $d/s.fa";
    sandbox.shell(&format!("{make}; grax build $d --exact -o $d.grax; done")).succeeds();
    sandbox
        .shell("grax repack a.grax - -o x < b.grax && grax verify x --against .")
        .succeeds()
        .warns(0);
    sandbox
        .shell("grax unpack x -C out && stat -c %h out/*/1 && grax faidx x b")
        .prints("2\n2\n>b\nAC\n");
    sandbox
        .grax("repack a.grax b.grax --in a/1 --in *.fa --in b/2 -o a.grax --profile small")
        .succeeds();
    sandbox.shell("grax list a.grax --files | cut -f 1").prints("a/1\na/s.fa\nb/2\nb/s.fa\n");
    sandbox.shell("grax unpack a.grax -C some && stat -c %a some/b").prints("700\n");
    let options = sandbox.grax("info a.grax --json").json()["options"].clone();
    assert_eq!(options, serde_json::json!(["--profile=small", "--exact"]));
    sandbox.grax("repack a.grax b.grax --in none -o y").fails(1, &["`none`"]);
    sandbox.grax("repack a.grax -o b/s.fa").fails(1, &["--force"]);
}

fn damage_costs_only_the_files_that_need_it(sandbox: &Sandbox) {
    sandbox.shell("mkdir l").succeeds();
    let names = Vec::from_iter((10..40).map(|number| format!("l/{number}")));
    for (seed, name) in (0..).zip(&names) {
        let lines =
            noise(seed, 30_000).chunks(4).map(|id| format!("served {id:?}\n")).collect::<String>();
        sandbox.write(name, lines);
    }
    sandbox.grax("build l -o whole").succeeds();
    let mut flipped = sandbox.read("whole");
    let (place, cut) = (flipped.len() * 3 / 4, flipped[..flipped.len() * 9 / 10].to_vec());
    flipped[place] ^= 4;
    for (index, bytes) in [("flipped", flipped), ("cut", cut)] {
        sandbox.write(index, bytes);
        sandbox.grax(&format!("unpack {index} -C none")).fails(1, &["--keep-going"]);
        sandbox.grax(&format!("remove {index} l/10")).fails(1, &["--keep-going"]);
        let verdict =
            sandbox.grax(&format!("verify {index}")).fails(1, &["cannot be read"]).stderr();
        let said = sandbox
            .grax(&format!("unpack {index} -C {index}.d --keep-going"))
            .fails(1, &[])
            .stderr();
        sandbox.grax(&format!("repack {index} -o saved --keep-going")).fails(1, &["damaged"]);
        let (saved, mut lost) = (sandbox.shell("grax verify saved && grax list saved").text(), 0);
        for name in &names {
            // A file that is asked for alone tells whether it needs the page.
            let alone = sandbox.grax(&format!("unpack {index} {name} -C {index}.1 --keep-going"));
            let (is_lost, path) = (alone.stderr().contains(name), format!("{index}.d/{name}"));
            let signs = [verdict.contains(name), said.contains(name), !saved.contains(name)];
            assert_eq!((signs, !sandbox.path(&path).exists()), ([is_lost; 3], is_lost), "{name}");
            assert!(is_lost || sandbox.read(&path) == sandbox.read(name));
            lost += usize::from(is_lost);
        }
        assert!((1..10).contains(&lost), "{index}: {lost}");
        assert_eq!(sandbox.shell(&format!("ls -A {index}.d/l")).text().lines().count(), 30 - lost);
    }
}

fn the_lock_is_beside_the_archive(sandbox: &Sandbox) {
    sandbox.shell("mkdir d; echo a > d/a; grax build d -o d/x").succeeds();
    let try_locks =
        "head -c 1000000 /dev/zero; for f in d/x d/.x.*; do flock -n $f true; echo $?; done > seen";
    sandbox
        .shell(&format!("{{ {try_locks}; }} | grax add d/x - d -u && cat seen && ls -A d"))
        .prints("0\n1\na\nx\n");
    sandbox.grax("list d/x").prints("d/a\t2\n-\t1000000\n");
}

fn adding_samples_warns_of_empty_files_and_lost_names(sandbox: &Sandbox) {
    sandbox
        .shell("mkdir a b; printf '>a\\nAC\\n' > a/S7.fa; printf '>b\\nAC\\n' > b/S7.fa; : > S8.fa")
        .succeeds();
    sandbox.grax("build a -o x").succeeds();
    sandbox.grax("add x S8.fa").fails(0, &["S8.fa: ", "empty"]).warns(1);
    sandbox.grax("add x b").fails(0, &["b/S7.fa: ", "`S7`", "ambiguous"]).warns(1);
}
