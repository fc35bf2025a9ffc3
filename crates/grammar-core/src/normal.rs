//! The normal form of `def:normal`.

use smallvec::SmallVec;

use crate::{Builder, Error, Grammar, Run, Symbol, Transformed};

/// A variable whose rule is not in normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("variable {variable} is not empty, a pair or a power above 2 of non-empty symbols")]
#[non_exhaustive]
pub struct NotNormal {
    /// The first such variable.
    pub variable: Symbol,
}

impl Grammar {
    /// Checks `def:normal`: each rule is empty, two non-empty symbols, or a power above 2 of one.
    pub fn check_normal_form(&self) -> Result<(), NotNormal> {
        let is_normal = |variable| {
            let rhs = self.rhs(variable);
            let shaped = match rhs.len() {
                0 => true,
                1 => rhs.iter().all(|run| run.exponent > 1),
                2 => rhs.iter().all(|run| run.exponent == 1),
                _ => false,
            };
            shaped && rhs.symbols().iter().all(|&child| self.length(child) > 0)
        };
        match self.variables().find(|&variable| !is_normal(variable)) {
            Some(variable) => Err(NotNormal { variable }),
            None => Ok(()),
        }
    }

    /// `lemma:compute_normalform`: an equivalent grammar in normal form, in linear time and size.
    ///
    /// Every symbol has an image. A square is stored as a pair, and a grammar without runs gives
    /// one without runs. Where the paper chains a long rule from the left, this pairs it up as a
    /// balanced tree, which has the same size and less height.
    pub fn to_normal_form(&self) -> Result<Transformed, Error> {
        let mut builder = Builder::new();
        let mut images: Vec<Symbol> = Vec::with_capacity(self.symbol_count());
        let mut empty = None;
        for symbol in self.symbols() {
            let image = match (self.value(symbol), empty) {
                (Some(value), _) => builder.weighted_terminal(value, self.weight(symbol))?,
                (None, _) if self.length(symbol) > 0 => {
                    let runs = self.non_empty_runs(symbol, &images);
                    join(&mut builder, &runs)?
                }
                (None, Some(empty)) => empty,
                (None, None) => *empty.insert(builder.rule([] as [Run; 0])?),
            };
            images.push(image);
        }
        let grammar = builder.finish(images[self.start().index()])?;
        Ok(Transformed::new(grammar, images.into_iter().collect()))
    }

    /// The images of the non-empty children, run-length encoded if the grammar may have runs.
    fn non_empty_runs(&self, variable: Symbol, images: &[Symbol]) -> SmallVec<[Run; 4]> {
        let mut runs: SmallVec<[Run; 4]> = SmallVec::new();
        for run in self.rhs(variable).iter().filter(|run| self.length(run.symbol) > 0) {
            let image = images[run.symbol.index()];
            match runs.last_mut() {
                Some(last) if self.has_runs() && last.symbol == image => {
                    last.exponent += run.exponent;
                }
                _ => runs.push(Run::new(image, run.exponent)),
            }
        }
        runs
    }
}

/// One symbol for a non-empty sequence. The recursion is logarithmic in its length.
fn join(builder: &mut Builder, runs: &[Run]) -> Result<Symbol, Error> {
    match *runs {
        [Run { symbol, exponent: 1 }] => Ok(symbol),
        [Run { symbol, exponent: 2 }] => builder.rule([symbol, symbol]),
        [run] => builder.rule([run]),
        _ => {
            let (left, right) = runs.split_at(runs.len() / 2);
            let pair = [join(builder, left)?, join(builder, right)?];
            builder.rule(pair)
        }
    }
}
