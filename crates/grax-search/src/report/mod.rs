//! From a file's lines in order to what the caller hears: counts, limits, numbers and context.

mod open;
mod stored;

use std::collections::VecDeque;
use std::mem;
use std::ops::ControlFlow;

use grax_archive::{Archive, InputFile};
use memchr::{memchr, memchr_iter, memrchr};

use self::open::OpenLine;
pub(crate) use self::open::whole_lines;
use crate::error::{Error, Stop};
use crate::event::{Event, Line, Notice};
use crate::options::{Binary, Options};
use crate::pattern::Pattern;

pub(crate) type Listener<'a> = &'a mut dyn FnMut(Event) -> ControlFlow<()>;

/// Takes the files in order, and each from its start to its end.
pub(crate) struct Report<'a> {
    pub(crate) pattern: &'a Pattern,
    pub(crate) options: &'a Options,
    archive: &'a Archive,
    files: &'a [InputFile],
    listener: Listener<'a>,
    /// The place of the current file among them.
    file: usize,
    state: State,
    open: OpenLine<'a>,
}

#[derive(Default)]
struct State {
    count: u64,
    /// The lines so far. Without line numbers, not all are counted.
    lines: u64,
    /// The bytes of those lines. Where lines are only counted, it just tells the first from others.
    offset: u64,
    owed_context: u64,
    /// The last lines, which were not given but may yet be context.
    held: VecDeque<Bytes<Vec<u8>>>,
    /// Whether no line is missing between the last that was given and those that are held.
    is_joined: bool,
    /// Whether its first bytes have been looked at, and whether its content is searched in its place.
    is_sniffed: bool,
    is_inside: bool,
    is_binary: Option<bool>,
    /// Whether all that still comes of the file is ignored.
    is_over: bool,
}

/// A line with its newline.
#[derive(Clone, Copy)]
enum Bytes<T> {
    Here(T),
    /// It has this many bytes, which are too many to hold unless it is given.
    Away(u64),
}

impl<T: AsRef<[u8]>> Bytes<T> {
    fn len(&self) -> u64 {
        match self {
            Self::Here(bytes) => bytes.as_ref().len() as u64,
            Self::Away(length) => *length,
        }
    }
}

impl<'a> Report<'a> {
    pub(crate) fn new(
        archive: &'a Archive,
        files: &'a [InputFile],
        pattern: &'a Pattern,
        options: &'a Options,
        listener: Listener<'a>,
    ) -> Self {
        let (file, state, open) = Default::default();
        Self { pattern, options, archive, files, listener, file, state, open }
    }

    /// How many more lines of this file may be selected.
    pub(crate) fn room(&self) -> u64 {
        let most = self.options.max_count.unwrap_or(u64::MAX);
        if self.state.is_over { 0 } else { most - self.state.count }
    }

    /// Whether the next line is context if it is not selected.
    pub(crate) fn owes_context(&self) -> bool {
        self.state.owed_context > 0
    }

    /// Whether the rest of the current file makes no difference.
    pub(crate) fn is_done(&self) -> bool {
        self.room() == 0 && !self.owes_context()
    }

    pub(crate) fn is_done_with(&self, file: usize) -> bool {
        self.file == file && self.is_done()
    }

    fn give_up(&mut self) {
        (self.state.is_over, self.state.owed_context) = (true, 0);
    }

    /// Takes the error with which the current file cannot be read on.
    pub(crate) fn damaged(&mut self, error: Error) -> Result<(), Stop> {
        if !(self.options.keep_going && error.is_damage()) {
            return Err(error.into());
        }
        self.give_up();
        self.notice(Notice::Damaged(&error))
    }

    /// Takes selected lines by their number alone.
    pub(crate) fn count(&mut self, lines: u64) {
        self.state.count += lines.min(self.room());
    }

    /// Takes whole lines, of which those with these `ends` are selected.
    pub(crate) fn searched(&mut self, lines: &[u8], ends: &[usize]) -> Result<(), Stop> {
        let mut done = 0;
        for &end in ends {
            if self.is_done() {
                return Ok(());
            }
            let start = memrchr(b'\n', &lines[done..end - 1]).map_or(done, |at| done + at + 1);
            self.others(&lines[done..start])?;
            self.selected(&lines[start..end])?;
            done = end;
        }
        self.others(&lines[done..])
    }

    pub(crate) fn selected(&mut self, line: &[u8]) -> Result<(), Stop> {
        self.line(Bytes::Here(line), true)
    }

    fn line(&mut self, line: Bytes<&[u8]>, is_selected: bool) -> Result<(), Stop> {
        if !is_selected || self.room() == 0 {
            return self.other(line);
        } else if self.options.count_only {
            self.count(1);
            self.skip(1, line.len());
            return Ok(());
        }
        self.state.count += 1;
        if self.is_binary()? || self.state.is_over {
            let is_told = self.options.binary == Binary::Tell && !self.state.is_over;
            self.give_up();
            return if is_told { self.notice(Notice::Binary) } else { Ok(()) };
        }
        self.state.lines = self.state.lines.wrapping_sub(self.state.held.len() as u64);
        self.state.offset -= self.state.held.iter().map(Bytes::len).sum::<u64>();
        while let Some(line) = self.state.held.pop_front() {
            self.give(line, false)?;
        }
        self.state.owed_context = self.options.after;
        self.give(line, true)
    }

    /// Takes whole lines that are not selected.
    pub(crate) fn others(&mut self, mut lines: &[u8]) -> Result<(), Stop> {
        while self.owes_context()
            && let Some(newline) = memchr(b'\n', lines)
        {
            self.other(Bytes::Here(&lines[..=newline]))?;
            lines = &lines[newline + 1..];
        }
        let (mut kept, mut wanted) = (lines.len(), self.options.before);
        while kept > 0 && wanted > 0 {
            kept = memrchr(b'\n', &lines[..kept - 1]).map_or(0, |newline| newline + 1);
            wanted -= 1;
        }
        if kept > 0 {
            let count = || memchr_iter(b'\n', &lines[..kept]).count() as u64;
            self.skip(if self.options.line_numbers { count() } else { 0 }, kept as u64);
        }
        let mut kept = lines[kept..].split_inclusive(|&byte| byte == b'\n');
        kept.try_for_each(|line| self.other(Bytes::Here(line)))
    }

    fn other(&mut self, line: Bytes<&[u8]>) -> Result<(), Stop> {
        if self.owes_context() {
            self.state.owed_context -= 1;
            return self.give(line, false);
        } else if self.options.before == 0 || self.is_done() {
            self.skip(1, line.len());
            return Ok(());
        }
        let state = &mut self.state;
        (state.lines, state.offset) = (state.lines + 1, state.offset + line.len());
        state.held.push_back(match line {
            Bytes::Here(bytes) => Bytes::Here(bytes.into()),
            Bytes::Away(length) => Bytes::Away(length),
        });
        if state.held.len() as u64 > self.options.before {
            state.held.pop_front();
            state.is_joined = false;
        }
        Ok(())
    }

    /// Passes over lines that are neither selected nor context, and have so many bytes.
    pub(crate) fn skip(&mut self, lines: u64, bytes: u64) {
        self.state.lines += lines;
        self.state.offset += bytes;
        self.state.held.clear();
        self.state.is_joined = false;
    }

    pub(crate) fn end_file(&mut self) -> Result<(), Stop> {
        self.end_line()?;
        if self.state.count > 0 && self.options.binary == Binary::Skip && self.is_binary()? {
            self.state.count = 0;
        }
        let (file, count) = (&self.files[self.file], mem::take(&mut self.state).count);
        self.file += 1;
        self.tell(Event::End { file, count })
    }

    fn give(&mut self, line: Bytes<impl AsRef<[u8]>>, is_selected: bool) -> Result<(), Stop> {
        let read;
        let bytes = match &line {
            Bytes::Here(bytes) => bytes.as_ref(),
            Bytes::Away(length) => {
                read = self.read_back(*length)?;
                &read
            }
        };
        self.state.lines += 1;
        let line = Line {
            file: &self.files[self.file],
            number: self.options.line_numbers.then_some(self.state.lines),
            offset: self.state.offset,
            bytes: &bytes[..bytes.len() - 1],
            is_selected,
            starts_group: !mem::replace(&mut self.state.is_joined, true),
        };
        self.state.offset += bytes.len() as u64;
        self.tell(Event::Line(line))
    }

    fn notice(&mut self, notice: Notice) -> Result<(), Stop> {
        self.tell(Event::Notice { file: &self.files[self.file], notice })
    }

    fn tell(&mut self, event: Event) -> Result<(), Stop> {
        if (self.listener)(event).is_break() { Err(Stop::Asked) } else { Ok(()) }
    }
}
