//! Which variables must hand their first or last leaf to a parent, found from the top down.
//!
//! A symbol is *short* below b characters, and *long* from there. Short neighbours in a rule form a
//! *stretch*. One of b characters makes leaves of its own. A shorter one joins the leaf on its left,
//! or at the start of a rule the leaf on its right. The proof keeps both end leaves of every long
//! variable apart for that. Here a variable keeps only those that some stretch will join.

use grammar_core::{Grammar, Run, Symbol};

use crate::Keep;

/// Whether the first and the last leaf are wanted apart from the rest.
#[derive(Clone, Copy, Default)]
pub(super) struct Ends {
    pub(super) first: bool,
    pub(super) last: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Need {
    pub(super) ends: Ends,
    /// The last symbol whose construction reads this one.
    pub(super) until: Symbol,
}

/// The need for each kept symbol that is not empty, and the most characters that their short
/// strings and their leaves can have.
pub(super) fn survey(grammar: &Grammar, b: u64, keep: Keep) -> (Vec<Option<Need>>, u64) {
    let own = |symbol| {
        let is_kept =
            (keep == Keep::All || symbol == grammar.start()) && grammar.length(symbol) > 0;
        is_kept.then_some(Need { ends: Ends::default(), until: symbol })
    };
    let (mut needs, mut characters): (Vec<_>, u64) = (grammar.symbols().map(own).collect(), 0);
    for variable in grammar.variables().rev() {
        let Some(Need { ends, .. }) = needs[variable.index()] else { continue };
        let mut written = 0u64;
        for (run, wanted) in entries(grammar, b, variable, ends) {
            let need = needs[run.symbol.index()]
                .get_or_insert(Need { ends: Ends::default(), until: variable });
            need.until = need.until.max(variable);
            let more = match wanted {
                Some(Ends { first, last }) => {
                    need.ends =
                        Ends { first: need.ends.first || first, last: need.ends.last || last };
                    2 * b * (u64::from(first) + u64::from(last))
                }
                None => (run.exponent * grammar.length(run.symbol)).min(6 * b),
            };
            written = written.saturating_add(more);
        }
        characters = characters.saturating_add(written);
    }
    (needs, characters)
}

/// The non-empty entries of a variable whose own `ends` are wanted. A long one comes with the ends
/// that are wanted of it there.
pub(super) fn entries(
    grammar: &Grammar,
    b: u64,
    variable: Symbol,
    ends: Ends,
) -> impl Iterator<Item = (Run, Option<Ends>)> {
    let mut rest = grammar.rhs(variable).iter().filter(|run| grammar.length(run.symbol) > 0);
    let (mut before, length) = (0, grammar.length(variable));
    let mut is_first = true;
    std::iter::from_fn(move || {
        let run = rest.next()?;
        let whole = |run: Run| run.exponent * grammar.length(run.symbol);
        let start = before;
        before += whole(run);
        if grammar.length(run.symbol) < b {
            return Some((run, None));
        }
        let after: u64 =
            rest.clone().take_while(|run| grammar.length(run.symbol) < b).map(whole).sum();
        let first =
            std::mem::take(&mut is_first) && if start == 0 { ends.first } else { start < b };
        let last = if after == 0 { before == length && ends.last } else { after < b };
        Some((run, Some(Ends { first, last })))
    })
}
