//! From a grammar to the nice one that a structure indexes.

use grammar_core::{Builder, Grammar, Run, Symbol};
use nice_leafy::{Contracted, Keep, Tau};
use rustc_hash::FxHashMap;
use succinct_child::ChildIndex;

use crate::space::Plan;
use crate::{Error, ParseTree, memory};

/// A contracting grammar, which can be made nice for any plan.
pub(crate) struct Top(Contracted);

impl Top {
    pub(crate) fn new(grammar: &Grammar) -> Result<Self, Error> {
        Ok(Self(Contracted::new(&shared_normal_form(grammar)?, Keep::Reachable)?))
    }

    /// `lemma:niceconstruct`, without the variables that the root's long rule leaves unreachable.
    pub(crate) fn nice(&self, plan: Plan) -> Result<Grammar, Error> {
        Ok(self.0.make_nice(Tau::new(plan.tau)?.with_root(plan.tau_root)?)?.grammar)
    }

    pub(crate) fn child_index(&self, plan: Plan) -> Result<ChildIndex, Error> {
        memory::child_index(&self.nice(plan)?, plan.tau_root, plan.tau)
    }

    pub(crate) fn parse_tree(&self, plan: Plan) -> Result<ParseTree, Error> {
        ParseTree::of_nice(&self.nice(plan)?, plan.tau_root, plan.tau)
    }
}

/// The normal form, with one variable for all that have the same rule. Long rules over few symbols
/// and the rules around equal leaves give many such variables.
fn shared_normal_form(grammar: &Grammar) -> Result<Grammar, Error> {
    let normal = grammar.prune().grammar.to_normal_form()?.grammar;
    let (mut builder, mut known) = (Builder::new(), FxHashMap::default());
    let mut images: Vec<Symbol> = Vec::with_capacity(normal.symbol_count());
    for symbol in normal.symbols() {
        let image = |run: Run| Run::new(images[run.symbol.index()], run.exponent);
        let rule = match [0, 1].map(|entry| normal.rhs(symbol).get(entry).map(image)) {
            // A grammar with runs must keep some, or the nice one would not merge its neighbours.
            [Some(left), Some(right)] if left == right && grammar.has_runs() => {
                [Some(Run::new(left.symbol, 2)), None]
            }
            rule => rule,
        };
        images.push(match (normal.value(symbol), known.get(&rule)) {
            (Some(value), _) => builder.weighted_terminal(value, normal.weight(symbol))?,
            (None, Some(&same)) => same,
            (None, None) => *known.entry(rule).or_insert(builder.rule(rule.into_iter().flatten())?),
        });
    }
    Ok(builder.finish(images[normal.start().index()])?)
}
