//! The select queries of `thm:select`.

use grammar_core::Grammar;
use succinct_child::{EliasFano, Probe, SelectBits};

use crate::footprint::LEAVES;
use crate::leaves::{Row, indicator};
use crate::pool::Pool;
use crate::space::{Plan, bits_for, or_plain};
use crate::{
    Component, Counting, Error, Footprint, GapGrammar, LeafOracle, LeafyPrefixSums, Space, memory,
};

/// One Elias–Fano encoding of the running sum of the gaps in the [`Row`] of leaves.
#[derive(Clone, Debug)]
struct GapLeaves {
    sums: EliasFano,
    shift: u32,
}

impl GapLeaves {
    /// Every leaf occurs in the text, apart from the others, so the sum stays below n.
    fn new(row: &Row, gaps: &[u64]) -> Result<Self, Error> {
        // The plain sums, and an encoding of at most their size in arrays that double.
        memory::ensure(row.len, 3 * size_of::<u64>())?;
        let (mut sums, mut sum) = (Vec::with_capacity(row.len as usize + 1), 0);
        for &(leaf, place) in &row.places {
            sums.resize(place as usize + 1, sum);
            for number in row.leaves.values(leaf) {
                sum += gaps[number as usize];
                sums.push(sum);
            }
        }
        Ok(Self { sums: EliasFano::new(&sums)?, shift: row.shift })
    }
}

impl LeafOracle<Counting> for GapLeaves {
    #[inline]
    fn sum(&self, _: &Counting, leaf: u32, count: u64, probe: &mut impl Probe) -> u64 {
        let start = (leaf as usize) << self.shift;
        let mut select = |rank| self.sums.select(rank, probe).expect("the leaf is encoded");
        select(start + count as usize) - select(start)
    }

    fn size_in_bytes(&self) -> usize {
        self.sums.size_in_bytes()
    }
}

#[derive(Clone, Debug)]
enum Form {
    Plain(Box<SelectBits>),
    Leafy(Box<LeafyPrefixSums<Counting, GapLeaves>>),
}

/// `thm:select`: where an occurrence of one terminal is. Weights are ignored.
///
/// Space: O(gτ log n) bits, built in O(g(τ + log n)) time.
///
/// With α = n / (gτ log n) up to 2, it is a plain bit vector. Otherwise it takes prefix sums of the
/// [`GapGrammar`], over Elias–Fano leaves of b = ⌊log n / log α⌋ gaps or more, in at most
/// 3 + log_τ(n / (gτb)) steps. Where the [`Space`] sets the bits of a leaf, b is the number of
/// average gaps that fill them, and α plays no part. A bit vector that is smaller is always taken.
///
/// ```
/// use access_engine::{Select, Space};
///
/// let grammar = access_engine::grammar_core::classic::nested_runs(1 << 30, 999);
/// let b = Select::new(&grammar, b'b'.into(), Space::default())?;
/// assert_eq!([0, 7, 1 << 30].map(|r| b.get(r)), [Some(999), Some(7999), None]);
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Select(Form);

impl Select {
    /// Builds the structure for one terminal of `grammar`, which need not occur.
    pub fn new(grammar: &Grammar, terminal: u32, space: Space) -> Result<Self, Error> {
        let n = grammar.text_length();
        let plain = || {
            let text = Pool::whole(&indicator(grammar, terminal)?)?;
            Ok(Self(Form::Plain(text.select_bits()?.into())))
        };
        let log_n = f64::from(bits_for(n));
        let alpha = |plan: &Plan| n as f64 / (plan.tau_root * log_n);
        let plan = Plan::unless_plain(grammar, 1, space)?;
        let Some(plan) = plan.filter(|plan| plan.leaf_bits.is_some() || alpha(plan) > 2.0) else {
            return plain();
        };
        let gaps = GapGrammar::without_last(grammar, terminal)?;
        // What Elias–Fano takes for an average gap.
        let gap_bits = 2 + (n / gaps.grammar.text_length().max(1)).max(1).ilog2();
        plan.fit(|plan| {
            let paper = (log_n / alpha(&plan).log2()) as u64;
            let b = plan.leaf_bits.map_or(paper, |bits| bits / u64::from(gap_bits));
            or_plain(Self::leafy(&gaps, b, plan.as_it_is()), (n / 8) as usize, plain)
        })
    }

    fn leafy(gaps: &GapGrammar, b: u64, plan: Plan) -> Result<Self, Error> {
        let sums = if gaps.grammar.text_length() == 0 {
            LeafyPrefixSums::over(&gaps.grammar, Counting, None, plan)
        } else {
            let (top, row) = Row::new(&gaps.grammar, b)?;
            LeafyPrefixSums::over(&top, Counting, Some(GapLeaves::new(&row, &gaps.gaps)?), plan)
        };
        Ok(Self(Form::Leafy(sums?.into())))
    }

    /// The position of the occurrence that has `rank` before it, if there is one.
    #[inline]
    pub fn get(&self, rank: u64) -> Option<u64> {
        self.get_probed(rank, &mut ())
    }

    /// [`get`](Self::get), with a step for each `child` query and one for the leaf.
    #[inline]
    pub fn get_probed(&self, rank: u64, probe: &mut impl Probe) -> Option<u64> {
        match &self.0 {
            Form::Plain(bits) => {
                probe.step();
                bits.select(rank, probe)
            }
            // `obs:Phi`: the other characters before it, and then the earlier occurrences.
            Form::Leafy(sums) => Some(sums.get_probed(rank.checked_add(1)?, probe)? + rank),
        }
    }
}

impl Footprint for Select {
    fn components(&self) -> Vec<Component> {
        match &self.0 {
            Form::Plain(bits) => vec![Component::new(LEAVES, bits.size_in_bytes())],
            Form::Leafy(sums) => sums.components(),
        }
    }
}
