//! The rank queries of `thm:rank`.

use grammar_core::Grammar;
use succinct_child::{Probe, RankBits};

use crate::footprint::LEAVES;
use crate::leaves::{Row, indicator};
use crate::pool::Pool;
use crate::space::{Plan, bits_for, or_plain};
use crate::{Component, Counting, Error, Footprint, LeafOracle, LeafyPrefixSums, Space};

/// One bit vector for the [`Row`] of leaves.
#[derive(Clone, Debug)]
struct BitLeaves {
    bits: RankBits,
    shift: u32,
}

impl LeafOracle<Counting> for BitLeaves {
    #[inline]
    fn sum(&self, _: &Counting, leaf: u32, count: u64, probe: &mut impl Probe) -> u64 {
        let start = u64::from(leaf) << self.shift;
        let mut rank = |place| self.bits.rank(place, probe).expect("the leaf is in the vector");
        rank(start + count) - rank(start)
    }

    fn size_in_bytes(&self) -> usize {
        self.bits.size_in_bytes()
    }
}

#[derive(Clone, Debug)]
enum Form {
    Plain(Box<RankBits>),
    Leafy(Box<LeafyPrefixSums<Counting, BitLeaves>>),
}

/// `thm:rank`: how often one terminal occurs before a position. Weights are ignored.
///
/// Space: O(gτ log n) bits, built in O(gτ) time. It is a plain bit vector if that is smaller, or
/// if the budget holds n bits.
///
/// It takes prefix sums of the text with 1 for the terminal and 0 for any other, over leaves of
/// ⌈log n⌉ bits or more, in at most 3 + max(0, log_τ(n / (gτ log n))) steps.
///
/// ```
/// use access_engine::{Rank, Space};
///
/// let grammar = access_engine::grammar_core::classic::literal(b"banana");
/// let a = Rank::new(&grammar, b'a'.into(), Space::default())?;
/// assert_eq!([0, 4, 6, 7].map(|i| a.get(i)), [Some(0), Some(2), Some(3), None]);
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rank(Form);

impl Rank {
    /// Builds the structure for one terminal of `grammar`, which need not occur.
    pub fn new(grammar: &Grammar, terminal: u32, space: Space) -> Result<Self, Error> {
        let plan = Plan::unless_plain(grammar, 1, space)?;
        let bits = indicator(grammar, terminal)?;
        let plain = || Ok(Self(Form::Plain(Pool::whole(&bits)?.rank_bits()?.into())));
        let n = grammar.text_length();
        let Some(plan) = plan.filter(|_| n > 0) else { return plain() };
        plan.fit(|plan| or_plain(Self::leafy(&bits, plan), (n / 8) as usize, plain))
    }

    fn leafy(bits: &Grammar, plan: Plan) -> Result<Self, Error> {
        let b = plan.leaf_bits.unwrap_or(bits_for(bits.text_length()).into());
        let (top, row) = Row::new(bits, b)?;
        let leaves = BitLeaves { bits: Pool::new(&row)?.rank_bits()?, shift: row.shift };
        Ok(Self(Form::Leafy(
            LeafyPrefixSums::over(&top, Counting, Some(leaves), plan.as_it_is())?.into(),
        )))
    }

    /// The occurrences before `position`, or `None` if that is above the text's length.
    #[inline]
    pub fn get(&self, position: u64) -> Option<u64> {
        self.get_probed(position, &mut ())
    }

    /// [`get`](Self::get), with a step for each `child` query and one for the leaf.
    #[inline]
    pub fn get_probed(&self, position: u64, probe: &mut impl Probe) -> Option<u64> {
        match &self.0 {
            Form::Plain(bits) => {
                probe.step();
                bits.rank(position, probe)
            }
            Form::Leafy(sums) => sums.get_probed(position, probe),
        }
    }
}

impl Footprint for Rank {
    fn components(&self) -> Vec<Component> {
        match &self.0 {
            Form::Plain(bits) => vec![Component::new(LEAVES, bits.size_in_bytes())],
            Form::Leafy(sums) => sums.components(),
        }
    }
}
