use access_engine::{Error, PackedAccess, ParseTree, RandomAccess, Space, WeightedAccess};
use grammar_core::testing::{config, families, strategies, texts};
use layered_index::{BuildOptions, Index};
use proptest::prelude::*;

use crate::inputs::repeated;
use crate::{any_space, oracle, places, small_space};

pub(crate) fn check_packed(packed: &PackedAccess, text: &[u32]) {
    let n = text.len() as u64;
    assert_eq!(packed.len(), n);
    assert!((0..=n).map(|i| packed.get(i)).eq(text.iter().copied().map(Some).chain([None])));
    let starts = places(n + 1, 6).into_iter();
    for (start, count) in starts.flat_map(|s| places(n - s + 1, 2).into_iter().map(move |c| (s, c)))
    {
        let expected = &text[start as usize..][..count as usize];
        assert_eq!(packed.extract(start, count).unwrap(), expected);
        let bytes = match text.iter().max() {
            Some(&largest @ 256..) => Err(Error::NotBytes(largest)),
            _ => Ok(expected.iter().map(|&value| value as u8).collect()),
        };
        assert_eq!(packed.extract_bytes(start, count), bytes);
        let codes = packed.extract_packed(start, count).unwrap();
        assert_eq!(packed.decode(&codes).collect::<Vec<_>>(), expected);
    }
    for (start, count) in [(0, n + 1), (n + 1, 0), (1, u64::MAX)] {
        let error = Error::OutOfRange { start, count, length: n };
        assert_eq!(packed.extract(start, count), Err(error.clone()));
        assert_eq!(packed.extract_packed(start, count), Err(error));
    }
}

proptest! {
    #![proptest_config(config(250))]

    #[test]
    fn weighted_access_reads_the_text(grammar in strategies::short_grammar(), space in any_space()) {
        let tree = ParseTree::new(&grammar).unwrap();
        let weighted = WeightedAccess::new(&grammar, space).unwrap();
        let both = RandomAccess::new(&grammar, space).unwrap();
        let get = |offset| [tree.get(offset), weighted.get(offset), both.get(offset)];
        for (value, offset, weight) in oracle::weighted_text(&grammar) {
            prop_assert_eq!(get(offset), [Some(value); 3]);
            prop_assert_eq!(get(offset + (weight - 1)), [Some(value); 3]);
        }
        prop_assert_eq!(get(grammar.text_weight()), [None; 3]);
    }

    #[test]
    fn packed_access_reads_the_text(grammar in strategies::short_grammar(), space in any_space()) {
        check_packed(&PackedAccess::new(&grammar, space).unwrap(), &oracle::text(&grammar));
    }

    #[test]
    fn leaves_spell_a_repeated_text(grammar in strategies::short_grammar(), space in small_space()) {
        let (text, packed) = (oracle::text(&grammar), PackedAccess::new(&repeated(&grammar), space).unwrap());
        prop_assert_eq!(packed.tau().is_some(), !text.is_empty());
        let n = text.len() as u64;
        for start in [0, packed.len() / 2, packed.len() - 2 * n] {
            prop_assert!((0..n).all(|i| packed.get(start + i) == Some(text[i as usize])));
            prop_assert_eq!(packed.extract(start, 2 * n).unwrap(), text.repeat(2));
            let codes = packed.extract_packed(start + n / 2, n - n / 2).unwrap();
            prop_assert!(packed.decode(&codes).eq(text[text.len() / 2..].iter().copied()));
        }
    }

    #[test]
    fn long_texts_match_a_plain_descent(grammar in strategies::any_grammar(), space in small_space()) {
        let packed = PackedAccess::new(&grammar, space).unwrap();
        for start in places(packed.len(), 10) {
            let end = packed.len().min(start.saturating_add(70));
            let expected: Vec<u32> =
                (start..end).map(|i| grammar.descend(grammar.start(), i).unwrap()).collect();
            prop_assert_eq!(packed.get(start), Some(expected[0]));
            prop_assert_eq!(packed.extract(start, end - start).unwrap(), expected);
        }
    }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn the_two_engines_agree(
        grammar in prop_oneof![strategies::byte_grammar(), strategies::Shape::huge().strategy()],
        space in small_space(),
    ) {
        let layered = Index::build(&grammar, &BuildOptions::default()).unwrap();
        let packed = PackedAccess::new(&grammar, space).unwrap();
        prop_assert_eq!(layered.len(), packed.len());
        for start in places(packed.len(), 30) {
            prop_assert_eq!(layered.get(start).map(u32::from), packed.get(start));
            let mut bytes = vec![0; (packed.len() - start).min(200) as usize];
            layered.extract_into(start, &mut bytes).unwrap();
            let values = packed.extract(start, bytes.len() as u64).unwrap();
            prop_assert!(bytes.into_iter().map(u32::from).eq(values));
        }
    }
}

#[test]
fn a_text_is_compressed_and_indexed() {
    let history = texts::mutated_copies(100, 5, 1, b"acgt", 1).repeat(100);
    for text in [&b""[..], b"x", &history] {
        let values: Vec<u32> = text.iter().copied().map(u32::from).collect();
        for (tau, s) in [(2.0, 0), (4.0, 500), (1e300, u64::MAX)] {
            check_packed(&PackedAccess::from_text(text, tau, s).unwrap(), &values);
        }
    }
    assert!(PackedAccess::from_text(&history, 2.0, 0).unwrap().tau().is_some());
    assert_eq!(PackedAccess::from_text(&history, 2.0, 60_000).unwrap().tau(), None);
    assert_eq!(PackedAccess::from_text(b"", 1.5, 0).unwrap_err(), Error::BlockTau(1.5));
}

#[test]
fn a_substring_too_long_for_memory_is_an_error() {
    let text = PackedAccess::new(&families::thue_morse(62), Space::default()).unwrap();
    assert_eq!(text.extract(0, 1 << 62), Err(Error::OutOfMemory(1 << 62)));
    assert_eq!(text.extract_packed(0, 1 << 62), Err(Error::OutOfMemory(1 << 62)));
}
