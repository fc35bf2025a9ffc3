use access_engine::{
    Error, Footprint, PackedAccess, RandomAccess, RankSelect, Space, WeightedAccess,
};
use grammar_core::testing::{config, families, strategies};
use grammar_core::{Builder, Run};
use proptest::prelude::*;

use crate::access::check_packed;
use crate::oracle;
use crate::sums::check_rank_select;

/// The least budget that `build` names, which must work where one word less does not.
fn least_budget<T>(build: impl Fn(Space) -> Result<T, Error>) -> u64 {
    let Err(Error::BudgetTooSmall { least, .. }) = build(Space::Budget(0)) else { return 0 };
    let short = Error::BudgetTooSmall { words: least - 1, least };
    assert_eq!(build(Space::Budget(least - 1)).err(), Some(short));
    assert!(build(Space::Budget(least)).is_ok());
    least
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
    fn a_limit_is_kept(grammar in strategies::any_grammar(), factor in 1..6usize) {
        let Err(Error::LimitTooSmall { least, .. }) = PackedAccess::within(&grammar, 0) else {
            panic!("nothing fits in no bytes");
        };
        prop_assert!(PackedAccess::within(&grammar, least - 1).is_err());
        let packed = PackedAccess::within(&grammar, least * factor).unwrap();
        prop_assert!(packed.size_in_bytes() <= least * factor);
        prop_assert_eq!(packed.get(7), grammar.descend(grammar.start(), 7));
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
    assert!(matches!(built, Err(Error::NoRoom { bytes, .. }) if bytes > 1 << 53));
}

#[test]
fn structures_can_be_shared_between_threads() {
    fn shared<T: Send + Sync>() {}
    shared::<(RandomAccess, WeightedAccess, RankSelect, access_engine::FastPointer)>();
}
