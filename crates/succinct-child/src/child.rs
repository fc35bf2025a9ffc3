//! The `child` queries of `lemma:nicechild`.

use grammar_core::{Grammar, Symbol};

use crate::buckets::{Set, Sets};
use crate::kernel::words::KEYS;
use crate::kernel::{Kernel, Routine, Simd};
use crate::search::{Hybrid, Search};
use crate::{Error, Probe};

/// A bucket of this many keys takes three fusion nodes, and is never split just to keep the bound.
const CROWD: usize = 512;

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
    /// The number of its run among the non-empty runs of all rules, in the grammar's order.
    pub run: usize,
    /// The number of copies before it in that run.
    pub copy: u64,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Terminal(u32),
    /// The set is the paper's P_A: the offset at which each run starts.
    Variable(Set),
}

#[derive(Clone, Copy, Debug)]
struct Header {
    weight: u64,
    kind: Kind,
}

/// `lemma:nicechild`: `child` queries on every variable of a grammar, which it replaces.
///
/// Space: 16 bytes a symbol, 12 a run, and O(τ) for the buckets of a τ-nice variable.
///
/// A query reads the variable's header, its bucket table unless it has at most eight runs, one
/// bucket, and the child. It takes constant time on a τ-nice variable, and on any of bounded length.
/// On other variables it is still right, and the time is logarithmic in the number of runs.
///
/// Methods that take a symbol or a node panic if the symbol is not one of the grammar's. The
/// [crate's documentation](crate) has an example.
#[derive(Clone, Debug)]
pub struct ChildIndex<S = Hybrid> {
    headers: Vec<Header>,
    starts: Sets<S>,
    /// The paper's C_A, beside the keys of `starts`. The exponents follow from the weights.
    children: Vec<Symbol>,
    start: Symbol,
    kernel: Kernel,
}

impl ChildIndex {
    /// The most bytes that [`new`](Self::new) holds at once for these arguments, with the default
    /// search. It takes linear time and allocates nothing.
    pub fn peak_bytes(grammar: &Grammar, tau_root: f64, tau: f64) -> u64 {
        // A key, a child, and a share of the fusion trees' roots.
        const PER_RUN: u64 = 8 + 4 + 1;
        // The table and the fusion nodes are in arrays that grow by doubling.
        let buckets = |variable| {
            let tau = if variable == grammar.start() { tau_root } else { tau };
            let keys = || runs(grammar, variable).map(|(start, _)| start);
            if keys().nth(KEYS).is_none() {
                return 0;
            }
            let weight = grammar.weight(variable);
            let shift = bucket_shift(keys, weight, tau);
            let table = ((weight - 1) >> shift).saturating_add(2).saturating_mul(2 * 4);
            // A bucket's ninth key brings three nodes, and no bucket has more for each key.
            let pairs = keys().zip(keys().skip(KEYS));
            let surplus = pairs.filter(|(left, right)| left >> shift == right >> shift).count();
            let nodes = (3 * surplus).min(keys().count() / 3);
            table.saturating_add(nodes as u64 * 2 * 16)
        };
        let arrays = (grammar.symbol_count() * size_of::<Header>()) as u64
            + (grammar.size() + KEYS) as u64 * PER_RUN
            + (grammar.longest_rule() * size_of::<u64>()) as u64;
        grammar.variables().map(buckets).fold(arrays, u64::saturating_add)
    }
}

impl<S: Search> ChildIndex<S> {
    /// Indexes a (`tau_root`, `tau`)-nice grammar, in time linear in the index's size.
    pub fn new(grammar: &Grammar, tau_root: f64, tau: f64) -> Result<Self, Error> {
        let mut headers = Vec::with_capacity(grammar.symbol_count());
        let mut children = Vec::with_capacity(grammar.size());
        let mut starts = Sets::with_capacity(grammar.size());
        let mut keys = Vec::with_capacity(grammar.longest_rule());
        for symbol in grammar.symbols() {
            if let Some(value) = grammar.value(symbol) {
                headers
                    .push(Header { weight: grammar.weight(symbol), kind: Kind::Terminal(value) });
                continue;
            }
            keys.clear();
            for (start, child) in runs(grammar, symbol) {
                keys.push(start);
                children.push(child);
            }
            let weight = grammar.weight(symbol);
            let tau = if symbol == grammar.start() { tau_root } else { tau };
            let set = if keys.len() <= KEYS {
                starts.push(&keys, 0, 0)?
            } else {
                let shift = bucket_shift(|| keys.iter().copied(), weight, tau);
                starts.push(&keys, weight - 1, shift)?
            };
            headers.push(Header { weight, kind: Kind::Variable(set) });
        }
        let (starts, start) = (starts.finish(), grammar.start());
        Ok(Self { headers, starts, children, start, kernel: Kernel::best() })
    }

    /// The same index, searched with another instruction set.
    #[must_use]
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// The root of the parse tree.
    #[inline]
    pub fn root(&self) -> Node {
        Node { symbol: self.start, offset: 0 }
    }

    /// The weight of a symbol.
    #[inline]
    pub fn weight(&self, symbol: Symbol) -> u64 {
        self.headers[symbol.index()].weight
    }

    /// The value of a terminal, or `None` for a variable.
    #[inline]
    pub fn value(&self, symbol: Symbol) -> Option<u32> {
        match self.headers[symbol.index()].kind {
            Kind::Terminal(value) => Some(value),
            Kind::Variable(_) => None,
        }
    }

    /// The child of `node` that covers `offset`, or `None` if no child does.
    #[inline]
    pub fn child(&self, node: Node, offset: u64, probe: &mut impl Probe) -> Option<Child> {
        let header = self.headers[node.symbol.index()];
        let Kind::Variable(set) = header.kind else { return None };
        offset.checked_sub(node.offset).filter(|&within| within < header.weight)?;
        Some(self.kernel.entry::<Step, _, _, _>().call(self, (node, set, offset, probe)))
    }

    /// `alg:random`: the leaf that covers `offset` and its value, or `None` past the text's weight.
    ///
    /// `visit` is shown every node on the way but the root.
    #[inline]
    pub fn descend<P: Probe>(
        &self,
        offset: u64,
        probe: &mut P,
        visit: impl FnMut(Child, &mut P),
    ) -> Option<(Node, u32)> {
        probe.read(2);
        (offset < self.weight(self.start))
            .then(|| self.kernel.entry::<Descend, _, _, _>().call(self, (offset, probe, visit)))
    }

    /// The name and the bytes of each of the index's arrays.
    pub fn components(&self) -> Vec<(&'static str, usize)> {
        let [keys, tables, search] = self.starts.sizes();
        vec![
            ("symbols", size_of_val(&self.headers[..])),
            ("runs", keys + size_of_val(&self.children[..])),
            ("bucket tables", tables),
            ("fusion nodes", search),
        ]
    }

    /// `set` belongs to `node`, which covers `offset`.
    #[inline(always)]
    fn step(
        &self,
        simd: impl Simd,
        node: Node,
        set: Set,
        offset: u64,
        probe: &mut impl Probe,
    ) -> Child {
        probe.step();
        let within = offset - node.offset;
        let bucket = self.starts.bucket(set, within, probe);
        // The child's symbol is then fetched alongside the keys, and not after them.
        simd.prefetch(self.children.as_ptr().wrapping_add(bucket.start).cast());
        // The first key is 0, so some key of this variable is at most `within`.
        let run = self.starts.place_after(simd, bucket, within, probe) - 1;
        // The run's start and symbol, and that symbol's header.
        probe.read(4);
        let (start, symbol) = (self.starts.keys()[run], self.children[run]);
        let mut child = Child { node: Node { symbol, offset: node.offset + start }, run, copy: 0 };
        let weight = self.weight(symbol);
        if within - start >= weight {
            child.copy = (within - start) / weight;
            child.node.offset += child.copy * weight;
        }
        child
    }
}

/// The offset and the symbol of each non-empty run of a variable's rule.
fn runs(grammar: &Grammar, variable: Symbol) -> impl Iterator<Item = (u64, Symbol)> {
    let runs = grammar.rhs(variable).iter().filter(|run| grammar.weight(run.symbol) > 0);
    runs.scan(0, |end, run| {
        let start = *end;
        *end += run.exponent * grammar.weight(run.symbol);
        Some((start, run.symbol))
    })
}

/// The logarithm of the bucket width for the starts of a variable's runs, of which there are several.
///
/// Buckets hold two to four keys on average, which takes O(τ) of them. Where that would crowd one,
/// they narrow toward the paper's width of weight / τ, at which niceness bounds every bucket.
fn bucket_shift<I: Iterator<Item = u64>>(keys: impl Fn() -> I, weight: u64, tau: f64) -> u32 {
    let average = (weight / keys().count() as u64).ilog2() + 2;
    let apart = keys().zip(keys().skip(CROWD)).map(|(left, right)| (left ^ right).ilog2());
    let uncrowded = apart.min().unwrap_or(u64::BITS);
    let nice = (weight / (tau.ceil() as u64).max(1)).max(1).ilog2();
    average.min(uncrowded.max(nice))
}

struct Step;

impl<S: Search, P: Probe> Routine<ChildIndex<S>, (Node, Set, u64, &mut P), Child> for Step {
    #[inline(always)]
    fn run<V: Simd>(simd: V, index: &ChildIndex<S>, query: (Node, Set, u64, &mut P)) -> Child {
        let (node, set, offset, probe) = query;
        index.step(simd, node, set, offset, probe)
    }
}

struct Descend;

impl<S, P, F> Routine<ChildIndex<S>, (u64, &mut P, F), (Node, u32)> for Descend
where
    S: Search,
    P: Probe,
    F: FnMut(Child, &mut P),
{
    #[inline(always)]
    fn run<V: Simd>(simd: V, index: &ChildIndex<S>, query: (u64, &mut P, F)) -> (Node, u32) {
        let (offset, probe, mut visit) = query;
        let mut node = index.root();
        loop {
            match index.headers[node.symbol.index()].kind {
                Kind::Terminal(value) => return (node, value),
                Kind::Variable(set) => {
                    let child = index.step(simd, node, set, offset, probe);
                    visit(child, probe);
                    node = child.node;
                }
            }
        }
    }
}
