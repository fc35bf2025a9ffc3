//! Nice grammars: `lemma:nice-var` and `lemma:niceconstruct`.

pub(crate) mod check;
mod opened;
mod opening;
mod sizes;

use std::borrow::Borrow;

use grammar_core::{Builder, Grammar, Homomorphism, Run, Symbol, Transformed};
use rayon::prelude::*;

use crate::tau::light_limit;
use crate::{Error, Keep, Tau, memory};
pub use opened::Opened;
use opening::{Opener, Opening};

/// Rules are made in parallel in batches of this many entries. A longer rule needs no buffer.
const BATCH: u64 = 1 << 16;

/// `lemma:niceconstruct`: an equivalent (τ_r, τ_v)-nice grammar, in O(τ_r + |G|·τ_v) time and size.
///
/// With [`Keep::All`] every symbol has an image. A grammar without runs gives one without runs. In
/// one with runs, equal neighbours merge, so a huge tau is cheap where the text has few runs.
///
/// # Errors
/// [`Error::TooLarge`] if the result would not fit in memory. Its size is counted beforehand.
pub fn make_nice(grammar: &Grammar, tau: Tau, keep: Keep) -> Result<Transformed, Error> {
    transform(grammar, tau, keep, grammar.has_runs())
}

/// `lemma:nice-var`: the right-hand side that makes one variable τ-nice, in O(τ) time after a
/// linear pass over the grammar.
///
/// Each child variable of more than 1/τ of the weight is replaced by its rule, until none is left.
/// The bounds on time and length hold if the grammar is contracting, with rules of constant length.
///
/// ```
/// use nice_leafy::grammar_core::classic;
///
/// let grammar = classic::thue_morse(20);
/// assert_eq!(nice_leafy::nice_rule(&grammar, grammar.start(), 5.0)?.len(), 8);
/// # Ok::<(), nice_leafy::Error>(())
/// ```
///
/// # Panics
/// If `variable` is not a symbol of the grammar.
pub fn nice_rule(grammar: &Grammar, variable: Symbol, tau: f64) -> Result<Vec<Run>, Error> {
    let opener = Opener::new(grammar, grammar.has_runs());
    let mut opening = Opening::new(&opener);
    let limit = light_limit(grammar.weight(variable), Tau::new(tau)?.variable());
    let entries = opening.count(variable, limit, |_| {});
    memory::ensure(entries.saturating_mul(size_of::<Run>() as u64))?;
    let mut rule = Vec::with_capacity(entries as usize);
    rule.extend(opening.entries(variable, limit));
    Ok(rule)
}

/// `runs` says whether the caller's input had runs, which earlier steps may have dissolved.
pub(crate) fn transform(
    grammar: &Grammar,
    tau: Tau,
    keep: Keep,
    runs: bool,
) -> Result<Transformed, Error> {
    Contracted { runs, ..Contracted::new(grammar, keep)? }.make_nice(tau)
}

/// The half of [`make_nice`] that does not depend on tau, for trying several.
///
/// ```
/// use nice_leafy::{Contracted, Keep, Tau, grammar_core::classic};
///
/// let contracted = Contracted::new(&classic::thue_morse(24), Keep::Reachable)?;
/// for (tau, height) in [(4.0, 12), (64.0, 4)] {
///     let nice = contracted.make_nice(Tau::new(tau)?)?.grammar;
///     assert_eq!(nice.height(nice.start()), height);
/// }
/// # Ok::<(), nice_leafy::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Contracted {
    contracted: Transformed,
    keep: Keep,
    runs: bool,
}

impl Contracted {
    /// Makes `grammar` contracting, in linear time.
    pub fn new(grammar: &Grammar, keep: Keep) -> Result<Self, Error> {
        let contracted = match keep {
            Keep::All => contracting::contract(grammar)?,
            Keep::Reachable => {
                let pruned = grammar.prune();
                pruned.then(contracting::contract(&pruned.grammar)?)
            }
        };
        Ok(Self { contracted, keep, runs: grammar.has_runs() })
    }

    /// As [`new`](Self::new) with [`Keep::Reachable`], but by [`contracting::contract_text`]: the
    /// nice grammars are smaller, and no symbol has an image in them.
    pub fn of_text(grammar: impl Borrow<Grammar>) -> Result<Self, Error> {
        let runs = grammar.borrow().has_runs();
        let (grammar, map) = (contracting::contract_text(grammar)?, Homomorphism::identity(0));
        Ok(Self { contracted: Transformed::new(grammar, map), keep: Keep::Reachable, runs })
    }

    /// The most that a child variable of `variable` may weigh.
    fn limit(&self, tau: Tau, variable: Symbol) -> u64 {
        light_limit(self.grammar().weight(variable), tau.at(variable == self.grammar().start()))
    }

    /// The contracting grammar. Its terminals, in their order, are the first symbols of a nice one.
    pub fn grammar(&self) -> &Grammar {
        &self.contracted.grammar
    }

    /// What [`make_nice`] gives for the grammar and this tau.
    pub fn make_nice(&self, tau: Tau) -> Result<Transformed, Error> {
        Ok(self.contracted.then(write(&self.open(tau)?)?))
    }

    /// The grammar of [`make_nice`](Self::make_nice), without storing its rules.
    ///
    /// # Errors
    /// [`Error::TooLarge`] if they have so many entries that no index of them could be stored.
    pub fn open(&self, tau: Tau) -> Result<Opened<'_>, Error> {
        Opened::new(self, tau)
    }
}

/// Stores the rules, with the map from the contracting grammar.
fn write(opened: &Opened) -> Result<Transformed, Error> {
    let (Opened { opener, kept, .. }, source) = (opened, opened.contracted.grammar());
    memory::ensure(memory::grammar_bytes(
        opened.symbol_count() as u64,
        opened.size(),
        opener.merge,
    ))?;
    let mut builder = Builder::new();
    for (terminal, value) in source.terminals() {
        builder.weighted_terminal(value, source.weight(terminal))?;
    }
    let (limit, rename) = (|variable| opened.limit(variable), |run| opened.rename(run));

    let mut buffer = Vec::new();
    for batch in batches(kept) {
        if let [(variable, _)] = *batch {
            builder.rule(Opening::new(opener).entries(variable, limit(variable)).map(rename))?;
            continue;
        }
        let entries = batch.iter().map(|&(_, entries)| entries as usize).sum();
        buffer.resize(entries, Run::from(source.start()));
        let mut rest = &mut buffer[..];
        let mut rules: Vec<(Symbol, &mut [Run])> = Vec::with_capacity(batch.len());
        for &(variable, entries) in batch {
            rules.push((variable, rest.split_off_mut(..entries as usize).expect("summed above")));
        }
        rules.par_iter_mut().for_each_init(
            || Opening::new(opener),
            |opening, (variable, rule)| {
                for (slot, run) in rule.iter_mut().zip(opening.entries(*variable, limit(*variable)))
                {
                    *slot = rename(run);
                }
            },
        );
        for (_, rule) in rules {
            builder.rule(rule.iter().copied())?;
        }
    }
    Ok(Transformed::new(builder.finish(opened.start())?, opened.images.clone()))
}

/// Splits the variables into stretches of at most `BATCH` entries, or of one variable.
fn batches(mut kept: &[(Symbol, u64)]) -> impl Iterator<Item = &[(Symbol, u64)]> {
    std::iter::from_fn(move || {
        let mut entries = 0;
        let overflow = kept.iter().position(|&(_, more)| {
            entries += more;
            entries > BATCH
        });
        kept.split_off(..overflow.unwrap_or(kept.len()).max(1))
    })
}
