//! From inputs to an archive, in one pass over each.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::{fmt, mem};

use layered_index::{BuildOptions, Writer};

use crate::fasta::oddity::Oddity;
use crate::format::{chained_hasher, kind};
use crate::read::name;
use crate::write::parser::{HEAD_BYTES, Parser};
use crate::write::parts::Parts;
use crate::write::text::Text;
use crate::{Archive, Attributes, Error, Folder, Link, Origin};

/// A reader that holds a whole file is still taken in pieces, which bounds the copy of its bases.
const PIECE_BYTES: usize = 1 << 20;

/// How an input becomes records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One record, with the name and the bytes of the file.
    Raw,
    /// A record for each header, named by its first word. Its bases are the visible ASCII bytes of
    /// the lines up to the next header, without the comment lines that start with `;`.
    Fasta,
}

/// Collects inputs for an [`Archive`].
///
/// Memory is that of the index's [`Writer`], plus [`Builder::table_bytes`]. The archive depends
/// only on the names and bytes of the inputs, and not on how their readers split them.
///
/// A failed read of an input is [`Error::Io`], and a failed write of the archive [`Error::Index`].
pub struct Builder {
    text: Text,
    parts: Parts,
    /// Those of the archive that is being extended.
    earlier_records: u64,
    earlier_bytes: u64,
    oddity: Option<Oddity>,
    has_failed: bool,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// A builder without inputs, and without a limit on its memory.
    pub fn new() -> Self {
        let mut options = BuildOptions::default();
        options.memory = Some(u64::MAX);
        Self::with_options(&options, None).expect("the default options are valid")
    }

    /// A builder that keeps to the memory limit of `options`, which [`Builder::finish`] must be
    /// given too. It writes the archive to `file` as it goes; see [`Writer::new`].
    pub fn with_options(options: &BuildOptions, file: Option<File>) -> Result<Self, Error> {
        Ok(Self::of(Writer::new(options, file).map_err(Error::Index)?, Parts::default()))
    }

    /// As [`Builder::with_options`], but starting with the inputs of `archive`, of any format.
    ///
    /// With the options of [`Index::build_options`](layered_index::Index::build_options), the result
    /// answers as one build of all inputs does, and what is stored is mostly copied; see
    /// [`Writer::extending`]. `options` must bring any sections of the caller's own again.
    ///
    /// ```
    /// use grax_archive::{Builder, Format};
    ///
    /// let mut builder = Builder::new();
    /// builder.add_file("monday.log", Format::Raw, &b"started\n"[..])?;
    /// let archive = builder.finish(&Default::default())?;
    ///
    /// let options = archive.index().build_options();
    /// let mut builder = Builder::extending(&archive, &options, None)?;
    /// builder.add_file("tuesday.log", Format::Raw, &b"stopped\n"[..])?;
    /// assert_eq!(builder.finish(&options)?.index().extract(0, 16)?, b"started\nstopped\n");
    /// # Ok::<(), grax_archive::Error>(())
    /// ```
    pub fn extending(
        archive: &Archive,
        options: &BuildOptions,
        file: Option<File>,
    ) -> Result<Self, Error> {
        let index = archive.index();
        Self::check_source(archive, options)?;
        // This checks the whole file, so that no damage to the tables gets a new checksum.
        let writer = Writer::extending(index, options, file).map_err(Error::Index)?;
        Ok(Self::of(writer, Parts::of(archive)?))
    }

    /// Fails if an archive that is made of the files of `archive` would lose anything else of it.
    pub fn check_source(archive: &Archive, options: &BuildOptions) -> Result<(), Error> {
        let index = archive.index();
        index.section(kind::RECORDS).ok_or(Error::NotExtensible)?;
        let is_kept = |kind: &u32| {
            kind::KNOWN.contains(kind) || options.sections.iter().any(|s| s.0 == *kind)
        };
        let lost = index.section_kinds().find(|kind| !is_kept(kind));
        lost.map_or(Ok(()), |kind| Err(Error::UnknownSection(kind)))
    }

    /// Replaces all origins, folders and links so far. `origins` are those of the files in order.
    pub fn reset_tree(&mut self, origins: impl IntoIterator<Item = Option<Origin>>) {
        let (tree, count) = (&mut self.parts.tree, self.parts.files.len());
        (tree.origins, tree.folders, tree.links) = Default::default();
        let origins = (0..count).zip(origins).filter_map(|(file, origin)| Some((file, origin?)));
        origins.for_each(|(file, origin)| tree.set_origin(file, origin));
    }

    fn of(writer: Writer, parts: Parts) -> Self {
        let (earlier_records, earlier_bytes) = (parts.records.len(), parts.input_bytes);
        let text = Text::new(writer);
        Self { text, parts, earlier_records, earlier_bytes, oddity: None, has_failed: false }
    }

    /// Reads one input to its end. After an error, every later call fails too.
    pub fn add_file(
        &mut self,
        name: impl AsRef<[u8]>,
        format: Format,
        mut reader: impl BufRead,
    ) -> Result<(), Error> {
        if mem::replace(&mut self.has_failed, true) {
            return Err(Error::Incomplete);
        }
        let name = name.as_ref();
        name::check_length(name)?;
        self.oddity = None;
        match format {
            Format::Raw => self.add_raw(name, &mut reader)?,
            Format::Fasta => self.add_fasta(&mut reader)?,
        }
        let Parts { records, files, layout, input_bytes, .. } = &mut self.parts;
        files.push(name, [records.len(), layout.len(), *input_bytes])?;
        self.has_failed = false;
        Ok(())
    }

    fn add_raw(&mut self, name: &[u8], reader: &mut dyn BufRead) -> Result<(), Error> {
        let mut hasher = self.parts.input_hash.map(|hash| chained_hasher(Some(hash)));
        self.parts.input_bytes += for_each_piece(reader, |piece| {
            hasher.iter_mut().for_each(|hasher| hasher.update(piece));
            self.parts.count(piece);
            self.text.push(piece)
        })?;
        self.parts.input_hash = hasher.map(|hasher| hasher.digest());
        self.parts.records.push(name, [self.parts.length])
    }

    fn add_fasta(&mut self, reader: &mut dyn BufRead) -> Result<(), Error> {
        let (mut hasher, mut head) = (chained_hasher(self.parts.input_hash), Vec::new());
        let has_more = reader.take(HEAD_BYTES).read_to_end(&mut head)? as u64 == HEAD_BYTES;
        // A terminal would wait for its end of input a second time.
        let rest = reader.take(if has_more { u64::MAX } else { 0 });
        let mut parser = Parser::new(&mut self.parts, &head)?;
        let size = for_each_piece(&mut head.chain(rest), |piece| {
            let (hasher, parser) = (&mut hasher, &mut parser);
            self.text.push_parsed(piece.len(), move || {
                hasher.update(piece);
                Parser::push(parser, piece)
            })
        })?;
        self.oddity = parser.finish()?;
        self.parts.input_bytes += size;
        self.parts.input_hash = Some(hasher.digest());
        Ok(())
    }

    /// Notes what the input that was added last had been. Only the first call for it counts.
    pub fn set_origin(&mut self, origin: Origin) {
        if let Some(last) = self.parts.files.len().checked_sub(1) {
            self.parts.tree.set_origin(last, origin);
        }
    }

    /// Notes a folder. That is needless if it is not empty and has the mode of the one above it.
    pub fn add_folder(&mut self, name: impl AsRef<[u8]>, mode: Option<u32>) -> Result<(), Error> {
        self.put_folder(Folder::new(name.as_ref(), Attributes { mode, ..Attributes::default() }))
    }

    /// Notes a symbolic link, which is no input file and adds nothing to the text.
    pub fn add_link(
        &mut self,
        name: impl AsRef<[u8]>,
        target: impl AsRef<[u8]>,
    ) -> Result<(), Error> {
        self.put_link(Link::new(name.as_ref(), target.as_ref(), Attributes::default()))
    }

    /// As [`Builder::add_folder`], with a time and an owner. It replaces one with the same path.
    pub fn put_folder(&mut self, folder: Folder) -> Result<(), Error> {
        name::check_length(&folder.name)?;
        self.parts.tree.folders.push(folder);
        Ok(())
    }

    /// As [`Builder::add_link`], with a time and an owner. It replaces one with the same path.
    pub fn put_link(&mut self, link: Link) -> Result<(), Error> {
        name::check_length(&link.name).and(name::check_length(&link.target))?;
        self.parts.tree.links.push(link);
        Ok(())
    }

    /// Notes how the inputs were chosen and read, in words that only the caller understands.
    pub fn set_settings(&mut self, settings: Vec<String>) -> Result<(), Error> {
        settings.iter().try_for_each(|word| name::check_length(word.as_bytes()))?;
        self.parts.tree.settings = settings;
        Ok(())
    }

    /// What is likely wrong with the input that was added last, if that was FASTA.
    pub fn oddity(&self) -> Option<&Oddity> {
        self.oddity.as_ref()
    }

    /// The bytes of all inputs that this builder has read.
    pub fn input_bytes(&self) -> u64 {
        self.parts.input_bytes - self.earlier_bytes
    }

    /// About the memory for names, descriptions and layout, which no limit bounds: 24 bytes
    /// for each record and file, and three times what those take in the archive.
    pub fn table_bytes(&self) -> u64 {
        self.parts.memory()
    }

    /// For each name that several records have, the number of the first of them. One of them must
    /// be among those that this builder has read.
    ///
    /// Names are compared by their 64-bit hashes here, which is enough for a warning.
    pub fn repeated_names(&self) -> Vec<u64> {
        self.parts.records.repeats(self.earlier_records)
    }

    /// Compresses and indexes the text on the current rayon pool.
    ///
    /// This sets the text's checksum in `options`. Their sections must have kinds from 512 on.
    pub fn finish(self, options: &BuildOptions) -> Result<Archive, Error> {
        if self.has_failed {
            return Err(Error::Incomplete);
        }
        if let Some((kind, _)) = options.sections.iter().find(|s| kind::RESERVED.contains(&s.0)) {
            return Err(layered_index::Error::SectionKind(*kind).into());
        }
        let mut options = options.clone();
        options.sections.extend(self.parts.into_sections()?);
        Archive::new(self.text.finish(&options)?)
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("input_bytes", &self.input_bytes()).finish_non_exhaustive()
    }
}

/// Hands all that `reader` has to `take`, and returns its length.
fn for_each_piece(
    reader: &mut dyn BufRead,
    mut take: impl FnMut(&[u8]) -> Result<(), Error>,
) -> Result<u64, Error> {
    let mut total = 0;
    loop {
        let piece = match reader.fill_buf() {
            Ok([]) => return Ok(total),
            Ok(bytes) => &bytes[..bytes.len().min(PIECE_BYTES)],
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(error.into()),
        };
        take(piece)?;
        let length = piece.len();
        reader.consume(length);
        total += length as u64;
    }
}
