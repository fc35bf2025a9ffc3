//! The baseline of walking down the input grammar as it is, with a binary search in each rule.

use anyhow::{Result, ensure};
use grammar_core::Grammar;

use super::{Access, Cost, RankSelect};
use crate::workload::occurrences;

/// The number of byte values. They name the terminals, and the variables' names follow them.
const LETTERS: u32 = 256;

/// The rules in flat arrays.
pub(crate) struct Descent {
    start: u32,
    /// The first entry of each variable, and then the number of entries.
    firsts: Vec<u32>,
    /// Each entry's symbol.
    names: Vec<u32>,
    /// The letters of each entry's rule up to the entry's end.
    ends: Vec<u64>,
    has_runs: bool,
}

impl Descent {
    pub(crate) fn new(grammar: &Grammar) -> Result<Self> {
        let most = (u32::MAX - LETTERS) as usize;
        ensure!(grammar.size().max(grammar.symbol_count()) <= most, "too large for 32-bit names");
        let (mut firsts, mut names) = (vec![0], Vec::with_capacity(grammar.size()));
        let mut name_of: Vec<u32> = Vec::with_capacity(grammar.symbol_count());
        for symbol in grammar.symbols() {
            name_of.push(grammar.value(symbol).unwrap_or(LETTERS + firsts.len() as u32 - 1));
            if !grammar.is_terminal(symbol) {
                names.extend(grammar.rhs(symbol).symbols().iter().map(|it| name_of[it.index()]));
                firsts.push(names.len() as u32);
            }
        }
        let lengths: Vec<u64> = grammar.symbols().map(|symbol| grammar.length(symbol)).collect();
        let (start, ends) = (name_of[grammar.start().index()], prefix_sums(grammar, &lengths));
        Ok(Self { start, firsts, names, ends, has_runs: grammar.has_runs() })
    }

    /// The first entry of a variable, and the one after its last.
    fn entries(&self, name: u32) -> (usize, usize) {
        let variable = (name - LETTERS) as usize;
        (self.firsts[variable] as usize, self.firsts[variable + 1] as usize)
    }

    /// What `sums` adds up over the expansion of a symbol, where a terminal counts as `of_letter`.
    fn total(&self, sums: &[u64], name: u32, of_letter: u64) -> u64 {
        if name < LETTERS { of_letter } else { sums[self.entries(name).1 - 1] }
    }

    /// Moves to the child of `name` that holds `offset`, as measured by `sums`.
    #[inline(always)]
    fn child(&self, sums: &[u64], name: u32, offset: u64) -> Child {
        let (first, last) = self.entries(name);
        let entry = first + sums[first..last].partition_point(|&end| end <= offset);
        let before = (entry > first).then(|| entry - 1);
        let (name, offset) = (self.names[entry], offset - before.map_or(0, |at| sums[at]));
        match self.has_runs {
            false => Child { name, offset, before, copies: 0, entry, last },
            true => {
                let each = self.total(sums, name, 1);
                Child { name, offset: offset % each, before, copies: offset / each, entry, last }
            }
        }
    }
}

struct Child {
    name: u32,
    offset: u64,
    /// The entry to its left, if there is one.
    before: Option<usize>,
    /// The copies to its left within its run.
    copies: u64,
    entry: usize,
    /// The entry after the last one of its parent.
    last: usize,
}

/// For each entry, the sum of `values` over its rule up to its end.
fn prefix_sums(grammar: &Grammar, values: &[u64]) -> Vec<u64> {
    let of_rule = |variable| {
        grammar.rhs(variable).iter().scan(0, |sum, run| {
            *sum += values[run.symbol.index()] * run.exponent;
            Some(*sum)
        })
    };
    grammar.variables().flat_map(of_rule).collect()
}

impl Access for Descent {
    fn bytes(&self) -> u64 {
        (4 * self.firsts.len() + 12 * self.names.len()) as u64
    }

    fn access(&mut self, mut offset: u64) -> Result<u8> {
        let mut name = self.start;
        while name >= LETTERS {
            Child { name, offset, .. } = self.child(&self.ends, name, offset);
        }
        Ok(name as u8)
    }

    fn extract(&mut self, start: u64, buffer: &mut [u8]) -> Result<()> {
        // Each open variable that has letters left, with the offset of the next of them.
        let mut stack = vec![(self.start, start)];
        for byte in buffer {
            let (mut name, mut offset) = stack.pop().expect("the range is within the text");
            while name >= LETTERS {
                let child = self.child(&self.ends, name, offset);
                let next = offset - child.offset + self.total(&self.ends, child.name, 1);
                if child.entry + 1 < child.last || next < self.ends[child.entry] {
                    stack.push((name, next));
                }
                (name, offset) = (child.name, child.offset);
            }
            *byte = name as u8;
        }
        Ok(())
    }

    fn cost(&self, mut offset: u64) -> Option<Cost> {
        let (mut name, mut cost) = (self.start, Cost::default());
        while name >= LETTERS {
            let (first, last) = self.entries(name);
            let search = 1 + u64::from((last - first).next_power_of_two().ilog2());
            cost.steps += 1;
            // The rule's bounds, the search, the child's name, and with runs the child's length.
            cost.words += 1 + search + 1 + 2 * u64::from(self.has_runs);
            Child { name, offset, .. } = self.child(&self.ends, name, offset);
        }
        Some(cost)
    }
}

/// A [`Descent`] that also counts one letter.
pub(crate) struct CountingDescent {
    descent: Descent,
    letter: u8,
    /// The letter's occurrences in each entry's rule up to the entry's end.
    counts: Vec<u64>,
}

impl CountingDescent {
    pub(crate) fn new(descent: Descent, grammar: &Grammar, letter: u8) -> Self {
        Self { descent, letter, counts: prefix_sums(grammar, &occurrences(grammar, letter)) }
    }

    /// Descends to `offset` by `guide`, and adds up `sums` to the left of the path.
    fn convert(
        &self,
        guide: &[u64],
        sums: &[u64],
        mut offset: u64,
        one: impl Fn(u32) -> u64,
    ) -> u64 {
        let (mut name, mut sum) = (self.descent.start, 0);
        while name >= LETTERS {
            let child = self.descent.child(guide, name, offset);
            sum += child.before.map_or(0, |entry| sums[entry]);
            if child.copies > 0 {
                sum += child.copies * self.descent.total(sums, child.name, one(child.name));
            }
            (name, offset) = (child.name, child.offset);
        }
        sum
    }
}

impl RankSelect for CountingDescent {
    fn bytes(&self) -> u64 {
        self.descent.bytes() + size_of_val(&self.counts[..]) as u64
    }

    fn rank(&mut self, position: u64) -> Result<u64> {
        let is_letter = |name| u64::from(name == u32::from(self.letter));
        Ok(self.convert(&self.descent.ends, &self.counts, position, is_letter))
    }

    fn select(&mut self, number: u64) -> Result<u64> {
        Ok(self.convert(&self.counts, &self.descent.ends, number, |_| 1))
    }
}
