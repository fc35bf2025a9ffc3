//! The `child` queries of `lemma:nicechild`.

mod build;
mod layout;
mod source;

use std::marker::PhantomData;

use grammar_core::{Grammar, Run, Symbol};

use crate::kernel::{Kernel, Routine, Simd};
use crate::packed::Cells;
use crate::search::{Hybrid, Search};
use crate::{Error, Probe};
use build::{Nice, Written};
use layout::{Header, Layout};
use source::Held;
pub use source::{Extra, RuleSource};

/// A node of the parse tree (`def:parsetree`).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    /// The node's symbol.
    pub symbol: Symbol,
    /// The weight of the text before the node.
    pub offset: u64,
}

/// The answer to a `child` query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Child {
    /// The child.
    pub node: Node,
    /// The number of its run among the non-empty runs of all rules, in the grammar's order. From a
    /// [`RuleSource`] without [`Extra::Numbers`], it is the number within its rule.
    pub run: usize,
    /// The number of copies before it in that run.
    pub copy: u64,
    /// The weight of its symbol.
    pub weight: u64,
    /// Its value, if it is a terminal.
    pub value: Option<u32>,
    /// With [`Extra::Notes`], the note of its run unless that is its rule's first, or the rule is
    /// scanned. Otherwise 0.
    pub note: u64,
}

/// `lemma:nicechild`: `child` queries on every variable of a grammar, which it replaces.
///
/// Space: O(τ log W) bits for a τ-nice variable of weight W. Every field has the width that it
/// needs. A run takes its symbol, and of its offset the bits that its bucket or its rule's heaviest
/// run spans. A symbol takes its weight and one link.
///
/// A query reads the variable's header, its bucket table, one bucket, and the child's header. It
/// takes constant time on a τ-nice variable, and on any of bounded length. On other variables it is
/// still right, and the time is logarithmic in the number of runs.
///
/// Methods that take a symbol or a node panic if the symbol is not one of the grammar's. The
/// [crate's documentation](crate) has an example.
#[derive(Clone, Debug)]
pub struct ChildIndex<S = Hybrid> {
    written: Written,
    symbol_count: usize,
    kernel: Kernel,
    search: PhantomData<S>,
}

impl ChildIndex {
    /// [`new`](Self::new) with the default search, which then needs no type annotation.
    pub fn build(grammar: &Grammar, tau_root: f64, tau: f64) -> Result<Self, Error> {
        Self::new(grammar, tau_root, tau)
    }

    /// The most bytes that [`new`](Self::new) holds at once for these arguments, with the default
    /// search. It takes linear time and allocates nothing.
    pub fn peak_bytes(grammar: &Grammar, tau_root: f64, tau: f64) -> u64 {
        // The bits are held twice over and once more while their array doubles. The links and one
        // bucket's keys are held unpacked.
        let bits = Self::size_for(&mut Held(grammar), tau_root, tau).saturating_mul(3);
        bits.saturating_add(8 * grammar.symbol_count() as u64 + 24 * grammar.longest_rule() as u64)
    }

    /// The bytes that the index of these rules would take, with the default search. It takes linear
    /// time and allocates nothing.
    pub fn size_for(rules: &mut impl RuleSource, tau_root: f64, tau: f64) -> u64 {
        Nice::new(rules, tau_root, tau).bits::<Hybrid>() / 8 + 8
    }

    /// Indexes (`tau_root`, `tau`)-nice rules that need never be held at once. It reserves `bytes`
    /// first. If those are [`size_for`](Self::size_for), it holds only a word a symbol beside them.
    pub fn from_source(
        rules: &mut impl RuleSource,
        tau_root: f64,
        tau: f64,
        bytes: u64,
    ) -> Result<Self, Error> {
        Self::write(Nice::new(rules, tau_root, tau), bytes)
    }

    /// The whole index as 64-bit cells, for [`leaf_in_cells`](Self::leaf_in_cells).
    pub fn to_cells(&self) -> impl Iterator<Item = u64> {
        self.written.layout.to_words().into_iter().chain(self.written.bits.words())
    }

    /// [`leaf`](Self::leaf) in the cell-probe model: the same descent, which learns all that it
    /// knows of the index from `read`. The index's cells are those from address `first` on.
    ///
    /// It gives up with `None` when `read` does. The cells are not checked: on any but those of
    /// [`to_cells`](Self::to_cells), the descent may panic or never end.
    pub fn leaf_in_cells(
        first: u64,
        offset: u64,
        read: &mut dyn FnMut(u64) -> Option<u64>,
    ) -> Option<(Node, u32)> {
        struct Remote;
        impl Routine<Layout, (Cells<'_>, u64), Option<(Node, u32)>> for Remote {
            fn run<V: Simd>(simd: V, layout: &Layout, query: (Cells, u64)) -> Option<(Node, u32)> {
                let (mut cells, offset) = query;
                layout.descend::<Hybrid, _, false>(simd, &mut cells, offset, &mut (), |_, _| ())
            }
        }
        let layout = Layout::from_words([
            read(first)?,
            read(first + 1)?,
            read(first + 2)?,
            read(first + 3)?,
        ]);
        let query = (Cells::new(first + 4, read), offset);
        Kernel::PORTABLE.entry::<Remote, _, _, _>().call(&layout, query)
    }
}

impl<S: Search> ChildIndex<S> {
    /// Indexes a (`tau_root`, `tau`)-nice grammar, in time linear in the index's size.
    pub fn new(grammar: &Grammar, tau_root: f64, tau: f64) -> Result<Self, Error> {
        Self::write(Nice::new(&mut Held(grammar), tau_root, tau), 0)
    }

    fn write(nice: Nice<impl RuleSource>, bytes: u64) -> Result<Self, Error> {
        let symbol_count = nice.symbol_count();
        let written = nice.write::<S>(bytes)?;
        Ok(Self { written, symbol_count, kernel: Kernel::best(), search: PhantomData })
    }

    /// The same index, searched with another instruction set.
    #[must_use]
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// The number of the grammar's symbols.
    pub fn symbol_count(&self) -> usize {
        self.symbol_count
    }

    /// The root of the parse tree.
    #[inline]
    pub fn root(&self) -> Node {
        Node { symbol: self.written.layout.start, offset: 0 }
    }

    /// The weight of a symbol.
    #[inline]
    pub fn weight(&self, symbol: Symbol) -> u64 {
        self.header(symbol, &mut ()).weight
    }

    /// The value of a terminal, or `None` for a variable.
    #[inline]
    pub fn value(&self, symbol: Symbol) -> Option<u32> {
        self.header(symbol, &mut ()).value()
    }

    /// Both the [`weight`](Self::weight) and the [`value`](Self::value), telling `probe` of the read.
    #[inline]
    pub fn describe(&self, symbol: Symbol, probe: &mut impl Probe) -> (u64, Option<u32>) {
        let header = self.header(symbol, probe);
        (header.weight, header.value())
    }

    /// The child of `node` that covers `offset`, or `None` if no child does.
    #[inline]
    pub fn child_at(&self, node: Node, offset: u64) -> Option<Child> {
        self.child(node, offset, &mut ())
    }

    /// [`child_at`](Self::child_at), telling `probe` of its work.
    #[inline]
    pub fn child(&self, node: Node, offset: u64, probe: &mut impl Probe) -> Option<Child> {
        let header = Some(self.header(node.symbol, probe)).filter(|it| it.value().is_none())?;
        let within = offset.checked_sub(node.offset).filter(|&within| within < header.weight)?;
        self.kernel.entry::<Step, _, _, _>().call(self, (header, (offset, within), probe))
    }

    /// Shows `visit` the runs before `child`, which a query on `parent` gave, if that variable
    /// [is scanned](RuleSource::is_scanned). The index must be without [`Extra::Numbers`].
    pub fn runs_before<P: Probe>(
        &self,
        parent: Symbol,
        child: &Child,
        probe: &mut P,
        mut visit: impl FnMut(Run, &mut P),
    ) {
        let (header, Written { bits, layout, .. }) = (self.header(parent, probe), &self.written);
        let Some(copy_bits) = layout.scanned(&mut &*bits, header, probe) else { return };
        for run in 0..child.run {
            let run = layout.scanned_run(&mut &*bits, (header, copy_bits), run, probe);
            visit(run.expect("the record is whole"), probe);
        }
    }

    /// `alg:random`: the leaf that covers `offset` and its value, or `None` past the text's weight.
    #[inline]
    pub fn leaf<P: Probe>(&self, offset: u64, probe: &mut P) -> Option<(Node, u32)> {
        let visit = |_: Child, _: &mut P| ();
        self.kernel.entry::<Descend<false>, _, _, _>().call(self, (offset, probe, visit))
    }

    /// [`leaf`](Self::leaf), where `visit` is shown every node on the way but the root.
    #[inline]
    pub fn descend<P: Probe>(
        &self,
        offset: u64,
        probe: &mut P,
        visit: impl FnMut(Child, &mut P),
    ) -> Option<(Node, u32)> {
        self.kernel.entry::<Descend<true>, _, _, _>().call(self, (offset, probe, visit))
    }

    /// The name and the bytes of each of the index's parts.
    pub fn components(&self) -> Vec<(&'static str, usize)> {
        let Written { bits, layout, table_bits, fusion_bits } = &self.written;
        let [symbols, tables, fusion] =
            [bits.len() - layout.headers, *table_bits, *fusion_bits].map(|it| (it / 8) as usize);
        vec![
            ("symbols", symbols),
            ("runs", bits.size_in_bytes() - symbols - tables - fusion),
            ("bucket tables", tables),
            ("fusion nodes", fusion),
        ]
    }

    #[inline(always)]
    fn header(&self, symbol: Symbol, probe: &mut impl Probe) -> Header {
        assert!(symbol.index() < self.symbol_count, "{symbol} is not a symbol of the grammar");
        let Written { bits, layout, .. } = &self.written;
        layout.header(&mut &*bits, symbol, probe).expect("every symbol has a header")
    }
}

struct Step;

type StepQuery<'a, P> = (Header, (u64, u64), &'a mut P);

impl<S: Search, P: Probe> Routine<ChildIndex<S>, StepQuery<'_, P>, Option<Child>> for Step {
    #[inline(always)]
    fn run<V: Simd>(simd: V, index: &ChildIndex<S>, query: StepQuery<P>) -> Option<Child> {
        let ((header, place, probe), Written { bits, layout, .. }) = (query, &index.written);
        Some(layout.child::<S, true>(simd, &mut &*bits, header, place, probe)?.0)
    }
}

struct Descend<const IN_FULL: bool>;

impl<S, P, F, const IN_FULL: bool> Routine<ChildIndex<S>, (u64, &mut P, F), Option<(Node, u32)>>
    for Descend<IN_FULL>
where
    S: Search,
    P: Probe,
    F: FnMut(Child, &mut P),
{
    #[inline(always)]
    fn run<V: Simd>(
        simd: V,
        index: &ChildIndex<S>,
        query: (u64, &mut P, F),
    ) -> Option<(Node, u32)> {
        let ((offset, probe, visit), Written { bits, layout, .. }) = (query, &index.written);
        layout.descend::<S, P, IN_FULL>(simd, &mut &*bits, offset, probe, visit)
    }
}
