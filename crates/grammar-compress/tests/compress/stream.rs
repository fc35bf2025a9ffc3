use grammar_compress::{Compressor, compress, repair};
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

#[test]
fn pieces_do_not_decide_whether_a_level_is_added() {
    // Between these lengths, the second level fills for the first time.
    let text = texts::mutated_copies(2000, 520, 0, b"ACGT", 2);
    for length in (760_000..text.len()).step_by(16_001) {
        let mut compressor = Compressor::new();
        text[..length].chunks(20_000).for_each(|piece| compressor.push(piece).unwrap());
        assert!(compressor.finish() == compress(&text[..length]), "{length} bytes");
    }
}

#[test]
fn noise_takes_fewer_entries_than_bytes() {
    let all: Vec<u8> = (0..=255).collect();
    for (alphabet, most_entries) in [(&b"ACGT"[..], 1_200_000), (&all, 1_700_000)] {
        let text = texts::random(3_000_000, alphabet, 4);
        let grammar = compress(&text).unwrap();
        assert!(grammar.expand_bytes().unwrap() == text);
        assert!(grammar.size() < most_entries, "size {}", grammar.size());
    }
}

#[test]
fn histories_come_near_repair() {
    let text = texts::mutated_copies(5000, 200, 2, b"etaoin shrdlu", 6);
    let [ours, exact] = [compress, repair].map(|method| method(&text).unwrap().size());
    assert!(ours < exact * 3 / 2, "{ours} against {exact}");
}
