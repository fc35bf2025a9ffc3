//! Rules together with a start symbol.

use std::ops::Deref;

use crate::{Rules, Symbol};

/// A valid weighted run-length straight-line grammar: [`Rules`] and a start symbol.
///
/// Space: 24 bytes a symbol and 4 an entry, and 8 more of each with weights and with runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grammar {
    pub(crate) rules: Rules,
    pub(crate) start: Symbol,
}

impl Deref for Grammar {
    type Target = Rules;

    #[inline]
    fn deref(&self) -> &Rules {
        &self.rules
    }
}

impl Grammar {
    /// The start symbol, which may be a terminal.
    #[inline]
    pub fn start(&self) -> Symbol {
        self.start
    }

    /// The length of the text that the grammar produces.
    #[inline]
    pub fn text_length(&self) -> u64 {
        self.length(self.start)
    }

    /// The weight of the text that the grammar produces.
    #[inline]
    pub fn text_weight(&self) -> u64 {
        self.weight(self.start)
    }
}
