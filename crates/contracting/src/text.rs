//! Contracting a grammar when only its text matters.
//!
//! The proof starts from the normal form, which gives every entry a variable, and keeps every
//! variable. Here a variable that is used once is spelled out in its parent, and a rule is cut only
//! as far as the proof needs: to one sibling on each side of a heavy child, and to three entries
//! where it ends a heavy path, since the rules along the path copy it.

use std::borrow::Borrow;
use std::hash::BuildHasher;

use grammar_core::{Error, Grammar, Run, Symbol};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::arena::{Arena, Id, Sequence};
use crate::export::Export;
use crate::forest;
use crate::reduce::reduce;

/// A longer rule becomes a tree of rules that mostly have up to this many entries. More would save symbols, but
/// a nice rule that opens such a variable would get many more entries than it needs.
const FAN_OUT: usize = 4;

/// As [`contract`](crate::contract), but only the text is kept, and no other variable's string. The
/// result is smaller, and making it takes less memory, the more so if `grammar` is given by value.
///
/// Every symbol of the result is reachable, and there are at most ten variables for each entry of
/// `grammar`. Every rule has two entries or more, or a run, except that of the empty text.
///
/// ```
/// let word = contracting::grammar_core::classic::fibonacci(20);
/// let result = contracting::contract_text(&word)?;
/// assert!(contracting::is_contracting(&result));
/// assert_eq!(result.expand_bytes(), word.expand_bytes());
/// # Ok::<(), contracting::Error>(())
/// ```
pub fn contract_text(grammar: impl Borrow<Grammar>) -> Result<Grammar, Error> {
    let mut cutter = Cutter::default();
    cutter.arena.is_tight = true;
    let start = cutter.read(grammar.borrow())?;
    drop((grammar, cutter.known));
    let Cutter { mut arena, terminals, narrow, .. } = cutter;
    reduce(&mut arena, &narrow, 0, forest::prefixes)?;
    drop(narrow);
    arena.keep_below(start);

    let mut export = Export::new(&arena);
    for (atom, value) in terminals {
        export.terminal(atom, value)?;
    }
    let start = export.symbol(start)?;
    export.builder.finish(start)
}

/// Copies a grammar into an arena, in the form that [`reduce`] takes.
#[derive(Default)]
struct Cutter {
    arena: Arena,
    terminals: Vec<(Id, u32)>,
    /// The variables with a heavy child variable, children first.
    narrow: Vec<Id>,
    /// The variables and the powers, by what they stand for.
    known: HashTable<Id>,
}

impl Cutter {
    /// Returns the start symbol.
    fn read(&mut self, grammar: &Grammar) -> Result<Id, Error> {
        if grammar.text_weight() == 0 {
            return self.arena.atom(0);
        }
        let uses = uses(grammar);
        let mut images: Vec<Option<Id>> = vec![None; grammar.symbol_count()];
        let mut rhs = Vec::new();
        for symbol in grammar.symbols().filter(|symbol| uses[symbol.index()] > 0) {
            if let Some(value) = grammar.value(symbol) {
                let atom = self.arena.atom(grammar.weight(symbol))?;
                self.terminals.push((atom, value));
                images[symbol.index()] = Some(atom);
            } else if uses[symbol.index()] > 1 {
                rhs.clear();
                let mut runs = spell_out(grammar, symbol, &images).peekable();
                while let Some((base, mut exponent)) = runs.next() {
                    while let Some(same) = runs.next_if(|it| grammar.has_runs() && it.0 == base) {
                        exponent += same.1;
                    }
                    rhs.push(self.power(base, exponent)?);
                }
                drop(runs);
                images[symbol.index()] = Some(self.join(&rhs)?);
            }
        }
        let text = images[grammar.start().index()].expect("the start symbol counts as shared");
        if self.arena.run(text).1 == 1 {
            return Ok(text);
        }
        // A power is only an entry, and needs a rule around it.
        let start = self.arena.atom(grammar.text_weight())?;
        self.arena.define(start, &[text]);
        Ok(start)
    }

    fn power(&mut self, symbol: Id, copies: u64) -> Result<Id, Error> {
        if copies == 1 {
            return Ok(symbol);
        }
        let (base, exponent) = self.arena.run(symbol);
        let exponent = exponent * copies;
        let hash = FxBuildHasher.hash_one((base, exponent));
        match self.known.find(hash, |&id| self.arena.run(id) == (base, exponent)) {
            Some(&known) => Ok(known),
            None => self.arena.power(base, exponent).map(|power| self.remember(hash, power)),
        }
    }

    /// One symbol for a non-empty sequence. Each call that nests halves its length or its weight.
    fn join(&mut self, symbols: &[Id]) -> Result<Id, Error> {
        let powers = || symbols.iter().filter(|&&it| self.arena.run(it).1 > 1).count();
        let rhs: Sequence = match symbols.len() {
            1 => return Ok(symbols[0]),
            2..=FAN_OUT => Sequence::from_slice(symbols),
            // Powers are symbols too, and with a variable for every two they would set the peak.
            len if len < FAN_OUT * FAN_OUT && 3 * powers() >= len => Sequence::from_slice(symbols),
            // Two or three parts of equal length would often have a heavy one.
            len if len < FAN_OUT * FAN_OUT => self.around(symbols, self.middle(symbols))?,
            len => {
                let part = |i| self.join(&symbols[len * i / FAN_OUT..len * (i + 1) / FAN_OUT]);
                (0..FAN_OUT).map(part).collect::<Result<_, _>>()?
            }
        };
        let half = rhs.iter().map(|&child| self.arena.weight(child)).sum::<u64>() / 2;
        let is_heavy =
            |&child: &Id| self.arena.weight(child) > half && !self.arena.rhs(child).is_empty();
        let heavy = rhs.iter().position(is_heavy);
        let rhs = match heavy {
            Some(place) => {
                self.shorten(rhs[place])?;
                self.around(&rhs, place)?
            }
            None => rhs,
        };
        let hash = FxBuildHasher.hash_one(&rhs[..]);
        if let Some(&known) = self.known.find(hash, |&id| self.arena.rhs(id) == &rhs[..]) {
            return Ok(known);
        }
        let variable = self.arena.join(&rhs)?;
        self.narrow.extend(heavy.and(Some(variable)));
        Ok(self.remember(hash, variable))
    }

    /// The place that has at most half of the weight on each side.
    fn middle(&self, symbols: &[Id]) -> usize {
        let weights = symbols.iter().map(|&symbol| self.arena.weight(symbol));
        let (half, mut sum) = (weights.clone().sum::<u64>() / 2, 0);
        let mut sums = weights.map(|weight| {
            sum += weight;
            sum
        });
        sums.position(|sum| sum > half).expect("the whole is above its half")
    }

    /// The symbol at `place`, with one symbol for all that is on each side of it.
    fn around(&mut self, rhs: &[Id], place: usize) -> Result<Sequence, Error> {
        let parts = [&rhs[..place], &rhs[place..=place], &rhs[place + 1..]];
        parts.into_iter().filter(|part| !part.is_empty()).map(|part| self.join(part)).collect()
    }

    /// Cuts a contracting rule to three entries, around the middle of its weight so that it stays so.
    fn shorten(&mut self, variable: Id) -> Result<(), Error> {
        let rhs = Sequence::from_slice(self.arena.rhs(variable));
        if rhs.len() > 3 {
            let rhs = self.around(&rhs, self.middle(&rhs))?;
            self.arena.define(variable, &rhs);
        }
        Ok(())
    }

    fn remember(&mut self, hash: u64, id: Id) -> Id {
        self.known.insert_unique(hash, id, |&id| match self.arena.rhs(id) {
            [] => FxBuildHasher.hash_one(self.arena.run(id)),
            rhs => FxBuildHasher.hash_one(rhs),
        });
        id
    }
}

/// For each symbol, whether the start symbol reaches it through no entry, one, or more or a run.
/// An empty one counts as unused.
fn uses(grammar: &Grammar) -> Vec<u8> {
    let mut uses = vec![0u8; grammar.symbol_count()];
    uses[grammar.start().index()] = 2;
    for symbol in grammar.symbols().rev() {
        if uses[symbol.index()] > 0 {
            for run in grammar.rhs(symbol).iter().filter(|run| grammar.weight(run.symbol) > 0) {
                let count = &mut uses[run.symbol.index()];
                *count = count.saturating_add(run.exponent.min(2) as u8);
            }
        }
    }
    uses
}

/// The runs of a variable's rule as images and exponents, with each child that has no image
/// replaced by its own rule.
fn spell_out<'a>(
    grammar: &'a Grammar,
    variable: Symbol,
    images: &'a [Option<Id>],
) -> impl Iterator<Item = (Id, u64)> + 'a {
    let mut path = smallvec::SmallVec::<[(Symbol, usize); 8]>::from_slice(&[(variable, 0)]);
    std::iter::from_fn(move || {
        loop {
            let (parent, entry) = path.pop()?;
            let Some(Run { symbol, exponent }) = grammar.rhs(parent).get(entry) else { continue };
            path.push((parent, entry + 1));
            match images[symbol.index()] {
                Some(image) => return Some((image, exponent)),
                None if grammar.weight(symbol) > 0 => path.push((symbol, 0)),
                None => {}
            }
        }
    })
}
