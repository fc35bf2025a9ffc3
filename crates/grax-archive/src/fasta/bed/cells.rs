//! The cells of a line, whatever separates them.

use super::number::position;
use crate::fasta::is_space;

/// In the order in which they are tried.
const SEPARATORS: [u8; 4] = *b"\t ;,";

/// A line that was split in one way. Its cells still have their quotes.
pub(super) struct Cells<'a> {
    pub(super) cells: Vec<&'a [u8]>,
    separator: u8,
}

impl<'a> Cells<'a> {
    /// Each way to split `line` into three cells or more. In a table with a header, any column may
    /// be empty or have spaces.
    pub(super) fn of(line: &'a [u8], is_table: bool) -> impl Iterator<Item = Self> {
        let splits = SEPARATORS.into_iter().filter_map(move |separator| {
            let cells = match separator {
                b'\t' | b' ' if !is_table => split_at_blanks(line, separator)?,
                b'\t' => line.split(|&byte| byte == b'\t').map(trim).collect(),
                b' ' => words(line).collect(),
                _ => split(line, |byte| byte == separator).map(trim).collect(),
            };
            Some(Self { cells, separator })
        });
        splits.filter(|split| split.cells.len() >= 3)
    }

    /// A cell without its quotes. Past the last one, it is empty.
    pub(super) fn text(&self, column: usize) -> &'a [u8] {
        match self.cells.get(column).copied().unwrap_or_default() {
            [b'"', text @ .., b'"'] | [b'\'', text @ .., b'\''] => trim(text),
            text => text,
        }
    }

    /// The number of cells up to the last that is not empty.
    pub(super) fn filled(&self) -> usize {
        (0..self.cells.len())
            .rfind(|&column| !self.text(column).is_empty())
            .map_or(0, |last| last + 1)
    }

    /// The cells from `column` on as one, for text that may have the separator in it.
    pub(super) fn rest(&self, column: usize) -> Vec<u8> {
        self.cells.get(column..self.filled()).unwrap_or_default().join(&self.separator)
    }

    pub(super) fn position(&self, column: usize) -> Result<u64, &'static str> {
        position(self.text(column), self.separator == b';')
    }
}

/// A name may have spaces in a file with tabs, and any blanks may stand around the two numbers.
fn split_at_blanks(line: &[u8], separator: u8) -> Option<Vec<&[u8]>> {
    let line = if separator == b' ' { line.trim_ascii_start() } else { line };
    let (name, mut rest) = line.split_at(memchr::memchr2(separator, b'\t', line)?);
    let mut cells = vec![trim(name)];
    for _ in 0..2 {
        let blanks = rest.iter().position(|&byte| !is_space(byte))?;
        let length = rest[blanks..].iter().take_while(|&&byte| !is_space(byte)).count();
        cells.push(trim(&rest[blanks..blanks + length]));
        rest = &rest[blanks + length..];
    }
    match rest.iter().find(|&&byte| byte != b' ') {
        Some(b'\t') => cells.extend(rest.split(|&byte| byte == b'\t').skip(1).map(trim)),
        _ => cells.extend(words(rest)),
    }
    Some(cells)
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    split(text, is_space).filter(|word| !word.is_empty())
}

/// Splits outside double quotes.
fn split(text: &[u8], is_separator: impl Fn(u8) -> bool) -> impl Iterator<Item = &[u8]> {
    let mut is_quoted = false;
    text.split(move |&byte| {
        is_quoted ^= byte == b'"';
        !is_quoted && is_separator(byte)
    })
}

/// Takes off blanks, and the no-break spaces that come with text from a web page.
fn trim(cell: &[u8]) -> &[u8] {
    const NO_BREAK: &[u8] = "\u{a0}".as_bytes();
    let cell = cell.trim_ascii();
    let cell = cell.strip_prefix(NO_BREAK).unwrap_or(cell);
    cell.strip_suffix(NO_BREAK).unwrap_or(cell)
}
