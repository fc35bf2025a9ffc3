//! Exact RePair over a whole text.

use grammar_core::{Builder, Grammar, Symbol};

use crate::Error;
use crate::letters::terminals;
use crate::pairing::{MAX_LENGTH, join, pair_up};
use crate::strings::Strings;

/// The RePair grammar of `text` (Larsson and Moffat): a most frequent pair of neighbours becomes a
/// rule, until no pair occurs twice without overlap. Every rule but the start has two symbols.
///
/// It takes linear time on one thread, and about 20 bytes of memory for each byte of text.
///
/// ```
/// let grammar = grammar_compress::repair(b"abcabcabcabc")?;
/// assert_eq!(grammar.size(), 8); // A -> a b, B -> A c, C -> B B, S -> C C
/// # Ok::<(), grammar_compress::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::TooLong`] past 2^31 - 2 bytes.
pub fn repair(text: &[u8]) -> Result<Grammar, Error> {
    Error::check_length(text, MAX_LENGTH - 1)?;
    let paired = pair_up(join(Strings::single(text.to_vec()), 256)?, 256, Vec::new());
    let mut builder = Builder::new();
    let mut symbols: Vec<Symbol> = terminals(&mut builder, text)?.into();
    for children in paired.rules {
        symbols.push(builder.rule(children.map(|child| symbols[child as usize]))?);
    }
    let start = builder.rule(paired.strings.items().iter().map(|&id| symbols[id as usize]))?;
    Ok(builder.finish(start)?)
}
