//! The substring complexity δ.

use libsais::SuffixArrayConstruction;

use crate::Error;

/// The substring complexity δ of `text`: the largest value of d(k) / k, where d(k) is the number of
/// distinct substrings of length k. It is 0 for the empty text.
///
/// It comes exactly from the LCP array, in linear time and 8 bytes of memory for each byte of text.
///
/// ```
/// // Three letters, four distinct pairs, and three distinct triples.
/// assert_eq!(grammar_compress::substring_complexity(b"abcba")?, 3.0);
/// # Ok::<(), grammar_compress::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::TooLong`] past 2^31 - 1 bytes, and [`Error::OutOfMemory`].
pub fn substring_complexity(text: &[u8]) -> Result<f64, Error> {
    Error::check_length(text, i32::MAX as usize)?;
    if text.is_empty() {
        return Ok(0.0);
    }
    // With a checked length and its own buffers, libsais can fail only to allocate.
    let (mut counts, lcps, _) = SuffixArrayConstruction::for_text(text)
        .in_owned_buffer32()
        .single_threaded()
        .run()
        .and_then(|suffixes| suffixes.plcp_construction().single_threaded().run())
        .map_err(|_| Error::OutOfMemory)?
        .into_parts();
    // Only the number of times that each value occurs matters, so the permuted array will do.
    counts.fill(0);
    lcps.iter().for_each(|&lcp| counts[lcp as usize] += 1);

    // A suffix starts a new substring of length k if it shares fewer than k bytes with the one before
    // it. That also counts the k - 1 suffixes that are too short.
    let mut sharing_fewer = 0;
    let ratios = (1u32..).zip(counts).map(|(k, count)| {
        sharing_fewer += count as u32;
        f64::from(sharing_fewer - (k - 1)) / f64::from(k)
    });
    Ok(ratios.fold(0.0, f64::max))
}
