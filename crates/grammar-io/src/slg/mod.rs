//! `.slg`, the text format that holds everything a grammar does.

mod parse;
mod token;
mod write;

pub(crate) use parse::parse;
pub(crate) use write::Name;
pub use write::write_slg;

/// Whether a terminal may be written as this character in quotes.
fn is_quotable(c: char) -> bool {
    c.is_ascii_graphic() && !matches!(c, '\'' | '\\' | '#')
}
