//! What all parsers share: collecting rules, and tracing a fault back to its place in the file.

use grammar_core::{Draft, DraftSymbol, Grammar};
use rustc_hash::FxHashMap;

use crate::{Error, ErrorKind, Place};

/// What a parser remembers about its variables, for the sake of messages.
pub(crate) trait Source {
    /// What the file calls the variable.
    fn name(&self, variable: u32) -> String;

    /// An error in the rule of `variable`: at `place` if that is known, or else at the rule.
    fn blame(&self, kind: ErrorKind, variable: u32, place: Option<Place>) -> Error;
}

pub(crate) struct Collector {
    pub(crate) draft: Draft,
    /// If only bytes are allowed: the first rule and place of each larger terminal.
    wide: Option<FxHashMap<u32, (Option<u32>, Place)>>,
}

impl Collector {
    pub(crate) fn new(bytes_only: bool) -> Self {
        Self { draft: Draft::new(), wide: bytes_only.then(FxHashMap::default) }
    }

    /// The terminal `value`, met at `place` in `rule`.
    pub(crate) fn terminal(&mut self, value: u32, rule: Option<u32>, place: Place) -> DraftSymbol {
        if let (256.., Some(wide)) = (value, &mut self.wide) {
            wide.entry(value).or_insert((rule, place));
        }
        DraftSymbol::Terminal(value)
    }

    /// Gives `variable` a rule without runs.
    pub(crate) fn define(
        &mut self,
        variable: u32,
        rhs: impl IntoIterator<Item = DraftSymbol>,
    ) -> Result<(), ErrorKind> {
        let runs = rhs.into_iter().map(|symbol| (symbol, 1));
        self.draft.define(variable, runs).map_err(ErrorKind::Invalid)
    }

    pub(crate) fn finish(self, start: DraftSymbol, source: &impl Source) -> Result<Grammar, Error> {
        let grammar = self.draft.finish(start).map_err(|fault| {
            let kind = match (fault.cause, fault.variable) {
                (grammar_core::Error::Undefined, Some(v)) => ErrorKind::Undefined(source.name(v)),
                (grammar_core::Error::Cycle, Some(v)) => ErrorKind::Cycle(source.name(v)),
                (cause, _) => ErrorKind::Invalid(cause),
            };
            match fault.rule {
                Some(rule) => source.blame(kind, rule, None),
                None => kind.into(),
            }
        })?;
        let Some(wide) = self.wide.filter(|wide| !wide.is_empty()) else {
            return Ok(grammar);
        };
        // A terminal that the start symbol does not reach is not in the text, and does no harm.
        let reached = grammar.prune().grammar;
        match reached.terminals().find_map(|(_, value)| Some((value, *wide.get(&value)?))) {
            Some((value, (Some(rule), place))) => {
                Err(source.blame(ErrorKind::NotAByte(value), rule, Some(place)))
            }
            Some((value, (None, place))) => Err(ErrorKind::NotAByte(value).at(place)),
            None => Ok(grammar),
        }
    }
}
