//! Printing as GNU grep does.

use std::io::{self, BufWriter, Write};
use std::ops::{ControlFlow, Range};
use std::{fmt, iter, mem};

use grax_archive::{Archive, InputFile};

use crate::error::Error;
use crate::event::{Event, Line, Notice};
use crate::options::{Binary, Options};
use crate::pattern::{Locator, MARK, Pattern};
use crate::search::search;

const MATCH_COLOR: &str = "01;31";
const NAME_COLOR: &str = "35";
const NUMBER_COLOR: &str = "32";
const SEPARATOR_COLOR: &str = "36";

/// What [`grep`] prints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Show {
    /// The lines, or with [`Options::count_only`] each file's count.
    #[default]
    Lines,
    /// Each match on a line of its own (`-o`).
    Matches,
    /// The names of the files with a selected line (`-l`).
    FilesWith,
    /// The names of the other files (`-L`).
    FilesWithout,
    /// Nothing, and the search ends at the first selected line (`-q`).
    Nothing,
}

/// How [`grep`] prints. Start from the default and set fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Style {
    /// What is printed.
    pub show: Show,
    /// Whether each line and count starts with its file's name (`-H`).
    pub names: bool,
    /// Whether `--` stands between lines that are not adjacent, as after `-A`, `-B` or `-C`.
    pub separators: bool,
    /// Whether to use grep's default colours.
    pub color: bool,
    /// Whether each line or match starts with the number of bytes before it (`-b`).
    pub offsets: bool,
    /// Whether a zero byte follows each file's name (`-Z`).
    pub null: bool,
    /// Whether each line is written at once (`--line-buffered`).
    pub line_buffered: bool,
}

/// Writes what GNU `grep -aE` prints for `files`, and tells whether any line was selected.
///
/// A [`Grep`] also hears of the files that were passed over.
pub fn grep(
    archive: &Archive,
    files: &[InputFile],
    pattern: &Pattern,
    options: &Options,
    style: Style,
    out: &mut impl Write,
) -> Result<bool, Error> {
    Grep::new(pattern, options, style, out)?.search(archive, None, files, |_, _| {})
}

/// One run of [`grep`] over any number of archives.
pub struct Grep<'a, W: Write> {
    pattern: &'a Pattern,
    options: Options,
    locator: Option<Locator>,
    /// Whether no file needs to be read. grep then does not even print counts.
    is_hopeless: bool,
    printer: Printer<BufWriter<W>>,
}

impl<'a, W: Write> Grep<'a, W> {
    /// A run that has printed nothing yet.
    pub fn new(
        pattern: &'a Pattern,
        options: &Options,
        style: Style,
        out: W,
    ) -> Result<Self, Error> {
        let mut options = options.clone();
        let is_hopeless = options.max_count == Some(0) || pattern.is_hopeless(options.invert);
        if !matches!(style.show, Show::Lines | Show::Matches) {
            (options.count_only, options.max_count) = (true, Some(u64::from(!is_hopeless)));
        }
        let needs_matches = !options.count_only && (style.color || style.show == Show::Matches);
        let locator = needs_matches.then(|| pattern.locator()).transpose()?;
        let printer = Printer {
            style,
            guards: options.binary != Binary::Text,
            is_unicode: pattern.is_unicode(),
            archive: None,
            has_lines: false,
            has_withheld: false,
            out: BufWriter::with_capacity(64 << 10, out),
        };
        Ok(Self { pattern, options, locator, is_hopeless, printer })
    }

    /// Prints what `files` have, and tells whether any of their lines was selected.
    ///
    /// The archive's `name`, if given, stands before each file's.
    pub fn search(
        &mut self,
        archive: &Archive,
        name: Option<&[u8]>,
        files: &[InputFile],
        mut tell: impl FnMut(&InputFile, Notice),
    ) -> Result<bool, Error> {
        let Self { pattern, options, locator, printer, .. } = self;
        if self.is_hopeless && printer.style.show != Show::FilesWithout {
            return Ok(false);
        }
        printer.archive = name.map(Vec::from);
        let (mut is_found, mut is_damaged, mut printed) = (false, false, Ok(()));
        search(archive, files, pattern, options, |event| {
            printed = match event {
                Event::Line(line) => {
                    let locator = locator.as_ref().filter(|_| line.is_selected != options.invert);
                    printer.line(line, locator)
                }
                Event::Notice { file, notice } => {
                    is_damaged |= matches!(notice, Notice::Damaged(_));
                    printer.out.flush().map(|()| tell(file, notice))
                }
                Event::End { file, count } => {
                    is_found |= count > 0;
                    // What a damaged file lacks, or how much it has, is not known.
                    let is_counted = !mem::take(&mut is_damaged) && options.count_only;
                    match mem::take(&mut printer.has_withheld) && options.binary == Binary::Tell {
                        true => printer.out.flush().map(|()| tell(file, Notice::Binary)),
                        false if is_counted => printer.count(file, count),
                        false => Ok(()),
                    }
                }
            };
            let is_over = printed.is_err() || is_found && printer.style.show == Show::Nothing;
            if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        printed.and_then(|()| printer.out.flush())?;
        Ok(is_found)
    }
}

impl<W: Write> fmt::Debug for Grep<'_, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grep").field("options", &self.options).finish_non_exhaustive()
    }
}

/// The matches in a line. Those of a first line are sought after its byte-order mark, if none is in that.
fn matches<'a>(line: Line<'a>, locator: &'a Locator) -> impl Iterator<Item = Range<usize>> + 'a {
    let is_marked = line.offset == 0 && line.bytes.starts_with(MARK);
    let skips = is_marked && locator.find(line.bytes, 0).is_none_or(|m| m.start >= MARK.len());
    let (skip, mut done) = (if skips { MARK.len() } else { 0 }, 0);
    iter::from_fn(move || {
        let found = locator.find(&line.bytes[skip..], done)?;
        done = found.end;
        Some(skip + found.start..skip + found.end)
    })
}

struct Printer<W> {
    style: Style,
    /// Whether it withholds zero bytes, and where text is Unicode those that are not UTF-8.
    guards: bool,
    is_unicode: bool,
    archive: Option<Vec<u8>>,
    has_lines: bool,
    has_withheld: bool,
    out: W,
}

impl<W: Write> Printer<W> {
    fn line(&mut self, line: Line, locator: Option<&Locator>) -> io::Result<()> {
        if self.style.separators && line.starts_group && self.has_lines {
            self.paint(SEPARATOR_COLOR, b"--")?;
            self.end_line(b'\n')?;
        }
        self.has_lines = true;
        let (matches, mut done) =
            (locator.into_iter().flat_map(|locator| matches(line, locator)), 0);
        if self.style.show == Show::Matches {
            for found in matches {
                if self.admits(&line.bytes[found.clone()]) {
                    self.prefix(&line, found.start)?;
                    self.paint(MATCH_COLOR, &line.bytes[found])?;
                    self.end_line(b'\n')?;
                }
            }
        } else if self.admits(line.bytes) {
            self.prefix(&line, 0)?;
            for found in matches {
                self.out.write_all(&line.bytes[done..found.start])?;
                done = found.end;
                self.paint(MATCH_COLOR, &line.bytes[found])?;
            }
            self.out.write_all(&line.bytes[done..])?;
            self.end_line(b'\n')?;
        }
        Ok(())
    }

    fn admits(&mut self, bytes: &[u8]) -> bool {
        let is_binary = || bytes.contains(&0) || self.is_unicode && str::from_utf8(bytes).is_err();
        let withholds = self.guards && is_binary();
        self.has_withheld |= withholds;
        !withholds
    }

    /// For what starts at this byte of a line.
    fn prefix(&mut self, line: &Line, start: usize) -> io::Result<()> {
        let separator = if line.is_selected { b":" } else { b"-" };
        self.label(line.file, separator)?;
        let offset = self.style.offsets.then_some(line.offset + start as u64);
        for number in line.number.into_iter().chain(offset) {
            self.paint(NUMBER_COLOR, number.to_string().as_bytes())?;
            self.paint(SEPARATOR_COLOR, separator)?;
        }
        Ok(())
    }

    fn label(&mut self, file: &InputFile, separator: &[u8]) -> io::Result<()> {
        if !self.style.names {
            return Ok(());
        }
        self.name(file)?;
        if self.style.null {
            self.out.write_all(b"\0")
        } else {
            self.paint(SEPARATOR_COLOR, separator)
        }
    }

    fn name(&mut self, file: &InputFile) -> io::Result<()> {
        if let Some(archive) = self.archive.take() {
            self.paint(NAME_COLOR, &archive)?;
            self.paint(SEPARATOR_COLOR, b":")?;
            self.archive = Some(archive);
        }
        self.paint(NAME_COLOR, &file.name)
    }

    fn count(&mut self, file: &InputFile, count: u64) -> io::Result<()> {
        match (self.style.show, count) {
            (Show::FilesWith, 1..) | (Show::FilesWithout, 0) => {
                self.name(file)?;
                self.end_line(if self.style.null { 0 } else { b'\n' })
            }
            (Show::Lines | Show::Matches, _) => {
                self.label(file, b":")?;
                write!(self.out, "{count}")?;
                self.end_line(b'\n')
            }
            _ => Ok(()),
        }
    }

    fn end_line(&mut self, end: u8) -> io::Result<()> {
        self.out.write_all(&[end])?;
        if self.style.line_buffered { self.out.flush() } else { Ok(()) }
    }

    fn paint(&mut self, color: &str, bytes: &[u8]) -> io::Result<()> {
        if !self.style.color {
            return self.out.write_all(bytes);
        }
        write!(self.out, "\x1b[{color}m\x1b[K")?;
        self.out.write_all(bytes)?;
        self.out.write_all(b"\x1b[m\x1b[K")
    }
}
