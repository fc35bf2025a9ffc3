//! From the space that a user allows to the parameters of the proofs.

use grammar_core::Grammar;

use crate::Error;

/// The paper's w.
pub(crate) const WORD: u32 = u64::BITS;

/// How much space a structure may trade for time.
///
/// Under any of these, a structure that packs characters is the packed text if that is smaller.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Space {
    /// The paper's τ, above 1: O(gτ log n) bits, and every step down divides the weight by τ.
    ///
    /// Up to τ = 2, where the constant is largest, a structure that would pass 20 gτ log n bits
    /// stores its short rules without their offsets. It takes the same steps, each a little slower.
    Tau(f64),
    /// The M of `thm:upper`, in 64-bit words, which sets τ = 64M / (g ⌈log n⌉). The least M is the
    /// first for which τ is above 1.
    ///
    /// The structure may take 4M words, or 10 times the least M if that is more, with all that a
    /// pointer adds to it. Its size is counted before it is built. While that is too large, the root,
    /// τ and the leaves shrink; then pointers do without their forests, and then short rules without
    /// their offsets. If nothing fits, as for a grammar of a few rules, the smallest is built. For a
    /// hard limit, see [`PackedAccess::within`](crate::PackedAccess::within).
    ///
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
    /// root whose τ is g and not gτ. While the leaves take over two thirds of the space, as
    /// among many variants of one genome, they are halved if that makes the whole smaller. So are
    /// leaves that would take over three times the grammar's memory.
    #[default]
    Balanced,
}

/// ⌈log₂ x⌉, and at least 1: the bits that tell x things apart.
pub(crate) fn bits_for(x: u64) -> u32 {
    (x.max(2) - 1).ilog2() + 1
}

/// The paper's parameters should take at most this many times gτ log n bits.
const CEILING: f64 = 20.0;
/// A budget of M words may store this many times M.
const ALLOWANCE: u64 = 4;
/// Near the least budget, it aims at the first of these times that, and may store the second.
const LEAST_ALLOWANCE: [u64; 2] = [8, 10];
/// A plan that passes its allowance has its root's τ, the other τ and its leaves divided by these in
/// turn. The largest divisor leaves τ = 2, or single characters.
const DIVISORS: [(f64, f64, u64); 9] = [
    (1.0, 1.0, 1),
    (2.0, 1.0, 1),
    (3.0, 2.0, 2),
    (8.0, 2.0, 2),
    (16.0, 4.0, 4),
    (2.0, 1.0, u64::MAX),
    (8.0, 2.0, u64::MAX),
    (16.0, 4.0, u64::MAX),
    (16.0, f64::MAX, u64::MAX),
];
/// A budget's leaves grow with τ up to this many bits.
const LONGEST_LEAF: f64 = 128.0 * WORD as f64;

/// The default's leaves may take this many times the grammar's bytes while they are made, or the
/// second if that is more.
const LEAF_ROOM: u64 = 3;
const LEAST_LEAF_ROOM: u64 = 1 << 15;

/// The parameters of a (τ_r, τ)-nice grammar and of its leaves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub(crate) tau: f64,
    /// The paper's is gτ, where g is the input's size, whatever is made of it later.
    pub(crate) tau_root: f64,
    /// The least bits in a packed leaf, if not the paper's.
    pub(crate) leaf_bits: Option<u64>,
    /// Whether every rule but the root's [is scanned](succinct_child::RuleSource::is_scanned).
    pub(crate) is_scanned: bool,
    pub(crate) goal: Goal,
}

/// When another plan is taken in place of this one.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Goal {
    /// Never.
    AsPlanned,
    /// If the structure takes more than this many bytes, and scanned rules need no smaller τ.
    Ceiling(usize),
    /// While the structure takes more than `aim` bytes, or than `most` with its forests.
    Allowance { aim: usize, most: usize },
    /// While its leaves take most of it, or making them takes over `room` bytes.
    Balance { room: u64 },
}

impl Plan {
    /// The paper's parameters.
    pub(crate) fn with_tau(grammar: &Grammar, tau: f64) -> Result<Self, Error> {
        if !(tau > 1.0 && tau.is_finite()) {
            return Err(Error::Tau(tau));
        }
        let tau_root = (grammar.size().max(1) as f64 * tau).min(f64::MAX);
        Ok(Self { tau, tau_root, leaf_bits: None, is_scanned: false, goal: Goal::AsPlanned })
    }

    pub(crate) fn with_root(self, tau_root: f64) -> Self {
        Self { tau_root: tau_root.max(self.tau), ..self }
    }

    pub(crate) fn with_leaves(self, bits: u64) -> Self {
        Self { leaf_bits: Some(bits), ..self }
    }

    /// The least M with Mw > g log n.
    pub(crate) fn least_budget(grammar: &Grammar, n: u64) -> u64 {
        grammar_bits(grammar, n) / u64::from(WORD) + 1
    }

    /// The plan for `grammar`, whose queries count positions up to `n`.
    pub(crate) fn new(grammar: &Grammar, n: u64, space: Space) -> Result<Self, Error> {
        match space {
            Space::Tau(tau) => {
                let bits = CEILING * grammar.size() as f64 * tau * (n as f64).log2();
                let goal = Goal::Ceiling((bits / 8.0) as usize);
                Ok(Self { goal, ..Self::with_tau(grammar, tau)? })
            }
            Space::Budget(words) => Self::for_budget(grammar, n, words),
            Space::LongLeaves { tau, words } => {
                let leaf_bits = Some(u64::from(words) * u64::from(WORD));
                Ok(Self { leaf_bits, ..Self::with_tau(grammar, tau)? })
            }
            Space::Balanced => {
                let plan = Self::new(grammar, n, Space::LongLeaves { tau: 8.0, words: 32 })?;
                let room = (LEAF_ROOM * grammar.size_in_bytes() as u64).max(LEAST_LEAF_ROOM);
                Ok(Self { goal: Goal::Balance { room }, ..plan.with_root(grammar.size() as f64) })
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
        let [aim, most] = LEAST_ALLOWANCE.map(|factor| {
            let allowed = words.saturating_mul(ALLOWANCE).max(least * factor);
            allowed.saturating_mul(8).try_into().unwrap_or(usize::MAX)
        });
        let goal = Goal::Allowance { aim, most };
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
            Goal::Allowance { aim, most } => {
                Self { goal: Goal::Allowance { aim: aim / 2, most: most / 2 }, ..self }
            }
            Goal::AsPlanned | Goal::Ceiling(_) | Goal::Balance { .. } => self,
        }
    }

    /// This plan, and then its leaves halved down to a word, which is the paper's length.
    pub(crate) fn and_shorter_leaves(self) -> impl Iterator<Item = Self> {
        let halves = std::iter::successors(self.leaf_bits, |bits| Some(bits / 2));
        halves.take_while(|&bits| bits >= WORD.into()).map(move |bits| self.with_leaves(bits))
    }

    /// This plan, and then smaller ones. Those with leaves are smaller by a constant factor, so the
    /// steps keep their bound.
    pub(crate) fn and_smaller(self) -> impl Iterator<Item = Self> {
        DIVISORS.into_iter().map(move |(root, tau, leaves)| {
            let leaf_bits = self.leaf_bits.map(|bits| bits / leaves);
            let tau = (self.tau / tau).max(self.tau.min(2.0));
            Self { tau, leaf_bits, ..self }.with_root(self.tau_root / root)
        })
    }

    /// This plan with scanned rules. Up to τ = 2 they are the contracting ones, of constant length.
    pub(crate) fn scanned(self) -> Self {
        Self { tau: self.tau.min(2.0), is_scanned: true, ..self }
    }
}

fn grammar_bits(grammar: &Grammar, n: u64) -> u64 {
    grammar.size().max(1) as u64 * u64::from(bits_for(n))
}
