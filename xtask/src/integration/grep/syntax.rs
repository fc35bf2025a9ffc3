//! The two syntaxes of patterns, and lists of patterns.

use fastrand::Rng;

use super::super::fasta::{utf16, variants};
use super::{Sandbox, check};

const ROUNDS: usize = 500;

fn lines(sandbox: &Sandbox) {
    let text = "{\"level\":\"error\"}\n/users/{id}\n[ERROR] x\n]\n${HOME}\n7\ndigit\na&b\n&\ncolor\n\
                colour\n,\n+\n\\\nw\n\ncaf\u{e9}\n";
    sandbox.write("a", text);
    sandbox.grax("build a -o x").succeeds();
}

pub(super) fn patterns_that_only_gnu_takes_are_read_as_it_does(sandbox: &Sandbox) {
    lines(sandbox);
    let patterns =
        r#"{"level":"error"} /users/{id} ^{ [[]ERROR] [^][] .{,5} ^.{,5}$ \${HOME} ) [\] []]"#;
    for pattern in patterns.split(' ') {
        for locale in ["C", "C.UTF-8"] {
            check(sandbox, locale, &format!("-n '{pattern}'"), "x", "a").warns(0);
            check(sandbox, locale, &format!("-E -c '{pattern}'"), "x", "a");
        }
    }
    sandbox.grax("grep (?=a) x").fails(1, &["read as GNU grep reads it"]);
    sandbox.grax(r"grep (a)\1 x").fails(2, &["backreferences"]);
    sandbox.grax(r"grep --posix (a)\1 x").fails(2, &["back-references"]);
}

pub(super) fn patterns_with_two_meanings_are_warned_of(sandbox: &Sandbox) {
    lines(sandbox);
    let own =
        [("[a&&b]", "0"), ("colou+?r", "1"), ("[+--]", "1"), (r"^[\w]$", "2"), ("o{3}?r", "0")];
    for (pattern, count) in own {
        let outcome = sandbox.grax(&format!("grep -c {pattern} x")).printed(format!("{count}\n"));
        outcome.fails((count == "0").into(), &["--posix"]).warns(1);
        let gnu = sandbox.shell(&format!("grep -En '{pattern}' a")).text();
        sandbox.grax(&format!("grep --posix -n {pattern} x")).prints(gnu).warns(0);
    }
    sandbox.grax("grep [:digit:] x").fails(0, &["--posix", "[[:digit:]]"]);
    sandbox.grax("grep --posix [:digit:] x").fails(2, &["[[:digit:]]"]).printed("");
    for plain in [r"\d+", "(?i)COLOU?R", "c.*?r", "[[:alpha:]]{2,}", r"[^]a-c-]\.?", r"\bw\b"] {
        sandbox.grax(&format!("grep -e w -e {plain} x")).succeeds().warns(0);
    }
}

fn one_of<'a>(rng: &mut Rng, choices: &'a str) -> &'a str {
    rng.choice(Vec::from_iter(choices.split(' '))).unwrap()
}

fn bracket(rng: &mut Rng) -> String {
    let terms = r"a b B 1 é \ [ . & && ~~ * $ { | ( : a-c A-B 0-9 +-- !-/ [:alpha:] [:digit:] [:upper:] [:lower:] [:space:] [:blank:] [:punct:] [:alnum:] [:graph:] [:print:] [:cntrl:] [:xdigit:] [.-.] [.a.]-c [=b=] [.].]";
    let body = String::from_iter((0..rng.u8(1..4)).map(|_| one_of(rng, terms)));
    format!("[{}{body}{}]", one_of(rng, "   ^ ^ ] ^] -"), one_of(rng, "    - ^"))
}

/// An `extended_reg_exp` of POSIX's grammar.
fn expression(rng: &mut Rng, depth: u8) -> String {
    let term = |rng: &mut Rng| {
        let atom = match rng.u8(..16) {
            0 => return one_of(rng, "^ $").into(),
            1..3 if depth > 0 => format!("({})", expression(rng, depth - 1)),
            3..7 => bracket(rng),
            7 => format!(r"\{}", one_of(rng, r"^ . [ $ ( ) | * + ? { \")),
            _ => one_of(rng, "a a a b b c B 1 é . . ] } - & , : # ~").into(),
        };
        let repeats = 0..rng.u8(..9).saturating_sub(4).div_ceil(3);
        atom + &String::from_iter(
            repeats.map(|_| one_of(rng, "* * + + ? ? {2} {0} {1,} {0,2} {2,3}")),
        )
    };
    let branch = |rng: &mut Rng| String::from_iter((0..rng.u8(1..5)).map(|_| term(rng)));
    Vec::from_iter((0..rng.u8(3..8) / 3).map(|_| branch(rng))).join("|")
}

pub(super) fn random_posix_patterns_select_the_same_lines(sandbox: &Sandbox) {
    let mut rng = Rng::with_seed(2);
    let letters = Vec::from_iter("aaaaabbbcAB1éÉ \t[]{}()\\.-&,:^$|*+?#~".chars());
    let mut line =
        || String::from_iter((0..rng.u8(..8)).map(|_| rng.choice(&letters).unwrap())) + "\n";
    sandbox.write("a", String::from_iter((0..1500).map(|_| line())));
    sandbox.grax("build a -o x").succeeds();
    let mut partial = 0;
    for _ in 0..ROUNDS {
        let (flags, locale) = (one_of(&mut rng, "-n -n -n -nx -ni"), one_of(&mut rng, "C C.UTF-8"));
        let args = format!("{flags} -e '{}'", expression(&mut rng, 2));
        let run = |command| sandbox.shell(&format!("export LC_ALL={locale}; {command}"));
        let expected = run(format!("grep -aE {args} a")).output;
        partial += usize::from(
            (1..1500).contains(&expected.stdout.split(|&b| b == b'\n').skip(1).count()),
        );
        let status = expected.status.code().unwrap();
        run(format!("grax grep --posix {args} x")).fails(status, &[]).printed(expected.stdout);
    }
    assert!(partial > ROUNDS / 2, "only {partial} patterns told lines apart");
}

pub(super) fn lists_are_read_however_they_were_saved(sandbox: &Sandbox) {
    lines(sandbox);
    let clean = "digit\ncaf\u{e9}\n^color$\n";
    let saved = variants(clean).into_iter().take(5).map(Vec::from);
    for list in saved.chain([utf16(&clean.replace('\n', "\r\n"))]) {
        sandbox.write("list", list);
        for script in [
            "grax grep -f list x",
            "gzip -f list; grax grep -f list.gz x",
            "grax grep -f - x <list.gz",
        ] {
            sandbox.shell(script).prints("digit\ncolor\ncaf\u{e9}\n");
        }
    }
    sandbox.shell("head -c 15 list.gz >cut; grax grep -f cut x").fails(2, &["cut: ", "truncated"]);
}
