//! Searching the plain bytes: other threads decode and search blocks, and they are reported in order.

use std::mem;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use grax_archive::{Archive, FileReader, InputFile};
use rayon::Scope;

use crate::error::{Error, Stop};
use crate::options::Options;
use crate::pattern::Pattern;
use crate::report::{Report, whole_lines};
use crate::walk::{BLOCK, Ordered, text_block};

/// Where the bytes of a block come from. A place is that of a file in the search.
#[derive(Default)]
enum Source {
    #[default]
    Nowhere,
    /// The text, from this position on.
    Text(u64),
    /// Whole files that have to be restored.
    Files(Range<usize>),
    /// A part of one.
    Part { place: usize, offset: u64 },
}

impl Source {
    /// That of one piece of a block, which has this number and starts at this byte.
    fn of_piece(&self, number: usize, start: usize) -> Self {
        match *self {
            Self::Text(first) => Self::Text(first + start as u64),
            Self::Files(ref all) => Self::Files(all.start + number..all.start + number + 1),
            Self::Part { place, offset } => Self::Part { place, offset },
            Self::Nowhere => Self::Nowhere,
        }
    }
}

/// The files of a search, for any thread to read.
pub(crate) struct Input<'a> {
    archive: &'a Archive,
    files: &'a [InputFile],
    /// Readers with the places of their files. A new one would follow the layout from its start.
    spare_readers: Mutex<Vec<(usize, FileReader<&'a Archive>)>>,
}

impl<'a> Input<'a> {
    pub(crate) fn new(archive: &'a Archive, files: &'a [InputFile]) -> Self {
        Self { archive, files, spare_readers: Mutex::default() }
    }

    fn read(&self, source: &Source, mut bytes: &mut [u8]) -> Result<(), Error> {
        match *source {
            Source::Nowhere => {}
            Source::Text(start) => self.archive.index().extract_into(start, bytes)?,
            Source::Files(ref places) => {
                self.archive.write_files(&self.files[places.clone()], &mut bytes)?
            }
            Source::Part { place, offset } => {
                let spares = || self.spare_readers.lock().unwrap_or_else(PoisonError::into_inner);
                let spare = spares().pop().filter(|(other, _)| *other == place);
                let new = || FileReader::new(self.archive, &self.files[place]);
                let reader = spare.map_or_else(new, |(_, reader)| reader);
                reader.read_exact_at(offset, bytes)?;
                spares().push((place, reader));
            }
        }
        Ok(())
    }
}

/// Parts of one or more files, joined.
#[derive(Default)]
struct Block {
    source: Source,
    bytes: Vec<u8>,
    pieces: Vec<Piece>,
    /// Where the selected lines end among the whole lines of their piece, unless they are only counted.
    line_ends: Vec<usize>,
}

#[derive(Default)]
struct Piece {
    bytes: Range<usize>,
    ends_file: bool,
    /// From its first newline to its last. These lines are whole, whatever came before.
    searched: Range<usize>,
    count: usize,
    /// Why it cannot be read.
    error: Option<Error>,
}

impl Block {
    fn len(&self) -> usize {
        self.pieces.last().map_or(0, |piece| piece.bytes.end)
    }

    fn add_piece(&mut self, length: usize) {
        let bytes = self.len()..self.len() + length;
        match self.pieces.last_mut() {
            Some(last) if !last.ends_file => last.bytes.end = bytes.end,
            _ => self.pieces.push(Piece { bytes, ..Piece::default() }),
        }
    }

    fn search(mut self, input: &Input, pattern: &Pattern, options: &Options) -> Self {
        self.bytes.resize(self.len(), 0);
        let is_read = self.pieces.len() > 1 && input.read(&self.source, &mut self.bytes).is_ok();
        for (number, piece) in self.pieces.iter_mut().enumerate() {
            let (first, bytes) = (piece.bytes.start, &mut self.bytes[piece.bytes.clone()]);
            if !is_read && !bytes.is_empty() {
                piece.error = input.read(&self.source.of_piece(number, first), bytes).err();
            }
            let whole = if piece.error.is_none() { whole_lines(bytes) } else { 0..0 };
            piece.searched = first + whole.start..first + whole.end;
            pattern.select(&bytes[whole], options.invert, |end| {
                piece.count += 1;
                self.line_ends.extend((!options.count_only).then_some(end));
            });
        }
        self
    }

    /// Gives its buffer back.
    fn report(self, report: &mut Report) -> Result<Vec<u8>, Stop> {
        let mut line_ends = &self.line_ends[..];
        for Piece { bytes, ends_file, searched, count, error } in self.pieces {
            let ends = line_ends.split_off(..count);
            match error {
                _ if report.is_done() => {}
                Some(error) => report.damaged(error)?,
                None => {
                    report.unsearched(&self.bytes[bytes.start..searched.start])?;
                    match ends.filter(|_| !report.options.count_only) {
                        Some(ends) => report.searched(&self.bytes[searched.clone()], ends)?,
                        None => report.count(count as u64),
                    }
                    report.unsearched(&self.bytes[searched.end..bytes.end])?;
                }
            }
            if ends_file {
                report.end_file()?;
            }
        }
        Ok(self.bytes)
    }
}

/// Blocks on their way to the report.
pub(crate) struct Pipeline<'a, 'scope> {
    input: &'scope Input<'scope>,
    report: Report<'scope>,
    /// The length of a block of the text.
    block: u64,
    filling: Block,
    under_way: Ordered<'a, 'scope, Block>,
    spare_buffers: Vec<Vec<u8>>,
}

impl<'a, 'scope> Pipeline<'a, 'scope> {
    pub(crate) fn new(
        input: &'scope Input<'scope>,
        scope: &'a Scope<'scope>,
        threads: usize,
        report: Report<'scope>,
    ) -> Self {
        let ((filling, spare_buffers), under_way) =
            (Default::default(), Ordered::new(scope, threads));
        let block = text_block(input.archive.index());
        Self { input, report, block, filling, under_way, spare_buffers }
    }

    /// Searches a part of the text that belongs to the file at this place in the search.
    /// Blocks are counted from `origin`, as the pages of its segment are.
    pub(crate) fn push_text(
        &mut self,
        file: usize,
        mut text: Range<u64>,
        origin: u64,
    ) -> Result<(), Stop> {
        while !text.is_empty() && !self.is_done_with(file) {
            let first = text.start.wrapping_sub(self.filling.len() as u64);
            let offset = (text.start - origin) % self.block;
            if offset == 0 || !matches!(self.filling.source, Source::Text(start) if start == first)
            {
                self.begin(Source::Text(text.start))?;
            }
            let length = (self.block - offset).min(text.end - text.start);
            self.filling.add_piece(length as usize);
            text.start += length;
        }
        Ok(())
    }

    /// Searches a whole file that has to be restored, and has this place in the search.
    pub(crate) fn push_file(&mut self, place: usize) -> Result<(), Stop> {
        let size = self.input.files[place].size;
        if size <= BLOCK {
            let has_room = self.filling.len() as u64 + size <= BLOCK;
            if !matches!(&self.filling.source, Source::Files(files) if files.end == place && has_room)
            {
                self.begin(Source::Files(place..place))?;
            }
            if let Source::Files(files) = &mut self.filling.source {
                files.end += 1;
            }
            self.filling.add_piece(size as usize);
        } else {
            let mut offset = 0;
            while offset < size && !self.is_done_with(place) {
                self.begin(Source::Part { place, offset })?;
                self.filling.add_piece(BLOCK.min(size - offset) as usize);
                offset = offset.saturating_add(BLOCK);
            }
        }
        self.end_file();
        Ok(())
    }

    pub(crate) fn is_done_with(&self, file: usize) -> bool {
        self.report.is_done_with(file)
    }

    pub(crate) fn end_file(&mut self) {
        self.filling.add_piece(0);
        if let Some(piece) = self.filling.pieces.last_mut() {
            piece.ends_file = true;
        }
    }

    /// The report, once it has had all that was pushed.
    pub(crate) fn drain(&mut self) -> Result<&mut Report<'scope>, Stop> {
        self.begin(Source::Nowhere)?;
        while let Some(block) = self.under_way.pop() {
            self.spare_buffers.push(block.report(&mut self.report)?);
        }
        Ok(&mut self.report)
    }

    /// Starts the search of the block that is being filled, and begins an empty one.
    fn begin(&mut self, source: Source) -> Result<(), Stop> {
        if self.filling.pieces.is_empty() {
            self.filling.source = source;
            return Ok(());
        }
        let bytes = self.spare_buffers.pop().unwrap_or_default();
        let block = mem::replace(&mut self.filling, Block { source, bytes, ..Block::default() });
        let (input, pattern, options) = (self.input, self.report.pattern, self.report.options);
        if let Some(block) = self.under_way.push(move || block.search(input, pattern, options)) {
            self.spare_buffers.push(block.report(&mut self.report)?);
        }
        Ok(())
    }
}
