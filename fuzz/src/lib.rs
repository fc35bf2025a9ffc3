//! What the fuzz targets share.

use grammar_core::Grammar;
use grammar_io::Reader;
use grax_archive::{Archive, Builder, Error, Format};
use layered_index::{BuildOptions, Index};
use xxhash_rust::xxh3::xxh3_64;

/// Texts up to this length are read whole. A valid file may describe one that takes years to read.
pub const SHORT_TEXT: u64 = 1 << 16;

/// Opens `bytes` as an index after making its size and checksums match, as a forger would.
pub fn open_forged(bytes: &[u8]) -> Option<Index> {
    let mut file = bytes.to_vec();
    let sections = u32::from_le_bytes(*file.get(20..40)?.first_chunk()?) as usize;
    let body = (40 + 24 * sections).min(file.len());
    reseal_sections(&mut file, body);
    file[24..32].copy_from_slice(&(bytes.len() as u64).to_le_bytes());
    let checksum = xxh3_64(&file[body..]);
    file[32..40].copy_from_slice(&checksum.to_le_bytes());
    let checksum = xxh3_64(&file[16..body]);
    file[8..16].copy_from_slice(&checksum.to_le_bytes());
    Index::from_bytes(file).ok()
}

/// Mends the checksums of pages and of the expansion section, in a file whose table ends at `body`.
fn reseal_sections(file: &mut [u8], body: usize) {
    let table = file[40..body].to_vec();
    for row in table.as_chunks::<8>().0.as_chunks::<3>().0 {
        let [kind, offset, size] = row.map(|word| u64::from_le_bytes(word) as usize);
        match (kind as u32, file.get_mut(offset..offset.saturating_add(size))) {
            (7 | 8, Some(book)) => page_codec::testing::reseal(book),
            (9, Some(section)) if size >= 8 => {
                let checksum = xxh3_64(&section[8..]);
                section[..8].copy_from_slice(&checksum.to_le_bytes());
            }
            _ => {}
        }
    }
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
