//! What the fuzz targets share.

use grammar_core::Grammar;
use grammar_io::Reader;
use grax_archive::{Archive, Builder, Error, Format};
use layered_index::{BuildOptions, Index};
use xxhash_rust::xxh3::xxh3_64;

/// Texts up to this length are read whole. A valid file may describe one that takes years to read.
pub const SHORT_TEXT: u64 = 1 << 20;

fn word(file: &[u8], at: usize) -> usize {
    file.get(at..)
        .and_then(<[u8]>::first_chunk)
        .map_or(0, |&word| u64::from_le_bytes(word) as usize)
}

fn put(file: &mut [u8], at: usize, value: u64) {
    file[at..at + 8].copy_from_slice(&value.to_le_bytes());
}

/// The file with its size and its checksums made to match, as a forger would.
pub fn forged(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut file = bytes.get(..64).map(|_| bytes.to_vec())?;
    let is_old = file[16] < 3;
    let (first, row, place) = if is_old { (40, 24, 8) } else { (64, 64, 16) };
    let body = (first + row * (word(&file, 16) >> 32)).min(file.len());
    for at in (first..=body - row).step_by(row) {
        let (kind, offset) = (word(&file, at) as u32, word(&file, at + place));
        let end = offset.saturating_add(word(&file, at + place + 8));
        let Some(section) = file.get_mut(offset..end) else { continue };
        match kind {
            7 | 8 | 14..=18 => page_codec::testing::reseal(section),
            9 if section.len() >= 8 => put(section, 0, xxh3_64(&section[8..])),
            _ => {}
        }
        if !is_old {
            let checksum = xxh3_64(section);
            put(&mut file, at + 32, checksum);
        }
    }
    put(&mut file, 24, bytes.len() as u64);
    if is_old {
        let checksum = xxh3_64(&file[body..]);
        put(&mut file, 32, checksum);
    }
    let checksum = xxh3_64(&file[16..body]);
    put(&mut file, 8, checksum);
    Some(file)
}

/// Opens `bytes` as a [`forged`] index.
pub fn open_forged(bytes: &[u8]) -> Option<Index> {
    Index::from_bytes(forged(bytes)?).ok()
}

/// The archive of one FASTA file.
pub fn archive_of(fasta: &[u8]) -> Result<Archive, Error> {
    let mut builder = Builder::new();
    builder.add_file("x.fa", Format::Fasta, fasta)?;
    builder.finish(&BuildOptions::default())
}

/// Checks that a parsed grammar survives being written, and that its index agrees with it.
pub fn check_grammar(grammar: &Grammar) {
    let mut slg = Vec::new();
    grammar_io::write_slg(grammar, &mut slg).expect("any grammar can be written");
    let again = Reader::new().parse(&slg).expect("what was written can be read");
    let length = grammar.text_length();
    assert_eq!((again.text_length(), again.text_weight()), (length, grammar.text_weight()));
    let index = match Index::build(grammar, &BuildOptions::default()) {
        Err(layered_index::Error::NotAByte(_)) => None,
        built => Some(built.expect("every byte grammar builds")),
    };
    for position in [0, length / 3, length.saturating_sub(1), length] {
        let expected = grammar.descend(grammar.start(), position);
        assert_eq!(again.descend(again.start(), position), expected);
        assert!(index.as_ref().is_none_or(|index| index.get(position).map(u32::from) == expected));
    }
}
