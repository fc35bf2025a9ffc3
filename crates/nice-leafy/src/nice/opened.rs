//! A nice grammar whose rules are made each time that they are read.

use grammar_core::{Homomorphism, Run, Symbol};

use super::opening::{Opener, Opening};
use super::{Contracted, sizes};
use crate::{Error, Tau, memory};

/// A nice grammar that takes the space of the contracting one, however large tau is.
///
/// The terminals come first, and children before parents. Methods that take a symbol panic if it
/// is not one of these.
///
/// ```
/// use nice_leafy::{Contracted, Tau, grammar_core::classic};
///
/// let contracted = Contracted::of_text(classic::thue_morse(24))?;
/// let (nice, mut entries) = (contracted.open(Tau::new(1024.0)?)?, 0);
/// nice.for_each_run(nice.start(), |_, _| entries += 1);
/// assert_eq!(entries, 1024);
/// # Ok::<(), nice_leafy::Error>(())
/// ```
pub struct Opened<'a> {
    pub(super) contracted: &'a Contracted,
    pub(super) opener: Opener<'a>,
    tau: Tau,
    terminals: Vec<Symbol>,
    /// The source's kept variables in their old order, each with its number of entries.
    pub(super) kept: Vec<(Symbol, u64)>,
    pub(super) images: Homomorphism,
}

impl<'a> Opened<'a> {
    pub(super) fn new(contracted: &'a Contracted, tau: Tau) -> Result<Self, Error> {
        let (source, limit) = (contracted.grammar(), |variable| contracted.limit(tau, variable));
        let opener = Opener::new(source, contracted.runs);
        let kept = sizes::count(source, &opener, limit, contracted.keep)?;
        let terminals: Vec<Symbol> = source.terminals().map(|(symbol, _)| symbol).collect();
        let mut next_terminal = (0..).map(Symbol::new);
        let mut next_kept = kept.iter().zip(terminals.len() as u32..).peekable();
        let image = |symbol| match source.is_terminal(symbol) {
            true => next_terminal.next(),
            false => next_kept.next_if(|(kept, _)| kept.0 == symbol).map(|(_, id)| Symbol::new(id)),
        };
        let images = source.symbols().map(image).collect();
        let opened = Self { contracted, opener, tau, terminals, kept, images };
        // Reading more entries than memory has bytes would take too long, and be of no use.
        memory::ensure_loosely(opened.size())?;
        Ok(opened)
    }

    /// The number of terminals and variables together.
    pub fn symbol_count(&self) -> usize {
        self.terminals.len() + self.kept.len()
    }

    /// The number of entries in all rules.
    pub fn size(&self) -> u64 {
        self.kept.iter().map(|&(_, entries)| entries).sum()
    }

    /// The start symbol.
    pub fn start(&self) -> Symbol {
        self.rename(self.contracted.grammar().start().into()).symbol
    }

    /// The weight of a symbol.
    #[inline]
    pub fn weight(&self, symbol: Symbol) -> u64 {
        self.contracted.grammar().weight(self.original(symbol))
    }

    /// The value of a terminal, or `None` for a variable.
    #[inline]
    pub fn value(&self, symbol: Symbol) -> Option<u32> {
        self.contracted.grammar().value(self.original(symbol))
    }

    /// Shows `visit` each entry of a symbol's rule and its whole weight, in the time of
    /// `lemma:nice-var`.
    pub fn for_each_run(&self, symbol: Symbol, mut visit: impl FnMut(Run, u64)) {
        let (variable, mut opening) = (self.original(symbol), Opening::new(&self.opener));
        for run in opening.entries(variable, self.limit(variable)) {
            visit(self.rename(run), run.exponent * self.contracted.grammar().weight(run.symbol));
        }
    }

    #[inline]
    fn original(&self, symbol: Symbol) -> Symbol {
        match symbol.index().checked_sub(self.terminals.len()) {
            Some(variable) => self.kept[variable].0,
            None => self.terminals[symbol.index()],
        }
    }

    pub(super) fn limit(&self, variable: Symbol) -> u64 {
        self.contracted.limit(self.tau, variable)
    }

    #[inline]
    pub(super) fn rename(&self, run: Run) -> Run {
        let image = self.images.image(run.symbol).expect("a kept rule's symbols are kept");
        Run::new(image, run.exponent)
    }
}
