//! `grax mount`.

use std::fs::{self, File};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::process::Command;
use std::time::Duration;
use std::{io, thread};

use super::faulty::{Answer, Faulty};
use super::sandbox::{Outcome, Sandbox, patiently};
use super::served::{REGION, runs};

tests![
    it_shows_what_unpack_writes,
    each_fai_is_that_of_samtools,
    many_read_at_once_from_a_url,
    damage_fails_only_the_reads_that_need_it,
    a_signal_or_an_unmount_ends_it,
    what_is_missing_is_named,
];

pub(super) fn is_installed() -> bool {
    let device = File::options().read(true).write(true).open("/dev/fuse");
    device.is_ok() && runs("fusermount3", &["--version"])
}

/// Runs `work` while `grax mount ARGS m` does, and then the script `stop`, in which `$1` is its process.
fn mounted(sandbox: &Sandbox, args: &str, stop: &str, work: impl FnOnce()) -> Outcome {
    /// A failed test must not leave the folder mounted.
    struct Guard<'a>(&'a Sandbox);
    impl Drop for Guard<'_> {
        fn drop(&mut self) {
            Command::new("fusermount3").arg("-uqz").arg(self.0.path("m")).output().ok();
        }
    }
    fs::create_dir_all(sandbox.path("m")).unwrap();
    let [folder, top] = ["m", ""].map(|name| sandbox.path(name));
    let is_mounted =
        move || fs::metadata(&folder).unwrap().dev() != fs::metadata(&top).unwrap().dev();
    thread::scope(|scope| {
        let script = format!("echo $$ > pid; exec \"$0\" mount {args} m");
        let (command, _guard) = (scope.spawn(move || sandbox.isolated(&script)), Guard(sandbox));
        while !is_mounted() && !command.is_finished() {
            thread::sleep(Duration::from_millis(5));
        }
        if command.is_finished() {
            panic!("nothing was mounted: {}", command.join().unwrap().stderr());
        }
        work();
        sandbox.shell(&format!("set -- $(cat pid); {stop}")).succeeds();
        let outcome = command.join().unwrap().succeeds();
        assert!(!patiently(is_mounted));
        outcome
    })
}

const TERM: &str = "kill $1";

fn it_shows_what_unpack_writes(sandbox: &Sandbox) {
    let script = "set -e; mkdir -p t/empty t/deep/er t/many; cd t
        seq 300000 > deep/er/long; : > nothing; echo 'echo ran' > 'r é'; chmod 4751 'r é'
        for n in $(seq 500); do echo $n > many/a-rather-long-name-$n; done
        ln -s deep/er/long link; ln -s nowhere dangling; ln deep/er/long hard; chmod 750 deep
        find . -exec touch -h -d '2020-02-02 02:02:02.5' {} +; cd ..
        grax build --exact t -o t.grax; grax unpack t.grax -C out";
    sandbox.shell(script).succeeds();
    let list = |top| {
        format!("cd {top}; find t ! -type d -printf '%s %n ' , -printf '%p %M %T@ %U %l\\n' | sort")
    };
    let expected = sandbox.shell(&list("out")).text();
    assert_eq!(expected.lines().count(), 511);
    mounted(sandbox, "t.grax", TERM, || {
        sandbox.shell(&list("m")).prints(expected);
        sandbox.shell("diff -r --no-dereference t m/t && test m/t/hard -ef m/t/link").prints("");
        sandbox.shell("'m/t/r é'").prints("ran\n");
        for path in ["m/t/hard", "m/new"] {
            assert_eq!(
                fs::write(sandbox.path(path), "").unwrap_err().kind(),
                io::ErrorKind::ReadOnlyFilesystem
            );
        }
    });
}

/// FASTA that is mostly regular, with each of the flaws that samtools takes or refuses.
fn odd_fasta(rng: &mut fastrand::Rng) -> String {
    let (end, mut text) = (["\n", "\r\n"][rng.usize(..2)], String::new());
    for _ in 0..rng.usize(1..4) {
        let (width, header) = (rng.usize(1..6), [">", "> "][rng.usize(..9) / 8]);
        text +=
            &format!("{header}{}{}{end}", rng.char('a'..='e'), ["", " x y", "\tz"][rng.usize(..3)]);
        for line in "ACGTacgtNNACGT".as_bytes()[..rng.usize(..15)].chunks(width) {
            text += str::from_utf8(line).unwrap();
            text += end;
        }
    }
    for _ in 0..rng.usize(..3) {
        let flaw = ["\n", "\r\n", "\r", " ", "A", ";", "\n;c\n", ">", "\n>\n", "@", "\x01"];
        text.insert_str(rng.usize(1..=text.len()), flaw[rng.usize(..flaw.len())]);
    }
    text.truncate(text.len() - rng.usize(..4) / 3);
    text
}

fn each_fai_is_that_of_samtools(sandbox: &Sandbox) {
    let [.., region] = sandbox.served_genomes(1);
    fs::create_dir(sandbox.path("f")).unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    (0..400).for_each(|number| sandbox.write(&format!("f/{number}.fa"), odd_fasta(&mut rng)));
    sandbox.shell("mv a.fa f; grax build --format fasta f -o f.grax").succeeds();
    mounted(sandbox, "f.grax", TERM, || {
        assert!(sandbox.read("m/f/a.fa.fai").starts_with(b"s0\t1500000\t4\t60\t61\ns1\t"));
        if !super::samtools::is_installed() {
            return println!("samtools is not installed, so nothing is compared with it");
        }
        sandbox.shell(&format!("samtools faidx m/f/a.fa {REGION}")).prints(region);
        let made = sandbox.shell("for f in f/*; do samtools faidx $f && echo; done; true").text();
        assert!((100..350).contains(&made.len()));
        sandbox.shell("diff -r f m/f").printed("").succeeds();
    });
}

fn many_read_at_once_from_a_url(sandbox: &Sandbox) {
    let [fasta, file, _] = sandbox.served_genomes(1);
    let server = Faulty::start(move |request| Answer::Whole(request.part(&file, "etag: 1\r\n")));
    for memory in ["100K", "64M"] {
        mounted(sandbox, &format!("{} --memory {memory}", server.url()), TERM, || {
            let read = |seed| {
                let (mut rng, file) =
                    (fastrand::Rng::with_seed(seed), File::open(sandbox.path("m/a.fa")).unwrap());
                for start in (0..10).map(|_| rng.usize(..fasta.len() - 999)) {
                    let mut bytes = [0; 999];
                    file.read_exact_at(&mut bytes, start as u64).unwrap();
                    assert_eq!(bytes, fasta[start..][..999]);
                }
                assert!(sandbox.read("m/a.fa") == fasta);
            };
            thread::scope(|scope| (0..12).for_each(|seed| drop(scope.spawn(move || read(seed)))));
        });
    }
}

fn damage_fails_only_the_reads_that_need_it(sandbox: &Sandbox) {
    let mut rng = fastrand::Rng::with_seed(1);
    for name in ["a", "b", "c"] {
        sandbox.write(name, String::from_iter((0..700_000).map(|_| rng.alphanumeric())));
    }
    sandbox.grax("build a b c -o t.grax").succeeds();
    let mut file = sandbox.read("t.grax");
    let middle = file.len() / 2;
    file[middle] ^= 1;
    sandbox.write("t.grax", file);
    let outcome = mounted(sandbox, "t.grax", TERM, || {
        sandbox.shell("cat m/b m/b").fails(1, &["Input/output error"]);
        sandbox
            .shell("cmp a m/a && cmp c m/c && cmp -n 99999 b m/b && cmp -i 600000 b m/b")
            .prints("");
    });
    assert_eq!(outcome.fails(0, &["t.grax: b: ", "damaged"]).stderr().lines().count(), 1);
}

fn a_signal_or_an_unmount_ends_it(sandbox: &Sandbox) {
    sandbox.indexed_text();
    for stop in ["kill -INT $1", TERM] {
        let mut busy = None;
        mounted(sandbox, "text.grax", stop, || {
            busy = Some(File::open(sandbox.path("m/text")).unwrap())
        });
    }
    mounted(sandbox, "text.grax", "fusermount3 -uz m", || ());
}

fn what_is_missing_is_named(sandbox: &Sandbox) {
    sandbox.indexed_text();
    sandbox.grax("mount text.grax none").fails(1, &["none: No such file"]);
    sandbox.grax("mount text.grax text").fails(1, &["text: Not a directory"]);
    // In a namespace of its own, the command sees a system without the device.
    if runs("unshare", &["-rm", "true"]) {
        let script =
            "unshare -rm sh -c 'mount -t tmpfs none /dev && exec \"$0\" mount text.grax .' \"$0\"";
        sandbox.shell(script).fails(1, &["install the package fuse3"]);
    }
}
