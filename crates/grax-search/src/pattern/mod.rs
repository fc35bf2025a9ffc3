//! From grep's patterns to a regular expression that stays within a line.

mod follow;
mod parse;
mod posix;
mod words;

use std::fmt::Display;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use memchr::{memchr, memchr_iter};
use regex_automata::hybrid::dfa::DFA;
use regex_automata::meta::{self, Cache, Regex};
use regex_automata::nfa::thompson::WhichCaptures;
use regex_automata::util::look;
use regex_automata::{Anchored, Input, MatchKind};
use regex_syntax::hir::{Hir, Look};

pub(crate) use self::follow::Follower;
use self::words::{Borders, Words};
use crate::error::Error;

/// The byte-order mark of UTF-8.
pub(crate) const MARK: &[u8] = "\u{feff}".as_bytes();
/// Shorter strings of these letters are as likely to be words.
const LEAST_BASES: usize = 4;
/// Enough for a list of a million words. Memory is taken only as it is needed.
const MAX_AUTOMATON_BYTES: usize = 1 << 30;
const CACHE_BYTES: usize = 64 << 20;

/// How patterns are read. Start from the default and set fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Syntax {
    /// Whether they are plain strings (`-F`).
    pub fixed: bool,
    /// Whether a letter matches in either case (`-i`).
    pub ignore_case: bool,
    /// Whether a match must not touch a letter, a digit or `_` (`-w`).
    pub whole_words: bool,
    /// Whether a match must be the whole line (`-x`).
    pub whole_lines: bool,
    /// Whether `.`, classes and case see UTF-8 characters, as grep does in such a locale. Otherwise
    /// they see bytes, unless a pattern names something of Unicode, such as `\p{Greek}`.
    pub unicode: bool,
    /// Whether each is read as GNU `grep -E` reads it. Otherwise only those are that the `regex` crate refuses.
    pub posix: bool,
    /// Whether `$` also matches before a CR, and neither `.` nor a class matches one.
    pub crlf: bool,
}

/// Any of several patterns, compiled. Threads can share one.
#[derive(Debug)]
pub struct Pattern {
    engine: Engine,
    /// Whether there are no patterns, and whether there are only empty ones that match every line.
    is_none: bool,
    is_all: bool,
    is_bases: bool,
    syntax: Syntax,
    warning: Option<String>,
    /// Made for the first line that is too long to hold.
    automaton: OnceLock<Option<DFA>>,
    spare_caches: Mutex<Vec<Cache>>,
}

#[derive(Debug)]
enum Engine {
    Regex(Hir, Regex),
    Words(Arc<Words>),
}

fn borders(syntax: Syntax) -> Borders {
    use look::Look;

    match (syntax.whole_lines, syntax.whole_words, syntax.unicode) {
        (true, ..) if syntax.crlf => [&[Look::StartLF], &[Look::EndLF, Look::EndCRLF]],
        (true, ..) => [&[Look::StartLF], &[Look::EndLF]],
        // Half a border never holds beside a byte that is not UTF-8, but a whole one may.
        (_, true, true) => [
            &[Look::WordStartHalfUnicode, Look::WordStartUnicode],
            &[Look::WordEndHalfUnicode, Look::WordEndUnicode],
        ],
        (_, true, false) => [&[Look::WordStartHalfAscii], &[Look::WordEndHalfAscii]],
        _ => [&[], &[]],
    }
}

fn with_borders(any: Hir, syntax: Syntax) -> Hir {
    let [start, end] = borders(syntax).map(|looks| {
        let each = looks.iter().filter_map(|look| Look::from_repr(look.as_repr())).map(Hir::look);
        if looks.is_empty() { Hir::empty() } else { Hir::alternation(each.collect()) }
    });
    Hir::concat(vec![start, any, end])
}

impl Engine {
    fn new(lines: &[&[u8]], syntax: Syntax, warning: &mut Option<String>) -> Result<Self, Error> {
        let is_plain =
            |line: &&[u8]| syntax.fixed || !line.iter().any(|b| br"\.+*?()|[]{}^$".contains(b));
        if !syntax.ignore_case
            && lines.iter().all(is_plain)
            && let Some(words) = Words::new(lines, borders(syntax))
        {
            return Ok(Self::Words(words.into()));
        }
        let each = lines.iter().map(|line| parse::parse(line, syntax, warning));
        let hir = with_borders(Hir::alternation(each.collect::<Result<_, _>>()?), syntax);
        compile(&hir, MatchKind::LeftmostFirst).map(|regex| Self::Regex(hir, regex))
    }
}

impl Pattern {
    /// Compiles patterns. As for grep, a newline in one makes it two.
    pub fn new(patterns: &[impl AsRef<[u8]>], syntax: Syntax) -> Result<Self, Error> {
        let lines = patterns.iter().flat_map(|pattern| pattern.as_ref().split(|&b| b == b'\n'));
        let is_none = patterns.is_empty();
        let is_free = !(syntax.whole_lines || syntax.whole_words);
        let is_all = !is_none && is_free && lines.clone().all(<[u8]>::is_empty);
        let is_bases = !is_none
            && lines.clone().all(|line| {
                line.len() >= LEAST_BASES
                    && line.iter().all(|letter| b"ACGTUNacgtun".contains(letter))
            });
        let (mut warning, automaton, spare_caches) = Default::default();
        let engine = Engine::new(&Vec::from_iter(lines), syntax, &mut warning)?;
        Ok(Self { engine, is_none, is_all, is_bases, syntax, warning, automaton, spare_caches })
    }

    /// What to tell a person about the first pattern that may not mean what they think.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// Whether all patterns are just bases, which [`locate`](crate::locate()) finds across FASTA's lines.
    pub fn is_bases(&self) -> bool {
        self.is_bases
    }

    pub(crate) fn is_unicode(&self) -> bool {
        self.syntax.unicode
    }

    /// Whether one line, with its newline, matches.
    pub(crate) fn is_match(&self, line: &[u8]) -> bool {
        let mut is_match = false;
        self.select(line, false, |_| is_match = true);
        is_match
    }

    pub(crate) fn follower(&self) -> Follower<'_> {
        let automaton = self.automaton.get_or_init(|| match &self.engine {
            Engine::Regex(hir, _) => follow::automaton(hir),
            Engine::Words(words) => follow::automaton(&with_borders(words.any(), self.syntax)),
        });
        Follower::new(automaton.as_ref())
    }

    /// Whether it is plain from the patterns alone that no line is selected.
    pub(crate) fn is_hopeless(&self, invert: bool) -> bool {
        if invert { self.is_all } else { self.is_none }
    }

    /// Tells where each selected line ends, after its newline. The text must end in one too.
    pub(crate) fn select(&self, text: &[u8], invert: bool, mut take: impl FnMut(usize)) {
        let spares = || self.spare_caches.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut cache, mut start) = (spares().pop(), 0);
        while start < text.len() {
            let found = match &self.engine {
                Engine::Words(words) => words.find(text, start).map(|found| found.end),
                Engine::Regex(_, regex) => {
                    let cache = cache.get_or_insert_with(|| regex.create_cache());
                    let input = Input::new(text).range(start..).earliest(true);
                    regex.search_half_with(cache, &input).map(|end| end.offset())
                }
            };
            let newline = found.and_then(|end| Some(end + memchr(b'\n', &text[end..])?));
            if invert {
                let others = &text[start..newline.unwrap_or(text.len())];
                memchr_iter(b'\n', others).for_each(|at| take(start + at + 1));
            } else if let Some(newline) = newline {
                take(newline + 1);
            }
            start = newline.map_or(text.len(), |newline| newline + 1);
        }
        spares().extend(cache);
    }

    pub(crate) fn locator(&self) -> Result<Locator, Error> {
        Ok(match &self.engine {
            Engine::Words(words) => Locator::Words(words.clone()),
            Engine::Regex(hir, first) => {
                Locator::Regex { first: first.clone(), longest: compile(hir, MatchKind::All)? }
            }
        })
    }
}

/// Finds matches as POSIX wants them: of those that start first, the longest.
pub(crate) enum Locator {
    Regex { first: Regex, longest: Regex },
    Words(Arc<Words>),
}

impl Locator {
    /// The first match in a line, from `start` on, that is not empty.
    pub(crate) fn find(&self, line: &[u8], mut start: usize) -> Option<Range<usize>> {
        let (first, longest) = match self {
            Self::Words(words) => return words.find(line, start),
            Self::Regex { first, longest } => (first, longest),
        };
        while start < line.len() {
            start = first.search(&Input::new(line).range(start..))?.start();
            let input = Input::new(line).range(start..).anchored(Anchored::Yes);
            match longest.search_half(&input)?.offset() {
                end if end > start => return Some(start..end),
                _ => start += 1,
            }
        }
        None
    }
}

fn compile(hir: &Hir, kind: MatchKind) -> Result<Regex, Error> {
    let config = meta::Config::new()
        .match_kind(kind)
        .utf8_empty(false)
        .which_captures(WhichCaptures::Implicit)
        .nfa_size_limit(Some(MAX_AUTOMATON_BYTES))
        .hybrid_cache_capacity(CACHE_BYTES);
    let built = meta::Builder::new().configure(config).build_from_hir(hir);
    built.map_err(|error| match error.size_limit() {
        Some(_) => refuse("the pattern is too large"),
        None => refuse(error),
    })
}

fn refuse(cause: impl Display) -> Error {
    Error::Pattern(cause.to_string())
}
