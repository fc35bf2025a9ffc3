use grammar_io::{Format, Reader, write_mr_repair};

use crate::assert_refused;

fn lines(numbers: &str) -> Vec<u8> {
    (numbers.replace(' ', "\n") + "\n").into()
}

#[test]
fn a_file_reads_and_writes_back() {
    let file = lines("8 2 2 97 98 99 -1 256 256 100 -1 257 10");
    let grammar = Reader::new().parse(&file).unwrap();
    assert_eq!(grammar.expand_bytes().unwrap(), b"abcabcd\n");
    let mut written = Vec::new();
    write_mr_repair(&grammar, &mut written).unwrap();
    assert_eq!(written, file);

    let parents_first = "\u{feff}3\r\n2\r\n1\r\n\r\n257\r\n 99 \r\n-1\r\n97\r\n98\r\n-1\r\n256";
    let grammar = Reader::new().parse(parents_first.as_bytes()).unwrap();
    assert_eq!(grammar.expand_bytes().unwrap(), b"abc");
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (numbers, message) in [
        ("2 1", "line 2: truncated file: it ends before the start rule's length"),
        ("2 4000000000 1 97 98 -1", "line 6: truncated file: it ends after 1 of 4000000000"),
        ("2 0 18446744073709551615 97", "line 4: truncated file: the start rule has 1 of"),
        ("2 99999999999 1", "line 2: 99999999999 rules cannot be numbered"),
        ("2 1 1 97 257 -1 256", "line 5, variable 256: undefined symbol 257"),
        ("2 1 1 97 256 -1 256", "line 4, variable 256: cycle: 256 derives itself"),
        ("3 1 1 97 98 -1 256", "line 1: the text's length is given as 3, but the rules derive 2"),
        ("1 0 1 97 98", "line 5: the file goes on"),
        ("1 0 1 -1", "line 4: expected a symbol"),
        ("x", "line 1: expected the text's length"),
    ] {
        assert_refused(Reader::new().format(Format::MrRePair).parse(&lines(numbers)), message);
    }
}

#[test]
fn what_the_format_cannot_hold_is_refused() {
    for (file, message) in [("weight 1 2\nS -> 1", "has weight 2"), ("S -> 256", "above 255")] {
        let grammar = Reader::new().parse(file.as_bytes()).unwrap();
        let error = write_mr_repair(&grammar, Vec::new()).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}
