//! From a file's lines in order to what the caller hears: counts, limits, numbers and context.

use std::collections::VecDeque;
use std::mem;
use std::ops::ControlFlow;

use grax_archive::InputFile;
use memchr::{memchr, memchr_iter, memrchr};

use crate::error::{Error, Stop};
use crate::options::Options;
use crate::pattern::Pattern;

/// What a search has come to.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A selected line, or one of context.
    Line(Line<'a>),
    /// The end of a file.
    End {
        /// The file.
        file: &'a InputFile,
        /// The lines that were selected in it.
        count: u64,
    },
}

/// A line of an input file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Line<'a> {
    /// Its file.
    pub file: &'a InputFile,
    /// Its number in that, from 1, if numbers were asked for.
    pub number: Option<u64>,
    /// Its bytes, without the newline.
    pub bytes: &'a [u8],
    /// Whether it is selected, and not just context.
    pub is_selected: bool,
    /// Whether it is the first that is given of its file, or the line before it was not given.
    pub starts_group: bool,
}

pub(crate) type Listener<'a> = &'a mut dyn FnMut(Event) -> ControlFlow<()>;

/// Takes the files in order, and each from its start to its end.
pub(crate) struct Report<'a> {
    pub(crate) pattern: &'a Pattern,
    pub(crate) options: &'a Options,
    files: &'a [InputFile],
    listener: Listener<'a>,
    /// The place of the current file among them.
    file: usize,
    state: State,
    /// The start of a line whose end has not come yet.
    open_line: Vec<u8>,
}

#[derive(Default)]
struct State {
    count: u64,
    /// The lines so far. Without line numbers, not all are counted.
    lines: u64,
    owed_context: u64,
    /// The last lines, which were not given but may yet be context.
    held: VecDeque<Vec<u8>>,
    /// Whether no line is missing between the last that was given and those that are held.
    is_joined: bool,
}

impl<'a> Report<'a> {
    pub(crate) fn new(
        files: &'a [InputFile],
        pattern: &'a Pattern,
        options: &'a Options,
        listener: Listener<'a>,
    ) -> Self {
        let (file, state, open_line) = Default::default();
        Self { pattern, options, files, listener, file, state, open_line }
    }

    /// How many more lines of this file may be selected.
    pub(crate) fn room(&self) -> u64 {
        self.options.max_count.unwrap_or(u64::MAX) - self.state.count
    }

    /// Whether the next line is context if it is not selected.
    pub(crate) fn owes_context(&self) -> bool {
        self.state.owed_context > 0
    }

    /// Whether the rest of the current file makes no difference.
    fn is_done(&self) -> bool {
        self.room() == 0 && !self.owes_context()
    }

    pub(crate) fn is_done_with(&self, file: usize) -> bool {
        self.file == file && self.is_done()
    }

    /// Takes bytes that nobody has searched. Only the last may be a newline.
    pub(crate) fn unsearched(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        if self.is_done() {
            return Ok(());
        }
        let length = (self.open_line.len() + bytes.len()) as u64;
        if length > self.open_line.capacity() as u64 && !memory_guard::has_memory_for(2 * length) {
            return Err(Error::LineTooLong(length).into());
        }
        self.open_line.extend_from_slice(bytes);
        if bytes.ends_with(b"\n") {
            let (mut line, mut is_selected) = (mem::take(&mut self.open_line), false);
            self.pattern.select(&line, self.options.invert, |_| is_selected = true);
            if is_selected { self.selected(&line) } else { self.others(&line) }?;
            line.clear();
            self.open_line = line;
        }
        Ok(())
    }

    /// Takes selected lines by their number alone.
    pub(crate) fn count(&mut self, lines: u64) {
        self.state.count += lines.min(self.room());
    }

    pub(crate) fn selected(&mut self, line: &[u8]) -> Result<(), Stop> {
        if self.room() == 0 {
            return self.others(line);
        }
        self.state.count += 1;
        if self.options.count_only {
            return Ok(());
        }
        self.state.lines = self.state.lines.wrapping_sub(self.state.held.len() as u64);
        while let Some(line) = self.state.held.pop_front() {
            self.give(&line, false)?;
        }
        self.state.owed_context = self.options.after;
        self.give(line, true)
    }

    /// Takes whole lines that are not selected.
    pub(crate) fn others(&mut self, mut lines: &[u8]) -> Result<(), Stop> {
        while self.owes_context()
            && let Some(newline) = memchr(b'\n', lines)
        {
            self.state.owed_context -= 1;
            self.give(&lines[..=newline], false)?;
            lines = &lines[newline + 1..];
        }
        let (mut kept, mut wanted) = (lines.len(), self.options.before);
        while kept > 0 && wanted > 0 {
            kept = memrchr(b'\n', &lines[..kept - 1]).map_or(0, |newline| newline + 1);
            wanted -= 1;
        }
        if kept > 0 {
            let count = || memchr_iter(b'\n', &lines[..kept]).count() as u64;
            self.skip(if self.options.line_numbers { count() } else { 0 });
        }
        let state = &mut self.state;
        for line in lines[kept..].split_inclusive(|&byte| byte == b'\n') {
            state.lines += 1;
            state.held.push_back(line.into());
            if state.held.len() as u64 > self.options.before {
                state.held.pop_front();
                state.is_joined = false;
            }
        }
        Ok(())
    }

    /// Passes over lines that are neither selected nor context.
    pub(crate) fn skip(&mut self, lines: u64) {
        self.state.lines += lines;
        self.state.held.clear();
        self.state.is_joined = false;
    }

    pub(crate) fn end_file(&mut self) -> Result<(), Stop> {
        if !self.open_line.is_empty() {
            self.unsearched(b"\n")?;
        }
        let (file, count) = (&self.files[self.file], mem::take(&mut self.state).count);
        self.file += 1;
        self.tell(Event::End { file, count })
    }

    fn give(&mut self, line: &[u8], is_selected: bool) -> Result<(), Stop> {
        self.state.lines += 1;
        let line = Line {
            file: &self.files[self.file],
            number: self.options.line_numbers.then_some(self.state.lines),
            bytes: &line[..line.len() - 1],
            is_selected,
            starts_group: !mem::replace(&mut self.state.is_joined, true),
        };
        self.tell(Event::Line(line))
    }

    fn tell(&mut self, event: Event) -> Result<(), Stop> {
        if (self.listener)(event).is_break() { Err(Stop::Asked) } else { Ok(()) }
    }
}
