//! The select queries of `thm:select`.

use grammar_core::Grammar;
use succinct_child::{EliasFano, Probe, SelectBits};

use crate::fit::{Recipe, fit};
use crate::footprint::{LEAVES, Size};
use crate::leaves::Row;
use crate::pool::Pool;
use crate::space::{Plan, bits_for};
use crate::sums::LeafyParts;
use crate::top::Top;
use crate::{
    Component, Counting, Error, Footprint, GapGrammar, LeafOracle, LeafyPrefixSums, Space, limit,
    memory,
};

/// One Elias–Fano encoding of the running sum of the gaps in the [`Row`] of leaves.
#[derive(Clone, Debug)]
pub(crate) struct GapLeaves {
    sums: EliasFano,
    shift: u32,
}

impl GapLeaves {
    /// The encoding, unless it takes over `room` bytes. Every leaf occurs in the text, apart from the
    /// others, so the sum stays below n.
    fn new(row: &Row, gaps: &[u64], room: u64) -> Result<Option<Self>, Error> {
        let leaf = |(leaf, padding): (u32, u64)| {
            let gap = move |index| gaps[row.leaves.get(leaf, index) as usize];
            (0..row.leaves.length(leaf)).map(gap).chain((0..padding).map(|_| 0))
        };
        let sums = row.padded().flat_map(leaf).scan(0, |sum, gap| {
            *sum += gap;
            Some(*sum)
        });
        // Elias–Fano takes two or three bits above those of an average gap, and twice as many more
        // while it is made.
        let low_bits = (sums.clone().last().unwrap_or(0) / row.len).max(1).ilog2();
        if (row.len / 8).saturating_mul((low_bits + 2).into()) > room {
            return Ok(None);
        }
        memory::ensure(row.len / 8, 9 + low_bits as usize)?;
        let sums = EliasFano::from_keys([0].into_iter().chain(sums))?;
        Ok(Some(Self { sums, shift: row.shift }))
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

/// The recipe for the select of one terminal.
pub(crate) struct Selecting<'a> {
    grammar: &'a Grammar,
    terminal: u32,
    /// What Elias–Fano takes for an average gap.
    gap_bits: u32,
}

impl<'a> Selecting<'a> {
    pub(crate) fn new(grammar: &'a Grammar, terminal: u32) -> Self {
        let mut counts: Vec<u64> = Vec::with_capacity(grammar.symbol_count());
        for symbol in grammar.symbols() {
            let below =
                grammar.rhs(symbol).iter().map(|run| run.exponent * counts[run.symbol.index()]);
            counts.push(below.sum::<u64>() + u64::from(grammar.value(symbol) == Some(terminal)));
        }
        let average = grammar.text_length() / counts[grammar.start().index()].max(1);
        Self { grammar, terminal, gap_bits: 2 + average.max(1).ilog2() }
    }

    fn log_n(&self) -> f64 {
        bits_for(self.grammar.text_length()).into()
    }

    fn alpha(&self, plan: Plan) -> f64 {
        self.grammar.text_length() as f64 / (plan.tau_root * self.log_n())
    }

    fn bit_vector(&self) -> Result<Select, Error> {
        let text = Pool::whole(self.grammar, |value| (value == self.terminal).into())?;
        Ok(Select(Form::Plain(text.select_bits()?.into())))
    }
}

impl Recipe for Selecting<'_> {
    type Parts = LeafyParts<Counting, GapLeaves>;
    type Built = Select;

    fn leaf_length(&self, plan: Plan) -> u64 {
        let paper = || (self.log_n() / self.alpha(plan).log2()) as u64;
        plan.leaf_bits.map_or_else(paper, |bits| bits / u64::from(self.gap_bits))
    }

    fn parts(&mut self, b: u64, room: u64) -> Result<Option<Self::Parts>, Error> {
        // Made again for each b, since it is larger than the grammar.
        let GapGrammar { grammar, gaps } = GapGrammar::without_last(self.grammar, self.terminal)?;
        if grammar.text_length() == 0 {
            return Ok(Some(LeafyParts::new(Top::new(grammar)?, &Counting, None)));
        }
        let parts = Row::index(grammar, b, room, move |row| GapLeaves::new(row, &gaps, room))?;
        Ok(parts.map(|(top, leaves)| LeafyParts::new(top, &Counting, Some(leaves))))
    }

    fn size(&self, parts: &mut Self::Parts, plan: Plan) -> Result<Size, Error> {
        parts.size(&Counting, plan)
    }

    fn finish(self, parts: Self::Parts, plan: Plan, size: Size) -> Result<Select, Error> {
        Ok(Select(Form::Leafy(parts.finish(Counting, plan, size)?.into())))
    }

    fn plain(&self, bytes: usize) -> Option<Result<Select, Error>> {
        (self.grammar.text_length() / 8 <= bytes as u64).then(|| self.bit_vector())
    }
}

impl Select {
    /// Builds the structure for one terminal of `grammar`, which need not occur.
    pub fn new(grammar: &Grammar, terminal: u32, space: Space) -> Result<Self, Error> {
        let selecting = Selecting::new(grammar, terminal);
        let is_leafy = |plan: &Plan| plan.leaf_bits.is_some() || selecting.alpha(*plan) > 2.0;
        match Plan::unless_plain(grammar, 1, space)?.filter(is_leafy) {
            Some(plan) => fit(selecting, plan),
            None => selecting.bit_vector(),
        }
    }

    /// The fastest structure found whose [`Footprint`] is at most `bytes`, by the search of
    /// [`PackedAccess::within`](crate::PackedAccess::within).
    pub fn within(grammar: &Grammar, terminal: u32, bytes: usize) -> Result<Self, Error> {
        limit::within(Selecting::new(grammar, terminal), grammar, bytes)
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
