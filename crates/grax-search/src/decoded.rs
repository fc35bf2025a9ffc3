//! Searching the plain bytes: other threads decode and search blocks, and they are reported in order.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, PoisonError};
use std::{io, mem};

use grax_archive::{Archive, FileReader, InputFile};
use memchr::{memchr, memrchr};
use rayon::Scope;

use crate::error::{Error, Stop};
use crate::options::Options;
use crate::pattern::Pattern;
use crate::report::Report;

/// A block stays in the cache while it is searched, and is made of whole pages of a pool.
const BLOCK: u64 = 256 << 10;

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
                let mut reader = spare.map_or_else(new, |(_, reader)| reader);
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
    /// Where the selected lines end, unless they are only counted.
    line_ends: Vec<usize>,
}

#[derive(Default)]
struct Piece {
    bytes: Range<usize>,
    ends_file: bool,
    /// From its first newline to its last. These lines are whole, whatever came before.
    searched: Range<usize>,
    count: usize,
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

    fn search(
        mut self,
        input: &Input,
        pattern: &Pattern,
        options: &Options,
    ) -> Result<Self, Error> {
        self.bytes.resize(self.len(), 0);
        input.read(&self.source, &mut self.bytes)?;
        for piece in &mut self.pieces {
            let bytes = &self.bytes[piece.bytes.clone()];
            let [start, end] = [memchr(b'\n', bytes), memrchr(b'\n', bytes)]
                .map(|newline| newline.map_or(piece.bytes.end, |at| piece.bytes.start + at + 1));
            piece.searched = start..end;
            pattern.select(&self.bytes[start..end], options.invert, |line_end| {
                piece.count += 1;
                self.line_ends.extend((!options.count_only).then_some(start + line_end));
            });
        }
        Ok(self)
    }

    fn report(&self, report: &mut Report) -> Result<(), Stop> {
        let mut line_ends = self.line_ends.iter();
        for Piece { bytes, ends_file, searched, count } in &self.pieces {
            report.unsearched(&self.bytes[bytes.start..searched.start])?;
            if report.options.count_only {
                report.count(*count as u64);
            } else {
                let mut done = searched.start;
                for &end in line_ends.by_ref().take(*count) {
                    let newline = memrchr(b'\n', &self.bytes[done..end - 1]);
                    let start = newline.map_or(done, |newline| done + newline + 1);
                    report.others(&self.bytes[done..start])?;
                    report.selected(&self.bytes[start..end])?;
                    done = end;
                }
                report.others(&self.bytes[done..searched.end])?;
            }
            report.unsearched(&self.bytes[searched.end..bytes.end])?;
            if *ends_file {
                report.end_file()?;
            }
        }
        Ok(())
    }
}

/// Blocks on their way to the report.
pub(crate) struct Pipeline<'a, 'scope> {
    input: &'scope Input<'scope>,
    scope: &'a Scope<'scope>,
    report: Report<'scope>,
    filling: Block,
    under_way: VecDeque<Receiver<Result<Block, Error>>>,
    most_under_way: usize,
    spare_buffers: Vec<Vec<u8>>,
}

impl<'a, 'scope> Pipeline<'a, 'scope> {
    pub(crate) fn new(
        input: &'scope Input<'scope>,
        scope: &'a Scope<'scope>,
        threads: usize,
        report: Report<'scope>,
    ) -> Self {
        let (filling, under_way, spare_buffers) = Default::default();
        let most_under_way = (4 * threads).min(64);
        Self { input, scope, report, filling, under_way, most_under_way, spare_buffers }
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
            let offset = (text.start - origin) % BLOCK;
            if offset == 0 || !matches!(self.filling.source, Source::Text(start) if start == first)
            {
                self.begin(Source::Text(text.start))?;
            }
            let length = (BLOCK - offset).min(text.end - text.start);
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
        self.receive_until(0)?;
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
        let (input, Report { pattern, options, .. }) = (self.input, &self.report);
        let (pattern, options, (sender, receiver)) = (*pattern, *options, mpsc::sync_channel(1));
        // Nobody receives once the search has stopped.
        self.scope.spawn(move |_| drop(sender.send(block.search(input, pattern, options))));
        self.under_way.push_back(receiver);
        self.receive_until(self.most_under_way)
    }

    fn receive_until(&mut self, left: usize) -> Result<(), Stop> {
        while self.under_way.len() > left
            && let Some(receiver) = self.under_way.pop_front()
        {
            let block = receiver.recv().map_err(io::Error::other)??;
            block.report(&mut self.report)?;
            self.spare_buffers.push(block.bytes);
        }
        Ok(())
    }
}
