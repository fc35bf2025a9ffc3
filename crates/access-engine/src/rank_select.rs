//! Rank and select for many terminals: `thm:ranksel`.

use grammar_core::Grammar;
use rustc_hash::FxHashMap;
use succinct_child::Probe;

use crate::footprint::merge;
use crate::leaves::alphabet;
use crate::rank::Ranking;
use crate::select::Selecting;
use crate::space::Plan;
use crate::{Component, Error, Footprint, Rank, Select, Space, limit, memory};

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

    /// Indexes every terminal of the text within `bytes` for all of them together.
    ///
    /// Each structure gets what it needs and an equal share of the rest, and is found as in
    /// [`PackedAccess::within`](crate::PackedAccess::within). What it leaves goes to the later ones.
    ///
    /// # Errors
    /// [`Error::LimitTooSmall`], which names the least limit that works.
    pub fn within(grammar: &Grammar, bytes: usize) -> Result<Self, Error> {
        let terminals = alphabet(grammar);
        let floors = |each| -> Result<Vec<[usize; 2]>, Error> {
            let both = |&c| {
                let rank = limit::floor(Ranking(grammar, c), grammar, each)?;
                Ok([rank, limit::floor(Selecting::new(grammar, c), grammar, each)?])
            };
            terminals.iter().map(both).collect()
        };
        let sum = |floors: &[[usize; 2]]| {
            floors.iter().flatten().fold(0, |sum: usize, &it| sum.saturating_add(it))
        };
        // The search for the least is long, and needless where an equal share is met.
        let mut left = 2 * terminals.len();
        let mut needs = floors(bytes / left.max(1))?;
        if bytes > 0 && sum(&needs) > bytes {
            needs = floors(0)?;
        }
        let least = sum(&needs);
        let mut spare = bytes.checked_sub(least).ok_or(Error::LimitTooSmall { bytes, least })?;
        let mut needs = needs.into_iter();
        let all = Self::each(terminals.iter().copied(), |c| {
            let [for_rank, for_select] = needs.next().expect("there is one for each terminal");
            let rank = Rank::within(grammar, c, for_rank + spare / left)?;
            spare = spare + for_rank - rank.size_in_bytes();
            let select = Select::within(grammar, c, for_select + spare / (left - 1))?;
            (spare, left) = (spare + for_select - select.size_in_bytes(), left - 2);
            Ok((rank, select))
        })?;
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
        Self::each(terminals, |c| {
            Ok((Rank::new(grammar, c, space)?, Select::new(grammar, c, space)?))
        })
    }

    fn each(
        terminals: impl IntoIterator<Item = u32>,
        mut build: impl FnMut(u32) -> Result<(Rank, Select), Error>,
    ) -> Result<Self, Error> {
        let (mut built, mut unchecked) = (FxHashMap::default(), 0);
        for c in terminals {
            let both = build(c)?;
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
