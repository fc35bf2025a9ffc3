//! Where sequences occur in FASTA records.

mod carry;
mod hit;
mod motifs;
mod needle;
mod places;
mod scan;
mod seeds;
mod segment;

use std::borrow::Borrow;
use std::ops::{ControlFlow, Range};

use grax_archive::{Archive, InputFile};

pub use self::hit::Hit;
use self::hit::Hits;
pub use self::motifs::{Matching, Motif, Query};
use self::places::{Placer, Sink};
use self::scan::Spot;
use self::segment::{Walker, blocks, scan_block};
use crate::error::{Error, Stop};
use crate::lazy::Lazy;
use crate::walk::{self, Ordered, Span};

/// While blocks are scanned, hits are handed on after this many at the latest.
const FLUSH_BLOCKS: usize = 256;

/// Tells `listener` of each hit in `files` until it breaks, in the order of files, records and starts.
///
/// Hits may overlap, and none leaves its record. A palindrome is a hit on each strand. Files that
/// were not read as FASTA have none. The listener runs on the calling thread.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use grax_search::{Matching, Motif, Query};
///
/// # let mut builder = grax_archive::Builder::new();
/// # builder.add_file("a.fa", grax_archive::Format::Fasta, &b">chr1\nTTGAT\nTacaG\n"[..])?;
/// # let archive = builder.finish(&Default::default())?;
/// let query = Query::new(&[Motif::new("TGTAATC")], Matching::default())?;
/// let mut hits = Vec::new(); // chr1 is TTGATTacaG
/// grax_search::locate(&archive, &[archive.file("a.fa")?], &query, |hit| {
///     hits.push((hit.start, hit.is_forward, hit.bases));
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(hits, [(2, false, b"tgtAATC".to_vec())]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn locate(
    archive: &Archive,
    files: &[InputFile],
    query: &Query,
    mut listener: impl FnMut(Hit) -> ControlFlow<()>,
) -> Result<(), Error> {
    let listener = |hit: Option<Hit>| hit.map_or(ControlFlow::Continue(()), &mut listener);
    run(archive, files, query, &mut Hits::new(archive, files, query, listener))
}

/// The hits of [`locate`], as they are asked for. `archive` may be an [`Arc`](std::sync::Arc).
pub fn hits(
    archive: impl Borrow<Archive> + Send + 'static,
    files: Vec<InputFile>,
    query: Query,
) -> Lazy<Hit> {
    Lazy::start(move |outlet| {
        let archive = archive.borrow();
        run(
            archive,
            &files,
            &query,
            &mut Hits::new(archive, &files, &query, |hit| outlet.offer(hit)),
        )
    })
}

/// How many hits [`locate`] has in each of `files`.
pub fn count_hits(
    archive: &Archive,
    files: &[InputFile],
    query: &Query,
) -> Result<Vec<u64>, Error> {
    let mut counts = vec![0; files.len()];
    run(archive, files, query, &mut counts).map(|()| counts)
}

/// The part of the text that a file's sequences are.
fn text_of(archive: &Archive, file: &InputFile) -> Result<Range<u64>, Error> {
    if file.is_raw() || file.records.is_empty() {
        return Ok(0..0);
    }
    let ends = archive.record_at(file.records.start)?.zip(archive.record_at(file.records.end - 1)?);
    let (first, last) = ends.ok_or_else(|| grax_archive::Error::UnknownFile(file.name.clone()))?;
    Ok(first.start..last.start + last.length)
}

fn run(
    archive: &Archive,
    files: &[InputFile],
    query: &Query,
    sink: &mut impl Sink,
) -> Result<(), Error> {
    let (index, scanner, threads) = (archive.index(), &query.scanner, walk::threads()?);
    let texts = files.iter().map(|file| text_of(archive, file)).collect::<Result<Vec<_>, _>>()?;
    let (segments, mut spans) = (index.segment_layers(), Vec::new());
    for (file, text) in texts.iter().enumerate().filter(|(_, text)| !text.is_empty()) {
        walk::cut(file, text.clone(), &segments, &mut spans);
    }
    let mut walker = Walker::new(index, scanner, length(&spans));
    let result = threads.in_place_scope(|scope| {
        let scans = Ordered::new(scope, threads.current_num_threads());
        let mut feed = Feed { archive, files, query, sink, scans, scanned: 0, placer: None };
        for spans in spans.chunk_by(|a, b| a.segment == b.segment) {
            let layers = &segments[spans[0].segment];
            let origin = layers.range().start;
            let parts =
                Vec::from_iter(spans.iter().map(|s| s.text.start - origin..s.text.end - origin));
            let spots = match threads.install(|| walker.spots(layers, &parts, length(spans))) {
                // The damage may lie in what other files need.
                Err(error) if error.is_damage() => None,
                other => other?,
            };
            for (span, part) in spans.iter().zip(parts) {
                let mut known = part.start;
                if let Some(spots) = &spots {
                    // What may reach into the next segment is left to a scan.
                    let open = if span.ends_file { 0 } else { scanner.reach };
                    known = known.max(part.end.saturating_sub(open));
                    let before = |at| spots.partition_point(|spot| spot.start < at);
                    feed.drain()?;
                    feed.push(span.file, origin, &spots[before(part.start)..before(known)])?;
                }
                let mut rest = blocks(origin + known..span.text.end, origin);
                rest.try_for_each(|block| feed.scan(span.file, block, texts[span.file].end))?;
            }
            feed.drain()?;
            feed.sink.flush()?;
        }
        feed.end_file()?;
        feed.sink.flush()
    });
    if let Err(Stop::Failed(error)) = result { Err(error) } else { Ok(()) }
}

fn length(spans: &[Span]) -> u64 {
    spans.iter().map(|span| span.text.end - span.text.start).fold(0, u64::saturating_add)
}

/// The place of a file in the search, and the spots of one of its blocks.
type Scanned = (usize, Result<Vec<Spot>, layered_index::Error>);

/// Takes the spots of all files in order, or the blocks in which to find them.
struct Feed<'a, 'scope, S> {
    archive: &'scope Archive,
    files: &'a [InputFile],
    query: &'scope Query,
    sink: &'a mut S,
    scans: Ordered<'a, 'scope, Scanned>,
    scanned: usize,
    placer: Option<(usize, Placer<'scope>)>,
}

impl<S: Sink> Feed<'_, '_, S> {
    /// Scans a block of a file whose text ends at `end`.
    fn scan(&mut self, file: usize, block: Range<u64>, end: u64) -> Result<(), Stop> {
        let (index, scanner) = (self.archive.index(), &self.query.scanner);
        let read = |start, out: &mut [u8]| index.extract_into(start, out);
        let scan = move || (file, scan_block(scanner, block, end, read));
        if let Some((file, spots)) = self.scans.push(scan) {
            self.push(file, 0, &spots?)?;
        }
        self.scanned += 1;
        if self.scanned.is_multiple_of(FLUSH_BLOCKS) { self.sink.flush() } else { Ok(()) }
    }

    /// Waits for the scans that are under way.
    fn drain(&mut self) -> Result<(), Stop> {
        while let Some((file, spots)) = self.scans.pop() {
            self.push(file, 0, &spots?)?;
        }
        Ok(())
    }

    /// Takes spots, counted from `origin`, of the file with this place in the search.
    fn push(&mut self, file: usize, origin: u64, spots: &[Spot]) -> Result<(), Stop> {
        if self.placer.as_ref().is_some_and(|(other, _)| *other != file) {
            self.end_file()?;
        }
        let new = || (file, Placer::new(self.archive, self.query, file, &self.files[file]));
        let (_, placer) = self.placer.get_or_insert_with(new);
        let mut spots = spots.iter().map(|&spot| Spot { start: origin + spot.start, ..spot });
        spots.try_for_each(|spot| placer.push(spot, self.sink))
    }

    fn end_file(&mut self) -> Result<(), Stop> {
        self.placer.take().map_or(Ok(()), |(_, mut placer)| placer.finish(self.sink))
    }
}

#[cfg(test)]
mod tests;
