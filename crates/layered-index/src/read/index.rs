//! The public type.

use std::any::Any;
use std::fmt;
use std::io::Write;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use succinct_child::kernel::Kernel;
use xxhash_rust::xxh3::Xxh3;

use super::blocks::Blocks;
use super::cache::Key;
use super::components::{self, Component};
use super::on_own_threads;
use super::piece::Piece;
use super::store::Store;
use crate::container::contents::{Checksum, Summer};
use crate::container::{Container, kind};
use crate::error::Error;
use crate::flat::query::Engine;
use crate::options::{BuildOptions, Profile, Target};

/// A cold read goes down this many bytes at a time, which bounds the number of its pieces.
/// Many short ranges take a share of the memory limit, since they then meet in more pages.
const STRIDE: usize = 1 << 20;
/// Cold positions are sorted this many at a time.
const COLD_BATCH: usize = 1 << 16;

/// An immutable index of a byte string. Clones share the file and what is decoded from it.
///
/// A *flat* file is the layout that queries run on. A *paged* one is smaller, and starts *cold*:
/// a query decodes the pages that it needs, through a cache. Once queries have lost as much time
/// there as it takes, the index expands into the flat layout, if that fits its memory limit.
///
/// Space, flat: about 5 bytes a phrase, and the packed pool; see [`Index::components`]. An access
/// reads three places in each layer and one in the pool. This is the trade-off of the paper's
/// `thm:upper`, with the tables of `clm:setrank` shared by all variables of a band of lengths.
///
/// No file, however it was made, can cause a panic, a read out of bounds or an endless loop.
#[derive(Clone)]
pub struct Index {
    pub(super) length: u64,
    /// The flat form of the only segment, here so that a query finds it with one test.
    pub(super) whole: OnceLock<Engine>,
    pub(crate) store: Arc<Store>,
    pub(crate) file: Arc<Container>,
    /// All bytes of a file at a source, once they have been asked for.
    fetched: Arc<OnceLock<Vec<u8>>>,
}

impl Index {
    pub(super) fn of(store: Store, file: Arc<Container>) -> Self {
        let (length, (whole, fetched)) = (store.length(), Default::default());
        let index = Self { length, whole, store: Arc::new(store), file, fetched };
        index.adopt();
        index
    }

    /// The flat form of the only segment, if it has one by now.
    fn adopt(&self) -> Option<&Engine> {
        let [only] = &self.store.segments[..] else { return None };
        self.store.engine(only).map(|engine| self.whole.get_or_init(|| engine.clone()))
    }

    /// The same index with another limit on its decoded pages than [`DEFAULT_READ_MEMORY`](crate::DEFAULT_READ_MEMORY).
    ///
    /// It expands by itself as far as that fits, with the memory for doing it. Any limit works.
    pub fn with_memory_limit(self, bytes: u64) -> Self {
        Self::of(self.store.with(self.kernel(), bytes), self.file)
    }

    /// As [`Index::with_memory_limit`], but it never expands by itself. That suits a single pass,
    /// which ends before expanding has paid.
    pub fn kept_cold(self, bytes: u64) -> Self {
        let mut store = self.store.with(self.kernel(), bytes);
        store.room.most = 0;
        Self::of(store, self.file)
    }

    /// Expands a paged index now, on all cores and whatever its memory limit.
    pub fn load(&self) -> Result<(), Error> {
        self.store.load()?;
        self.adopt();
        Ok(())
    }

    /// Whether queries run on the flat layout: the file is flat, or it has been expanded.
    pub fn is_loaded(&self) -> bool {
        self.store.is_loaded()
    }

    /// The size once expanded, with the caller's sections. For a flat file that is its own size.
    pub fn resident_bytes(&self) -> u64 {
        if self.store.volumes.iter().all(|volume| volume.paged.is_none()) {
            return self.file.size;
        }
        let flat = self.store.volumes.iter().filter(|volume| volume.paged.is_none());
        let own = self.file.custom.iter().map(|section| section.row.size);
        flat.map(|volume| volume.size()).chain(own).fold(self.store.resident(), u64::saturating_add)
    }

    /// The format version of the file.
    pub fn format(&self) -> u32 {
        self.file.version
    }

    /// The number of segments, which is more than 1 if the text was too much to store in one go.
    pub fn segments(&self) -> usize {
        self.store.segments.len()
    }

    /// The options that it was built with, without sections or a checksum.
    ///
    /// Format 1 does not store them, and gives its ranked bytes with the likeliest profile.
    pub fn build_options(&self) -> BuildOptions {
        let options = self.file.contents.options.clone().unwrap_or_else(|| {
            let has = |kind| self.file.sections.iter().any(|section| section.row.kind == kind);
            let is_small = has(kind::COMPACT_LAYER) && !has(kind::FAST_LAYER);
            let profile = if is_small { Profile::Small } else { Profile::Balanced };
            BuildOptions { target: Target::Profile(profile), ..BuildOptions::default() }
        });
        BuildOptions { rank: self.ranked_bytes(), ..options }
    }

    /// The size of the file.
    pub fn file_size(&self) -> u64 {
        self.file.size
    }

    /// A checksum of the whole file, which tells it from any other without reading it.
    pub fn fingerprint(&self) -> u64 {
        self.file.fingerprint()
    }

    /// Whether queries may have to wait for a [source](Index::from_source).
    pub fn is_far(&self) -> bool {
        self.file.source.is_some()
    }

    /// Stops counting what was read of a mapped, paged file as this process's memory.
    pub fn release_pages(&self) {
        if self.store.volumes.iter().any(|volume| volume.paged.is_some()) {
            self.file.release();
        }
    }

    /// The whole file.
    ///
    /// One [from a source](Index::from_source) is fetched and kept, and is empty if that fails.
    pub fn as_bytes(&self) -> &[u8] {
        self.whole_file().unwrap_or_default()
    }

    fn whole_file(&self) -> Result<&[u8], Error> {
        if let Some(bytes) = self.file.bytes().or(self.fetched.get().map(Vec::as_slice)) {
            return Ok(bytes);
        }
        self.file.to_vec().map(|bytes| &self.fetched.get_or_init(|| bytes)[..])
    }

    /// Writes the file under a temporary name, syncs it and renames it, so that `path` always holds
    /// either the earlier file or this one. It keeps its mode and owner, and a link stays a link.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Ok(grax_write::replace(path, self.whole_file()?)?)
    }

    /// The length of the text.
    #[inline]
    pub fn len(&self) -> u64 {
        self.length
    }

    /// Whether the text is empty.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// The byte at `position`, or `None` past the end or where the file is damaged.
    #[inline]
    pub fn get(&self, position: u64) -> Option<u8> {
        match self.whole.get() {
            _ if position >= self.length => None,
            Some(engine) => engine.get(position),
            None => self.get_by_segment(position),
        }
    }

    #[inline(never)]
    fn get_by_segment(&self, position: u64) -> Option<u8> {
        self.adopt();
        let (segment, mut byte) = (self.store.find(position), [0]);
        match self.store.engine(segment) {
            Some(engine) => engine.get(position - segment.span.start),
            None => {
                self.store.fill(vec![Piece::new(position, 1, 0)], &mut byte).ok().map(|()| byte[0])
            }
        }
    }

    /// The byte at each position, faster than one at a time. The slices must be equally long.
    pub fn get_many(&self, positions: &[u64], bytes: &mut [u8]) -> Result<(), Error> {
        if positions.len() != bytes.len() {
            return Err(Error::BatchMismatch { positions: positions.len(), answers: bytes.len() });
        }
        self.expect(positions.len(), positions.len());
        for (positions, bytes) in positions.chunks(COLD_BATCH).zip(bytes.chunks_mut(COLD_BATCH)) {
            let engine = self.whole.get().or_else(|| self.adopt());
            if engine.and_then(|engine| engine.get_many(positions, bytes)).is_none() {
                positions.iter().try_for_each(|&position| self.check_range(position, 1))?;
                let pieces = positions.iter().zip(0..).map(|(&at, place)| Piece::new(at, 1, place));
                self.store.fill(pieces.collect(), bytes)?;
            }
        }
        Ok(())
    }

    /// As [`Index::get_many`], with `position` to tell each from its item. A large batch takes all cores.
    pub fn gather<T: Sync>(
        &self,
        items: &[T],
        position: impl Fn(&T) -> u64 + Sync,
        bytes: &mut [u8],
    ) -> Result<(), Error> {
        if items.len() != bytes.len() {
            return Err(Error::BatchMismatch { positions: items.len(), answers: bytes.len() });
        }
        self.expect(items.len(), items.len());
        let share = |(items, bytes): (&[T], &mut [u8])| {
            let (size, mut positions) =
                (if self.is_loaded() { 2048 } else { COLD_BATCH }, Vec::new());
            items.chunks(size).zip(bytes.chunks_mut(size)).try_for_each(|(items, bytes)| {
                positions.clear();
                positions.extend(items.iter().map(&position));
                self.get_many(&positions, bytes)
            })
        };
        match items.len() < 4 * COLD_BATCH {
            true => share((items, bytes)),
            false => on_own_threads(|| {
                items
                    .par_chunks(COLD_BATCH)
                    .zip(bytes.par_chunks_mut(COLD_BATCH))
                    .try_for_each(share)
            }),
        }
    }

    /// Fills the whole buffer with the text from `start` on.
    #[inline]
    pub fn extract_into(&self, start: u64, bytes: &mut [u8]) -> Result<(), Error> {
        self.check_range(start, bytes.len() as u64)?;
        match self.whole.get() {
            Some(engine) => engine.extract_text(start, bytes).ok_or_else(Error::stray_phrase),
            None => self.extract_by_segment(start, bytes),
        }
    }

    #[inline(never)]
    fn extract_by_segment(&self, start: u64, bytes: &mut [u8]) -> Result<(), Error> {
        self.adopt();
        if bytes.is_empty() {
            return Ok(());
        }
        let (segment, end) = (self.store.find(start), start + bytes.len() as u64);
        match self.store.engine(segment).filter(|_| end <= segment.span.end) {
            Some(engine) => engine
                .extract_text(start - segment.span.start, bytes)
                .ok_or_else(Error::stray_phrase),
            None => self.in_strides(std::slice::from_ref(&(start..end)), bytes, Store::fill),
        }
    }

    /// Fills `bytes` with these ranges of the text, one after the other. It must have their size.
    ///
    /// On a cold index that is faster than one at a time, and far faster from a source.
    pub fn extract_many(&self, ranges: &[Range<u64>], bytes: &mut [u8]) -> Result<(), Error> {
        self.check_ranges(ranges, bytes)?;
        self.expect(ranges.len(), bytes.len());
        let Some(engine) = self.whole.get() else {
            return self.in_strides(ranges, bytes, Store::fill);
        };
        let mut rest = bytes;
        let mut parts = ranges.iter().filter(|range| !range.is_empty());
        let done = parts.try_for_each(|range| {
            engine.extract_text(
                range.start,
                rest.split_off_mut(..(range.end - range.start) as usize)?,
            )
        });
        done.ok_or_else(Error::stray_phrase)
    }

    /// Tells it of random queries, of `bytes` in all, that are about to come in several calls.
    ///
    /// If they would expand it on their way, it expands now instead.
    #[inline]
    pub fn expect(&self, queries: usize, bytes: usize) {
        if self.whole.get().is_none() {
            self.store.expect(queries, bytes);
            self.adopt();
        }
    }

    /// Gives `bytes`, which hold these ranges of the text one after the other, the lower case that
    /// [`Writer::push_sequences`](crate::Writer::push_sequences) took from them.
    pub fn restore_case(&self, ranges: &[Range<u64>], bytes: &mut [u8]) -> Result<(), Error> {
        self.check_ranges(ranges, bytes)?;
        match self.store.has_case {
            true => self.in_strides(ranges, bytes, Store::restore_case),
            false => Ok(()),
        }
    }

    /// A position before which [`Index::restore_case`] changes nothing: the length, if it never does.
    pub fn case_start(&self) -> Result<u64, Error> {
        self.store.case_start()
    }

    fn check_ranges(&self, ranges: &[Range<u64>], bytes: &[u8]) -> Result<(), Error> {
        let mut positions = 0usize;
        for range in ranges {
            let count = range.end.wrapping_sub(range.start);
            self.check_range(range.start, count)?;
            positions = positions.saturating_add(usize::try_from(count).unwrap_or(usize::MAX));
        }
        let answers = bytes.len();
        if positions == answers { Ok(()) } else { Err(Error::BatchMismatch { positions, answers }) }
    }

    /// Hands `work` each stride of `bytes`, with the pieces of `ranges` that belong there.
    fn in_strides(
        &self,
        ranges: &[Range<u64>],
        bytes: &mut [u8],
        work: impl Fn(&Store, Vec<Piece>, &mut [u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let most = (self.store.limit / 16).min(64 << 20) as usize;
        let stride =
            if bytes.len() / STRIDE < ranges.len() / 64 { most.max(STRIDE) } else { STRIDE };
        let (mut ranges, mut rest) = (ranges.iter().filter(|range| !range.is_empty()), 0..0);
        bytes.chunks_mut(stride).try_for_each(|out| {
            let (mut pieces, mut place) = (Vec::new(), 0);
            while place < out.len() {
                if rest.is_empty() {
                    rest = ranges.next().expect("the ranges fill the buffer").clone();
                }
                let length = (rest.end - rest.start).min((out.len() - place) as u64) as usize;
                pieces.push(Piece::new(rest.start, length, place));
                (rest.start, place) = (rest.start + length as u64, place + length);
            }
            work(&self.store, pieces, out)
        })
    }

    /// The `count` bytes from `start` on.
    pub fn extract(&self, start: u64, count: usize) -> Result<Vec<u8>, Error> {
        self.check_range(start, count as u64)?;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(count).map_err(std::io::Error::from)?;
        bytes.resize(count, 0);
        self.extract_into(start, &mut bytes)?;
        Ok(bytes)
    }

    /// Writes the `count` bytes from `start` on, in bounded memory. A bad range writes nothing.
    pub fn write_range(&self, start: u64, count: u64, out: &mut impl Write) -> Result<(), Error> {
        let mut blocks = self.blocks(start, count)?;
        while let Some(block) = blocks.next_block()? {
            out.write_all(block)?;
        }
        Ok(())
    }

    /// The `count` bytes from `start` on, a block at a time. A long range is read on all cores.
    pub fn blocks(&self, start: u64, count: u64) -> Result<Blocks, Error> {
        self.check_range(start, count)?;
        Ok(Blocks::new(self.clone(), start..start + count, false))
    }

    /// As [`Index::blocks`], with [`Index::restore_case`] done on each.
    pub fn blocks_with_case(&self, start: u64, count: u64) -> Result<Blocks, Error> {
        self.check_range(start, count)?;
        Ok(Blocks::new(self.clone(), start..start + count, true))
    }

    /// Hands the text to `take` a block at a time, and checks it as far as it has checksums.
    pub(crate) fn read_checked(
        &self,
        mut take: impl FnMut(u64, &[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let checked =
            self.file.contents.checksums.iter().map(|(span, sum)| (span.clone(), Some(*sum)));
        let mut position = 0;
        for (span, checksum) in checked.chain([(self.length..self.length, None)]) {
            let (mut whole, mut summer) = (Xxh3::new(), Summer::default());
            for (end, checksum) in [(span.start, None), (span.end, checksum)] {
                let mut blocks = self.blocks(position, end - position)?;
                while let Some(block) = blocks.next_block()? {
                    match checksum {
                        Some(Checksum::Whole(_)) => whole.update(block),
                        Some(Checksum::Summed(_)) => summer.update(block),
                        None => {}
                    }
                    take(position, block)?;
                    position += block.len() as u64;
                }
            }
            let found = [Checksum::Whole(whole.digest()), Checksum::Summed(summer.sum())];
            if checksum.is_some_and(|expected| !found.contains(&expected)) {
                return Err(Error::damaged("the text does not match its checksum"));
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn check_range(&self, start: u64, count: u64) -> Result<(), Error> {
        match start.checked_add(count) {
            Some(end) if end <= self.length => Ok(()),
            _ => Err(Error::OutOfRange { start, count, length: self.length }),
        }
    }

    /// Checks the file's checksums, every page and every phrase, and then the text's checksum if
    /// one is stored. This uses all cores.
    ///
    /// Only the last step takes time in proportion to the text.
    pub fn verify(&self) -> Result<(), Error> {
        self.file.scan()?;
        self.store.check()?;
        match self.file.contents.checksums.is_empty() {
            true => Ok(()),
            false => self.read_checked(|_, _| Ok(())),
        }
    }

    /// The most layers that an access to the flat layout passes, at one step each.
    ///
    /// A paged file may store more, which expanding undoes.
    pub fn layers(&self) -> usize {
        self.store.depth()
    }

    /// The size of the file by part.
    pub fn components(&self) -> Vec<Component> {
        components::of(&self.store, &self.file)
    }

    /// The section that was given for `kind` in [`BuildOptions::sections`].
    pub fn section(&self, kind: u32) -> Option<&[u8]> {
        Some(self.file.custom.iter().find(|section| section.row.kind == kind)?.held()?.bytes())
    }

    /// A decoded block of one of the caller's sections, which shares the pages' cache and its limit.
    ///
    /// `decode` gives the block's size in memory and the block, unless the cache has it.
    pub fn cached<T: Any + Send + Sync, E>(
        &self,
        kind: u32,
        block: usize,
        decode: impl FnOnce() -> Result<(usize, T), E>,
    ) -> Result<Arc<T>, E> {
        // Counting down from the top keeps these apart from the numbers of the books.
        let (cache, key) =
            (self.store.cache(), Key { section: !(kind as usize), page: Some(block) });
        if let Some(value) = cache.read(key, Arc::clone) {
            return Ok(value);
        }
        let (bytes, value) = decode().map(|(bytes, value)| (bytes, Arc::new(value)))?;
        cache.insert(key, value.clone(), bytes);
        Ok(value)
    }

    /// The kinds for which [`Index::section`] has a section.
    pub fn section_kinds(&self) -> impl Iterator<Item = u32> {
        self.file.custom.iter().map(|section| section.row.kind)
    }

    /// The kernel that answers queries: the CPU's best, unless `GRAX_KERNEL` names another.
    pub fn kernel(&self) -> Kernel {
        self.store.room.kernel
    }

    /// The same index on another kernel.
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self::of(self.store.with(kernel, self.store.limit), self.file)
    }
}

// A panic in a source leaves nothing half changed: a page is cached whole or not at all.
impl UnwindSafe for Index {}
impl RefUnwindSafe for Index {}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index")
            .field("length", &self.length)
            .field("layers", &self.layers())
            .field("bytes", &self.file.size)
            .finish_non_exhaustive()
    }
}
