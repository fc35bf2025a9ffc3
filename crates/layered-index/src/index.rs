//! The public type.

use std::fmt;
use std::io::Write;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use grammar_core::Grammar;
use succinct_child::kernel::Kernel;
use xxhash_rust::xxh3::Xxh3;

use crate::blocks::Blocks;
use crate::build::{self, Order};
use crate::components::{self, Component};
use crate::error::Error;
use crate::file::container::{self, Container, kind};
use crate::file::mapping::Storage;
use crate::file::text::sections_checksum;
use crate::options::{BuildOptions, DEFAULT_READ_MEMORY, Profile, Target};
use crate::paged::on_own_threads;
use crate::query::Engine;
use crate::segments::{Segment, Segments};

/// Up to this size, checking a whole file takes about a millisecond.
const QUICK_TO_SCAN: usize = 2 << 20;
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
    length: u64,
    /// The flat form of the only segment, here so that a query finds it with one test.
    whole: OnceLock<Engine>,
    pub(crate) segments: Arc<Segments>,
    file: Container,
}

impl Index {
    /// Indexes the text of a byte grammar, in memory and on the current rayon pool.
    ///
    /// Weights are ignored. The bytes that come out do not depend on the threads or the CPU.
    pub fn build(grammar: &Grammar, options: &BuildOptions) -> Result<Self, Error> {
        build::check(options)?;
        Self::new(Storage::Owned(
            Order { options, target: options.target, parse: None }.build(grammar)?,
        ))
    }

    /// Maps a file and checks every byte against its checksums.
    ///
    /// The file must not be truncated or written in place while the index lives. Replacing it by a
    /// rename, as [`Index::save`] and `grax build` do, or deleting it, is fine.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::scanned(Storage::open(path.as_ref(), container::declared_size)?)
    }

    /// As [`Index::open`], but leaves each page of a large file to be checked when it is read.
    ///
    /// Damage still never gives a wrong answer, and a paged file of any size opens at once.
    pub fn open_lazy(path: impl AsRef<Path>) -> Result<Self, Error> {
        let file = Container::new(Storage::open(path.as_ref(), container::declared_size)?)?;
        if file.bytes().len() <= QUICK_TO_SCAN {
            file.scan()?;
            return Self::read(file);
        }
        let index = Self::read(file)?;
        for Segment { file, paged, text, .. } in &index.segments.list {
            let sections = file.sections.iter().map(|(kind, view)| (*kind, view.bytes()));
            if paged.is_none() || Some(sections_checksum(sections)) != text.sections_checksum {
                file.scan()?;
            }
        }
        Ok(index)
    }

    /// As [`Index::open`], but checks only the header, in a time that does not depend on the size.
    ///
    /// Damage may then give wrong answers, except in pages, which have checksums of their own.
    pub fn open_unverified(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(Storage::open(path.as_ref(), container::declared_size)?)
    }

    /// As [`Index::open`], from the bytes of a file.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, Error> {
        Self::scanned(Storage::Owned(bytes))
    }

    fn scanned(storage: Storage) -> Result<Self, Error> {
        let file = Container::new(storage)?;
        file.scan()?;
        Self::read(file)
    }

    pub(crate) fn new(storage: Storage) -> Result<Self, Error> {
        Self::read(Container::new(storage)?)
    }

    fn read(file: Container) -> Result<Self, Error> {
        let kernel = Kernel::from_env().map_err(Error::Kernel)?;
        Ok(Self::of(Segments::read(&file, kernel, DEFAULT_READ_MEMORY)?, file))
    }

    fn of(segments: Segments, file: Container) -> Self {
        let length = segments.last().start + segments.last().text.length;
        let index = Self { length, whole: OnceLock::new(), segments: Arc::new(segments), file };
        index.adopt();
        index
    }

    /// The flat form of the only segment, if it has one by now.
    fn adopt(&self) -> Option<&Engine> {
        let [only] = &self.segments.list[..] else { return None };
        only.engine.get().map(|engine| self.whole.get_or_init(|| engine.clone()))
    }

    /// The same index with another limit on its decoded pages than [`DEFAULT_READ_MEMORY`].
    ///
    /// It expands by itself only if that fits, with the memory for doing it. Any limit works.
    pub fn with_memory_limit(self, bytes: u64) -> Self {
        Self::of(self.segments.with(self.kernel(), bytes), self.file)
    }

    /// Expands a paged index now, on all cores and whatever its memory limit.
    pub fn load(&self) -> Result<(), Error> {
        (0..self.segments.list.len())
            .try_for_each(|number| self.segments.load(number).map(drop))?;
        self.adopt();
        Ok(())
    }

    /// Whether queries run on the flat layout: the file is flat, or it has been expanded.
    pub fn is_loaded(&self) -> bool {
        self.segments.list.iter().all(|segment| segment.engine.get().is_some())
    }

    /// The size once expanded, with the caller's sections. For a flat file that is its own size.
    pub fn resident_bytes(&self) -> u64 {
        let size = |Segment { file, paged, .. }: &Segment| {
            let Some(paged) = paged else { return file.bytes().len() as u64 };
            let own = file.sections.iter().filter(|section| section.0 >= kind::FIRST_CUSTOM);
            paged.resident.saturating_add(own.map(|section| section.1.bytes().len() as u64).sum())
        };
        self.segments.list.iter().map(size).fold(0, u64::saturating_add)
    }

    /// The format version of the file.
    pub fn format(&self) -> u32 {
        self.file.version
    }

    /// The number of segments, which is more than 1 if the build reached its memory limit.
    pub fn segments(&self) -> usize {
        self.segments.list.len()
    }

    /// The options that it was built with, without sections or a checksum.
    ///
    /// Format 1 does not store them, and gives its ranked bytes with the likeliest profile.
    pub fn build_options(&self) -> BuildOptions {
        let last = self.segments.last();
        let options = last.text.options.clone().unwrap_or_else(|| {
            let has = |kind| last.file.find(kind).is_some();
            let is_small = has(kind::COMPACT_LAYER) && !has(kind::FAST_LAYER);
            let profile = if is_small { Profile::Small } else { Profile::Balanced };
            BuildOptions { target: Target::Profile(profile), ..BuildOptions::default() }
        });
        BuildOptions { rank: self.ranked_bytes(), ..options }
    }

    /// The whole file.
    pub fn as_bytes(&self) -> &[u8] {
        self.file.bytes()
    }

    /// Writes the file under a temporary name, syncs it and renames it, so that `path` always holds
    /// either the earlier file or this one. It keeps its mode and owner, and a link stays a link.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Ok(grax_write::replace(path, self.as_bytes())?)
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
        self.segments.get(position).ok()
    }

    /// The byte at each position, faster than one at a time. The slices must be equally long.
    pub fn get_many(&self, positions: &[u64], bytes: &mut [u8]) -> Result<(), Error> {
        if positions.len() != bytes.len() {
            return Err(Error::BatchMismatch { positions: positions.len(), answers: bytes.len() });
        }
        for (positions, bytes) in positions.chunks(COLD_BATCH).zip(bytes.chunks_mut(COLD_BATCH)) {
            let engine = self.whole.get().or_else(|| self.adopt());
            if engine.and_then(|engine| engine.get_many(positions, bytes)).is_none() {
                positions.iter().try_for_each(|&position| self.check_range(position, 1))?;
                self.segments.get_many(positions, bytes)?;
            }
        }
        Ok(())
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
        self.segments.extract(start, bytes)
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
        Ok(Blocks::new(self.segments.clone(), start..start + count))
    }

    /// Hands the text of a segment to `take`, and then checks it if its checksum is stored.
    pub(crate) fn read_checked(
        &self,
        segment: &Segment,
        mut take: impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (mut blocks, mut hash) =
            (self.blocks(segment.start, segment.text.length)?, Xxh3::new());
        while let Some(block) = blocks.next_block()? {
            hash.update(block);
            take(block)?;
        }
        match segment.text.checksum.is_none_or(|expected| expected == hash.digest()) {
            true => Ok(()),
            false => Err(Error::damaged("the text does not match its checksum")),
        }
    }

    #[inline]
    fn check_range(&self, start: u64, count: u64) -> Result<(), Error> {
        match start.checked_add(count) {
            Some(end) if end <= self.length => Ok(()),
            _ => Err(Error::OutOfRange { start, count, length: self.length }),
        }
    }

    /// The number of occurrences of `byte` before `position`, which may be the text's length.
    ///
    /// The byte must have been among [`BuildOptions::rank`].
    #[inline]
    pub fn rank(&self, byte: u8, position: u64) -> Result<u64, Error> {
        if position < self.length
            && let Some(engine) = self.whole.get()
            && let Some(rank) = engine.quick_rank(byte, position)
        {
            return Ok(rank);
        }
        self.any_rank(byte, position)
    }

    fn any_rank(&self, byte: u8, position: u64) -> Result<u64, Error> {
        let mut before = 0u64;
        for segment in &self.segments.list {
            let engine = segment.engine.get().ok_or(Error::NotRanked(byte))?;
            let (column, offset) = (engine.column(byte)?, position - segment.start);
            if offset < segment.text.length {
                let rank = engine.rank(column, offset).ok_or_else(Error::stray_phrase)?;
                return Ok(before.wrapping_add(rank));
            }
            before = before.wrapping_add(column.total);
        }
        if position > self.length {
            self.check_range(position, 1)?;
        }
        Ok(before)
    }

    /// The position of an occurrence of `byte`, where the first is number 0.
    ///
    /// The byte must have been among [`BuildOptions::rank`].
    #[inline]
    pub fn select(&self, byte: u8, occurrence: u64) -> Result<u64, Error> {
        if let Some(engine) = self.whole.get()
            && let Some(position) = engine.quick_select(byte, occurrence)
            && position < self.length
        {
            return Ok(position);
        }
        self.any_select(byte, occurrence)
    }

    fn any_select(&self, byte: u8, occurrence: u64) -> Result<u64, Error> {
        let mut total = 0;
        for segment in &self.segments.list {
            let engine = segment.engine.get().ok_or(Error::NotRanked(byte))?;
            let column = engine.column(byte)?;
            if occurrence - total < column.total {
                let offset = engine.select(column, occurrence - total);
                let offset = offset.filter(|&offset| offset < segment.text.length);
                return Ok(segment.start + offset.ok_or_else(Error::stray_phrase)?);
            }
            total += column.total;
        }
        Err(Error::NoSuchOccurrence { byte, occurrence, total })
    }

    /// The bytes that [`Index::rank`] and [`Index::select`] serve, in order.
    pub fn ranked_bytes(&self) -> Vec<u8> {
        self.segments
            .last()
            .engine
            .get()
            .map(|engine| engine.counts.bytes.clone())
            .unwrap_or_default()
    }

    /// Checks the file's checksums, every page and every phrase, and then the text's checksum if
    /// one is stored. This uses all cores.
    ///
    /// Only the last step takes time in proportion to the text.
    pub fn verify(&self) -> Result<(), Error> {
        self.file.scan()?;
        for segment in &self.segments.list {
            match (&segment.paged, segment.engine.get()) {
                (Some(paged), _) => on_own_threads(|| paged.check())?,
                (None, engine) => engine.map_or(Ok(()), Engine::check)?,
            }
            if segment.text.checksum.is_some() {
                self.read_checked(segment, |_| Ok(()))?;
            }
        }
        Ok(())
    }

    /// The most layers that an access to the flat layout passes, at one step each.
    ///
    /// A paged file may store more, which expanding undoes.
    pub fn layers(&self) -> usize {
        self.segments.list.iter().map(Segment::depth).max().unwrap_or(0)
    }

    /// The size of the file by part.
    pub fn components(&self) -> Vec<Component> {
        components::of(&self.segments.list, self.as_bytes().len() as u64)
    }

    /// The section that was given for `kind` in [`BuildOptions::sections`].
    pub fn section(&self, kind: u32) -> Option<&[u8]> {
        self.segments
            .last()
            .file
            .find(kind)
            .filter(|_| kind >= kind::FIRST_CUSTOM)
            .map(|view| view.bytes())
    }

    /// The kinds for which [`Index::section`] has a section.
    pub fn section_kinds(&self) -> impl Iterator<Item = u32> {
        let kinds = self.segments.last().file.sections.iter().map(|section| section.0);
        kinds.filter(|&kind| kind >= kind::FIRST_CUSTOM)
    }

    /// The kernel that answers queries: the CPU's best, unless `GRAX_KERNEL` names another.
    pub fn kernel(&self) -> Kernel {
        self.segments.kernel
    }

    /// The same index on another kernel.
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self::of(self.segments.with(kernel, self.segments.limit), self.file)
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index")
            .field("length", &self.length)
            .field("layers", &self.layers())
            .field("bytes", &self.as_bytes().len())
            .finish_non_exhaustive()
    }
}
