//! Choosing and building the form of a [`PackedAccess`].

use std::sync::OnceLock;

use grammar_core::{Builder, Grammar};

use super::PackedAccess;
use crate::leaves::{Row, alphabet, code_width};
use crate::pool::Pool;
use crate::space::{Plan, WORD, bits_for, or_plain};
use crate::top::Top;
use crate::{Error, Footprint, ParseTree, Space};

/// The leaves that [`PackedAccess::within`] tries, in bits, the likeliest to be small first.
const LEAF_BITS: [u64; 9] = [256, 64, 1024, 128, 512, 16, 2048, 1, 8192];
/// With each it tries these values of τ, under a root whose τ is g times these.
const TAUS: [f64; 4] = [4.0, 2.0, 8.0, 32.0];
const ROOTS: [f64; 3] = [0.0, 0.125, 1.0];

/// All of the leafy structure that does not depend on τ.
struct Parts {
    top: Top,
    pool: Pool,
    len: u64,
}

impl Parts {
    fn new(grammar: &Grammar, leaf_bits: Option<u64>, tau: f64) -> Result<Self, Error> {
        let len = grammar.text_length();
        let paper_bits = (tau * f64::from(bits_for(len))).min(WORD.into()) as u64;
        let b = leaf_bits.unwrap_or(paper_bits) / u64::from(code_width(&alphabet(grammar)));
        let (top, row) = Row::new(grammar, b)?;
        Ok(Self { top: Top::new(&top)?, pool: Pool::new(&row)?, len })
    }

    fn finish(&self, plan: Plan) -> Result<PackedAccess, Error> {
        let (top, pool) = (self.top.parse_tree(plan)?, self.pool.clone());
        Ok(PackedAccess { top, pool, len: self.len, tau: Some(plan.tau), letters: OnceLock::new() })
    }
}

impl PackedAccess {
    /// Builds the structure for `grammar`, or the packed text if that is smaller.
    pub fn new(grammar: &Grammar, space: Space) -> Result<Self, Error> {
        let width = code_width(&alphabet(grammar));
        Self::from_plan(grammar, Plan::unless_plain(grammar, width, space)?)
    }

    /// The fastest structure found whose [`Footprint`] is at most `bytes`.
    ///
    /// That is the packed text if it fits. Otherwise it looks for anything that fits, among the
    /// default, the least budget and a hundred pairings of leaves, τ and root, which can take as
    /// many builds. Then it takes the largest budget that fits, unless that descends further.
    pub fn within(grammar: &Grammar, bytes: usize) -> Result<Self, Error> {
        let plain = Self::plain_size(grammar)?;
        if plain <= bytes {
            return Self::plain(grammar);
        }
        let small = match Self::is_one_word(grammar) {
            true => Err(plain),
            false => Self::first_within(grammar, bytes)?,
        };
        let small =
            small.map_err(|least| Error::LimitTooSmall { bytes, least: least.min(plain) })?;
        let large = Self::largest_budget_within(grammar, bytes)?;
        Ok(large.filter(|large| large.height() <= small.height()).unwrap_or(small))
    }

    /// The first of a fixed list of structures that fits, or else the least of their sizes.
    fn first_within(grammar: &Grammar, bytes: usize) -> Result<Result<Self, usize>, Error> {
        let mut least = usize::MAX;
        let mut fitting = |built: Result<Self, Error>| {
            let built = unless_too_large(built)?;
            least = built.iter().map(Self::size_in_bytes).fold(least, usize::min);
            Ok::<_, Error>(built.filter(|built| built.size_in_bytes() <= bytes))
        };
        let least_budget = Plan::least_budget(grammar, grammar.text_length());
        for space in [Space::default(), Space::Budget(least_budget)] {
            if let Some(built) = fitting(Self::new(grammar, space))? {
                return Ok(Ok(built));
            }
        }
        for leaf_bits in LEAF_BITS {
            let Some(parts) = unless_too_large(Parts::new(grammar, Some(leaf_bits), 2.0))? else {
                continue;
            };
            for (tau, root) in TAUS.into_iter().flat_map(|tau| ROOTS.map(|root| (tau, root))) {
                let plan = Plan::with_tau(grammar, tau)?.with_root(root * grammar.size() as f64);
                if let Some(built) = fitting(parts.finish(plan))? {
                    return Ok(Ok(built));
                }
            }
        }
        Ok(Err(least))
    }

    /// Halves or doubles the budget until it crosses the limit, and then bisects twice.
    fn largest_budget_within(grammar: &Grammar, bytes: usize) -> Result<Option<Self>, Error> {
        let n = grammar.text_length();
        let (least, mut words) = (Plan::least_budget(grammar, n) as f64, bytes as f64 / 16.0);
        let (mut best, mut factor, mut overshot) = (None, 2f64, false);
        // Far past an equal budget, one doubling could open a run to much more than the limit.
        while factor > 1.1 && least <= words && words <= bytes as f64 {
            let plan = Plan::new(grammar, n, Space::Budget(words as u64))?;
            let built = unless_too_large(Self::leafy(grammar, plan))?;
            let built = built.filter(|built| built.size_in_bytes() <= bytes);
            let fits = built.is_some();
            (best, overshot) = (built.or(best), overshot || !fits);
            if overshot && best.is_some() {
                factor = factor.sqrt();
            }
            words = if fits { words * factor } else { words / factor };
        }
        Ok(best)
    }

    /// The structure for a plan or the packed text, whichever is smaller. No plan means the text.
    pub(crate) fn from_plan(grammar: &Grammar, plan: Option<Plan>) -> Result<Self, Error> {
        let Some(plan) = plan.filter(|_| !Self::is_one_word(grammar)) else {
            return Self::plain(grammar);
        };
        let plain = Self::plain_size(grammar)?;
        plan.fit(|plan| or_plain(Self::leafy(grammar, plan), plain, || Self::plain(grammar)))
    }

    fn leafy(grammar: &Grammar, plan: Plan) -> Result<Self, Error> {
        Parts::new(grammar, plan.leaf_bits, plan.tau)?.finish(plan)
    }

    /// A text that fits in a word is its own leaf.
    fn is_one_word(grammar: &Grammar) -> bool {
        grammar.text_length() <= u64::from(WORD / code_width(&alphabet(grammar)))
    }

    /// The packed text. One that is shorter than a word is stored as a power that fills one, so
    /// that reading around and around it still takes a step a word.
    pub(crate) fn plain(grammar: &Grammar) -> Result<Self, Error> {
        let (mut pool, len) = (Pool::whole(grammar)?, grammar.text_length());
        let bits = pool.codes.len();
        for _ in 1..u64::from(WORD).checked_div(bits).unwrap_or(0) {
            pool.codes.push(pool.codes.get(0, bits as u32, &mut ()), bits as u32);
        }
        Ok(Self { top: one_leaf(pool.len())?, pool, len, tau: None, letters: OnceLock::new() })
    }

    /// The size of [`Self::plain`], without expanding a long text.
    pub(crate) fn plain_size(grammar: &Grammar) -> Result<usize, Error> {
        if Self::is_one_word(grammar) {
            return Ok(Self::plain(grammar)?.size_in_bytes());
        }
        let (empty, len) = (Pool::with_room(0, &alphabet(grammar), 0)?, grammar.text_length());
        let codes = u128::from(len) * u128::from(empty.widths.code) / 8;
        let rest = one_leaf(len)?.size_in_bytes() + empty.size_in_bytes();
        Ok(rest.saturating_add(codes.try_into().unwrap_or(usize::MAX)))
    }
}

/// The top part of a text that is leaf 0.
fn one_leaf(len: u64) -> Result<ParseTree, Error> {
    let mut builder = Builder::new();
    let leaf = builder.weighted_terminal(0, len.max(1))?;
    ParseTree::new(&builder.finish(leaf)?)
}

/// A structure that memory cannot hold is one that does not fit.
fn unless_too_large<T>(built: Result<T, Error>) -> Result<Option<T>, Error> {
    match built {
        Err(error) if error.is_too_large() => Ok(None),
        built => built.map(Some),
    }
}
