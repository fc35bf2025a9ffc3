//! RePair's two files, as one: the number of words of `.C`, those words, and then `.R`.
#![no_main]

use grammar_io::{Dialect, Format, Reader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&words, rest)) = bytes.split_first() else { return };
    let (start, rules) = rest.split_at(rest.len().min(4 * usize::from(words)));
    for dialect in [Dialect::Auto, Dialect::Bytes, Dialect::Integers, Dialect::Big] {
        if let Ok(grammar) =
            Reader::new().format(Format::RePair(dialect)).parse_repair(rules, start)
        {
            grax_fuzz::check_grammar(&grammar);
        }
    }
});
