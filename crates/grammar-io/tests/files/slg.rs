use grammar_io::{Reader, write_dot, write_slg};

use crate::assert_refused;

const SAMPLE: &str =
    "# café\nB -> A A\nstart S\nweight 'a' 3\nS -> A B^2 'c' 10\nA -> 'a' 'b'\nE ->\n";

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let marked = format!("\u{feff}{}", SAMPLE.replace('\n', "\r\n"));
    let mut files: Vec<Vec<u8>> = vec![
        SAMPLE.trim_end().into(),
        SAMPLE.replace('\n', "\r").into(),
        SAMPLE.replace('\n', " # note\r\r\n\n\t").into(),
        SAMPLE.replace(' ', "\t\u{a0}").into(),
        SAMPLE.replace(" -> ", "->").replace("' '", "''").into(),
        SAMPLE.replace('^', " ^ ").into(),
        format!("{SAMPLE}\u{1a}").into(),
        SAMPLE.chars().map(|latin1| latin1 as u8).collect(),
    ];
    for text in [SAMPLE, &marked] {
        files.push(text.into());
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        files.push(text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect());
        files.push(text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect());
    }
    for file in files {
        let grammar = Reader::new().parse(&file).unwrap();
        assert_eq!(grammar.expand_bytes().unwrap(), b"abababababc\n");
        assert_eq!((grammar.text_weight(), grammar.variables().count()), (22, 4));
    }
}

#[test]
fn unusual_grammars_are_valid() {
    for (file, text) in [
        ("S ->", ""),
        ("start 'x'", "x"),
        ("A -> B B\nB -> 'b'", "bb"),
        ("start -> weight weight\nweight -> 'w'", "ww"),
        ("S' -> _1 Ä.b-c\n_1 -> '^'^2\nÄ.b-c -> '-' '>' '\"' 035", "^^->\"#"),
        ("S -> 'a' E^18446744073709551615\nE ->", "a"),
    ] {
        let grammar = Reader::new().parse(file.as_bytes()).unwrap();
        assert_eq!(grammar.expand_bytes().unwrap(), text.as_bytes(), "{file}");
    }
}

#[test]
fn errors_name_the_line_the_variable_and_the_cause() {
    for (file, message) in [
        ("S -> A\nA -> B\nB -> A", "line 3, variable B: cycle: A derives itself"),
        ("S -> A\r\n\r\nA -> X", "line 3, variable A: undefined symbol X"),
        ("S -> 1\rstart T", "line 2: undefined symbol T"),
        ("S -> 1\nS -> 2", "line 2, variable S: defined twice, first on line 1"),
        ("start S\nstart S", "line 2: `start` is given twice, first on line 1"),
        ("S -> A^4294967296\nA -> 0^4294967296", "line 1, variable S: the length of the"),
        ("weight 0 18446744073709551615\nS -> 0 1", "line 2, variable S: the weight of the"),
        ("S -> 1^18446744073709551616", "line 1, variable S: 18446744073709551616 does not fit"),
        ("S -> 4294967296", "line 1, variable S: 4294967296 does not fit in the 32 bits"),
        ("S -> 1^0", "line 1, variable S: exponent 0"),
        ("S -> 1^", "line 1, variable S: expected an exponent in decimal digits, found the end"),
        ("S -> 1^1,000", "line 1, variable S: expected an exponent in decimal digits, found `1,"),
        ("S -> 1^2^3", "line 1, variable S: expected a terminal or a variable, found `^3`"),
        ("S -> ' '", "line 1, variable S: ' ' cannot be quoted; write its number, 32"),
        ("S -> '#'", "line 1, variable S: '#' cannot be quoted; write its number, 35"),
        ("S -> 'ab'", "line 1, variable S: expected a terminal (quotes hold one"),
        ("S -> ‘a’", "line 1, variable S: expected a terminal in straight single quotes"),
        ("S -> \u{1b}c", "line 1, variable S: expected a terminal or a variable, found `\\u{1b}c`"),
        ("S = 1", "line 1: expected `->` after S, found `=`"),
        ("start S T", "line 1: expected the end of the line, found `T`"),
        ("weight 1 0", "line 1: terminal 1 has weight 0"),
        ("weight 1 2\nweight 1 3", "line 2: terminal 1 has two different weights"),
        ("weight S 2", "line 1: only terminals are given weights"),
        ("# nothing", "the file has no rules"),
        ("S -> 1\n\0", "line 2: binary data"),
        ("S\0 \0-", "byte 4: truncated file"),
    ] {
        assert_refused(Reader::new().parse(file.as_bytes()), message);
    }
    assert_refused(Reader::new().parse(b"S -> \xe9"), "line 1, variable S: `\u{fffd}` is not");
}

#[test]
fn only_terminals_in_the_text_must_be_bytes() {
    let reader = Reader::new().bytes_only(true);
    assert_eq!(reader.parse(b"S -> 255\nU -> 256").unwrap().expand_bytes().unwrap(), [255]);
    assert_refused(reader.parse(b"S -> A\nA -> 256"), "line 2, variable A: terminal 256 is above");
    assert_refused(reader.parse(b"\nstart 300"), "line 2: terminal 300 is above 255");
}

#[test]
fn a_deep_grammar_may_list_parents_first() {
    let rules: String = (0..200_000).map(|i| format!("A{i} -> A{} 'x'\n", i + 1)).collect();
    let grammar = Reader::new().parse(format!("{rules}A200000 ->").as_bytes()).unwrap();
    assert_eq!((grammar.text_length(), grammar.height(grammar.start())), (200_000, 200_000));
}

#[test]
fn writers_spell_names_runs_and_weights() {
    let grammar = Reader::new().parse(b"weight 35 2\nT -> A^3 35\nA -> '\"'").unwrap();
    let (mut slg, mut dot) = (Vec::new(), Vec::new());
    write_slg(&grammar, &mut slg).unwrap();
    write_dot(&grammar, &mut dot).unwrap();
    assert_eq!(slg, b"start S\nweight 35 2\nV2 -> '\"'\nS -> V2^3 35\n");
    let drawing = r#"digraph grammar {
  ordering=out;
  n3 [label="S\nlength 4\nweight 5", peripheries=2];
  n3 -> n2 [label="^3"];
  n3 -> n0;
  n2 [label="V2\nlength 1\nweight 1"];
  n2 -> n1;
  n1 [label="'\"'\nweight 1", shape=box];
  n0 [label="35\nweight 2", shape=box];
}
"#;
    assert_eq!(String::from_utf8(dot).unwrap(), drawing);
}
