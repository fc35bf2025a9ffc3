//! Nice grammars: `lemma:nice-var` and `lemma:niceconstruct`.

pub(crate) mod check;
mod opening;
mod sizes;

use grammar_core::{Builder, Grammar, Run, Symbol, Transformed};
use rayon::prelude::*;

use crate::tau::light_limit;
use crate::{Error, Keep, Tau, memory};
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

    /// What [`make_nice`] gives for the grammar and this tau.
    pub fn make_nice(&self, tau: Tau) -> Result<Transformed, Error> {
        open(self, tau)
    }
}

/// Applies `lemma:nice-var` to each kept variable.
fn open(
    &Contracted { ref contracted, keep, runs }: &Contracted,
    tau: Tau,
) -> Result<Transformed, Error> {
    let source = &contracted.grammar;
    let opener = Opener::new(source, runs);
    let limit = |variable| light_limit(source.weight(variable), tau.at(variable == source.start()));
    let kept = sizes::count(source, &opener, limit, keep)?;

    // The terminals come first, and then the kept variables in their old order.
    let mut builder = Builder::new();
    let mut images = vec![None; source.symbol_count()];
    for (terminal, value) in source.terminals() {
        images[terminal.index()] = Some(builder.weighted_terminal(value, source.weight(terminal))?);
    }
    for (&(variable, _), id) in kept.iter().zip(builder.symbol_count() as u32..) {
        images[variable.index()] = Some(Symbol::new(id));
    }
    let image = |symbol: Symbol| images[symbol.index()].expect("a kept rule's symbols are kept");
    let rename = |run: Run| Run::new(image(run.symbol), run.exponent);

    let mut buffer = Vec::new();
    for batch in batches(&kept) {
        if let [(variable, _)] = *batch {
            builder.rule(Opening::new(&opener).entries(variable, limit(variable)).map(rename))?;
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
            || Opening::new(&opener),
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
    let result = builder.finish(image(source.start()))?;
    Ok(contracted.then(Transformed::new(result, images.into_iter().collect())))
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
