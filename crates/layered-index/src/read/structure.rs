//! The layers as data, for algorithms that work on the compressed form.

mod edits;

use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::{fmt, io};

use rayon::prelude::*;

pub use self::edits::{Edits, Pool, Stretch};
use super::edited::Edited;
use super::index::Index;
use super::on_own_threads;
use super::paged::Paged;
use super::store::{self, Segment};
use crate::error::Error;
use crate::flat::layer::{Search, with_encoding};
use crate::flat::query::Engine;

/// The phrases of a flat layer that make one run.
const RUN: usize = 1024;

/// The texts of one segment. The text at depth 0 is the segment's own, and each text but the last
/// is a list of phrases, which are copies from the next.
///
/// Reading them leaves a paged index cold. The work runs on the current rayon pool if the caller is
/// in one, and otherwise on threads that end with it.
pub struct Layers<'a> {
    start: u64,
    form: Form<'a>,
}

// As for the index that it borrows from.
impl UnwindSafe for Layers<'_> {}
impl RefUnwindSafe for Layers<'_> {}

enum Form<'a> {
    Flat(&'a Engine),
    Paged(&'a Paged),
    /// A cold segment with edits. It shows those, and no layers.
    Edited(&'a Index, &'a Edited),
}

impl Index {
    /// The layers of each segment, in order.
    pub fn segment_layers<'a>(&'a self) -> Vec<Layers<'a>> {
        let store = &self.store;
        let form = |segment: &'a Segment| match (store.engine(segment), &segment.form) {
            (Some(engine), _) => Form::Flat(engine),
            (None, store::Form::Volume(number)) => {
                Form::Paged(store.volumes[*number].paged.as_ref().expect("it is flat or paged"))
            }
            (None, store::Form::Edited(edited, _)) => Form::Edited(self, edited),
        };
        store.segments.iter().map(|s| Layers { start: s.span.start, form: form(s) }).collect()
    }

    /// The most memory that decoded pages take; see [`Index::with_memory_limit`].
    pub fn memory_limit(&self) -> u64 {
        self.store.limit
    }
}

impl Layers<'_> {
    /// The segment's part of the whole text.
    pub fn range(&self) -> Range<u64> {
        self.start..self.start + self.length(0)
    }

    /// Its edits, if it is cold and has them in the place of layers.
    pub fn edits(&self) -> Option<Edits<'_>> {
        if let Form::Edited(_, edited) = self.form { Some(Edits(edited)) } else { None }
    }

    /// The number of layers, which is the depth of the last text.
    pub fn count(&self) -> usize {
        match self.form {
            Form::Flat(engine) => engine.layers.len(),
            Form::Paged(paged) => paged.depth,
            Form::Edited(..) => 0,
        }
    }

    /// The length of the text at `depth`, or of the last text if there is none so deep.
    pub fn length(&self, depth: usize) -> u64 {
        match self.form {
            Form::Flat(engine) => engine.length(depth),
            Form::Paged(paged) => paged.length(depth.min(paged.depth)),
            Form::Edited(_, edited) => edited.entry.length,
        }
    }

    /// The phrases of the text at `depth`. The last text has none.
    pub fn phrase_count(&self, depth: usize) -> u64 {
        match self.form {
            _ if depth >= self.count() => 0,
            Form::Flat(engine) => engine.layers[depth].phrase_count(),
            Form::Paged(paged) => paged.items(depth),
            Form::Edited(..) => 0,
        }
    }

    /// All bytes of the text at `depth`, or of the last text if there is none so deep.
    pub fn spell(&self, depth: usize) -> Result<Vec<u8>, Error> {
        let depth = depth.min(self.count());
        let longest = (depth..=self.count()).map(|depth| self.length(depth)).max().unwrap_or(0);
        if !memory_guard::has_memory_for(longest.saturating_mul(2)) {
            return Err(io::Error::from(io::ErrorKind::OutOfMemory).into());
        }
        let engine = match self.form {
            Form::Flat(engine) => engine,
            Form::Paged(paged) => return on_own_threads(|| paged.text(depth)),
            Form::Edited(index, _) => return index.extract(self.start, self.length(0) as usize),
        };
        let mut text = vec![0; self.length(depth) as usize];
        // No read may cross from one region of the pool into the other.
        let split = if depth == self.count() { engine.pool.split() } else { 0 };
        let (first, second) = text.split_at_mut(split as usize);
        for (start, region) in [(0, first), (split, second)] {
            engine.extract(depth, start, region).ok_or_else(Error::stray_phrase)?;
        }
        Ok(text)
    }

    /// What `take` makes of each run of consecutive phrases at `depth`, in order and on all cores.
    ///
    /// It is given the run's start, and each phrase as the range of the next text that it copies.
    /// No run or phrase is empty, each phrase lies within the next text, and the runs tile their own.
    pub fn map_phrases<T: Send>(
        &self,
        depth: usize,
        take: impl Fn(u64, &[Range<u64>]) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        on_own_threads(|| match self.form {
            _ if depth >= self.count() => Ok(Vec::new()),
            Form::Edited(..) => Ok(Vec::new()),
            Form::Flat(engine) => {
                let sources = sources(engine, depth).ok_or_else(Error::stray_phrase)?;
                let runs = sources.chunks(RUN).scan(0, |end, run| {
                    let start = *end;
                    *end += run.iter().map(|source| source.end - source.start).sum::<u64>();
                    Some((start, run))
                });
                Ok(Vec::from_iter(runs)
                    .into_par_iter()
                    .map(|(start, run)| take(start, run))
                    .collect())
            }
            Form::Paged(paged) => paged.map_pages(depth, |page, phrases| {
                take(
                    page.span.start,
                    &Vec::from_iter(phrases.iter().map(|p| p.source..p.source + p.length)),
                )
            }),
        })
    }
}

/// The phrases of a flat layer, with those joined that its encoding has split.
fn sources(engine: &Engine, depth: usize) -> Option<Vec<Range<u64>>> {
    let (length, next_length) = (engine.length(depth), engine.length(depth + 1));
    let (mut sources, mut phrase, mut position) = (Vec::<Range<u64>>::new(), 0, 0);
    let most = engine.layers[depth].phrase_count();
    with_encoding!(&engine.layers[depth], layer => while position < length {
        let (part, current, next) = layer.step(phrase, position)?;
        let (part, start) = (part.min(length - position), layer.follow(current, position)?);
        let end = start.checked_add(part).filter(|&end| start < end && end <= next_length)?;
        match sources.last_mut() {
            Some(last) if last.end == start => last.end = end,
            _ => sources.push(start..end),
        }
        (sources.len() as u64 <= most).then_some(())?;
        (phrase, position) = (next, position + part);
    });
    Some(sources)
}

impl fmt::Debug for Layers<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Layers")
            .field("range", &self.range())
            .field("count", &self.count())
            .finish()
    }
}
