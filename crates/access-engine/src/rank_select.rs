//! Rank and select for many terminals: `thm:ranksel`.

use grammar_core::Grammar;
use rustc_hash::FxHashMap;
use succinct_child::Probe;

use crate::footprint::merge;
use crate::leaves::alphabet;
use crate::space::Plan;
use crate::{Component, Error, Footprint, Rank, Select, Space, memory};

/// Free memory is checked again after structures of this many bytes.
const CHECK_EVERY: usize = 4 << 20;

/// `thm:ranksel`: a [`Rank`] and a [`Select`] for each terminal, or for chosen ones.
///
/// The [`Space`] applies to each, so σ terminals take O(gτσ log n) bits. The
/// [crate's documentation](crate) has an example.
#[derive(Clone, Debug)]
pub struct RankSelect {
    terminals: FxHashMap<u32, (Rank, Select)>,
    /// The length of the text, if every terminal in it is indexed.
    complete: Option<u64>,
}

impl RankSelect {
    /// Indexes every terminal of the text. Any other terminal has no occurrences.
    pub fn new(grammar: &Grammar, space: Space) -> Result<Self, Error> {
        let all = Self::chosen(grammar, alphabet(grammar), space)?;
        Ok(Self { complete: Some(grammar.text_length()), ..all })
    }

    /// Indexes only these terminals. A query for any other is [`Error::NotIndexed`].
    pub fn chosen(
        grammar: &Grammar,
        terminals: impl IntoIterator<Item = u32>,
        space: Space,
    ) -> Result<Self, Error> {
        // A bad space is an error even with no terminal to build for.
        Plan::unless_plain(grammar, 1, space)?;
        let (mut built, mut unchecked) = (FxHashMap::default(), 0);
        for c in terminals {
            let both = (Rank::new(grammar, c, space)?, Select::new(grammar, c, space)?);
            // Structures that are each too small to be checked can still add up to too much.
            unchecked += both.0.size_in_bytes() + both.1.size_in_bytes();
            if unchecked > CHECK_EVERY {
                memory::ensure(8, CHECK_EVERY)?;
                unchecked = 0;
            }
            built.insert(c, both);
        }
        Ok(Self { terminals: built, complete: None })
    }

    /// The occurrences of `terminal` before `position`, or `None` if that is above the text's length.
    pub fn rank(&self, terminal: u32, position: u64) -> Result<Option<u64>, Error> {
        self.rank_probed(terminal, position, &mut ())
    }

    /// [`rank`](Self::rank), telling `probe` of its work.
    pub fn rank_probed(
        &self,
        terminal: u32,
        position: u64,
        probe: &mut impl Probe,
    ) -> Result<Option<u64>, Error> {
        match (self.terminals.get(&terminal), self.complete) {
            (Some((rank, _)), _) => Ok(rank.get_probed(position, probe)),
            (None, Some(length)) => Ok((position <= length).then_some(0)),
            (None, None) => Err(Error::NotIndexed(terminal)),
        }
    }

    /// The position of the occurrence of `terminal` that has `rank` before it, if there is one.
    pub fn select(&self, terminal: u32, rank: u64) -> Result<Option<u64>, Error> {
        self.select_probed(terminal, rank, &mut ())
    }

    /// [`select`](Self::select), telling `probe` of its work.
    pub fn select_probed(
        &self,
        terminal: u32,
        rank: u64,
        probe: &mut impl Probe,
    ) -> Result<Option<u64>, Error> {
        match (self.terminals.get(&terminal), self.complete) {
            (Some((_, select)), _) => Ok(select.get_probed(rank, probe)),
            (None, Some(_)) => Ok(None),
            (None, None) => Err(Error::NotIndexed(terminal)),
        }
    }
}

impl Footprint for RankSelect {
    fn components(&self) -> Vec<Component> {
        let both = |(rank, select): &(Rank, Select)| [rank.components(), select.components()];
        merge(self.terminals.values().flat_map(both).flatten())
    }
}
