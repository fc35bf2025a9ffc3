//! From a layout to the sections that queries run on, for a file or for memory.

use super::regions::separate_rare_letters;
use super::{Encoding, Layout, counts, pool};
use crate::container::kind;
use crate::error::Error;
use crate::flat::layer::{Hop, compact, fast, follow_all, samples};

/// The sections of a flat file, with rank and select for the `rank` bytes.
pub(crate) fn for_file(
    mut layout: Layout,
    encoding: Encoding,
    rank: &[u8],
) -> Result<Vec<(u32, Vec<u8>)>, Error> {
    separate_rare_letters(&mut layout, encoding.widest_letter());
    let mut sections = layers(&mut layout.layers, layout.pool.len(), encoding)?;
    // Wide letters stay plain bytes where packing gains the index little.
    let layer_bytes: usize = sections.iter().map(|(_, bytes)| bytes.len()).sum();
    let mut packed = pool::write(&layout.pool, layout.split, 7);
    let gain = layout.pool.len().saturating_sub(packed.len());
    if encoding == Encoding::Fast && gain > 0 && gain * 10 < packed.len() + layer_bytes {
        packed = pool::write(&layout.pool, layout.split, encoding.widest_letter());
    }
    sections.push((kind::POOL, packed));
    sections.extend(counts::write(&layout, rank));
    Ok(sections)
}

/// The sections of an expanded index, which are all chosen for speed.
pub(crate) fn for_memory(mut layout: Layout) -> Result<Vec<(u32, Vec<u8>)>, Error> {
    let widest = Encoding::Fast.widest_letter();
    if layout.split == layout.pool.len() {
        separate_rare_letters(&mut layout, widest);
    }
    let (length, Layout { layers: mut lists, pool, split }) = (layout.pool.len(), layout);
    let (sections, pool) = rayon::join(
        || layers(&mut lists, length, Encoding::Fast),
        || pool::write_owned(pool, split, widest),
    );
    let mut sections = sections?;
    sections.push((kind::POOL, pool));
    Ok(sections)
}

/// The sections of layers over a pool of `letters`. The lists are changed to have the same phrases.
fn layers(
    lists: &mut [Vec<Hop>],
    letters: usize,
    encoding: Encoding,
) -> Result<Vec<(u32, Vec<u8>)>, Error> {
    let lengths = lists.iter().map(|phrases| phrases.iter().map(|phrase| phrase.length).sum());
    let lengths = Vec::from_iter(lengths.chain([letters as u64]));
    let (mut samples, mut left) = (samples(lengths[0]), lists.len());
    let mut sections = Vec::new();
    for (phrases, lengths) in lists.iter_mut().zip(lengths.windows(2)) {
        let (kind, section) = match encoding.of_layer(phrases.len() as u64, lengths[0]) {
            Encoding::Fast => {
                fast::split_long(phrases);
                (kind::FAST_LAYER, fast::write(phrases, lengths[1], &samples))
            }
            Encoding::Compact => (kind::COMPACT_LAYER, compact::write(phrases, lengths[1])),
        };
        if u32::try_from(phrases.len()).is_err() {
            return Err(Error::TooLarge(section.len() as u64));
        }
        sections.push((kind, section));
        left -= 1;
        if left > 0 {
            follow_all(phrases, &mut samples);
        }
    }
    Ok(sections)
}
