//! Matching a line as it goes by, for one that is too long to hold.

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_syntax::hir::Hir;

const CACHE_BYTES: usize = 4 << 20;

pub(super) fn automaton(hir: &Hir) -> Option<DFA> {
    let config = thompson::Config::new().utf8(false).which_captures(WhichCaptures::None);
    let nfa = thompson::Compiler::new().configure(config).build_from_hir(hir).ok()?;
    let config = DFA::config().cache_capacity(CACHE_BYTES).skip_cache_capacity_check(true);
    DFA::builder().configure(config.unicode_word_boundary(true)).build_from_nfa(nfa).ok()
}

pub(crate) enum Follower<'a> {
    Open(&'a DFA, Box<Cache>, LazyStateID),
    Matches,
    /// Only the whole line can tell, as for the borders of words among letters that are not ASCII.
    Unsure,
}

impl<'a> Follower<'a> {
    pub(super) fn new(automaton: Option<&'a DFA>) -> Self {
        let open = |dfa: &'a DFA| {
            let mut cache = dfa.create_cache();
            let state = dfa.start_state(&mut cache, &start::Config::new()).ok()?;
            Some(Self::Open(dfa, cache.into(), state))
        };
        automaton.and_then(open).unwrap_or(Self::Unsure)
    }

    pub(crate) fn push(&mut self, bytes: &[u8]) {
        let Self::Open(dfa, cache, state) = self else { return };
        let mut now = *state;
        for &byte in bytes {
            match dfa.next_state(cache, now, byte) {
                Ok(next) if next.is_match() => return *self = Self::Matches,
                Ok(next) if !next.is_quit() => now = next,
                _ => return *self = Self::Unsure,
            }
        }
        *state = now;
    }

    /// Whether the line matches, once it has been pushed with its newline.
    pub(crate) fn verdict(&self) -> Option<bool> {
        (!matches!(self, Self::Unsure)).then_some(matches!(self, Self::Matches))
    }
}
