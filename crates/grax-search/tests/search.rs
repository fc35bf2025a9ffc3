//! What only the library shows. `cargo xtask integration` compares the command with GNU grep.

use std::ops::ControlFlow;

use grammar_core::Run;
use grax_archive::{Archive, Builder, Format};
use grax_search::{Event, Options, Pattern, Syntax, search};
use layered_index::{BuildOptions, Index, LEAST_BUILD_MEMORY};

type Found = (Vec<(u64, String)>, Vec<u64>);

/// The numbered lines, and the count of each file.
fn find(archive: &Archive, pattern: &str, mut options: Options) -> Found {
    let files = Vec::from_iter(archive.files().map(Result::unwrap));
    let (pattern, mut found) =
        (Pattern::new(&[pattern], Syntax::default()).unwrap(), Found::default());
    options.line_numbers = true;
    let listener = |event: Event| {
        match event {
            Event::Line(line) => {
                found.0.push((line.number.unwrap(), line.bytes.escape_ascii().to_string()))
            }
            Event::End { count, .. } => found.1.push(count),
            _ => {}
        }
        ControlFlow::Continue(())
    };
    search(archive, &files, &pattern, &options, listener).unwrap();
    found
}

fn counting() -> Options {
    let mut options = Options::default();
    options.count_only = true;
    options
}

#[test]
fn a_text_too_long_to_read_is_searched_by_its_layers() {
    const LINES: u64 = 1 << 50;
    let mut builder = grammar_core::Builder::new();
    let [common, rare] = ["abc\n", "needle\n"].map(|line| {
        let letters =
            Vec::from_iter(line.bytes().map(|byte| builder.terminal(byte.into()).unwrap()));
        builder.rule(letters).unwrap()
    });
    let start = builder
        .rule([Run::new(common, LINES), Run::new(rare, 1), Run::new(common, LINES)])
        .unwrap();
    let index = Index::build(&builder.finish(start).unwrap(), &BuildOptions::default()).unwrap();
    let archive = Archive::new(index).unwrap();

    assert_eq!(find(&archive, "^a.c$", counting()).1, [2 * LINES]);
    let mut options = Options::default();
    (options.before, options.after) = (1, 1);
    let expected = [(LINES, "abc".into()), (LINES + 1, "needle".into()), (LINES + 2, "abc".into())];
    assert_eq!(find(&archive, "e+d", options).0, expected);
}

#[test]
fn lines_and_files_cross_the_borders_of_segments() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut options = BuildOptions::default();
    options.memory = Some(LEAST_BUILD_MEMORY);
    let mut builder = Builder::with_options(&options, None).unwrap();
    let (mut expected, letters) = (Found::default(), |rng: &mut fastrand::Rng| rng.alphanumeric());
    for name in ["a", "b", "c"] {
        let mut text = String::new();
        for _ in 0..40 {
            let line =
                |_| String::from_iter((0..rng.usize(..200)).map(|_| letters(&mut rng))) + "\n";
            text += &String::from_iter((0..1000).map(line)).repeat(6);
        }
        text += "zzz";
        let lines = (1..).zip(text.lines()).filter(|(_, line)| line.contains("zzz"));
        expected.1.push(lines.clone().count() as u64);
        expected.0.extend(lines.map(|(number, line)| (number, line.into())));
        builder.add_file(name, Format::Raw, text.as_bytes()).unwrap();
    }
    let archive = builder.finish(&options).unwrap();
    assert!(archive.index().segments() > 1);
    for memory in [0, u64::MAX] {
        let archive = Archive::new(archive.index().clone().with_memory_limit(memory)).unwrap();
        assert_eq!(find(&archive, "zzz", Options::default()), expected);
        assert_eq!(find(&archive, "", counting()).1, [240_001; 3]);
    }
}
