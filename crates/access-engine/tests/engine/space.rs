use access_engine::{
    Counting, Error, Footprint, PackedAccess, PrefixSums, RandomAccess, Rank, RankSelect, Select,
    Space, WeightedAccess,
};
use grammar_core::testing::{config, families, strategies, texts};
use grammar_core::{Builder, Run};
use proptest::prelude::*;

use crate::access::check_packed;
use crate::inputs::{for_space, repeated, rough};
use crate::oracle::{self, Ranks};
use crate::sums::check_rank_select;
use crate::{any_space, places};

/// The least budget that `build` names, which must work where one word less does not.
pub(crate) fn least_budget<T>(build: impl Fn(Space) -> Result<T, Error>) -> u64 {
    let Err(Error::BudgetTooSmall { least, .. }) = build(Space::Budget(0)) else { return 0 };
    let short = Error::BudgetTooSmall { words: least - 1, least };
    assert_eq!(build(Space::Budget(least - 1)).err(), Some(short));
    assert!(build(Space::Budget(least)).is_ok());
    least
}

/// What `build` makes within `factor` times the least limit that it names, where a byte less fails.
pub(crate) fn within<T: Footprint>(
    factor: usize,
    build: impl Fn(usize) -> Result<T, Error>,
) -> (T, usize) {
    let least = match build(0) {
        Ok(empty) => return (empty, 0),
        Err(Error::LimitTooSmall { least, .. }) => least,
        Err(error) => panic!("{error}"),
    };
    assert_eq!(build(least - 1).err(), Some(Error::LimitTooSmall { bytes: least - 1, least }));
    let built = build(factor * least).unwrap();
    assert!(built.size_in_bytes() <= factor * least);
    (built, factor * least)
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn any_budget_from_the_least_works(grammar in strategies::byte_grammar(), factor in 1..5u64) {
        let text = oracle::text(&grammar);
        least_budget(|space| WeightedAccess::new(&grammar, space));
        let words = factor * least_budget(|space| PackedAccess::new(&grammar, space));
        check_packed(&PackedAccess::new(&grammar, Space::Budget(words)).unwrap(), &text);

        let terminal = text.first().copied().unwrap_or(0);
        let build = |space| RankSelect::chosen(&grammar, [terminal], space);
        let index = build(Space::Budget(factor * least_budget(build))).unwrap();
        check_rank_select(&index, &text, terminal);
    }

    #[test]
    fn no_space_passes_the_packed_text(grammar in strategies::short_grammar(), space in any_space()) {
        let both = |space| {
            let index = RankSelect::chosen(&grammar, [97], space).unwrap();
            [PackedAccess::new(&grammar, space).unwrap().size_in_bytes(), index.size_in_bytes()]
        };
        let (own, plain) = (both(space), both(Space::Budget(u64::MAX)));
        prop_assert!(own[0] <= plain[0] && own[1] <= plain[1], "{:?} {:?}", own, plain);
    }

    #[test]
    fn a_limit_is_kept(grammar in strategies::any_grammar(), factor in 1..6usize) {
        let (packed, limit) = within(factor, |bytes| PackedAccess::within(&grammar, bytes));
        let letter = grammar.descend(grammar.start(), 7);
        prop_assert_eq!([packed.get(7), packed.pointer(7).map(|it| it.value())], [letter; 2]);
        prop_assert!(packed.size_in_bytes() <= limit);
    }

    #[test]
    fn rank_and_select_keep_a_limit(grammar in strategies::any_grammar(), factor in 1..4usize) {
        let (_, terminal) = grammar.terminals().next().unwrap();
        let (rank, _) = within(factor, |bytes| Rank::within(&grammar, terminal, bytes));
        let (select, _) = within(factor, |bytes| Select::within(&grammar, terminal, bytes));
        let ranks = Ranks::new(&grammar, terminal);
        for at in places(grammar.text_length(), 20) {
            prop_assert_eq!(rank.get(at), Some(ranks.before(at)));
        }
        for number in places(ranks.total(), 20) {
            let at = select.get(number).unwrap();
            prop_assert_eq!(grammar.descend(grammar.start(), at), Some(terminal));
            prop_assert_eq!(ranks.before(at), number);
        }
    }
}

#[test]
fn a_budget_sets_tau_until_it_holds_the_text() {
    // 2^16 characters of one bit, from a grammar of size 64.
    let grammar = families::thue_morse(16);
    let build = |words| PackedAccess::new(&grammar, Space::Budget(words));
    assert_eq!(build(16).unwrap_err(), Error::BudgetTooSmall { words: 16, least: 17 });
    assert_eq!(build(160).unwrap().tau(), Some(10.0));
    assert!(build(1023).unwrap().tau().is_some());
    let plain = build(1024).unwrap();
    assert_eq!(plain.tau(), None);
    assert!(plain.size_in_bytes() < 8 * 1024 + 200);
    check_packed(&plain, &oracle::text(&grammar));
}

#[test]
fn a_budget_stores_at_most_four_times_its_words() {
    for (name, grammar) in &for_space() {
        let least = least_budget(|space| WeightedAccess::new(grammar, space));
        let c = grammar.descend(grammar.start(), 5).unwrap();
        let budgets = [(least, 10), (4 * least, 4), (11 * least, 4), (40 * least, 4)];
        for (words, most) in budgets.into_iter().filter(|&(words, _)| words < 150_000) {
            let space = Space::Budget(words);
            let packed = PackedAccess::new(grammar, space).unwrap();
            let weighted = WeightedAccess::new(grammar, space).unwrap();
            // What the first pointer builds counts too.
            assert!(packed.pointer(0).is_some() && weighted.pointer(0).is_some());
            let sizes = [
                packed.size_in_bytes(),
                weighted.size_in_bytes(),
                PrefixSums::new(grammar, Counting, |it| (it == c).into(), space)
                    .unwrap()
                    .size_in_bytes(),
                Rank::new(grammar, c, space).unwrap().size_in_bytes(),
                Select::new(grammar, c, space).unwrap().size_in_bytes(),
            ];
            let ratios = sizes.map(|bytes| bytes as f64 / (8 * words) as f64);
            assert!(ratios.iter().all(|&it| it <= most.into()), "{name} at {words}: {ratios:?}");
        }
    }
}

#[test]
fn the_default_takes_a_few_words_for_each_entry() {
    for (name, grammar) in &for_space() {
        let bytes = PackedAccess::new(grammar, Space::default()).unwrap().size_in_bytes();
        let words = bytes as f64 / 8.0 / grammar.size() as f64;
        // Where nearly every variable is longer than a leaf, each can bring leaves of its own.
        let most = if matches!(&name[..], "history" | "genomes") { 1.2 } else { 24.0 };
        assert!(words <= most, "{name}: {words}");
    }
}

/// Each edit spoils a leaf, so long leaves would store most of each copy again.
#[test]
fn the_default_shortens_leaves_that_take_most_of_the_space() {
    let text = texts::mutated_copies(20_000, 100, 10, b"acgt", 1);
    let grammar = grammar_compress::repair(&text).unwrap();
    let long = PackedAccess::new(&grammar, Space::LongLeaves { tau: 8.0, words: 32 }).unwrap();
    let default = PackedAccess::new(&grammar, Space::default()).unwrap();
    let sizes = [&default, &long].map(Footprint::size_in_bytes);
    assert!(3 * sizes[0] <= 2 * sizes[1], "{sizes:?}");
    assert_eq!(default.extract_bytes(0, default.len()).unwrap(), text);
}

#[test]
fn the_default_for_random_bytes_is_the_packed_text() {
    for letters in [2, 5, 250, 256] {
        let alphabet: Vec<u8> = (0..=u8::MAX).rev().take(letters).collect();
        let text = texts::random(50_000, &alphabet, 1);
        let packed =
            PackedAccess::new(&grammar_compress::compress(&text).unwrap(), Space::default());
        let (packed, bits) = (packed.unwrap(), letters.next_power_of_two().ilog2() as usize);
        assert!(packed.size_in_bytes() <= text.len() * bits / 8 + 300, "{letters} letters");
        assert_eq!(packed.extract_bytes(0, 50_000).unwrap(), text);
    }
}

#[test]
fn a_limit_that_some_space_meets_is_met() {
    // Each limit searches over a hundred settings, so the larger rough grammars are left out.
    let large = rough().map(|(name, grammar)| (grammar.size() > 3000).then_some(name));
    for (name, grammar) in for_space().iter().filter(|it| !large.contains(&Some(&it.0))) {
        let Err(Error::LimitTooSmall { least, .. }) = PackedAccess::within(grammar, 0) else {
            panic!("nothing fits in no bytes");
        };
        let budget = least_budget(|space| PackedAccess::new(grammar, space));
        let long = [(1.1, 0), (2.0, 3), (3.0, 10), (4.0, 128)]
            .map(|(tau, words)| Space::LongLeaves { tau, words });
        let others =
            [Space::default(), Space::Tau(1.01), Space::Tau(3.0), Space::Budget(2 * budget)];
        for space in long.into_iter().chain(others) {
            let bytes = PackedAccess::new(grammar, space).unwrap().size_in_bytes();
            assert!(least <= bytes, "{name}: {space:?} takes {bytes}, and the least is {least}");
        }
        assert!(PackedAccess::within(grammar, least).unwrap().size_in_bytes() <= least);
    }
}

#[test]
fn all_terminals_share_one_limit() {
    let short = families::layered(5, 10, 3, 4, 1);
    for grammar in [&short, &repeated(&short), &families::literal(b"")] {
        let mut sizes = Vec::new();
        for factor in [1, 2, 20] {
            let (index, _) = within(factor, |bytes| RankSelect::within(grammar, bytes));
            for (terminal, at) in (97..102).cycle().zip(places(grammar.text_length(), 200)) {
                let before = Ranks::new(grammar, terminal).before(at);
                assert_eq!(index.rank(terminal, at), Ok(Some(before)));
                let is_here = grammar.descend(grammar.start(), at) == Some(terminal);
                assert_eq!(index.select(terminal, before) == Ok(Some(at)), is_here);
            }
            sizes.push(index.size_in_bytes());
        }
        assert!(grammar.text_length() < 1 << 30 || sizes[2] > 2 * sizes[0], "{sizes:?}");
    }
}

#[test]
fn a_limit_is_mostly_used() {
    let packed = PackedAccess::within(&families::fibonacci(80), 1_000_000).unwrap();
    assert!((500_000..=1_000_000).contains(&packed.size_in_bytes()));
}

#[test]
fn bad_and_huge_taus_are_errors() {
    let grammar = families::fibonacci(80);
    for tau in [1.0, -2.0, f64::NAN, f64::INFINITY].map(Space::Tau) {
        assert!(matches!(RandomAccess::new(&grammar, tau), Err(Error::Tau(_))));
        assert!(matches!(RankSelect::chosen(&grammar, [], tau), Err(Error::Tau(_))));
    }
    assert!(matches!(PackedAccess::new(&grammar, Space::Tau(1e30)), Err(Error::Transform(_))));
    let plain = PackedAccess::new(&grammar, Space::Budget(u64::MAX));
    assert!(matches!(plain, Err(Error::OutOfMemory(_))));
}

#[test]
fn a_short_rule_with_a_huge_bucket_table_is_refused() {
    // The crowd of light runs narrows the buckets, and the long run then needs 2^51 of them.
    let mut builder = Builder::new();
    let letters = [0, 1].map(|value| builder.terminal(value).unwrap());
    let crowd = letters.into_iter().cycle().take(2000).map(Run::from);
    let start = builder.rule(crowd.chain([Run::new(letters[0], 1 << 60)])).unwrap();
    let built = WeightedAccess::new(&builder.finish(start).unwrap(), Space::Tau(1e18));
    assert!(matches!(built, Err(Error::NoRoom { bytes, .. }) if bytes > 1 << 51));
}

#[test]
fn structures_can_be_shared_between_threads() {
    fn shared<T: Send + Sync>() {}
    shared::<(RandomAccess, WeightedAccess, RankSelect, access_engine::FastPointer)>();
}
