//! Access and extraction over packed leaves.

use std::ops::Range;

use grammar_core::{Builder, Grammar};
use succinct_child::Probe;

use crate::leaves::{Pool, alphabet, code_width, leafy};
use crate::space::{Plan, WORD, bits_for};
use crate::{
    Component, Error, FastPointer, Footprint, PackedChars, PackedString, ParseTree, Side, Space,
};

/// `lem:ra_unweighted`, `cor:traverse` and `cor:substring`, and with a budget `thm:upper` and
/// `thm:retrieve`: access and extraction by position. Weights are ignored.
///
/// Space: O(gτ) words, built in O(gτ) time.
///
/// The text is cut into leaves of b to 2b - 1 packed characters, with b = min(64, τ log n) / log σ,
/// under a (gτ, τ)-nice grammar. Access takes at most 3 + max(0, log_τ(n / (gτb))) steps, and
/// extracting m characters takes O(1 + m / b) more. [`Space::LongLeaves`] sets a larger b.
///
/// ```
/// use access_engine::{Footprint, PackedAccess, Space};
///
/// let grammar = grammar_core::testing::families::thue_morse(60);
/// let text = PackedAccess::new(&grammar, Space::Budget(1000))?;
/// assert_eq!(text.get(1 << 59), Some(b'b'.into()));
/// assert_eq!(text.extract_packed(0, 8)?.words(), [0b1001_0110]);
/// assert!(text.size_in_bytes() < 200_000);
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PackedAccess {
    /// The top part, whose terminals are the numbers of the leaves.
    pub(crate) top: ParseTree,
    pub(crate) pool: Pool,
    len: u64,
    tau: Option<f64>,
}

impl PackedAccess {
    /// Builds the structure for `grammar`.
    pub fn new(grammar: &Grammar, space: Space) -> Result<Self, Error> {
        Self::from_plan(
            grammar,
            Plan::unless_plain(grammar, code_width(&alphabet(grammar)), space)?,
        )
    }

    /// The structure for a large τ, or the packed text, whose [`Footprint`] is at most `bytes`.
    ///
    /// It doubles τ until the structure is too large, and then bisects twice.
    pub fn within(grammar: &Grammar, bytes: usize) -> Result<Self, Error> {
        let plain = Self::plain_size(grammar)?;
        if plain <= bytes {
            return Self::from_plan(grammar, None);
        }
        let build = |tau| Self::from_plan(grammar, Some(Plan::with_tau(grammar, tau)?));
        let mut tau = 1f64.next_up();
        let mut best = build(tau)?;
        if best.size_in_bytes() > bytes {
            return Err(Error::LimitTooSmall { bytes, least: best.size_in_bytes().min(plain) });
        }
        // Past the τ of an equal budget, one doubling could open a run to far more than the limit.
        let most = bytes as f64 * 8.0 / (grammar.size() as f64 * f64::from(bits_for(best.len)));
        let (mut factor, mut overshot) = (2.0, false);
        while factor > 1.1 && tau < most.min(best.len as f64) {
            match build(tau * factor) {
                Ok(larger) if larger.size_in_bytes() <= bytes => {
                    (best, tau) = (larger, tau * factor)
                }
                Ok(_) | Err(Error::TooLarge | Error::NoRoom { .. } | Error::Transform(_)) => {
                    overshot = true
                }
                Err(error) => return Err(error),
            }
            if overshot {
                factor = factor.sqrt();
            }
        }
        Ok(best)
    }

    /// The leafy structure, or without a plan the packed text.
    pub(crate) fn from_plan(grammar: &Grammar, plan: Option<Plan>) -> Result<Self, Error> {
        let (len, width) = (grammar.text_length(), code_width(&alphabet(grammar)));
        // A text that fits in a word is its own leaf.
        let Some(plan) = plan.filter(|_| len > u64::from(WORD / width)) else {
            return Self::single_leaf(Self::expand(grammar)?);
        };
        let paper_bits = (plan.tau * f64::from(bits_for(len))).min(WORD.into()) as u64;
        let (top, leaves) =
            leafy(grammar, plan.leaf_bits.unwrap_or(paper_bits) / u64::from(width))?;
        Ok(Self {
            top: plan.parse_tree(&top)?,
            pool: Pool::new(&leaves)?,
            len,
            tau: Some(plan.tau),
        })
    }

    /// The packed text, in time linear in the grammar and in the words that it fills.
    pub(crate) fn expand(grammar: &Grammar) -> Result<Pool, Error> {
        let (len, alphabet) = (grammar.text_length(), alphabet(grammar));
        let width = code_width(&alphabet);
        let codes = if len <= u64::from(WORD / width) {
            let code = |value| alphabet.partition_point(|&letter| letter < value) as u32;
            let codes: Vec<u32> = grammar.expand(grammar.start()).map(code).collect();
            PackedString::from_codes(&codes, width)?
        } else {
            Self::new(grammar, Space::LongLeaves { tau: 2.0, words: 16 })?.extract_packed(0, len)?
        };
        Ok(Pool::whole(codes, alphabet))
    }

    /// A text shorter than a word is stored as a power that fills one, so that reading around and
    /// around it still takes a step a word.
    fn single_leaf(mut pool: Pool) -> Result<Self, Error> {
        let (len, width) = (pool.codes.len(), pool.codes.width());
        if let Some(copies @ 2..) = u64::from(WORD / width).checked_div(len) {
            let power = pool.codes.iter().collect::<Vec<u32>>().repeat(copies as usize);
            pool = Pool::whole(PackedString::from_codes(&power, width)?, pool.alphabet);
        }
        let mut builder = Builder::new();
        let leaf = builder.weighted_terminal(0, pool.codes.len().max(1))?;
        Ok(Self { top: ParseTree::new(&builder.finish(leaf)?)?, pool, len, tau: None })
    }

    /// The size that the packed text would have, without expanding it.
    fn plain_size(grammar: &Grammar) -> Result<usize, Error> {
        let alphabet = alphabet(grammar);
        let width = code_width(&alphabet);
        let one_word = Self::single_leaf(Pool::whole(PackedString::zeroed(1, width)?, alphabet))?;
        let bits = u128::from(grammar.text_length()) * u128::from(width);
        let more = bits.div_ceil(WORD.into()).saturating_sub(1) * 8;
        Ok(one_word.size_in_bytes().saturating_add(more.try_into().unwrap_or(usize::MAX)))
    }

    /// The length of the text.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether the text is empty.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The τ that the structure was built with, or `None` if it is the packed text.
    pub fn tau(&self) -> Option<f64> {
        self.tau
    }

    /// The distinct terminals of the text, ascending. A packed character is an index into them.
    pub fn alphabet(&self) -> &[u32] {
        &self.pool.alphabet
    }

    /// The character at `position`, or `None` past the end.
    #[inline]
    pub fn get(&self, position: u64) -> Option<u32> {
        self.get_probed(position, &mut ())
    }

    /// [`get`](Self::get), with a step for each `child` query and one for the leaf.
    #[inline]
    pub fn get_probed(&self, position: u64, probe: &mut impl Probe) -> Option<u32> {
        if position >= self.len {
            return None;
        }
        let (node, leaf) = self.top.index.descend(position, probe, |_, _| ())?;
        Some(self.pool.value(leaf, position - node.offset, probe))
    }

    /// A pointer to `position`, or `None` past the end.
    pub fn pointer(&self, position: u64) -> Option<FastPointer<'_>> {
        self.pointer_probed(position, &mut ())
    }

    /// [`pointer`](Self::pointer), with a step for each `child` query.
    pub fn pointer_probed(&self, position: u64, probe: &mut impl Probe) -> Option<FastPointer<'_>> {
        FastPointer::new(self, position, probe)
    }

    /// The characters at these positions, or `None` if the range runs backward or past the end.
    pub fn chars(&self, positions: Range<u64>) -> Option<PackedChars<'_>> {
        (positions.start <= positions.end && positions.end <= self.len)
            .then(|| PackedChars::new(self, positions))
    }

    /// The `count` characters from `start` on.
    pub fn extract(&self, start: u64, count: u64) -> Result<Vec<u32>, Error> {
        self.check_range(start, count)?;
        let mut values = crate::memory::zeros(count).ok_or(Error::OutOfMemory(count))?;
        self.extract_into(start, &mut values)?;
        Ok(values)
    }

    /// Fills `values` with the characters from `start` on.
    pub fn extract_into(&self, start: u64, values: &mut [u32]) -> Result<(), Error> {
        let count = values.len() as u64;
        self.check_range(start, count)?;
        if let Some(pointer) = self.pointer(start) {
            pointer.walk(Side::Right, count, &mut (), |to, piece| {
                for (value, place) in values[to as usize..].iter_mut().zip(piece) {
                    *value = self.pool.value_at(place);
                }
            });
        }
        Ok(())
    }

    /// `cor:substring`: the `count` characters from `start` on, copied a leaf at a time.
    pub fn extract_packed(&self, start: u64, count: u64) -> Result<PackedString, Error> {
        self.extract_probed(start, count, &mut ())
    }

    /// [`extract_packed`](Self::extract_packed), with the steps of making and of moving a pointer.
    pub fn extract_probed(
        &self,
        start: u64,
        count: u64,
        probe: &mut impl Probe,
    ) -> Result<PackedString, Error> {
        self.check_range(start, count)?;
        match self.pointer_probed(start, probe) {
            Some(pointer) => Ok(pointer.read_probed(Side::Right, count, probe)?.0),
            None => PackedString::zeroed(0, self.pool.codes.width()),
        }
    }

    /// The characters of a string that was read from this structure.
    ///
    /// # Panics
    /// If the string is from a text with a larger alphabet.
    pub fn decode(&self, codes: &PackedString) -> impl DoubleEndedIterator<Item = u32> {
        codes.iter().map(|code| self.pool.alphabet[code as usize])
    }

    fn check_range(&self, start: u64, count: u64) -> Result<(), Error> {
        match start.checked_add(count) {
            Some(end) if end <= self.len => Ok(()),
            _ => Err(Error::OutOfRange { start, count, length: self.len }),
        }
    }
}

impl Footprint for PackedAccess {
    fn components(&self) -> Vec<Component> {
        let mut components = self.top.components();
        components.push(Component::new("leaves", self.pool.size_in_bytes()));
        components
    }
}
