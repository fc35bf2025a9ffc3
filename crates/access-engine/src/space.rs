//! From the space that a user allows to the parameters of the proofs.

use grammar_core::Grammar;

use crate::footprint::LEAVES;
use crate::{Error, Footprint};

/// The paper's w.
pub(crate) const WORD: u32 = u64::BITS;

/// How much space a structure may trade for time.
///
/// Under any of these, a structure that packs characters is the packed text if that is smaller.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Space {
    /// The paper's τ, above 1: O(gτ log n) bits, and every step down divides the weight by τ.
    Tau(f64),
    /// The M of `thm:upper`, in 64-bit words, which sets τ = 64M / (g ⌈log n⌉). The least M is the
    /// first for which τ is above 1.
    ///
    /// The structure may take 4M words, or 8 times the least M if that is more. One that comes out
    /// larger is built again with a smaller root, τ and leaves, up to five times, and if none fits
    /// the smallest is kept. For a hard limit, see [`PackedAccess::within`](crate::PackedAccess::within).
    /// A budget that holds the packed text gives the packed text.
    Budget(u64),
    /// As [`Space::Tau`], but the leaves of [`PackedAccess`](crate::PackedAccess),
    /// [`Rank`](crate::Rank) and [`Select`](crate::Select) fill about `words` to 2 · `words` words,
    /// where the paper's fill about one.
    ///
    /// On real data the top part then shrinks by more than the leaves grow, and a query misses the
    /// cache less often.
    LongLeaves {
        /// The paper's τ.
        tau: f64,
        /// The least size of a leaf, in 64-bit words. With 0, a leaf is one character.
        words: u32,
    },
    /// The default, which is small and fast on real data: τ = 8 with leaves of 32 words, under a
    /// root whose τ is g and not gτ. While the leaves take over three quarters of the space, as
    /// among many variants of one genome, they are halved if that makes the whole smaller.
    #[default]
    Balanced,
}

/// ⌈log₂ x⌉, and at least 1: the bits that tell x things apart.
pub(crate) fn bits_for(x: u64) -> u32 {
    (x.max(2) - 1).ilog2() + 1
}

/// A budget of M words may store this many times M.
const ALLOWANCE: u64 = 4;
/// Near the least budget, it may store this many times that.
const LEAST_ALLOWANCE: u64 = 8;
/// A plan that passes its allowance has its root's τ divided by the first of each pair in turn, and
/// the other τ and its leaves by the second. The last leaves τ = 2 and single characters.
const DIVISORS: [(f64, u64); 5] = [(2.0, 1), (3.0, 2), (8.0, 2), (16.0, 4), (16.0, u64::MAX)];
/// A budget's leaves grow with τ up to this many bits.
const LONGEST_LEAF: f64 = 128.0 * WORD as f64;

/// The parameters of a (τ_r, τ)-nice grammar and of its leaves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub(crate) tau: f64,
    /// The paper's is gτ, where g is the input's size, whatever is made of it later.
    pub(crate) tau_root: f64,
    /// The least bits in a packed leaf, if not the paper's.
    pub(crate) leaf_bits: Option<u64>,
    goal: Goal,
}

/// When [`Plan::fit`] builds again with other parameters.
#[derive(Clone, Copy, Debug)]
enum Goal {
    /// Never.
    AsPlanned,
    /// While the structure takes more than this many bytes.
    Allowance(usize),
    /// While its leaves take most of it.
    Balance,
}

impl Plan {
    /// The paper's parameters.
    pub(crate) fn with_tau(grammar: &Grammar, tau: f64) -> Result<Self, Error> {
        if !(tau > 1.0 && tau.is_finite()) {
            return Err(Error::Tau(tau));
        }
        let tau_root = (grammar.size().max(1) as f64 * tau).min(f64::MAX);
        Ok(Self { tau, tau_root, leaf_bits: None, goal: Goal::AsPlanned })
    }

    pub(crate) fn with_root(self, tau_root: f64) -> Self {
        Self { tau_root: tau_root.max(self.tau), ..self }
    }

    /// The least M with Mw > g log n.
    pub(crate) fn least_budget(grammar: &Grammar, n: u64) -> u64 {
        grammar_bits(grammar, n) / u64::from(WORD) + 1
    }

    /// The plan for `grammar`, whose queries count positions up to `n`.
    pub(crate) fn new(grammar: &Grammar, n: u64, space: Space) -> Result<Self, Error> {
        match space {
            Space::Tau(tau) => Self::with_tau(grammar, tau),
            Space::Budget(words) => Self::for_budget(grammar, n, words),
            Space::LongLeaves { tau, words } => {
                let leaf_bits = Some(u64::from(words) * u64::from(WORD));
                Ok(Self { leaf_bits, ..Self::with_tau(grammar, tau)? })
            }
            Space::Balanced => {
                let plan = Self::new(grammar, n, Space::LongLeaves { tau: 8.0, words: 32 })?;
                Ok(Self { goal: Goal::Balance, ..plan.with_root(grammar.size() as f64) })
            }
        }
    }

    /// O(g) leaves of τ log n bits are within the budget too, and save more above them than they cost.
    fn for_budget(grammar: &Grammar, n: u64, words: u64) -> Result<Self, Error> {
        let least = Self::least_budget(grammar, n);
        if words < least {
            return Err(Error::BudgetTooSmall { words, least });
        }
        let tau = words as f64 * f64::from(WORD) / grammar_bits(grammar, n) as f64;
        let leaf_bits = Some((2.0 * tau * f64::from(bits_for(n))).min(LONGEST_LEAF) as u64);
        let allowed = words.saturating_mul(ALLOWANCE).max(least * LEAST_ALLOWANCE);
        let goal = Goal::Allowance(allowed.saturating_mul(8).try_into().unwrap_or(usize::MAX));
        Ok(Self { leaf_bits, goal, ..Self::with_tau(grammar, tau)? })
    }

    /// As [`Plan::new`], or `None` if the budget holds the text at `width` bits a character.
    pub(crate) fn unless_plain(
        grammar: &Grammar,
        width: u32,
        space: Space,
    ) -> Result<Option<Self>, Error> {
        let n = grammar.text_length();
        let plain = (u128::from(n) * u128::from(width)).div_ceil(WORD.into()) as u64;
        match (space, Self::new(grammar, n, space)) {
            (Space::Budget(words), _) if words >= plain => Ok(None),
            (_, Err(Error::BudgetTooSmall { words, least })) => {
                Err(Error::BudgetTooSmall { words, least: least.min(plain) })
            }
            // Its leaves are at least twice the paper's, so half the root gives the same height.
            (Space::Budget(_), Ok(plan)) => Ok(Some(plan.with_root(plan.tau_root / 2.0))),
            (_, plan) => plan.map(Some),
        }
    }

    /// The plan for each of two structures that share the allowance.
    pub(crate) fn shared_by_two(self) -> Self {
        match self.goal {
            Goal::Allowance(bytes) => Self { goal: Goal::Allowance(bytes / 2), ..self },
            Goal::AsPlanned | Goal::Balance => self,
        }
    }

    /// The plan without its goal, for a part of what is being fitted.
    pub(crate) fn as_it_is(self) -> Self {
        Self { goal: Goal::AsPlanned, ..self }
    }

    /// What `build` makes of this plan, or of the first smaller one that meets the goal, or else
    /// the smallest.
    pub(crate) fn fit<T: Footprint>(
        self,
        mut build: impl FnMut(Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut best = build(self)?;
        match self.goal {
            Goal::AsPlanned => {}
            Goal::Allowance(bytes) => {
                for plan in self.smaller() {
                    if best.size_in_bytes() <= bytes {
                        break;
                    }
                    best = std::cmp::min_by_key(best, build(plan)?, T::size_in_bytes);
                }
            }
            Goal::Balance => {
                for plan in self.with_shorter_leaves() {
                    match is_mostly_leaves(&best).then(|| build(plan)) {
                        Some(Ok(built)) if built.size_in_bytes() < best.size_in_bytes() => {
                            best = built;
                        }
                        Some(Err(error)) if !error.is_too_large() => return Err(error),
                        _ => break,
                    }
                }
            }
        }
        Ok(best)
    }

    /// Halves the leaves down to a word, which is the paper's length.
    fn with_shorter_leaves(self) -> impl Iterator<Item = Self> {
        let halves = std::iter::successors(self.leaf_bits, |bits| Some(bits / 2)).skip(1);
        halves
            .take_while(|&bits| bits >= WORD.into())
            .map(move |bits| Self { leaf_bits: Some(bits), ..self })
    }

    /// All but the last are smaller by a constant factor, so the steps keep their bound.
    fn smaller(self) -> impl Iterator<Item = Self> {
        DIVISORS.into_iter().map(move |(root, tau)| {
            let leaf_bits = self.leaf_bits.map(|bits| bits / tau);
            let tau = (self.tau / tau as f64).max(self.tau.min(2.0));
            Self { tau, leaf_bits, ..self }.with_root(self.tau_root / root)
        })
    }
}

fn is_mostly_leaves(structure: &impl Footprint) -> bool {
    let most = structure.size_in_bytes() / 4 * 3;
    structure.components().iter().any(|part| part.name == LEAVES && part.bytes > most)
}

fn grammar_bits(grammar: &Grammar, n: u64) -> u64 {
    grammar.size().max(1) as u64 * u64::from(bits_for(n))
}

/// `built`, unless it is too large for memory or larger than what `plain` makes of the whole text.
/// That takes at least `least_plain` bytes, and is not made if it cannot win.
pub(crate) fn or_plain<T: Footprint>(
    built: Result<T, Error>,
    least_plain: usize,
    plain: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    match built {
        Ok(built) if built.size_in_bytes() >= least_plain => Ok(match plain() {
            Ok(plain) => std::cmp::min_by_key(plain, built, T::size_in_bytes),
            Err(_) => built,
        }),
        Err(error) if error.is_too_large() => plain().or(Err(error)),
        built => built,
    }
}
