//! The postcondition, `def:nice`.

use grammar_core::{Grammar, Run, Symbol};

use crate::Tau;
use crate::tau::light_limit;

/// The first variable that is not nice, and the condition of `def:nice` that it breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NotNice {
    /// Condition 1: a child variable has more than 1/τ of the weight.
    #[error("variable {variable} is not nice: variable {child} has over 1/tau of its weight")]
    HeavyChild {
        /// The parent.
        variable: Symbol,
        /// Its τ-heavy child.
        child: Symbol,
    },
    /// Condition 2: the rule has more than 2dτ entries.
    #[error("variable {variable} is not nice: its rule has {entries} entries, over 2*d*tau")]
    LongRule {
        /// The variable.
        variable: Symbol,
        /// The length of its rule.
        entries: usize,
    },
    /// Condition 3: a stretch of at most 1/τ of the weight has more than 2d⌈log τ⌉ entries.
    #[error("variable {variable} is not nice: {entries} neighbours lie within 1/tau of its weight")]
    Crowded {
        /// The variable.
        variable: Symbol,
        /// The length of one such stretch.
        entries: usize,
    },
}

/// Checks all three conditions of `def:nice` for every variable, in linear time.
///
/// The output of this crate is nice for `d` = [`D`](crate::D). In a grammar with runs, equal
/// neighbours count as one entry.
pub fn check_nice(grammar: &Grammar, tau: Tau, d: usize) -> Result<(), NotNice> {
    View { grammar, weight: |s| grammar.weight(s), is_variable: |s| !grammar.is_terminal(s) }
        .check(tau, d)
}

/// The largest τ_v and τ_r for which the grammar is nice, if it is for any.
///
/// Where no child variable bounds a tau, it is `f64::MAX`.
pub fn largest_tau(grammar: &Grammar, d: usize) -> Option<Tau> {
    View { grammar, weight: |s| grammar.weight(s), is_variable: |s| !grammar.is_terminal(s) }
        .largest_tau(d)
}

/// A grammar, or its top part with the symbols' own numbers.
pub(crate) struct View<'a, W, V> {
    pub(crate) grammar: &'a Grammar,
    pub(crate) weight: W,
    pub(crate) is_variable: V,
}

impl<W: Fn(Symbol) -> u64, V: Fn(Symbol) -> bool> View<'_, W, V> {
    fn variables(&self) -> impl Iterator<Item = Symbol> {
        self.grammar.symbols().filter(|&symbol| (self.is_variable)(symbol))
    }

    fn heaviest_child(&self, variable: Symbol) -> Option<Symbol> {
        let children = self.grammar.rhs(variable).symbols().iter().copied();
        children
            .filter(|&child| (self.is_variable)(child))
            .max_by_key(|&child| (self.weight)(child))
    }

    pub(crate) fn check(&self, tau: Tau, d: usize) -> Result<(), NotNice> {
        let d = d as u64;
        for variable in self.variables() {
            let tau = tau.at(variable == self.grammar.start());
            let limit = light_limit((self.weight)(variable), tau);
            if let Some(child) = self.heaviest_child(variable).filter(|&c| (self.weight)(c) > limit)
            {
                return Err(NotNice::HeavyChild { variable, child });
            }
            let entries = self.runs(variable).count();
            // The length is above 2dτ exactly when it is above its floor.
            if entries as u64 > floor_product(d.saturating_mul(2), tau) {
                return Err(NotNice::LongRule { variable, entries });
            }
            let most = d.saturating_mul(2 * ceil_log(tau));
            if entries as u64 > most {
                let entries = self.longest_stretch(variable, limit);
                if entries as u64 > most {
                    return Err(NotNice::Crowded { variable, entries });
                }
            }
        }
        Ok(())
    }

    /// A larger tau only loosens conditions 2 and 3, so condition 1 says which one to try.
    pub(crate) fn largest_tau(&self, d: usize) -> Option<Tau> {
        let (mut others, mut root) = (f64::MAX, f64::MAX);
        for variable in self.variables() {
            let child = self.heaviest_child(variable).map_or(0, &self.weight);
            if child > 0 {
                let bound = if variable == self.grammar.start() { &mut root } else { &mut others };
                *bound = bound.min(ratio_rounded_down((self.weight)(variable), child));
            }
        }
        let tau = Tau::new(others.min(root)).ok()?.with_root(root).ok()?;
        self.check(tau, d).is_ok().then_some(tau)
    }

    /// The weight of one copy and of all copies of each entry, after merging.
    fn runs(&self, variable: Symbol) -> impl Iterator<Item = (u64, u64)> {
        let mut rhs = self.grammar.rhs(variable).iter().peekable();
        std::iter::from_fn(move || {
            let Run { symbol, exponent } = rhs.next()?;
            let each = (self.weight)(symbol);
            let mut all = each * exponent;
            while let Some(same) =
                rhs.next_if(|run| self.grammar.has_runs() && run.symbol == symbol)
            {
                all += each * same.exponent;
            }
            Some((each, all))
        })
    }

    /// The most entries that a substring of weight at most `limit` touches. It needs only one copy
    /// of its first run and one of its last.
    fn longest_stretch(&self, variable: Symbol, limit: u64) -> usize {
        let mut tail = self.runs(variable).peekable();
        // `sum` is the whole weight of the `length` runs from the tail up to the current one.
        let (mut length, mut sum, mut longest) = (0, 0, 0);
        for (each, all) in self.runs(variable) {
            while length > 0 {
                let &(first_each, first_all) = tail.peek().expect("the tail is behind");
                if sum - first_all + first_each + each <= limit {
                    break;
                }
                tail.next();
                (length, sum) = (length - 1, sum - first_all);
            }
            (length, sum) = (length + 1, sum + all);
            if each <= limit {
                longest = longest.max(length);
            }
        }
        longest
    }
}

/// ⌈log2 `tau`⌉ for a tau above 1, read from its bits since `log2` rounds.
fn ceil_log(tau: f64) -> u64 {
    (tau.next_down().to_bits() >> (f64::MANTISSA_DIGITS - 1)) - 1022
}

/// ⌊`factor` · `tau`⌋, exactly, up to `u64::MAX`.
fn floor_product(factor: u64, tau: f64) -> u64 {
    let scale = 1u64 << (f64::MANTISSA_DIGITS - 1);
    let scaled = ((tau * scale as f64) as u128).saturating_mul(factor.into());
    u64::try_from(scaled / u128::from(scale)).unwrap_or(u64::MAX)
}

/// The largest float tau, from 1 up, for which `child` is τ-light in `parent`.
fn ratio_rounded_down(parent: u64, child: u64) -> f64 {
    // Three roundings move the quotient by less than this.
    let mut tau = parent as f64 / child as f64 * (1.0 + 4.0 * f64::EPSILON);
    while light_limit(parent, tau) < child {
        tau = tau.next_down();
    }
    tau
}
