use std::fs;

use grammar_io::{Dialect, Format, Reader, write_repair};

use crate::{assert_refused, text};

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn rules(terminals: u32, map: &[u8], pairs: &[u32]) -> Vec<u8> {
    [&words(&[terminals]), map, &words(pairs)].concat()
}

#[test]
fn each_dialect_is_told_from_the_file() {
    let reversed: Vec<u8> = (0..=255).rev().collect();
    // 32 pairs take as many bytes as a full map, so only their content tells the two apart.
    let big: Vec<u32> = (0..32).flat_map(|i| [i, 200]).collect();
    for (rules, start, expected) in [
        (rules(3, b"xyz", &[2, 0, 3, 1]), &[4, 3][..], &[122, 120, 121, 122, 120][..]),
        (rules(2, b"ba", &[]), &[0, 1], &[98, 97]),
        (rules(256, &reversed, &[0, 1]), &[256], &[255, 254]),
        (rules(256, b"", &big), &[287, 7], &[31, 200, 7]),
        (rules(8, b"", &[7, 0]), &[8], &[7, 0]),
        (rules(1000, b"", &[1001, 5, 999, 300]), &[1000], &[999, 300, 5]),
        (rules(u32::MAX, b"", &[]), &[u32::MAX - 1], &[u32::MAX - 1]),
        (rules(0, b"", &[]), &[], &[]),
    ] {
        assert_eq!(text(&Reader::new().parse_repair(&rules, &words(start)).unwrap()), expected);
    }
}

#[test]
fn each_dialect_is_written_as_its_tools_expect() {
    let grammar = Reader::new().parse(b"S -> A 'a' A\nA -> 'c' 'a'").unwrap();
    for (dialect, expected, expected_start) in [
        (Dialect::Auto, rules(2, b"ac", &[1, 0]), [2, 0, 2]),
        (Dialect::Integers, rules(100, b"", &[99, 97]), [100, 97, 100]),
        (Dialect::Big, rules(256, b"", &[99, 97]), [256, 97, 256]),
    ] {
        let (mut rules, mut start) = (Vec::new(), Vec::new());
        write_repair(&grammar, dialect, &mut rules, &mut start).unwrap();
        assert_eq!((rules, start), (expected, words(&expected_start)));
    }
}

#[test]
fn errors_name_the_file_the_offset_and_the_cause() {
    let doubling: Vec<u32> = (0..64).flat_map(|symbol| [symbol, symbol]).collect();
    for (rules, start, message) in [
        (vec![1, 0], words(&[]), ".R: byte 2: truncated file"),
        (rules(2, b"ab", &[0]), words(&[]), ".R: byte 10: truncated file"),
        (rules(2, b"ab", &[0, 1]), vec![2, 0, 0, 0, 2], ".C: byte 4: truncated file"),
        (rules(2, b"ab", &[0, 1]), words(&[2, 3]), ".C: byte 4: undefined symbol 3"),
        (rules(2, b"ab", &[0, 9]), words(&[2]), ".R: byte 10, variable 2: undefined symbol 9"),
        (rules(2, b"ab", &[0, 3, 2, 1]), words(&[2]), ".R: byte 14, variable 3: cycle: 2 derives"),
        (rules(1, b"a", &doubling), words(&[1]), ".R: byte 509, variable 64: the length of"),
        (rules(999, b"", &[1, 300]), words(&[999]), ".R: byte 8, variable 999: terminal 300 is"),
    ] {
        assert_refused(Reader::new().bytes_only(true).parse_repair(&rules, &start), message);
    }
    let forced = |dialect| Reader::new().format(Format::RePair(dialect));
    let file = rules(9, b"", &[0, 1, 9, 9]);
    assert_refused(forced(Dialect::Big).parse_repair(&file, &[]), ".R: byte 0: 9 terminals");
    assert_refused(forced(Dialect::Bytes).parse_repair(&file, &[]), ".R: byte 0: the count 9");
}

#[test]
fn what_the_format_cannot_hold_is_refused() {
    for (file, dialect, message) in [
        ("weight 1 2\nS -> 1", Dialect::Auto, "terminal 1 has weight 2"),
        ("S -> 256", Dialect::Bytes, "terminal 256 is above 255"),
        ("S -> 256", Dialect::Big, "terminal 256 is above 255"),
        ("S -> 4294967295", Dialect::Auto, "do not fit in 32 bits"),
        ("S -> 4294967294^4", Dialect::Auto, "do not fit in 32 bits"),
    ] {
        let grammar = Reader::new().parse(file.as_bytes()).unwrap();
        let (mut rules, mut start) = (Vec::new(), Vec::new());
        let error = write_repair(&grammar, dialect, &mut rules, &mut start).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
        assert!(rules.is_empty() && start.is_empty());
    }
}

#[test]
fn paths_lead_to_the_format_and_to_both_files() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("x.txt.R"), rules(2, b"ab", &[0, 1])).unwrap();
    let missing = Reader::new().read(path("x.txt.R")).unwrap_err();
    assert_eq!(missing.file, Some(path("x.txt.C")));

    fs::write(path("x.txt.C"), words(&[2, 0])).unwrap();
    fs::write(path("slg.out"), "S -> 'a' 'b' 'a'").unwrap();
    fs::write(path("numbers"), "3\n0\n3\n97\n98\n97\n").unwrap();
    for name in ["x.txt.R", "x.txt.C", "slg.out", "numbers"] {
        assert_eq!(text(&Reader::new().read(path(name)).unwrap()), [97, 98, 97]);
    }
    let repair = Reader::new().format(Format::RePair(Dialect::Auto));
    assert_eq!(repair.files(path("x.txt")), [path("x.txt.R"), path("x.txt.C")]);
    assert_eq!(text(&repair.read(path("x.txt")).unwrap()), [97, 98, 97]);
}
