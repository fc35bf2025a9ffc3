use access_engine::{Counts, Error, Footprint, LevelAncestors};
use grammar_core::testing::config;
use proptest::prelude::*;

fn check(parents: &[Option<u32>]) {
    let forest = LevelAncestors::new(parents.iter().copied()).unwrap();
    assert!(forest.size_in_bytes() <= 32 + 12 * parents.len());
    for node in 0..parents.len() as u32 {
        let path: Vec<u32> = std::iter::successors(Some(node), |&n| parents[n as usize]).collect();
        assert_eq!(forest.level(node) as usize, path.len() - 1);
        for (level, &expected) in (0..).zip(path.iter().rev()) {
            let mut counts = Counts::default();
            assert_eq!(forest.ancestor(node, level, &mut counts), Some(expected));
            assert!(counts.words <= 2 * 9);
        }
        assert_eq!(forest.ancestor(node, path.len() as u32, &mut ()), None);
    }
    assert_eq!(forest.ancestor(parents.len() as u32, 0, &mut ()), None);
}

proptest! {
    #![proptest_config(config(100))]

    /// A parent is the node before, or now and then one of the `reach` nodes before, or missing.
    #[test]
    fn ancestors_are_found(nodes in 0..1200u32, reach in 1..300u32, rarity in 1..80u32, seed: u64) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut back = || if rng.u32(..rarity) == 0 { rng.u32(1..=reach) } else { 1 };
        check(&(0..nodes).map(|node| node.checked_sub(back())).collect::<Vec<_>>());
    }
}

#[test]
fn regular_forests_are_searched() {
    check(&(0..5000u32).map(|node| Some(node.checked_sub(1)? / 2)).collect::<Vec<_>>());
    check(&(0..2000u32).map(|node| node.checked_sub(1)).collect::<Vec<_>>());
    check(&[None; 100]);
}

#[test]
fn a_parent_must_come_first() {
    assert_eq!(LevelAncestors::new([None, Some(1)]).unwrap_err(), Error::ParentOrder(1));
}
