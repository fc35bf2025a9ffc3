//! Replacing the variables above a weight limit by their rules, or only counting what that gives.

use grammar_core::{Rules, Run, Symbol};
use rustc_hash::FxHashMap;

/// Up to this ratio of weight to limit, walking every copy is faster than remembering variables.
const REMEMBER_ABOVE: u64 = 256;

/// The shape of a sequence of runs: enough to tell the length of a concatenation.
#[derive(Clone, Copy)]
struct Outline {
    /// The number of runs, which is at most the weight.
    entries: u64,
    first: Symbol,
    last: Symbol,
}

impl Outline {
    const EMPTY: Self = Self { entries: 0, first: Symbol::new(0), last: Symbol::new(0) };

    fn of(symbol: Symbol) -> Self {
        Self { entries: 1, first: symbol, last: symbol }
    }

    /// This sequence followed by `copies` of a non-empty one.
    fn then(self, next: Self, copies: u64, merge: bool) -> Self {
        let joins = |left: Symbol| u64::from(merge && left == next.first);
        let more = (next.entries - joins(next.last)) * (copies - 1);
        let entries = next.entries + more;
        match self.entries {
            0 => Self { entries, ..next },
            _ => Self {
                entries: self.entries - joins(self.last) + entries,
                first: self.first,
                last: next.last,
            },
        }
    }
}

/// What all openings in one grammar share.
pub(super) struct Opener<'a> {
    rules: &'a Rules,
    /// Whether equal neighbours merge into a run.
    pub(super) merge: bool,
    /// For each symbol: the weight of the lightest variable in it, and its whole expansion's
    /// outline. Any lower limit opens the symbol down to its terminals.
    expanded: Vec<(u64, Outline)>,
}

impl<'a> Opener<'a> {
    pub(super) fn new(rules: &'a Rules, merge: bool) -> Self {
        let mut expanded: Vec<(u64, Outline)> = Vec::with_capacity(rules.symbol_count());
        for symbol in rules.symbols() {
            let mut whole = match rules.is_terminal(symbol) {
                true => (u64::MAX, Outline::of(symbol)),
                false => (rules.weight(symbol), Outline::EMPTY),
            };
            for run in rules.rhs(symbol).iter().filter(|run| rules.weight(run.symbol) > 0) {
                let (lightest, outline) = expanded[run.symbol.index()];
                whole = (whole.0.min(lightest), whole.1.then(outline, run.exponent, merge));
            }
            expanded.push(whole);
        }
        Self { rules, merge, expanded }
    }
}

/// A variable being walked.
#[derive(Clone, Copy)]
struct Frame {
    variable: Symbol,
    /// The next entry of its rule.
    entry: usize,
    /// How many copies of it follow each other.
    copies: u64,
    /// While counting, the outline of the entries so far.
    outline: Outline,
}

impl Frame {
    fn new(variable: Symbol, copies: u64) -> Self {
        Self { variable, entry: 0, copies, outline: Outline::EMPTY }
    }
}

/// One thread's buffers for opening variable after variable.
pub(super) struct Opening<'a> {
    opener: &'a Opener<'a>,
    limit: u64,
    stack: Vec<Frame>,
    known: FxHashMap<Symbol, Outline>,
}

impl<'a> Opening<'a> {
    pub(super) fn new(opener: &'a Opener<'a>) -> Self {
        Self { opener, limit: 0, stack: Vec::new(), known: FxHashMap::default() }
    }

    /// The number of entries in the opened rule. Each variable among them goes to `found`.
    ///
    /// However large tau is, this takes no longer than a pass over the grammar.
    pub(super) fn count(
        &mut self,
        variable: Symbol,
        limit: u64,
        mut found: impl FnMut(Symbol),
    ) -> u64 {
        let Opener { rules, merge, .. } = *self.opener;
        let remember = self.begin(variable, limit);
        loop {
            let (outline, copies) = match self.next_run() {
                Some(run) if self.stays(run.symbol) => {
                    if !rules.is_terminal(run.symbol) {
                        found(run.symbol);
                    }
                    (Outline::of(run.symbol), run.exponent)
                }
                Some(run) => match self.outline(run.symbol) {
                    Some(outline) => (outline, run.exponent),
                    None => {
                        self.stack.push(Frame::new(run.symbol, run.exponent));
                        continue;
                    }
                },
                None => {
                    let done = self.stack.pop().expect("the walk ends with the last frame");
                    if self.stack.is_empty() {
                        return done.outline.entries;
                    }
                    if remember {
                        self.known.insert(done.variable, done.outline);
                    }
                    (done.outline, done.copies)
                }
            };
            let frame = self.stack.last_mut().expect("the run came from a frame");
            frame.outline = frame.outline.then(outline, copies, merge);
        }
    }

    /// The entries of the opened rule, as many as [`Self::count`] says.
    pub(super) fn entries(&mut self, variable: Symbol, limit: u64) -> impl Iterator<Item = Run> {
        let merge = self.opener.merge;
        if self.begin(variable, limit) && merge {
            // Counting finds the variables that open to a single run.
            self.count(variable, limit, |_| {});
            self.stack.push(Frame::new(variable, 1));
        }
        let mut pieces = std::iter::from_fn(move || self.next_piece()).peekable();
        std::iter::from_fn(move || {
            let mut run = pieces.next()?;
            while let Some(same) = pieces.next_if(|next| merge && next.symbol == run.symbol) {
                run.exponent += same.exponent;
            }
            Some(run)
        })
    }

    /// Starts a walk, and says whether remembering variables pays.
    fn begin(&mut self, variable: Symbol, limit: u64) -> bool {
        self.limit = limit;
        self.stack.clear();
        self.stack.push(Frame::new(variable, 1));
        // Clearing costs the capacity, which a much larger rule may have left behind.
        self.known.shrink_to(self.known.len());
        self.known.clear();
        self.opener.rules.weight(variable) / REMEMBER_ABOVE > limit
    }

    /// Whether a symbol is a terminal or light.
    fn stays(&self, symbol: Symbol) -> bool {
        self.opener.rules.weight(symbol) <= self.limit || self.opener.rules.is_terminal(symbol)
    }

    /// What a heavy variable opens to, if that is known without a walk.
    fn outline(&self, variable: Symbol) -> Option<Outline> {
        let (lightest, whole) = self.opener.expanded[variable.index()];
        if self.limit < lightest { Some(whole) } else { self.known.get(&variable).copied() }
    }

    /// The next non-empty entry of the innermost variable.
    fn next_run(&mut self) -> Option<Run> {
        let (rules, frame) = (self.opener.rules, self.stack.last_mut()?);
        loop {
            let run = rules.rhs(frame.variable).get(frame.entry)?;
            frame.entry += 1;
            if rules.weight(run.symbol) > 0 {
                return Some(run);
            }
        }
    }

    /// The next run of the opened rule, before equal neighbours merge.
    fn next_piece(&mut self) -> Option<Run> {
        let Opener { rules, merge, .. } = *self.opener;
        loop {
            let Some(run) = self.next_run() else {
                let frame = self.stack.last_mut()?;
                (frame.entry, frame.copies) = (0, frame.copies - 1);
                self.stack.pop_if(|frame| frame.copies == 0);
                continue;
            };
            if self.stays(run.symbol) {
                return Some(run);
            }
            match merge.then(|| self.outline(run.symbol)).flatten() {
                // A power of a run multiplies exponents, where copying might never end.
                Some(Outline { entries: 1, first, .. }) => {
                    let each = rules.weight(run.symbol) / rules.weight(first);
                    return Some(Run::new(first, each * run.exponent));
                }
                _ => self.stack.push(Frame::new(run.symbol, run.exponent)),
            }
        }
    }
}
