//! From a layout to the sections that queries run on, for a file or for memory.

use super::regions::separate_rare_letters;
use super::{Encoding, Layout, counts, pool};
use crate::container::kind;
use crate::error::Error;
use crate::flat::layer::{compact, fast, follow_all};

/// The number of positions that stand in for the queries when a table is sized.
const SAMPLES: u64 = 8192;

/// The sections of a flat file, with rank and select for the `rank` bytes.
pub(crate) fn for_file(
    mut layout: Layout,
    encoding: Encoding,
    rank: &[u8],
) -> Result<Vec<(u32, Vec<u8>)>, Error> {
    let mut sections = layers(&mut layout, encoding)?;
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
    let mut sections = layers(&mut layout, Encoding::Fast)?;
    let widest = Encoding::Fast.widest_letter();
    sections.push((kind::POOL, pool::write_owned(layout.pool, layout.split, widest)));
    Ok(sections)
}

/// The layers' sections. The layout is changed to have the same phrases and regions.
fn layers(layout: &mut Layout, encoding: Encoding) -> Result<Vec<(u32, Vec<u8>)>, Error> {
    separate_rare_letters(layout, encoding.widest_letter());
    let lengths: Vec<u64> = (0..=layout.layers.len()).map(|depth| layout.length(depth)).collect();
    // Multiples of the golden ratio spread evenly, and fall in step with no period of the text.
    let spread =
        |i: u64| u128::from(i.wrapping_mul(0x9E37_79B9_7F4A_7C15)) * u128::from(lengths[0]);
    let mut samples: Vec<u64> =
        (0..SAMPLES.min(lengths[0])).map(|i| (spread(i) >> 64) as u64).collect();
    let mut sections = Vec::new();
    for (phrases, lengths) in layout.layers.iter_mut().zip(lengths.windows(2)) {
        let (kind, section) = match encoding.of_layer(phrases.len() as u64, lengths[0]) {
            Encoding::Fast => {
                *phrases = fast::split_long(phrases);
                (kind::FAST_LAYER, fast::write(phrases, lengths[1], &samples))
            }
            Encoding::Compact => (kind::COMPACT_LAYER, compact::write(phrases, lengths[1])),
        };
        if u32::try_from(phrases.len()).is_err() {
            return Err(Error::TooLarge(section.len() as u64));
        }
        sections.push((kind, section));
        follow_all(phrases, &mut samples);
    }
    Ok(sections)
}
