//! The tokens of one line.

use std::char::REPLACEMENT_CHARACTER;
use std::str::FromStr;

use super::is_quotable;
use crate::ErrorKind;
use crate::text::{excerpt, is_blank};

/// A symbol as it is written.
pub(super) enum Token<'a> {
    Terminal(u32),
    Variable(&'a str),
}

/// What is left of a line.
pub(super) struct Tokens<'a>(&'a str);

impl<'a> Tokens<'a> {
    pub(super) fn new(line: &'a str) -> Self {
        Self(line.trim_start_matches(is_blank))
    }

    /// Whether only a comment is left, or nothing.
    pub(super) fn is_done(&self) -> bool {
        self.0.is_empty() || self.0.starts_with('#')
    }

    /// Steps over `mark` if it comes next.
    pub(super) fn skip(&mut self, mark: &str) -> bool {
        let found = self.0.starts_with(mark);
        if found {
            self.advance(mark.len());
        }
        found
    }

    /// Takes a variable's name or a keyword, if one comes next.
    pub(super) fn name(&mut self) -> Option<&'a str> {
        let word = self.word();
        let is_name = word.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && !word.contains(|c: char| c.is_control() || c == REPLACEMENT_CHARACTER);
        is_name.then(|| {
            self.advance(word.len());
            word
        })
    }

    pub(super) fn symbol(&mut self) -> Result<Token<'a>, ErrorKind> {
        if let Some(name) = self.name() {
            return Ok(Token::Variable(name));
        }
        if self.0.starts_with(|c: char| c.is_ascii_digit()) {
            return self.number("a terminal").map(Token::Terminal);
        }
        let mut chars = self.0.chars();
        let advice = match [chars.next(), chars.next(), chars.next()] {
            [Some('\''), Some(c), Some('\'')] if is_quotable(c) => {
                self.advance(3);
                return Ok(Token::Terminal(c.into()));
            }
            [Some('\''), Some(c), Some('\'')] if c.is_ascii() => {
                let (shown, value) = (excerpt(&self.0[..3]), u32::from(c));
                let why = format!("{shown} cannot be quoted; write its number, {value}");
                return Err(ErrorKind::Malformed(why));
            }
            [Some('\''), ..] => {
                "a terminal (quotes hold one graphic ASCII character; write others as numbers)"
            }
            [Some('"' | '`' | '‘' | '’' | '“' | '”'), ..] => {
                "a terminal in straight single quotes, as in 'a'"
            }
            _ => "a terminal or a variable",
        };
        Err(self.expected(advice))
    }

    /// Takes a decimal number. `what` is its role, with an article.
    pub(super) fn number<T: FromStr>(&mut self, what: &str) -> Result<T, ErrorKind> {
        let word = self.word();
        if word.is_empty() || !word.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.expected(&format!("{what} in decimal digits")));
        }
        self.advance(word.len());
        word.parse().map_err(|_| {
            let (word, bits) = (excerpt(word), 8 * size_of::<T>());
            ErrorKind::Malformed(format!("{word} does not fit in the {bits} bits of {what}"))
        })
    }

    /// The error for finding the next token in place of `what`.
    pub(super) fn expected(&self, what: &str) -> ErrorKind {
        let found = self.0.split(is_blank).next().unwrap_or_default();
        ErrorKind::Malformed(if self.is_done() {
            format!("expected {what}, found the end of the line")
        } else if found.contains(REPLACEMENT_CHARACTER) {
            format!("`{}` is not valid Unicode; save the file as UTF-8", excerpt(found))
        } else {
            format!("expected {what}, found `{}`", excerpt(found))
        })
    }

    fn word(&self) -> &'a str {
        let ends = |&(at, c): &(usize, char)| {
            is_blank(c) || c == '^' || c == '#' || (c == '-' && self.0[at..].starts_with("->"))
        };
        // A quoted terminal is no word. Scanning on would be quadratic on `'a''b''c'…`.
        if self.0.starts_with('\'') {
            return "";
        }
        &self.0[..self.0.char_indices().find(ends).map_or(self.0.len(), |(at, _)| at)]
    }

    fn advance(&mut self, bytes: usize) {
        *self = Self::new(&self.0[bytes..]);
    }
}
