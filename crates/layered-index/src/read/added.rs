//! What each part of the text added to the file, as far as its pages tell.

use page_codec::edits::Part;
use rustc_hash::FxHashSet;

use super::edited::source;
use super::index::Index;
use super::on_own_threads;
use super::paged::Paged;
use super::pages::Pages;
use super::piece::Piece;
use super::store::{Form, Segment, Store};
use super::volume::Volume;
use crate::container::contents::FIRST_BYTE;
use crate::error::Error;

/// An edit costs about this many times as much where it is first met as in later samples.
const NEW_EDIT: u64 = 16;
/// The text is gone through in parts of this length.
const PART: u64 = 16 << 20;

impl Index {
    /// About how many bytes of the file each of some parts of the text has added to those before it.
    ///
    /// The parts follow each other from position 0, and have these `ends`. The caller's sections
    /// belong to none. It is unknown for parts of a flat file, and where the layers were planned
    /// from the end of the text, as suits a history. This decodes all phrases and edits.
    pub fn added_bytes(&self, ends: &[u64]) -> Result<Vec<Option<u64>>, Error> {
        let mut start = 0;
        for &end in ends {
            self.check_range(start, end.wrapping_sub(start))?;
            start = end;
        }
        on_own_threads(|| self.store.added(ends))
    }
}

/// How far the pool had come, in bases and in bytes, and the bytes of segments so far.
#[derive(Clone, Copy)]
struct Mark {
    frontiers: [u64; 2],
    bytes: u64,
}

impl Store {
    fn added(&self, ends: &[u64]) -> Result<Vec<Option<u64>>, Error> {
        let mut marks = vec![Mark { frontiers: [0, FIRST_BYTE], bytes: 0 }];
        let (mut now, mut rest) = (marks[0], ends);
        for segment in &self.segments {
            let count = rest.partition_point(|&end| end <= segment.span.end);
            let own = rest.split_off(..count).expect("it has that many").iter().copied();
            let own = own.chain([segment.span.end]).map(|end| end - segment.span.start);
            marks.extend(self.marks(segment, own, now)?);
            now = marks.pop().expect("the end has a mark");
        }
        let mut added = Vec::from_iter(marks.windows(2).map(|m| Some(m[1].bytes - m[0].bytes)));
        for volume in &self.volumes {
            let side = usize::from(volume.span.start >= FIRST_BYTE);
            let within =
                |mark: &Mark| mark.frontiers[side].clamp(volume.span.start, volume.span.end);
            let first = marks.partition_point(|m| within(m) == volume.span.start).max(1) - 1;
            let last = marks.partition_point(|m| within(m) < volume.span.end).min(ends.len());
            let offsets =
                marks[first..=last.max(first)].iter().map(|m| within(m) - volume.span.start);
            let sizes = sizes_before(volume, offsets.collect())?;
            for (number, sum) in added.iter_mut().enumerate().take(last).skip(first) {
                let more =
                    sizes.as_ref().map(|s| s[number + 1 - first].saturating_sub(s[number - first]));
                *sum = sum.zip(more).map(|(sum, more)| sum + more);
            }
        }
        Ok(added)
    }

    /// The marks at these positions of a segment, of which the last is its end.
    fn marks(
        &self,
        segment: &Segment,
        ends: impl Iterator<Item = u64>,
        before: Mark,
    ) -> Result<Vec<Mark>, Error> {
        let (mut seen, mut marks) = (FxHashSet::default(), Vec::new());
        let (mut now, mut start) = (Mark { bytes: 0, ..before }, 0);
        // Few parts spell a long stretch of a volume, and may do so with edits.
        let stride = match &segment.form {
            Form::Edited(edited, _) => PART.max(edited.entry.length / edited.items().max(1)),
            Form::Volume(_) => u64::MAX,
        };
        for end in ends {
            while start < end {
                let length = stride.min(end - start).min(usize::MAX as u64);
                self.parts(segment, vec![Piece::new(start, length as usize, 0)], |_, part| {
                    let Part::Copy { head, length } = part else { return };
                    let piece = source(0, head, length);
                    let frontier = &mut now.frontiers[usize::from(piece.position >= FIRST_BYTE)];
                    *frontier = piece.end().max(*frontier);
                    now.bytes += if seen.insert(piece.end()) { NEW_EDIT } else { 1 };
                })?;
                start += length;
            }
            marks.push(now);
        }
        let size = segment.sections.iter().map(|section| section.row.size).sum();
        let scaled =
            |mark: Mark| Mark { bytes: before.bytes + share(size, mark.bytes, now.bytes), ..mark };
        Ok(marks.into_iter().map(scaled).collect())
    }
}

fn share(size: u64, part: u64, whole: u64) -> u64 {
    (u128::from(size) * u128::from(part) / u128::from(whole.max(1))) as u64
}

/// The bytes of a volume that its text needs up to each of these increasing positions.
fn sizes_before(volume: &Volume, mut positions: Vec<u64>) -> Result<Option<Vec<u64>>, Error> {
    if positions.iter().all(|&position| position == 0 || position == volume.length()) {
        return Ok(Some(
            positions.iter().map(|&p| share(volume.size(), p, volume.length())).collect(),
        ));
    }
    let Some(paged) = &volume.paged else { return Ok(None) };
    let case = volume.case.as_ref().map_or(0, |pages| pages.section.row.size);
    let mut sizes = Vec::from_iter(positions.iter().map(|&p| share(case, p, volume.length())));
    for (depth, pages) in paged.books.iter().enumerate() {
        for (size, &position) in sizes.iter_mut().zip(&positions) {
            *size += size_before(pages, position)?;
        }
        if depth < paged.layers() && !advance(paged, depth, &mut positions)? {
            return Ok(None);
        }
    }
    Ok(Some(sizes))
}

/// The bytes of a book before a position. Its guide and its preface are shared by all pages.
fn size_before(pages: &Pages, position: u64) -> Result<u64, Error> {
    let (guide, size) = (pages.guide()?, pages.section.row.size);
    if position >= pages.length() {
        return Ok(size);
    }
    let page = guide.find(position).map_err(Error::from_page)?;
    let (place, first) = (guide.place(&page), guide.preface_place().end as u64);
    let inside =
        share(place.len() as u64, position - page.span.start, page.span.end - page.span.start);
    let before = (place.start as u64).saturating_add(inside).min(size).saturating_sub(first);
    Ok(share(size, before, size.saturating_sub(first)))
}

/// Moves each position to the end of all that the text before it reads of the next text.
///
/// Tells whether that text is in the order of first use.
fn advance(paged: &Paged, depth: usize, positions: &mut [u64]) -> Result<bool, Error> {
    let (mut rest, mut start, mut frontier) = (positions, 0, 0u64);
    for phrase in paged.map_pages(depth, |_, phrases| phrases)?.into_iter().flatten() {
        if phrase.source > frontier {
            return Ok(false);
        }
        while let Some(position) =
            rest.first().filter(|&&position| position < start + phrase.length)
        {
            let reached = frontier.max(phrase.source + (position - start));
            *rest.split_off_first_mut().expect("it has a first") = reached;
        }
        (start, frontier) = (start + phrase.length, frontier.max(phrase.source + phrase.length));
    }
    rest.fill(frontier);
    Ok(true)
}
