use grammar_core::testing::{config, strategies};
use grammar_core::{Builder, Grammar, Run, Symbol};
use proptest::prelude::*;
use succinct_child::kernel::Kernel;
use succinct_child::search::{Binary, Fusion, Hybrid, Search, Vector};
use succinct_child::{ChildIndex, Counts, Extra, Node, RuleSource};

use crate::Fields;

/// Asks for both ends of the first, middle and last copy in every run.
fn check<S: Search>(grammar: &Grammar, tau: f64, kernel: Kernel) {
    let index = ChildIndex::<S>::new(grammar, tau, tau).unwrap().with_kernel(kernel);
    let mut number = 0;
    for symbol in grammar.symbols() {
        let parent = Node { symbol, offset: (u64::MAX - grammar.weight(symbol)).min(5) };
        let mut start = parent.offset;
        for run in grammar.rhs(symbol).iter().filter(|run| grammar.weight(run.symbol) > 0) {
            let weight = grammar.weight(run.symbol);
            for copy in [0, run.exponent / 2, run.exponent - 1] {
                let node = Node { symbol: run.symbol, offset: start + copy * weight };
                for offset in [node.offset, node.offset + (weight - 1)] {
                    let child = index.child(parent, offset, &mut ()).unwrap();
                    assert_eq!((child.node, child.run, child.copy), (node, number, copy));
                    assert_eq!((child.weight, child.value), (weight, grammar.value(run.symbol)));
                }
            }
            (start, number) = (start + run.exponent * weight, number + 1);
        }
        assert_eq!(index.child(parent, start, &mut ()), None);
        assert_eq!(index.child(parent, parent.offset.wrapping_sub(1), &mut ()), None);
        assert_eq!(index.value(symbol), grammar.value(symbol));
    }
}

fn check_peak(grammar: &Grammar, tau: f64) {
    let index: ChildIndex = ChildIndex::new(grammar, tau, tau).unwrap();
    let bytes: usize = index.components().iter().map(|(_, bytes)| bytes).sum();
    assert!(bytes as u64 <= ChildIndex::peak_bytes(grammar, tau, tau));
}

/// A grammar whose odd variables are scanned, with each run's offset, halved, as its note.
struct Noted<'a>(&'a Grammar);

impl Noted<'_> {
    fn runs(&self, variable: Symbol) -> impl Iterator<Item = Run> {
        self.0.rhs(variable).iter().filter(|run| self.0.weight(run.symbol) > 0)
    }
}

impl RuleSource for Noted<'_> {
    fn symbol_count(&self) -> usize {
        self.0.symbol_count()
    }

    fn start(&self) -> Symbol {
        self.0.start()
    }

    fn weight(&self, symbol: Symbol) -> u64 {
        self.0.weight(symbol)
    }

    fn value(&self, symbol: Symbol) -> Option<u32> {
        self.0.value(symbol)
    }

    fn extra(&self) -> Extra {
        Extra::Notes
    }

    fn is_scanned(&self, variable: Symbol) -> bool {
        variable.id() % 2 == 1
    }

    fn for_each_run(&mut self, variable: Symbol, mut visit: impl FnMut(Symbol, u64, u64)) {
        self.runs(variable).fold(0, |offset, run| {
            let weight = run.exponent * self.0.weight(run.symbol);
            visit(run.symbol, weight, offset / 2);
            offset + weight
        });
    }
}

/// The most bits that `docs/paper.md` derives from the layout, for an index with notes.
fn derived_bits(grammar: &Grammar) -> u64 {
    let most = grammar.symbols().map(|symbol| grammar.weight(symbol));
    let most = most.chain([grammar.symbol_count() as u64, grammar.size() as u64]).max().unwrap();
    let bits = u64::from(u64::BITS - most.leading_zeros());
    grammar.symbol_count() as u64 * (3 * bits + 92) + grammar.size() as u64 * (4 * bits + 22)
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn a_source_is_indexed_in_the_bytes_that_were_counted(grammar in strategies::any_grammar()) {
        let source = &mut Noted(&grammar);
        let bytes = ChildIndex::size_for(source, 2.0, 2.0);
        let index = ChildIndex::from_source(source, 2.0, 2.0, bytes).unwrap();
        prop_assert_eq!(index.components().iter().map(|part| part.1 as u64).sum::<u64>(), bytes);
        prop_assert!(8 * (bytes - 8) <= derived_bits(&grammar));
        for symbol in grammar.variables() {
            let (runs, mut start) = (Vec::from_iter(source.runs(symbol)), 0);
            for (number, run) in runs.iter().enumerate() {
                let end = start + run.exponent * grammar.weight(run.symbol);
                let child = index.child_at(Node { symbol, offset: 0 }, end - 1).unwrap();
                prop_assert_eq!((child.node.symbol, child.run, child.copy), (run.symbol, number, run.exponent - 1));
                let mut before = Vec::new();
                index.runs_before(symbol, &child, &mut (), |run, _| before.push(run));
                let expected = if source.is_scanned(symbol) { (0, &runs[..number]) } else { (start / 2, &[][..]) };
                prop_assert_eq!((child.note, &before[..]), expected);
                start = end;
            }
        }
    }

    #[test]
    fn children_are_those_of_the_rules(
        grammar in strategies::any_grammar(),
        tau in prop::sample::select(vec![1.01, 7.5, 1e30]),
    ) {
        check_peak(&grammar, tau);
        for kernel in Kernel::available() {
            check::<Binary>(&grammar, tau, kernel);
            check::<Vector>(&grammar, tau, kernel);
            check::<Fusion>(&grammar, tau, kernel);
            check::<Hybrid>(&grammar, tau, kernel);
        }
    }

    /// Every word that the probe is told of is a cell that the other side is asked for.
    #[test]
    fn cells_are_read_as_the_probe_says(grammar in strategies::any_grammar(), seed: u64) {
        let index = ChildIndex::build(&grammar, 2.0, 2.0).unwrap();
        let cells: Vec<u64> = [7, 7, 7].into_iter().chain(index.to_cells()).collect();
        let mut rng = fastrand::Rng::with_seed(seed);
        for offset in (0..20).map(|_| rng.u64(..=grammar.text_weight())) {
            let (mut counts, mut asked) = (Counts::default(), 0);
            let found = ChildIndex::leaf_in_cells(3, offset, &mut |address| {
                asked += 1;
                Some(cells[address as usize])
            });
            prop_assert_eq!(found, index.leaf(offset, &mut counts));
            // The first four cells hold what the index keeps outside its array.
            prop_assert_eq!(asked, 4 + counts.words);
        }
    }
}

/// A rule of `light` letters and then one run that outweighs them `factor` times.
fn lopsided(light: u64, factor: u64) -> Grammar {
    let mut builder = Builder::new();
    let letters = [0, 1, 2].map(|value| builder.terminal(value).unwrap());
    let runs = (0..light).map(|i| Run::from(letters[i as usize % 2]));
    let start = builder.rule(runs.chain([Run::new(letters[2], light * factor)])).unwrap();
    builder.finish(start).unwrap()
}

#[test]
fn buckets_narrow_where_the_runs_crowd() {
    // Buckets of the average width would hold over 8,000 of these runs, in five fusion nodes.
    let (grammar, tau) = (lopsided(10_000, 3_000), 1e6);
    check::<Hybrid>(&grammar, tau, Kernel::best());
    check_peak(&grammar, tau);
    check_peak(&lopsided(1_000, 1 << 20), tau);
    let index = ChildIndex::build(&grammar, tau, tau).unwrap();
    for offset in (0..10_000).step_by(37) {
        let mut fields = Fields(0);
        index.child(index.root(), offset, &mut fields).unwrap();
        // Two headers, the widths, the table, two to find the tree, the entry and the run's number.
        assert!(fields.0 <= 4 + 1 + 1 + 2 + 2 + 1 + 3 * 4, "{} fields at {offset}", fields.0);
    }
}

#[test]
fn a_run_takes_the_bits_of_its_symbol_and_of_its_offset_in_a_bucket() {
    // 2^40 characters in 4,096 runs of 2^28: 2 bits for the symbol, and 30 for the key.
    let mut builder = Builder::new();
    let letters = [0, 1, 2].map(|value| builder.weighted_terminal(value, 1 << 28).unwrap());
    let start = builder.rule((0..4096).map(|i| letters[i % 3])).unwrap();
    let index = ChildIndex::build(&builder.finish(start).unwrap(), 4096.0, 2.0).unwrap();
    let (name, bytes) = index.components()[1];
    assert!(name == "runs" && (4 * 4095..4 * 4096 + 16).contains(&bytes), "{bytes}");
}

#[test]
fn a_huge_tau_allocates_no_buckets_for_it() {
    let index: ChildIndex = ChildIndex::new(&lopsided(100, 1 << 50), 1e30, 1e30).unwrap();
    assert!(index.components().iter().map(|(_, bytes)| bytes).sum::<usize>() < 3_000);
}
