//! Many parts of records, all of one length, as the rows of one buffer.

use std::ops::Range;

use crate::read::threads;
use crate::{Archive, Error, Record, reverse_complement};

/// A batch for [`Archive::extract_windows`]. Each window is checked as it is added.
///
/// ```
/// # let mut builder = grax_archive::Builder::new();
/// # builder.add_file("a.fa", grax_archive::Format::Fasta, &b">chr1\nAACCggtt\n"[..])?;
/// # let archive = builder.finish(&Default::default())?;
/// let chr1 = archive.record("chr1")?; // AACCggtt
/// let mut windows = grax_archive::Windows::new(3);
/// windows.push(&chr1, 2, false)?;
/// windows.push(&chr1, 2, true)?;
/// let mut rows = [0; 6];
/// archive.extract_windows(&windows, &mut rows)?;
/// assert_eq!(&rows, b"CCgcGG");
/// # Ok::<(), grax_archive::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Windows {
    length: u64,
    /// Where each starts in the text, and whether it is on the other strand.
    places: Vec<(u64, bool)>,
    overhangs: Vec<Overhang>,
}

/// A window that passes an end of its record. It has a place only to keep its row.
#[derive(Clone, Debug)]
struct Overhang {
    row: usize,
    /// What the record has of it, in the text, and where that starts in the window.
    text: Range<u64>,
    offset: usize,
    pad: u8,
}

impl Windows {
    /// No windows yet. Each will have `length` bytes.
    pub fn new(length: u64) -> Self {
        Self { length, places: Vec::new(), overhangs: Vec::new() }
    }

    /// Adds the window of `record` at `start`, counted from 0. It must lie inside the record.
    ///
    /// On the `other_strand`, it is the [`reverse_complement`] of the same positions.
    #[inline]
    pub fn push(&mut self, record: &Record, start: u64, other_strand: bool) -> Result<(), Error> {
        self.places.push((record.locate(start, self.length)?.start, other_strand));
        Ok(())
    }

    /// As [`Windows::push`], but the window may pass either end. There it has `pad`, on both strands.
    pub fn push_padded(&mut self, record: &Record, start: i64, other_strand: bool, pad: u8) {
        if u64::try_from(start).is_ok_and(|start| self.push(record, start, other_strand).is_ok()) {
            return;
        }
        let (start, length) = (i128::from(start), i128::from(self.length));
        let [first, end] = [start, start + length].map(|at| at.clamp(0, record.length.into()));
        let before = if other_strand { start + length - end } else { first - start };
        let text = record.start + first as u64..record.start + end as u64;
        let offset = before.clamp(0, length) as usize;
        self.overhangs.push(Overhang { row: self.places.len(), text, offset, pad });
        self.places.push((0, other_strand));
    }
}

impl Archive {
    /// Fills `rows` with the windows, one after the other. It must have exactly their size.
    ///
    /// A large batch takes all cores.
    pub fn extract_windows(&self, windows: &Windows, rows: &mut [u8]) -> Result<(), Error> {
        let length = usize::try_from(windows.length).unwrap_or(usize::MAX);
        let (positions, answers) = (length.saturating_mul(windows.places.len()), rows.len());
        if positions != answers {
            return Err(layered_index::Error::BatchMismatch { positions, answers }.into());
        }
        if rows.is_empty() {
            return Ok(());
        }
        // If the text is shorter than a window, all of them overhang.
        if windows.overhangs.len() < windows.places.len() {
            self.share_rows(&windows.places, rows)?;
        }
        for &Overhang { row, ref text, offset, pad } in &windows.overhangs {
            let window = &mut rows[row * length..][..length];
            window.fill(pad);
            let bases = &mut window[offset..][..(text.end - text.start) as usize];
            self.text_into(text.start, bases)?;
            if windows.places[row].1 {
                reverse_complement(bases);
            }
        }
        Ok(())
    }

    fn share_rows(&self, places: &[(u64, bool)], rows: &mut [u8]) -> Result<(), Error> {
        let length = rows.len() / places.len();
        self.index().expect(places.len(), rows.len());
        let count = places.len().div_ceil(threads::count(
            rows.len() as u64 + threads::READ_BYTES * places.len() as u64,
        ));
        let shares = rows.chunks_mut(count * length).zip(places.chunks(count));
        let are_done =
            threads::run(shares.map(|(rows, places)| move || self.fill_rows(places, rows).is_ok()));
        // Doing a share again tells its error.
        let shares = rows.chunks_mut(count * length).zip(places.chunks(count)).zip(are_done);
        shares
            .filter(|share| !share.1)
            .try_for_each(|((rows, places), _)| self.fill_rows(places, rows))
    }

    fn fill_rows(&self, places: &[(u64, bool)], rows: &mut [u8]) -> Result<(), Error> {
        let length = rows.len() / places.len();
        // Pages serve more windows at once, and flat layers leave the rows in the cache.
        let count =
            (if self.index().is_loaded() { 64 << 10 } else { 16 << 20 } / length).clamp(1, 1 << 16);
        for (rows, places) in rows.chunks_mut(count * length).zip(places.chunks(count)) {
            let ranges =
                Vec::from_iter(places.iter().map(|&(start, _)| start..start + length as u64));
            self.texts_into(&ranges, rows)?;
            let reversed = rows.chunks_mut(length).zip(places).filter(|(_, place)| place.1);
            reversed.for_each(|(row, _)| reverse_complement(row));
        }
        Ok(())
    }
}
