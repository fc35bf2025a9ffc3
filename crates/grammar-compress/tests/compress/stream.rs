use grammar_compress::{Compressor, compress};
use grammar_core::testing::{config, texts};
use proptest::prelude::*;

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn short_texts_come_back(text in crate::small_text(), copies in 1usize..40) {
        let text = text.repeat(copies);
        prop_assert_eq!(compress(&text).unwrap().expand_bytes().unwrap(), text);
    }

    #[test]
    fn mutated_copies_come_back(length in 0usize..3000, edits in 0usize..30, seed: u64) {
        let text = texts::mutated_copies(length, 20, edits, b"ACGT", seed);
        prop_assert_eq!(compress(&text).unwrap().expand_bytes().unwrap(), text);
    }
}

#[test]
fn edge_texts_come_back() {
    for text in crate::edge_texts() {
        assert_eq!(compress(&text).unwrap().expand_bytes().unwrap(), text);
    }
}

#[test]
fn pieces_and_threads_do_not_change_the_grammar() {
    let text = texts::mutated_copies(20_000, 1000, 1, b"abcdefgh", 5);
    let whole = compress(&text).unwrap();
    assert!(whole.expand_bytes().unwrap() == text);
    assert!(whole.size() < text.len() / 100);
    for (piece, threads) in [(7, 1), (61, 3), (32_767, 2), (1 << 20, 4)] {
        let mut compressor = Compressor::new();
        text.chunks(piece).for_each(|piece| compressor.push(piece).unwrap());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert!(pool.install(|| compressor.finish()).unwrap() == whole, "pieces of {piece}");
    }
}

#[test]
fn periodic_text_stays_small() {
    for period in [&b"N"[..], b"AC", b"GATTACA"] {
        let piece = period.repeat(1 << 16);
        let mut compressor = Compressor::new();
        (0..300).for_each(|_| compressor.push(&piece).unwrap());
        let grammar = compressor.finish().unwrap();
        assert_eq!(grammar.text_length(), 300 * piece.len() as u64);
        assert!(grammar.size() < 4000, "size {}", grammar.size());
    }
}
