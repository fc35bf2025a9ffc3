//! Plain expansion: the definition of a grammar's text, and the oracle for everything else.

use crate::{Grammar, Rules, Symbol};

/// The terminal values of one symbol's expansion, left to right. See [`Rules::expand`].
#[derive(Clone, Debug)]
pub struct Expansion<'a> {
    rules: &'a Rules,
    /// For each open symbol: the entry being read, and how many of its copies are begun.
    stack: Vec<(Symbol, usize, u64)>,
}

impl Iterator for Expansion<'_> {
    type Item = u32;

    fn next(&mut self) -> Option<u32> {
        loop {
            let (symbol, entry, copies) = self.stack.last_mut()?;
            if let Some(value) = self.rules.value(*symbol) {
                self.stack.pop();
                return Some(value);
            }
            match self.rules.rhs(*symbol).get(*entry) {
                None => drop(self.stack.pop()),
                // Skipping empty symbols keeps a huge run of one from taking forever.
                Some(run) if *copies == run.exponent || self.rules.length(run.symbol) == 0 => {
                    (*entry, *copies) = (*entry + 1, 0);
                }
                Some(run) => {
                    *copies += 1;
                    self.stack.push((run.symbol, 0, 0));
                }
            }
        }
    }
}

impl Rules {
    /// Walks the expansion of `symbol` lazily, in space proportional to its height.
    pub fn expand(&self, symbol: Symbol) -> Expansion<'_> {
        Expansion { rules: self, stack: vec![(symbol, 0, 0)] }
    }

    /// The terminal at `index` in the expansion of `symbol`, or `None` past its end.
    ///
    /// This is the plain descent, which scans one right-hand side on every level.
    pub fn descend(&self, mut symbol: Symbol, mut index: u64) -> Option<u32> {
        if index >= self.length(symbol) {
            return None;
        }
        while !self.is_terminal(symbol) {
            for run in self.rhs(symbol).iter() {
                let each = self.length(run.symbol);
                if index < each * run.exponent {
                    (symbol, index) = (run.symbol, if index < each { index } else { index % each });
                    break;
                }
                index -= each * run.exponent;
            }
        }
        self.value(symbol)
    }
}

impl Grammar {
    /// The whole text, or `None` if it has a terminal above 255 or cannot be allocated.
    pub fn expand_bytes(&self) -> Option<Vec<u8>> {
        let mut text = Vec::new();
        text.try_reserve_exact(usize::try_from(self.text_length()).ok()?).ok()?;
        for value in self.expand(self.start()) {
            text.push(u8::try_from(value).ok()?);
        }
        Some(text)
    }
}
