//! The paper's bounds with their constants, counted on deep grammars and on texts of 2^60 characters.

use access_engine::{
    Counting, Counts, Footprint, PackedAccess, ParseTree, PrefixSums, RandomAccess, Rank, Select,
    Side, Space, WeightedAccess,
};
use grammar_core::testing::families;
use grammar_core::{Builder, Grammar, Run};
use lowerbound_gen::bounds::Problem;

use crate::inputs::{hard_instances, hard_positions, rough};
use crate::oracle::Ranks;
use crate::places;

const A: u32 = b'a' as u32;

/// The most words that a query reads for each of its steps.
const WORDS_PER_STEP: u64 = 30;

/// 2^60 characters under a tree that is over 2,000 levels high.
fn deep_and_long() -> Grammar {
    let comb = families::zigzag(2047, 1);
    let (mut symbol, mut builder) = (comb.start(), Builder::from(comb));
    let letter = builder.terminal(A).unwrap();
    for _ in 0..49 {
        symbol = builder.rule([symbol, letter, symbol]).unwrap();
    }
    builder.finish(symbol).unwrap()
}

/// Runs `check` on each grammar and tau.
fn on_hard_grammars(check: impl Fn(&Case)) {
    let grammars = [
        families::thue_morse(60),
        families::fibonacci(86),
        families::nested_runs(1 << 30, 1 << 30),
        families::left_comb(5000, 1),
        families::wrapped_prefixes(2000, 1),
        deep_and_long(),
    ];
    let small = grammars.into_iter().map(|grammar| (grammar, &[1.1, 2.0, 5.0, 32.0][..]));
    for (grammar, taus) in small.chain(rough().map(|(_, grammar)| (grammar, &[1.1, 5.0][..]))) {
        for (grammar, &tau) in taus.iter().map(|tau| (&grammar, tau)) {
            let sigma = grammar.prune().grammar.terminals().count() as f64;
            let (n, g) = (grammar.text_length() as f64, grammar.size() as f64);
            let b = ((tau * n.log2()).min(64.0) / sigma.log2().ceil()).floor();
            check(&Case { grammar, space: Space::Tau(tau), tau, n, g, b });
        }
    }
}

struct Case<'a> {
    grammar: &'a Grammar,
    space: Space,
    tau: f64,
    n: f64,
    g: f64,
    /// The leaf length of `cor:traverse`.
    b: f64,
}

impl Case<'_> {
    /// max(0, log_τ(n / (gτ · leaf))). Below τ = 2 the grammar is still contracting.
    fn levels(&self, leaf: f64) -> f64 {
        (self.n / (self.g * self.tau * leaf)).log(self.tau.max(2.0)).max(0.0)
    }

    /// Checks the steps and the words of `query` at places below `end`.
    #[track_caller]
    fn assert_steps<T>(&self, bound: f64, end: u64, query: impl Fn(u64, &mut Counts) -> Option<T>) {
        for place in places(end, 300) {
            let counts = count(|counts| query(place, counts).unwrap());
            let about = format!("{counts:?} at {place}, n = {}, tau = {}", self.n, self.tau);
            assert!((1..=bound as u64).contains(&counts.steps), "over {bound}: {about}");
            assert!(counts.words <= WORDS_PER_STEP * counts.steps, "{about}");
        }
    }

    /// Checks for at most 20 gτ log n bits.
    #[track_caller]
    fn assert_size(&self, structure: &impl Footprint) {
        let ratio = 8.0 * structure.size_in_bytes() as f64 / (self.g * self.tau * self.n.log2());
        assert!(ratio <= 20.0, "{ratio} gτ log n bits for n = {}, tau = {}", self.n, self.tau);
    }
}

fn count<T>(query: impl FnOnce(&mut Counts) -> T) -> Counts {
    let mut counts = Counts::default();
    query(&mut counts);
    counts
}

#[test]
fn weighted_descents_stay_within_the_nice_height() {
    on_hard_grammars(|case| {
        let text = WeightedAccess::new(case.grammar, case.space).unwrap();
        let sums = PrefixSums::new(case.grammar, Counting, u64::from, case.space).unwrap();
        let bound = 2.0 + case.levels(1.0);
        case.assert_steps(bound, text.weight(), |i, counts| text.get_probed(i, counts));
        case.assert_steps(bound, text.weight(), |i, counts| text.pointer_probed(i, counts));
        case.assert_steps(bound, text.weight(), |i, counts| sums.get_probed(i, counts));
        case.assert_size(&text);
        case.assert_size(&sums);
    });
}

#[test]
fn packed_queries_stay_within_the_leafy_height() {
    on_hard_grammars(|case| {
        let text = PackedAccess::new(case.grammar, case.space).unwrap();
        let bound = 3.0 + case.levels(case.b);
        case.assert_steps(bound, text.len(), |i, counts| text.get_probed(i, counts));
        // A path to each end, and for each leaf its copy and two more nodes.
        for m in [1, 1000] {
            let bound = if m == 1 { bound } else { 2.0 * bound + 3.0 * (m as f64 / case.b).ceil() };
            for start in places(text.len() - m, 300) {
                let mut counts = Counts::default();
                let copied =
                    text.extract_probed(start, m, &mut counts).unwrap().words().len() as u64;
                assert!(counts.steps <= bound as u64, "over {bound}: {counts:?} at {start}");
                assert!(
                    (copied..=WORDS_PER_STEP * counts.steps + 3 * copied).contains(&counts.words)
                );
            }
        }
        assert!(text.pointer(0).is_some());
        case.assert_size(&text);
    });
}

#[test]
fn rank_and_select_stay_within_their_heights() {
    on_hard_grammars(|case| {
        let rank = Rank::new(case.grammar, A, case.space).unwrap();
        let bound = 3.0 + case.levels(case.n.log2());
        case.assert_steps(bound, case.grammar.text_length(), |i, c| rank.get_probed(i, c));
        case.assert_size(&rank);

        let select = Select::new(case.grammar, A, case.space).unwrap();
        let log_n = case.n.log2().ceil();
        let alpha = case.n / (case.g * case.tau * log_n);
        let b = (log_n / alpha.log2()).floor();
        let bound = if alpha <= 2.0 { 1.0 } else { 3.0 + case.levels(b) };
        let occurrences = Ranks::new(case.grammar, A).total();
        case.assert_steps(bound, occurrences, |r, counts| select.get_probed(r, counts));
        case.assert_size(&select);
    });
}

/// Sums that are half as wide again as a position push the paper's layout over the constant.
#[test]
fn a_small_tau_keeps_its_constant_with_scanned_rules() {
    let (grammar, tau) = (&families::trie(3000, 1, 0, 1), 1.01);
    let (n, g) = (grammar.text_length() as f64, grammar.size() as f64);
    let case = Case { grammar, space: Space::Tau(tau), tau, n, g, b: 1.0 };
    let build = |space| PrefixSums::new(grammar, Counting, |c| u64::from(c == A) << 12, space);
    let [kept, unchecked] =
        [case.space, Space::LongLeaves { tau, words: 0 }].map(|it| build(it).unwrap());
    assert!(8.0 * unchecked.size_in_bytes() as f64 > 20.0 * g * tau * n.log2());
    case.assert_size(&kept);
    let ranks = Ranks::new(grammar, A);
    for at in places(kept.weight(), 300) {
        let steps = |sums: &PrefixSums<_>| {
            count(|c| assert_eq!(sums.get_probed(at, c), Some(ranks.before(at) << 12))).steps
        };
        assert_eq!(steps(&kept), steps(&unchecked));
    }
}

#[test]
fn long_leaves_save_their_levels() {
    let grammar = &families::thue_morse(60);
    let (n, g) = (grammar.text_length() as f64, grammar.size() as f64);
    // The root's τ is g.
    let case = Case { grammar, space: Space::default(), tau: 8.0, n, g: g / 8.0, b: 32.0 * 64.0 };
    let text = PackedAccess::new(grammar, case.space).unwrap();
    let rank = Rank::new(grammar, A, case.space).unwrap();
    let bound = 3.0 + case.levels(case.b);
    case.assert_steps(bound, text.len(), |i, counts| text.get_probed(i, counts));
    case.assert_steps(bound, text.len(), |i, counts| rank.get_probed(i, counts));
    // Half as many occurrences, at three bits a gap.
    let select = Select::new(grammar, A, case.space).unwrap();
    case.assert_steps(3.0 + case.levels(case.b / 1.5), 1 << 59, |r, c| select.get_probed(r, c));
}

/// The formula is taken both at the budget and at the words that are stored.
#[test]
fn steps_on_hard_instances_follow_the_formula() {
    for instance in hard_instances() {
        let (grammar, positions) = (instance.grammar(), hard_positions(&instance));
        let (n, g) = (grammar.text_length(), grammar.size() as u64);
        let problem = Problem::new(n, g, 2, 64);
        let least = g * u64::from(n.ilog2() + 1) / 64 + 1;
        for words in [2, 8, 32, 128].map(|factor| factor * least) {
            let text = PackedAccess::new(&grammar, Space::Budget(words)).unwrap();
            let Ok(formula) = problem.upper(words) else { continue };
            let costs =
                positions.iter().map(|&at| count(|c| assert_eq!(text.get_probed(at, c), Some(0))));
            let steps = costs.map(|counts| counts.steps).max().unwrap() as f64;
            let stored = problem.upper(words.max(text.size_in_bytes() as u64 / 8)).unwrap_or(1.0);
            let about = format!(
                "{steps} steps, {formula} and {stored} at {words} for {:?}",
                instance.shape()
            );
            assert!(steps <= formula + 2.0 && steps <= 3.0 * stored, "{about}");
        }
    }
}

/// However far a budget has to shrink its plan, the grammar stays contracting under a root of g / 32.
#[test]
fn a_budget_keeps_its_steps_on_rough_grammars() {
    for (name, grammar) in &rough() {
        let (n, g) = (grammar.text_length(), grammar.size() as u64);
        let (bound, ranks) = (7.0 + (n as f64 / g as f64).log2(), Ranks::new(grammar, A));
        let least = g * u64::from((n - 1).ilog2() + 1) / 64 + 1;
        for space in [least, 4 * least].map(Space::Budget) {
            let text = PackedAccess::new(grammar, space).unwrap();
            let rank = Rank::new(grammar, A, space).unwrap();
            let select = Select::new(grammar, A, space).unwrap();
            for at in places(n, 100) {
                let (letter, before) = (grammar.descend(grammar.start(), at), ranks.before(at));
                let mut costs = vec![
                    count(|c| assert_eq!(text.get_probed(at, c), letter)),
                    count(|c| assert_eq!(rank.get_probed(at, c), Some(before))),
                ];
                if letter == Some(A) {
                    costs.push(count(|c| assert_eq!(select.get_probed(before, c), Some(at))));
                }
                for Counts { steps, words, .. } in costs {
                    let about = format!("{name}, {space:?}: {steps} steps, {words} words at {at}");
                    assert!(steps <= bound as u64 && words <= WORDS_PER_STEP * steps, "{about}");
                }
            }
        }
    }
}

#[test]
fn heavier_characters_are_found_sooner() {
    // 2^60 light characters, and two that weigh a sixteenth as much within them.
    let light = families::thue_morse(59);
    let (half, mut builder) = (light.start(), Builder::from(light));
    let heavy = builder.weighted_terminal(0, 1 << 56).unwrap();
    let start = builder.rule([half.into(), Run::new(heavy, 2), half.into()]).unwrap();
    let grammar = builder.finish(start).unwrap();

    let weighted = WeightedAccess::new(&grammar, Space::Tau(2.0)).unwrap();
    let both = RandomAccess::new(&grammar, Space::Tau(2.0)).unwrap();
    let steps = |i| [count(|c| weighted.get_probed(i, c)), count(|c| both.get_probed(i, c))];
    assert_eq!(steps(1 << 59).map(|counts| counts.steps), [1, 2]);
    // Among the light ones, the packed descent ends first.
    let [alone, lockstep] = steps(12_345).map(|counts| counts.steps);
    assert!(alone > 45 && lockstep < 2 * alone - 4, "{alone} and {lockstep} steps");
}

#[test]
fn a_move_reads_few_words_at_any_height() {
    let combs = [families::left_comb, families::right_comb, families::zigzag];
    let deep = [10, 1000, 100_000].into_iter().flat_map(|height| combs.map(|comb| comb(height, 1)));
    for grammar in deep.chain([families::thue_morse(60), deep_and_long()]) {
        let tree = ParseTree::new(&grammar).unwrap();
        for side in [Side::Left, Side::Right] {
            // These starts cross the ends and the middle, where a move goes from top to bottom.
            for start in [0, tree.weight() / 2 - 1, tree.weight() / 2 + 1, tree.weight() - 1] {
                let mut pointer = tree.pointer(start).unwrap();
                for _ in 0..2000 {
                    let before = pointer.offset();
                    let counts = count(|counts| pointer = pointer.step_probed(side, counts));
                    assert!(counts.words <= 48, "{counts:?}");
                    let (at, n) = (pointer.offset(), tree.weight());
                    let (left, right) =
                        if side == Side::Left { (at, before) } else { (before, at) };
                    assert_eq!((left + 1) % n, right);
                }
            }
        }
    }
}
