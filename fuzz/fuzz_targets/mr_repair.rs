//! MR-RePair files.
#![no_main]

use grammar_io::{Format, Reader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(grammar) = Reader::new().format(Format::MrRePair).parse(bytes) {
        grax_fuzz::check_grammar(&grammar);
    }
});
