use std::num::NonZeroU64;

use grammar_core::testing::config;
use proptest::prelude::*;
use succinct_child::kernel::Kernel;
use succinct_child::packed::{Bits, Cells, Source};
use succinct_child::search::{Binary, Fusion, Hybrid, Search, Vector};
use succinct_child::{BucketedRank, Counts, EliasFano, Error, FusionTree, RankBits, SelectBits};

use crate::Fields;

/// Ascending keys that differ in few or in many bits, so that they share prefixes and repeat.
fn keys() -> impl Strategy<Value = Vec<u64>> {
    let mask = prop_oneof![
        Just(u64::MAX),
        (0..64u32).prop_map(|shift| u64::MAX >> shift),
        any::<[u64; 3]>().prop_map(|[a, b, c]| a & b & c),
    ];
    let raw = prop_oneof![3 => 0..20usize, 1 => 0..700usize]
        .prop_flat_map(|len| prop::collection::vec(any::<u64>(), len));
    (raw, mask).prop_map(|(raw, mask)| {
        let mut keys: Vec<u64> = raw.iter().map(|key| key & mask).collect();
        keys.sort_unstable();
        keys
    })
}

/// Each key, its neighbours, and values that leave the trie of the keys at some bit.
fn queries(keys: &[u64]) -> Vec<u64> {
    let mut rng = fastrand::Rng::with_seed(1);
    let near = keys.iter().flat_map(|&key| {
        let noise = rng.u64(..) >> rng.u32(..64);
        [key, key.wrapping_sub(1), key.wrapping_add(1), key ^ 1 << rng.u32(..64), key ^ noise]
    });
    near.chain([0, 1, u64::MAX]).collect()
}

fn check_buckets<S: Search + Clone>(keys: &[u64], buckets: u64) {
    let width = NonZeroU64::MIN.saturating_add(keys.last().unwrap_or(&0) / buckets);
    let set = BucketedRank::<S>::new(keys, width).unwrap();
    for kernel in Kernel::available() {
        let set = set.clone().with_kernel(kernel);
        for x in queries(keys) {
            assert_eq!(set.rank(x), keys.partition_point(|&key| key < x), "{x} with {kernel}");
        }
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn fusion_trees_rank_and_find_predecessors(keys in keys()) {
        for kernel in Kernel::available() {
            let tree = FusionTree::new(keys.iter().rev().copied()).with_kernel(kernel);
            for x in queries(&keys) {
                prop_assert_eq!(tree.rank(x), keys.iter().filter(|&&key| key < x).count());
                prop_assert_eq!(tree.predecessor(x), keys.iter().copied().rfind(|&key| key <= x));
            }
        }
    }

    #[test]
    fn every_search_ranks(keys in keys(), buckets in 1..40u64) {
        check_buckets::<Binary>(&keys, buckets);
        check_buckets::<Vector>(&keys, buckets);
        check_buckets::<Fusion>(&keys, buckets);
        check_buckets::<Hybrid>(&keys, buckets);
    }

    #[test]
    fn fields_of_any_width_come_back(fields in prop::collection::vec((any::<u64>(), 0..=64u32), 0..50)) {
        let mut bits = Bits::default();
        fields.iter().for_each(|&(value, width)| bits.push(value, width));
        let (words, mut bit) = (Vec::from_iter(bits.words()), 0);
        for (value, width) in fields {
            let expected = (u128::from(value) % (1 << width)) as u64;
            let read = &mut |address| Some(words[address as usize]);
            prop_assert_eq!(bits.get(bit, width, &mut ()), expected);
            prop_assert_eq!(Cells::new(0, read).field(bit, width, &mut ()), Some(expected));
            bit += u64::from(width);
        }
    }

    #[test]
    fn elias_fano_selects(mut keys in keys()) {
        keys.retain(|&key| key < u64::MAX);
        let encoded = EliasFano::new(&keys).unwrap();
        for rank in 0..=keys.len() {
            prop_assert_eq!(encoded.select(rank, &mut ()), keys.get(rank).copied());
        }
    }

    #[test]
    fn bit_vectors_rank_and_select(words in keys(), spare in 0..64u64) {
        let len = (64 * words.len() as u64).saturating_sub(spare);
        let (ranks, selects) = (RankBits::new(&words, len), SelectBits::new(&words, len));
        let mut ones = 0;
        for position in 0..len {
            prop_assert_eq!(ranks.rank(position, &mut ()), Some(ones));
            if words[position as usize / 64] >> (position % 64) & 1 == 1 {
                prop_assert_eq!(selects.select(ones, &mut ()), Some(position));
                ones += 1;
            }
        }
        prop_assert_eq!(ranks.rank(len, &mut ()), Some(ones));
        prop_assert_eq!(ranks.rank(len + 1, &mut ()), None);
        prop_assert_eq!(selects.select(ones, &mut ()), None);
    }
}

#[test]
fn a_fusion_tree_reads_four_fields_for_every_factor_of_eight() {
    for (len, nodes) in [(8, 1), (9, 2), (64, 2), (65, 3), (4096, 4)] {
        let keys: Vec<u64> = (0..len).map(|i| i * i).collect();
        let set = BucketedRank::<Fusion>::new(&keys, NonZeroU64::MAX).unwrap();
        let mut fields = Fields(0);
        assert_eq!(set.rank_probed(10, &mut fields), 4);
        // The table, the number of keys and the root come first.
        assert_eq!(fields.0, 3 + 4 * nodes);
    }
}

#[test]
fn select_reads_few_words_across_any_gap() {
    for gap in [1, 15, 17, 63, 200, 511, 512, 513, 4000, 60_000] {
        for burst in [1, 2, 5, 31, 127, 1000] {
            let ones: Vec<u64> = (0..6 * burst + 300).map(|i| i + i / burst * gap).collect();
            let len = ones[ones.len() - 1] + 1;
            let mut words = vec![0; len.div_ceil(64) as usize];
            ones.iter().for_each(|&one| words[one as usize / 64] |= 1 << (one % 64));
            let bits = SelectBits::new(&words, len);
            assert!(bits.size_in_bytes() as u64 <= 4 * len / 8 + 32, "{gap} {burst}");
            for (rank, &one) in (0..).zip(&ones) {
                let mut counts = Counts::default();
                assert_eq!(bits.select(rank, &mut counts), Some(one));
                assert!(counts.words <= 2 * 4 + 9, "{counts:?} for gap {gap}, burst {burst}");
            }
        }
    }
}

#[test]
fn bad_keys_are_errors() {
    let new = |keys| BucketedRank::<Hybrid>::new(keys, NonZeroU64::MIN).unwrap_err();
    assert_eq!(new(&[2, 1]), Error::Unsorted);
    assert_eq!(new(&[u64::MAX]), Error::TooLarge);
    assert_eq!(EliasFano::new(&[2, 1]).unwrap_err(), Error::Unsorted);
    assert_eq!(EliasFano::new(&[u64::MAX]).unwrap_err(), Error::KeyTooLarge);
}
