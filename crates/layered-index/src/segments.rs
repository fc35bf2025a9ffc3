//! The segments of an index: which one answers a query, and whether cold or expanded.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use succinct_child::kernel::Kernel;

use crate::error::Error;
use crate::file::container::Container;
use crate::file::text::Text;
use crate::paged::{Cache, Cold, Paged, Piece, on_own_threads};
use crate::query::Engine;

/// A stretch of the text with an index of its own.
pub(crate) struct Segment {
    pub(crate) start: u64,
    pub(crate) text: Text,
    pub(crate) file: Container,
    pub(crate) paged: Option<Paged>,
    /// Set from the start if the file is flat.
    pub(crate) engine: OnceLock<Engine>,
    /// The time that queries have spent on the cold path.
    cold_time: AtomicU64,
    /// Whether a query has set out to expand it. The others stay cold meanwhile, and never wait.
    is_claimed: AtomicBool,
}

pub(crate) struct Segments {
    pub(crate) list: Vec<Segment>,
    pub(crate) kernel: Kernel,
    pub(crate) limit: u64,
    cache: Cache,
    /// Whether all can be expanded within the limit.
    fits: bool,
    /// The memory of the segments that are expanded, or being so.
    taken: AtomicU64,
}

impl Segment {
    fn read(file: Container, start: u64, kernel: Kernel) -> Result<Self, Error> {
        let (paged, engine) = (Paged::read(&file)?, OnceLock::new());
        let length = match &paged {
            Some(paged) => paged.length(0),
            None => {
                let flat = Engine::read(&file.sections, kernel)?;
                engine.get_or_init(|| flat).length(0)
            }
        };
        let (text, (cold_time, is_claimed)) = (Text::read(&file, length)?, Default::default());
        Ok(Self { start, text, file, paged, engine, cold_time, is_claimed })
    }

    /// The layers that a query passes once it is expanded.
    pub(crate) fn depth(&self) -> usize {
        let flat = || self.engine.get().map_or(0, |engine| engine.layers.len());
        self.paged.as_ref().map_or_else(flat, |paged| paged.depth)
    }
}

impl Segments {
    pub(crate) fn read(file: &Container, kernel: Kernel, limit: u64) -> Result<Self, Error> {
        let (mut list, mut start) = (Vec::new(), 0u64);
        for file in file.segments()? {
            let segment = Segment::read(file, start, kernel)?;
            let end = start.checked_add(segment.text.length);
            start = end.ok_or_else(|| Error::damaged("its segments are too long"))?;
            list.push(segment);
        }
        Ok(Self::new(list, kernel, limit))
    }

    fn new(list: Vec<Segment>, kernel: Kernel, limit: u64) -> Self {
        let paged = || list.iter().filter_map(|segment| segment.paged.as_ref());
        let scratch = paged().map(|paged| paged.peak() - paged.resident).max().unwrap_or(0);
        let fits = paged().map(|paged| paged.resident).fold(scratch, u64::saturating_add) <= limit;
        Self { list, kernel, limit, cache: Cache::new(limit), fits, taken: AtomicU64::new(0) }
    }

    /// The same segments with other settings and an empty cache. Those that are expanded stay so.
    pub(crate) fn with(&self, kernel: Kernel, limit: u64) -> Self {
        let copy = |segment: &Segment| Segment {
            start: segment.start,
            text: segment.text.clone(),
            file: segment.file.clone(),
            paged: segment.paged.clone(),
            engine: segment
                .engine
                .get()
                .map(|e| e.clone().with_kernel(kernel).into())
                .unwrap_or_default(),
            cold_time: AtomicU64::new(0),
            is_claimed: AtomicBool::new(false),
        };
        Self::new(self.list.iter().map(copy).collect(), kernel, limit)
    }

    pub(crate) fn last(&self) -> &Segment {
        self.list.last().expect("an index has a segment")
    }

    /// The number of the segment that holds a position of the text.
    #[inline]
    pub(crate) fn find(&self, position: u64) -> usize {
        self.list.partition_point(|segment| segment.start <= position) - 1
    }

    /// The flat form of a segment, which is expanded now if need be.
    pub(crate) fn load(&self, number: usize) -> Result<&Engine, Error> {
        let segment = &self.list[number];
        let (None, Some(paged)) = (segment.engine.get(), &segment.paged) else {
            return Ok(segment.engine.get().expect("a segment is flat or paged"));
        };
        let taken = self.taken.fetch_add(paged.peak().min(1 << 48), Relaxed);
        self.cache.make_room(number, taken.saturating_add(paged.peak()));
        // No lock is held meanwhile, since a thread of a pool may come back here with other work.
        let is_first =
            on_own_threads(|| paged.expand(self.kernel)).map(|e| segment.engine.set(e).is_ok());
        let kept = if matches!(is_first, Ok(true)) { paged.resident } else { 0 };
        let freed = paged.peak().min(1 << 48).saturating_sub(kept);
        self.cache.make_room(number, self.taken.fetch_sub(freed, Relaxed) - freed);
        is_first.map(|_| segment.engine.get().expect("it was set"))
    }

    /// Fills `out` from a range of the text.
    pub(crate) fn extract(&self, mut position: u64, mut out: &mut [u8]) -> Result<(), Error> {
        while !out.is_empty() {
            let number = self.find(position);
            let segment = &self.list[number];
            let offset = position - segment.start;
            let (part, rest) =
                out.split_at_mut((segment.text.length - offset).min(out.len() as u64) as usize);
            match (segment.engine.get(), &segment.paged) {
                (None, Some(paged)) => {
                    let mut cold = Cold::new(paged, &self.cache, number);
                    cold.extract(offset, part).map_err(Error::from_page)?;
                    self.charge(number, paged, cold.time);
                }
                (engine, _) => engine
                    .and_then(|e| e.extract_text(offset, part))
                    .ok_or_else(Error::stray_phrase)?,
            }
            (position, out) = (position + part.len() as u64, rest);
        }
        Ok(())
    }

    /// The byte at a position of the text.
    pub(crate) fn get(&self, position: u64) -> Result<u8, Error> {
        let segment = &self.list[self.find(position)];
        let mut byte = [0];
        match segment.engine.get() {
            Some(engine) => engine.get(position - segment.start).ok_or_else(Error::stray_phrase),
            None => self.extract(position, &mut byte).map(|()| byte[0]),
        }
    }

    /// The byte at each of these positions of the text.
    pub(crate) fn get_many(&self, positions: &[u64], bytes: &mut [u8]) -> Result<(), Error> {
        let mut order: Vec<(usize, usize)> =
            positions.iter().map(|&position| self.find(position)).zip(0..).collect();
        order.sort_unstable();
        for queries in order.chunk_by(|a, b| a.0 == b.0) {
            let (number, places) = (queries[0].0, queries.iter().map(|query| query.1));
            let segment = &self.list[number];
            let offset = |place: usize| positions[place] - segment.start;
            if let (None, Some(paged)) = (segment.engine.get(), &segment.paged) {
                let pieces = places.map(|place| Piece::new(offset(place), 1, place)).collect();
                let mut cold = Cold::new(paged, &self.cache, number);
                cold.batch(pieces, bytes).map_err(Error::from_page)?;
                self.charge(number, paged, cold.time);
                continue;
            }
            let offsets: Vec<u64> = places.clone().map(offset).collect();
            let mut answers = vec![0; offsets.len()];
            let done = segment.engine.get().and_then(|e| e.get_many(&offsets, &mut answers));
            done.ok_or_else(Error::stray_phrase)?;
            places.zip(answers).for_each(|(place, byte)| bytes[place] = byte);
        }
        Ok(())
    }

    /// Notes a cold query's time, and expands the segment once that has added up.
    fn charge(&self, number: usize, paged: &Paged, time: u64) {
        let segment = &self.list[number];
        if self.fits
            && !segment.is_claimed.load(Relaxed)
            && segment.cold_time.fetch_add(time, Relaxed) > paged.patience()
            && self.taken.load(Relaxed).saturating_add(paged.peak()) <= self.limit
            && !segment.is_claimed.swap(true, Relaxed)
        {
            // If that fails it stays cold, where a query fails only for a page that it needs.
            self.load(number).ok();
        }
    }
}
