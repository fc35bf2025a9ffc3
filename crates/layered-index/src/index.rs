//! The public type.

use std::fmt;
use std::io::Write;
use std::path::Path;

use grammar_core::Grammar;
use succinct_child::kernel::Kernel;
use xxhash_rust::xxh3::Xxh3;

use crate::file::container::{self, Container, kind};
use crate::file::fields::Reader;
use crate::file::mapping::Storage;
use crate::query::Engine;
use crate::{BuildOptions, Error};

/// Long output is made in blocks that stay in the cache until they are written.
const BLOCK: u64 = 128 << 10;

/// An immutable index of a byte string. Clones share the file.
///
/// Space: about 5 bytes a phrase, and the packed pool; see [`Index::components`]. An access reads
/// three places in each layer and one in the pool. This is the trade-off of the paper's
/// `thm:upper`, with the tables of `clm:setrank` shared by all variables of a band of lengths.
///
/// No file, however it was made, can cause a panic, a read out of bounds or an endless loop.
#[derive(Clone)]
pub struct Index {
    length: u64,
    engine: Engine,
    text_checksum: Option<u64>,
    file: Container,
}

/// One part of an index file. The parts' sizes add up to the file's.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// What the part is, for people to read.
    pub name: String,
    /// Its size.
    pub bytes: u64,
}

impl Index {
    /// Indexes the text of a byte grammar, in memory and on the current rayon pool.
    ///
    /// Weights are ignored. The bytes that come out do not depend on the threads or the CPU.
    pub fn build(grammar: &Grammar, options: &BuildOptions) -> Result<Self, Error> {
        Self::new(Storage::Owned(crate::build::build(grammar, options)?))
    }

    /// Maps a file and checks every byte against its checksums.
    ///
    /// The file must not be truncated or written in place while the index lives. Replacing it by a
    /// rename, as [`Index::save`] and `grax build` do, or deleting it, is fine.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::scanned(Storage::open(path.as_ref(), container::declared_size)?)
    }

    /// As [`Index::open`], but checks only the header, in a time that does not depend on the size.
    ///
    /// Damage in the sections may then give wrong answers.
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

    fn new(storage: Storage) -> Result<Self, Error> {
        Self::read(Container::new(storage)?)
    }

    fn read(file: Container) -> Result<Self, Error> {
        let engine = Engine::read(&file, Kernel::from_env().map_err(Error::Kernel)?)?;
        let length = engine.length(0);
        let text = file.find(kind::TEXT).ok_or_else(|| Error::damaged("it has no text section"))?;
        let mut fields = Reader::new(text, "the text section");
        fields.number("length", length..=length)?;
        let has_checksum = fields.number("flags", 0..=1)? == 1;
        let text_checksum = has_checksum.then_some(fields.number("checksum", 0..=u64::MAX)?);
        Ok(Self { length, engine, text_checksum, file })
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

    /// The byte at `position`, or `None` past the end.
    #[inline]
    pub fn get(&self, position: u64) -> Option<u8> {
        if position < self.length { self.engine.get(position) } else { None }
    }

    /// The byte at each position, faster than one at a time. The slices must be equally long.
    pub fn get_many(&self, positions: &[u64], bytes: &mut [u8]) -> Result<(), Error> {
        if positions.len() != bytes.len() {
            return Err(Error::BatchMismatch { positions: positions.len(), answers: bytes.len() });
        }
        if self.engine.get_many(positions, bytes).is_some() {
            return Ok(());
        }
        positions.iter().try_for_each(|&position| self.check_range(position, 1))?;
        Err(Error::stray_phrase())
    }

    /// Fills the whole buffer with the text from `start` on.
    #[inline]
    pub fn extract_into(&self, start: u64, bytes: &mut [u8]) -> Result<(), Error> {
        self.check_range(start, bytes.len() as u64)?;
        self.engine.extract(0, start, bytes).ok_or_else(Error::stray_phrase)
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
        self.for_each_block(start, count, |block| Ok(out.write_all(block)?))
    }

    fn for_each_block(
        &self,
        start: u64,
        count: u64,
        mut take: impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.check_range(start, count)?;
        let mut buffer = vec![0; count.min(BLOCK) as usize];
        for done in (0..count).step_by(BLOCK as usize) {
            let block = &mut buffer[..(count - done).min(BLOCK) as usize];
            self.extract_into(start + done, block)?;
            take(block)?;
        }
        Ok(())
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
            && let Some(rank) = self.engine.quick_rank(byte, position)
        {
            return Ok(rank);
        }
        self.any_rank(byte, position)
    }

    fn any_rank(&self, byte: u8, position: u64) -> Result<u64, Error> {
        let column = self.engine.column(byte)?;
        if position == self.length {
            return Ok(column.total);
        }
        self.check_range(position, 1)?;
        self.engine.rank(column, position).ok_or_else(Error::stray_phrase)
    }

    /// The position of an occurrence of `byte`, where the first is number 0.
    ///
    /// The byte must have been among [`BuildOptions::rank`].
    #[inline]
    pub fn select(&self, byte: u8, occurrence: u64) -> Result<u64, Error> {
        let column = self.engine.column(byte)?;
        if occurrence >= column.total {
            return Err(Error::NoSuchOccurrence { byte, occurrence, total: column.total });
        }
        let position = self.engine.select(column, occurrence);
        position.filter(|&position| position < self.length).ok_or_else(Error::stray_phrase)
    }

    /// The bytes that [`Index::rank`] and [`Index::select`] serve, in order.
    pub fn ranked_bytes(&self) -> Vec<u8> {
        self.engine.counts.bytes.clone()
    }

    /// Checks the file's checksums and every phrase, and then the text's checksum if one is stored.
    ///
    /// Only that last step takes time in proportion to the text.
    pub fn verify(&self) -> Result<(), Error> {
        self.file.scan()?;
        self.engine.check()?;
        let Some(expected) = self.text_checksum else { return Ok(()) };
        let mut hash = Xxh3::new();
        self.for_each_block(0, self.length, |block| {
            hash.update(block);
            Ok(())
        })?;
        match hash.digest() == expected {
            true => Ok(()),
            false => Err(Error::damaged("the text does not match its checksum")),
        }
    }

    /// The number of layers, which is the number of steps of every access.
    pub fn layers(&self) -> usize {
        self.engine.layers.len()
    }

    /// The size of the file by part.
    pub fn components(&self) -> Vec<Component> {
        let mut layers = (1..).zip(&self.engine.layers);
        let mut parts = Vec::new();
        for (kind, section) in &self.file.sections {
            let name = match *kind {
                kind::TEXT => continue,
                kind::FAST_LAYER | kind::COMPACT_LAYER => {
                    let Some((number, layer)) = layers.next() else { continue };
                    format!("layer {number} ({} phrases)", layer.phrase_count())
                }
                kind::POOL => format!("pool ({} letters)", self.engine.pool.length),
                kind::FIRST_SHIFTS => "shifts for select".to_owned(),
                kind::COUNTS | kind::FIRST_COUNTS => {
                    format!("rank and select of '{}'", section.bytes()[0].escape_ascii())
                }
                other => format!("section {other}"),
            };
            parts.push(Component { name, bytes: section.bytes().len() as u64 });
        }
        let rest = self.as_bytes().len() as u64 - parts.iter().map(|part| part.bytes).sum::<u64>();
        parts.push(Component { name: "header".to_owned(), bytes: rest });
        parts
    }

    /// The section that was given for `kind` in [`BuildOptions::sections`].
    pub fn section(&self, kind: u32) -> Option<&[u8]> {
        self.file.find(kind).filter(|_| kind >= kind::FIRST_CUSTOM).map(|view| view.bytes())
    }

    /// The kernel that answers queries: the CPU's best, unless `GRAX_KERNEL` names another.
    pub fn kernel(&self) -> Kernel {
        self.engine.kernel
    }

    /// The same index on another kernel.
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self { engine: self.engine.with_kernel(kernel), ..self }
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
