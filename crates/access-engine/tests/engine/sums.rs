use access_engine::{
    Counts, Error, GapGrammar, KarpRabin, LeafyPrefixSums, Monoid, PrefixSums, RankSelect,
    ScannedLeaves, Space,
};
use grammar_core::testing::{config, families, strategies};
use grammar_core::{Builder, Run};
use layered_index::{BuildOptions, Index};
use proptest::prelude::*;

use crate::inputs::repeated;
use crate::oracle::{self, Ranks};
use crate::space::least_budget;
use crate::{any_space, places, small_space};

/// Strings under concatenation: a prefix sum is the prefix, so any slip in the order shows.
struct Strings;

impl Monoid for Strings {
    type Element = Vec<u32>;

    fn zero(&self) -> Vec<u32> {
        Vec::new()
    }

    fn add(&self, left: &Vec<u32>, right: &Vec<u32>) -> Vec<u32> {
        [&left[..], right].concat()
    }
}

pub(crate) fn check_rank_select(index: &RankSelect, text: &[u32], terminal: u32) {
    let mut seen = 0;
    for (position, &value) in (0..).zip(text) {
        assert_eq!(index.rank(terminal, position), Ok(Some(seen)));
        if value == terminal {
            assert_eq!(index.select(terminal, seen), Ok(Some(position)));
            seen += 1;
        }
    }
    assert_eq!(index.rank(terminal, text.len() as u64), Ok(Some(seen)));
    assert_eq!(index.rank(terminal, text.len() as u64 + 1), Ok(None));
    assert_eq!([seen, u64::MAX].map(|rank| index.select(terminal, rank)), [Ok(None), Ok(None)]);
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn prefix_sums_keep_the_order(
        grammar in strategies::short_grammar(),
        space in any_space(),
        b in 0..40u64,
    ) {
        let (text, weighted) = (oracle::text(&grammar), oracle::weighted_text(&grammar));
        let sums = PrefixSums::new(&grammar, Strings, |c| vec![c], space).unwrap();
        let scan = |leaves| ScannedLeaves::new(leaves, |c| vec![c]);
        let leafy = LeafyPrefixSums::new(&grammar, Strings, b, scan, space).unwrap();
        for at in places(text.len() as u64, 40) {
            let ((_, offset, weight), prefix) = (weighted[at as usize], Some(text[..at as usize].to_vec()));
            prop_assert_eq!(&sums.get(offset), &prefix);
            prop_assert_eq!(&sums.get(offset + (weight - 1)), &prefix);
            prop_assert_eq!(&leafy.get(at), &prefix);
        }
        prop_assert_eq!(sums.get(sums.weight()), Some(text.clone()));
        prop_assert_eq!(sums.weight().checked_add(1).and_then(|past| sums.get(past)), None);
        prop_assert_eq!(leafy.get(text.len() as u64 + 1), None);
        prop_assert_eq!(leafy.get(text.len() as u64), Some(text));
    }

    /// These elements are so large that most of the budgets have room only for scanned rules.
    #[test]
    fn prefix_sums_keep_the_order_in_the_least_budget(grammar in strategies::short_grammar()) {
        let build = |space| PrefixSums::new(&grammar, Strings, |c| vec![c], space);
        let (sums, text) = (build(Space::Budget(least_budget(build))).unwrap(), oracle::text(&grammar));
        for (at, (_, offset, _)) in oracle::weighted_text(&grammar).into_iter().enumerate().take(300) {
            prop_assert_eq!(sums.get(offset), Some(text[..at].to_vec()));
        }
    }

    #[test]
    fn fingerprints_are_polynomials(grammar in strategies::byte_grammar(), space in any_space(), base: u64) {
        let monoid = KarpRabin::new(base);
        let sums = PrefixSums::new(&grammar, monoid, |c| monoid.letter(c), space).unwrap();
        let mut hash = 0;
        for (end, value) in (1..).zip(oracle::text(&grammar)) {
            hash = (hash * u128::from(base) + u128::from(value) + 1) % ((1 << 61) - 1);
            prop_assert_eq!(u128::from(sums.get(end).unwrap().hash), hash);
        }
    }

    #[test]
    fn rank_and_select_count(grammar in strategies::short_grammar(), space in any_space()) {
        let (text, index) = (oracle::text(&grammar), RankSelect::new(&grammar, space).unwrap());
        for terminal in grammar.terminals().map(|(_, value)| value).take(4).chain([777]) {
            check_rank_select(&index, &text, terminal);
        }
    }

    #[test]
    fn rank_and_select_count_in_leaves(grammar in strategies::short_grammar(), space in small_space()) {
        let text = oracle::text(&grammar);
        let terminal = text.first().copied().unwrap_or(0);
        let index = RankSelect::chosen(&repeated(&grammar), [terminal], space).unwrap();
        let mut seen = 0;
        for (position, value) in (0..).zip(text.repeat(2)) {
            prop_assert_eq!(index.rank(terminal, position), Ok(Some(seen)));
            if value == terminal {
                prop_assert_eq!(index.select(terminal, seen), Ok(Some(position)));
                seen += 1;
            }
        }
    }

    #[test]
    fn the_two_engines_rank_and_select_alike(
        grammar in prop_oneof![strategies::byte_grammar(), strategies::Shape::huge().strategy()],
        space in small_space(),
    ) {
        let mut options = BuildOptions::default();
        // The last one mostly does not occur.
        options.rank = grammar.terminals().map(|(_, c)| c as u8).take(3).chain([254]).collect();
        let layered = Index::build(&grammar, &options).unwrap();
        let index = RankSelect::chosen(&grammar, options.rank.iter().map(|&c| c.into()), space).unwrap();
        let n = grammar.text_length();
        for &byte in &options.rank {
            for position in places(n, 20).into_iter().chain([n, n.saturating_add(1)]) {
                prop_assert_eq!(index.rank(byte.into(), position), Ok(layered.rank(byte, position).ok()));
            }
            let total = layered.rank(byte, n).unwrap();
            for rank in places(total, 20).into_iter().chain([total, u64::MAX]) {
                prop_assert_eq!(index.select(byte.into(), rank), Ok(layered.select(byte, rank).ok()));
            }
        }
    }

    #[test]
    fn gaps_are_the_distances(grammar in strategies::short_grammar()) {
        let (_, terminal) = grammar.terminals().next().unwrap();
        let gaps = GapGrammar::new(&grammar, terminal).unwrap().to_lengths().unwrap();
        let text = oracle::text(&grammar);
        let expected: Vec<u32> = text.split(|&c| c == terminal).map(|gap| gap.len() as u32).collect();
        prop_assert_eq!(oracle::text(&gaps), expected);
        prop_assert!(gaps.size() <= 6 * grammar.size() + 3);
        prop_assert!(grammar.has_runs() || !gaps.has_runs());
    }
}

proptest! {
    #![proptest_config(config(400))]

    /// Select on a short text is mostly a bit vector. These texts reach the gap grammar.
    #[test]
    fn rank_and_select_count_in_long_texts(grammar in strategies::any_grammar(), space in small_space()) {
        let (_, terminal) = grammar.terminals().next().unwrap();
        let index = RankSelect::chosen(&grammar, [terminal], space).unwrap();
        let ranks = Ranks::new(&grammar, terminal);
        for position in places(grammar.text_length(), 30) {
            prop_assert_eq!(index.rank(terminal, position), Ok(Some(ranks.before(position))));
        }
        for rank in places(ranks.total(), 30) {
            let position = index.select(terminal, rank).unwrap().unwrap();
            prop_assert_eq!(grammar.descend(grammar.start(), position), Some(terminal));
            prop_assert_eq!(ranks.before(position), rank);
        }
        prop_assert_eq!(index.select(terminal, ranks.total()), Ok(None));
    }
}

#[test]
fn select_reads_leaves_of_many_gaps() {
    let grammar = families::fibonacci(24);
    let (text, mut heights) = (oracle::text(&grammar), Vec::new());
    for words in [1, 8] {
        let index = RankSelect::new(&grammar, Space::LongLeaves { tau: 2.0, words }).unwrap();
        (97..=99).for_each(|terminal| check_rank_select(&index, &text, terminal));
        let mut counts = Counts::default();
        (0..1000).for_each(|rank| drop(index.select_probed(98, 40 * rank, &mut counts)));
        heights.push(counts.steps);
    }
    // Neither is a plain bit vector, and the longer leaves save over a step a query.
    assert!(heights[1] >= 2000 && heights[1] + 1000 < heights[0], "{heights:?}");
}

#[test]
fn the_longest_text_of_one_letter_is_counted() {
    let mut builder = Builder::new();
    let letter = builder.terminal(1).unwrap();
    let start = builder.rule([Run::new(letter, u64::MAX)]).unwrap();
    let index = RankSelect::new(&builder.finish(start).unwrap(), Space::default()).unwrap();
    assert_eq!(index.rank(1, u64::MAX), Ok(Some(u64::MAX)));
    assert_eq!(index.select(1, u64::MAX - 1), Ok(Some(u64::MAX - 1)));
    assert_eq!(index.select(1, u64::MAX), Ok(None));
}

#[test]
fn a_terminal_that_was_not_chosen_is_an_error() {
    let index = RankSelect::chosen(&families::literal(b"ab"), [97], Space::default()).unwrap();
    assert_eq!(index.rank(98, 0), Err(Error::NotIndexed(98)));
    assert_eq!(index.select(98, 0), Err(Error::NotIndexed(98)));
}

#[test]
fn a_gap_past_32_bits_is_only_a_number() {
    let gaps = GapGrammar::new(&families::nested_runs(2, 1 << 32), b'b'.into()).unwrap();
    let lengths: Vec<u64> =
        oracle::text(&gaps.grammar).iter().map(|&z| gaps.gaps[z as usize]).collect();
    assert_eq!(lengths, [1 << 32, 1 << 32, 1]);
    assert_eq!(gaps.to_lengths(), Err(Error::GapTooLong(1 << 32)));
}
