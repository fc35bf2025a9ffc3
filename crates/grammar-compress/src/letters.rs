//! The byte values that a text uses.

use grammar_core::{Builder, Symbol};

use crate::Error;

/// How often each byte value occurs.
pub(crate) fn histogram(text: &[u8]) -> [u64; 256] {
    let mut counts = [0; 256];
    text.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    counts
}

/// Adds a terminal for each byte value in `text`, in increasing order, and returns their table.
pub(crate) fn terminals(builder: &mut Builder, text: &[u8]) -> Result<[Symbol; 256], Error> {
    let mut symbols = [Symbol::new(u32::MAX); 256];
    for (byte, _) in (0..).zip(histogram(text)).filter(|&(_, count)| count > 0) {
        symbols[byte as usize] = builder.terminal(byte)?;
    }
    Ok(symbols)
}
