//! The select queries of `thm:select`.

use grammar_core::Grammar;
use succinct_child::{EliasFano, Probe, SelectBits};

use crate::leaves::indicator;
use crate::space::{Plan, bits_for};
use crate::{
    Component, Counting, Error, Footprint, GapGrammar, LeafOracle, LeafyPrefixSums, Leaves,
    PackedAccess, Space, memory,
};

/// One Elias–Fano encoding of the running sum of the gaps in all leaves.
#[derive(Clone, Debug)]
struct GapLeaves {
    sums: EliasFano,
    /// The number of gaps before each leaf.
    starts: Vec<usize>,
}

impl GapLeaves {
    /// Every leaf occurs in the text, apart from the others, so the sum stays below n.
    fn new(leaves: &Leaves, gaps: &[u64]) -> Result<Self, Error> {
        let count: u64 = (0..leaves.count() as u32).map(|leaf| leaves.length(leaf)).sum();
        // The plain sums, and an encoding of at most their size in arrays that double.
        memory::ensure(count, 3 * size_of::<u64>())?;
        let (mut sums, mut sum) = (Vec::with_capacity(count as usize + 1), 0);
        sums.push(sum);
        let mut starts = Vec::with_capacity(leaves.count());
        for leaf in 0..leaves.count() as u32 {
            starts.push(sums.len() - 1);
            for number in leaves.values(leaf) {
                sum += gaps[number as usize];
                sums.push(sum);
            }
        }
        Ok(Self { sums: EliasFano::new(&sums)?, starts })
    }
}

impl LeafOracle<Counting> for GapLeaves {
    #[inline]
    fn sum(&self, _: &Counting, leaf: u32, count: u64, probe: &mut impl Probe) -> u64 {
        probe.read(1);
        let start = self.starts[leaf as usize];
        let mut select = |rank| self.sums.select(rank, probe).expect("the leaf is encoded");
        select(start + count as usize) - select(start)
    }

    fn size_in_bytes(&self) -> usize {
        self.sums.size_in_bytes() + size_of_val(&self.starts[..])
    }
}

#[derive(Clone, Debug)]
enum Form {
    Plain(Box<SelectBits>),
    Leafy(Box<LeafyPrefixSums<Counting, GapLeaves>>),
}

/// `thm:select`: where an occurrence of one terminal is. Weights are ignored.
///
/// Space: O(gτ) words, built in O(g(τ + log n)) time.
///
/// With α = n / (gτ log n) up to 2, it is a plain bit vector. Otherwise it takes prefix sums of the
/// [`GapGrammar`], over Elias–Fano leaves of b = ⌊log n / log α⌋ gaps or more, in at most
/// 3 + log_τ(n / (gτb)) steps.
///
/// ```
/// use access_engine::{Select, Space};
///
/// let grammar = grammar_core::testing::families::nested_runs(1 << 30, 999);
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
        let log_n = f64::from(bits_for(n));
        let alpha = |plan: &Plan| n as f64 / (plan.tau_root() * log_n);
        let Some(plan) = Plan::unless_plain(grammar, 1, space)?.filter(|plan| alpha(plan) > 2.0)
        else {
            let text = PackedAccess::expand(&indicator(grammar, terminal)?)?;
            return Ok(Self(Form::Plain(text.select_bits()?.into())));
        };
        let b = (log_n / alpha(&plan).log2()) as u64;
        let gaps = GapGrammar::without_last(grammar, terminal)?;
        let oracle = |leaves| GapLeaves::new(&leaves, &gaps.gaps);
        let sums = LeafyPrefixSums::from_plan(&gaps.grammar, Counting, b, oracle, plan)?;
        Ok(Self(Form::Leafy(sums.into())))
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
            Form::Plain(bits) => vec![Component::new("leaves", bits.size_in_bytes())],
            Form::Leafy(sums) => sums.components(),
        }
    }
}
