//! From the space that a user allows to the parameters of the proofs.

use grammar_core::Grammar;
use nice_leafy::{Keep, Tau, make_nice};
use succinct_child::ChildIndex;

use crate::{Error, ParseTree, memory};

/// The paper's w.
pub(crate) const WORD: u32 = u64::BITS;

/// How much space a structure may trade for time. The default is τ = 4 with leaves of 128 words.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Space {
    /// The paper's τ, above 1: O(gτ) words, and every step down divides the weight by τ.
    Tau(f64),
    /// The M of `thm:upper`, in 64-bit words, which sets τ = 64M / (g ⌈log n⌉).
    ///
    /// As in the theorem, the size is O(M) and not at most M; for a hard limit, see
    /// [`PackedAccess::within`](crate::PackedAccess::within). A budget that holds the packed text
    /// gives the packed text, in the structures that pack characters.
    Budget(u64),
    /// As [`Space::Tau`], but the leaves of [`PackedAccess`](crate::PackedAccess) and
    /// [`Rank`](crate::Rank) fill `words` to 2 · `words` words, where the paper's fill about one.
    ///
    /// For constant `words` the bounds are the same. On real data the top part then shrinks by more
    /// than the leaves grow, and a query misses the cache less often.
    LongLeaves {
        /// The paper's τ.
        tau: f64,
        /// The least size of a leaf, in 64-bit words. With 0, a leaf is one character.
        words: u32,
    },
}

impl Default for Space {
    fn default() -> Self {
        Self::LongLeaves { tau: 4.0, words: 128 }
    }
}

/// ⌈log₂ x⌉, and at least 1: the bits that tell x things apart.
pub(crate) fn bits_for(x: u64) -> u32 {
    (x.max(2) - 1).ilog2() + 1
}

/// The parameters of a (gτ, τ)-nice grammar. The g is the input's, whatever is made of it later.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub(crate) tau: f64,
    size: u64,
    /// The least bits in a packed leaf, if not the paper's.
    pub(crate) leaf_bits: Option<u64>,
}

impl Plan {
    pub(crate) fn with_tau(grammar: &Grammar, tau: f64) -> Result<Self, Error> {
        if !(tau > 1.0 && tau.is_finite()) {
            return Err(Error::Tau(tau));
        }
        Ok(Self { tau, size: grammar.size().max(1) as u64, leaf_bits: None })
    }

    /// The plan for `grammar`, whose queries count positions up to `n`.
    pub(crate) fn new(grammar: &Grammar, n: u64, space: Space) -> Result<Self, Error> {
        let words = match space {
            Space::Tau(tau) => return Self::with_tau(grammar, tau),
            Space::Budget(words) => words,
            Space::LongLeaves { tau, words } => {
                let leaf_bits = Some(u64::from(words) * u64::from(WORD));
                return Ok(Self { leaf_bits, ..Self::with_tau(grammar, tau)? });
            }
        };
        let grammar_bits = grammar.size().max(1) as u64 * u64::from(bits_for(n));
        let least = grammar_bits / u64::from(WORD) + 1;
        if words < least {
            return Err(Error::BudgetTooSmall { words, least });
        }
        Self::with_tau(grammar, words as f64 * f64::from(WORD) / grammar_bits as f64)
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
            (_, plan) => plan.map(Some),
        }
    }

    pub(crate) fn tau_root(self) -> f64 {
        (self.size as f64 * self.tau).min(f64::MAX)
    }

    /// `lemma:niceconstruct`, without the variables that the root's long rule leaves unreachable.
    pub(crate) fn nice(self, grammar: &Grammar) -> Result<Grammar, Error> {
        let tau = Tau::new(self.tau)?.with_root(self.tau_root())?;
        Ok(make_nice(grammar, tau, Keep::Reachable)?.grammar)
    }

    pub(crate) fn child_index(self, grammar: &Grammar) -> Result<ChildIndex, Error> {
        memory::child_index(&self.nice(grammar)?, self.tau_root(), self.tau)
    }

    pub(crate) fn parse_tree(self, grammar: &Grammar) -> Result<ParseTree, Error> {
        ParseTree::of_nice(&self.nice(grammar)?, self.tau_root(), self.tau)
    }
}
