//! Going through the files, and choosing for each part how it is searched.

use std::ops::ControlFlow;

use grax_archive::{Archive, InputFile};
use layered_index::Layers;
use rayon::ThreadPool;

use crate::decoded::{Input, Pipeline};
use crate::error::{Error, Stop};
use crate::event::Event;
use crate::layered::Marked;
use crate::options::Options;
use crate::pattern::Pattern;
use crate::report::Report;
use crate::walk::{self, Span};

/// Searches `files` in their order, and tells `listener` of each line and each file's end until it
/// breaks. The listener runs on the calling thread, and the work on threads that end with it.
///
/// A file that is stored as gzip, zstd, xz or bzip2 is searched by its content, and UTF-16 with a
/// byte-order mark as UTF-8.
pub fn search(
    archive: &Archive,
    files: &[InputFile],
    pattern: &Pattern,
    options: &Options,
    mut listener: impl FnMut(Event) -> ControlFlow<()>,
) -> Result<(), Error> {
    let counting = Options { line_numbers: false, before: 0, after: 0, ..*options };
    let options = if options.count_only { &counting } else { options };
    let pool = walk::threads()?;
    let segments = archive.index().segment_layers();
    let search = Search { archive, pattern, options, pool: &pool, segments: &segments };
    let input = Input::new(archive, files);
    let result = pool.in_place_scope(|scope| {
        let report = Report::new(archive, files, pattern, options, &mut listener);
        let mut pipeline = Pipeline::new(&input, scope, pool.current_num_threads(), report);
        let mut place = 0;
        for alike in files.chunk_by(|a, b| a.is_raw() == b.is_raw()) {
            match alike[0].is_raw() {
                true => search.raw_files(place, alike, &mut pipeline)?,
                false => {
                    (place..place + alike.len()).try_for_each(|file| pipeline.push_file(file))?
                }
            }
            place += alike.len();
        }
        pipeline.drain().map(drop)
    });
    if let Err(Stop::Failed(error)) = result { Err(error) } else { Ok(()) }
}

struct Search<'a> {
    archive: &'a Archive,
    pattern: &'a Pattern,
    options: &'a Options,
    pool: &'a ThreadPool,
    segments: &'a [Layers<'a>],
}

impl Search<'_> {
    /// Searches files whose bytes are a part of the text. The first has this place in the search.
    fn raw_files(
        &self,
        first: usize,
        files: &[InputFile],
        pipeline: &mut Pipeline,
    ) -> Result<(), Stop> {
        let mut spans = Vec::new();
        for (file, input) in (first..).zip(files) {
            let record = self.archive.record_at(input.records.start)?;
            let record =
                record.ok_or_else(|| grax_archive::Error::UnknownFile(input.name.clone()))?;
            walk::cut(file, record.start..record.start + record.length, self.segments, &mut spans);
        }
        spans.chunk_by(|a, b| a.segment == b.segment).try_for_each(|s| self.in_segment(s, pipeline))
    }

    fn in_segment(&self, spans: &[Span], pipeline: &mut Pipeline) -> Result<(), Stop> {
        let layers = &self.segments[spans[0].segment];
        let (origin, memory) = (layers.range().start, self.archive.index().memory_limit());
        let part = |span: &Span| match pipeline.is_done_with(span.file) {
            true => 0..0,
            false => span.text.start - origin..span.text.end - origin,
        };
        let parts = Vec::from_iter(spans.iter().map(part));
        let mark = || Marked::new(layers, &parts, memory, self.pattern, self.options);
        let marked = match self.pool.install(mark) {
            // Decoding tells which files need the damaged page.
            Err(error) if error.is_damage() => None,
            other => other?,
        };
        for (Span { file, text, ends_file, .. }, part) in spans.iter().zip(parts) {
            match marked.as_ref().and_then(|m| Some((m, m.part(part, self.options)?))) {
                Some((marked, part)) => {
                    let report = pipeline.drain()?;
                    marked.report(&part, report)?;
                    if *ends_file {
                        report.end_file()?;
                    }
                }
                None => {
                    pipeline.push_text(*file, text.clone(), origin)?;
                    if *ends_file {
                        pipeline.end_file();
                    }
                }
            }
        }
        Ok(())
    }
}
