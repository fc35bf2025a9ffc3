//! The rank queries of `thm:rank`.

use grammar_core::Grammar;
use succinct_child::{Probe, RankBits};

use crate::fit::{Recipe, fit};
use crate::footprint::{LEAVES, Size};
use crate::leaves::{Row, indicator};
use crate::pool::Pool;
use crate::space::{Plan, bits_for};
use crate::sums::LeafyParts;
use crate::{Component, Counting, Error, Footprint, LeafOracle, LeafyPrefixSums, Space, limit};

/// One bit vector for the [`Row`] of leaves.
#[derive(Clone, Debug)]
pub(crate) struct BitLeaves {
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

/// The recipe for the rank of one terminal.
pub(crate) struct Ranking<'a>(pub(crate) &'a Grammar, pub(crate) u32);

impl Ranking<'_> {
    fn bit_vector(&self) -> Result<Rank, Error> {
        let text = Pool::whole(self.0, |value| (value == self.1).into())?;
        Ok(Rank(Form::Plain(text.rank_bits()?.into())))
    }
}

impl Recipe for Ranking<'_> {
    type Parts = LeafyParts<Counting, BitLeaves>;
    type Built = Rank;

    fn leaf_length(&self, plan: Plan) -> u64 {
        plan.leaf_bits.unwrap_or(bits_for(self.0.text_length()).into())
    }

    fn parts(&mut self, b: u64, room: u64) -> Result<Option<Self::Parts>, Error> {
        let leaves = |row: &Row| {
            Ok(Some(BitLeaves { bits: Pool::new(row)?.rank_bits()?, shift: row.shift }))
        };
        let parts = Row::index(indicator(self.0, self.1)?, b, room, leaves)?;
        Ok(parts.map(|(top, leaves)| LeafyParts::new(top, &Counting, Some(leaves))))
    }

    fn size(&self, parts: &mut Self::Parts, plan: Plan) -> Result<Size, Error> {
        parts.size(&Counting, plan)
    }

    fn finish(self, parts: Self::Parts, plan: Plan, size: Size) -> Result<Rank, Error> {
        Ok(Rank(Form::Leafy(parts.finish(Counting, plan, size)?.into())))
    }

    fn plain(&self, bytes: usize) -> Option<Result<Rank, Error>> {
        (self.0.text_length() / 8 <= bytes as u64).then(|| self.bit_vector())
    }
}

impl Rank {
    /// Builds the structure for one terminal of `grammar`, which need not occur.
    pub fn new(grammar: &Grammar, terminal: u32, space: Space) -> Result<Self, Error> {
        let ranking = Ranking(grammar, terminal);
        match Plan::unless_plain(grammar, 1, space)?.filter(|_| grammar.text_length() > 0) {
            Some(plan) => fit(ranking, plan),
            None => ranking.bit_vector(),
        }
    }

    /// The fastest structure found whose [`Footprint`] is at most `bytes`, by the search of
    /// [`PackedAccess::within`](crate::PackedAccess::within).
    pub fn within(grammar: &Grammar, terminal: u32, bytes: usize) -> Result<Self, Error> {
        limit::within(Ranking(grammar, terminal), grammar, bytes)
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
