//! From inputs to an archive, in one pass over each.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::{fmt, mem};

use layered_index::{BuildOptions, Writer};
use xxhash_rust::xxh3::Xxh3Default;

use crate::fasta::{HEAD_BYTES, Parser};
use crate::format::kind;
use crate::format::table::TableWriter;
use crate::oddity::Oddity;
use crate::parts::Parts;
use crate::{Archive, Error, Folder, Link, Origin, name};

/// A reader that holds a whole file is still taken in pieces, which bounds the copy of its bases.
const PIECE_BYTES: usize = 4 << 20;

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
/// Memory follows the distinct content, plus about 20 bytes for each record. The archive depends
/// only on the names and bytes of the inputs, and not on how their readers split them.
pub struct Builder {
    parts: Parts,
    files: TableWriter<3>,
    input_bytes: u64,
    /// The hash of all input. It is that of the text, and not kept, until some input is FASTA.
    input_hash: Option<Xxh3Default>,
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
        let parts = Parts::new(Writer::new(options, file)?);
        let (files, input_bytes, input_hash, oddity, has_failed) = Default::default();
        Ok(Self { parts, files, input_bytes, input_hash, oddity, has_failed })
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
        let Parts { records, layout, .. } = &self.parts;
        self.files.push(name, [records.len(), layout.len(), self.input_bytes])?;
        self.has_failed = false;
        Ok(())
    }

    fn add_raw(&mut self, name: &[u8], reader: &mut dyn BufRead) -> Result<(), Error> {
        self.input_bytes += for_each_piece(reader, |piece| {
            self.input_hash.iter_mut().for_each(|hash| hash.update(piece));
            self.parts.append(piece)
        })?;
        self.parts.records.push(name, [self.parts.length])
    }

    fn add_fasta(&mut self, reader: &mut dyn BufRead) -> Result<(), Error> {
        let hash = self.input_hash.get_or_insert_with(|| self.parts.text_hash.clone());
        let mut head = Vec::new();
        let has_more = reader.take(HEAD_BYTES).read_to_end(&mut head)? as u64 == HEAD_BYTES;
        // A terminal would wait for its end of input a second time.
        let rest = reader.take(if has_more { u64::MAX } else { 0 });
        let mut parser = Parser::new(&mut self.parts, &head)?;
        self.input_bytes += for_each_piece(&mut head.chain(rest), |piece| {
            hash.update(piece);
            parser.push(piece)
        })?;
        self.oddity = parser.finish()?;
        Ok(())
    }

    /// Notes what the input that was added last had been. Only the first call for it counts.
    pub fn set_origin(&mut self, origin: Origin) {
        if let Some(last) = self.files.len().checked_sub(1) {
            self.parts.tree.set_origin(last, origin);
        }
    }

    /// Notes a folder. That is needless if it is not empty and has the mode of the one above it.
    pub fn add_folder(&mut self, name: impl AsRef<[u8]>, mode: Option<u32>) -> Result<(), Error> {
        name::check_length(name.as_ref())?;
        self.parts.tree.folders.push(Folder { name: name.as_ref().into(), mode });
        Ok(())
    }

    /// Notes a symbolic link, which is no input file and adds nothing to the text.
    pub fn add_link(
        &mut self,
        name: impl AsRef<[u8]>,
        target: impl AsRef<[u8]>,
    ) -> Result<(), Error> {
        let (name, target) = (name.as_ref().to_vec(), target.as_ref().to_vec());
        name::check_length(&name).and(name::check_length(&target))?;
        self.parts.tree.links.push(Link { name, target });
        Ok(())
    }

    /// What is likely wrong with the input that was added last, if that was FASTA.
    pub fn oddity(&self) -> Option<&Oddity> {
        self.oddity.as_ref()
    }

    /// The bytes of all inputs so far.
    pub fn input_bytes(&self) -> u64 {
        self.input_bytes
    }

    /// For each name that several records have, the number of the first of them.
    ///
    /// Names are compared by their 64-bit hashes here, which is enough for a warning.
    pub fn repeated_names(&self) -> Vec<u64> {
        self.parts.records.repeats()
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
        let Parts { text, records, layout, case, newlines, tree, .. } = self.parts;
        let mut options = options.clone();
        options.sections.push((kind::RECORDS, records.append_to(Vec::new())?));
        options.sections.extend(newlines.finish().map(|lines| (kind::LINES, lines)));
        options.sections.extend(tree.encode()?.map(|tree| (kind::TREE, tree)));
        // Without FASTA, the records are the files.
        if let Some(hash) = self.input_hash {
            let files = self.files.append_to(hash.digest().to_le_bytes().into())?;
            options.sections.extend([(kind::FILES, files), (kind::LAYOUT, layout.finish()?)]);
            options.sections.extend(case.finish()?.map(|case| (kind::CASE, case)));
        }
        Archive::new(text.finish(&options)?)
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("input_bytes", &self.input_bytes).finish_non_exhaustive()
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
