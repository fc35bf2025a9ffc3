//! Printing as GNU grep does.

use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;

use grax_archive::{Archive, InputFile};

use crate::error::Error;
use crate::options::Options;
use crate::pattern::{Locator, Pattern};
use crate::report::{Event, Line};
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
}

/// Writes what GNU `grep -aE` prints for `files`, and tells whether any line was selected.
pub fn grep(
    archive: &Archive,
    files: &[InputFile],
    pattern: &Pattern,
    options: &Options,
    style: Style,
    out: &mut impl Write,
) -> Result<bool, Error> {
    let mut options = options.clone();
    // grep then reads no file, and so does not even print counts.
    let is_hopeless = options.max_count == Some(0) || pattern.is_hopeless(options.invert);
    if is_hopeless && style.show != Show::FilesWithout {
        return Ok(false);
    }
    let prints_text = matches!(style.show, Show::Lines | Show::Matches);
    if !prints_text {
        (options.count_only, options.max_count) = (true, Some(u64::from(!is_hopeless)));
    }
    let needs_matches = !options.count_only && (style.color || style.show == Show::Matches);
    let locator = needs_matches.then(|| pattern.locator()).transpose()?;
    let out = BufWriter::with_capacity(64 << 10, out);
    let mut printer = Printer { options: &options, style, has_lines: false, out };

    let (mut is_found, mut printed) = (false, Ok(()));
    search(archive, files, pattern, &options, |event| {
        printed = match event {
            Event::Line(line) => printer.line(line, locator.as_ref()),
            Event::End { file, count } => {
                is_found |= count > 0;
                printer.end(file, count)
            }
        };
        let is_over = printed.is_err() || is_found && style.show == Show::Nothing;
        if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    printed.and_then(|()| printer.out.flush())?;
    Ok(is_found)
}

struct Printer<'a, W> {
    options: &'a Options,
    style: Style,
    has_lines: bool,
    out: W,
}

impl<W: Write> Printer<'_, W> {
    fn line(&mut self, line: Line, locator: Option<&Locator>) -> io::Result<()> {
        if self.style.separators && line.starts_group && self.has_lines {
            self.paint(SEPARATOR_COLOR, b"--")?;
            self.out.write_all(b"\n")?;
        }
        self.has_lines = true;
        let locator = locator.filter(|_| line.is_selected != self.options.invert);
        let (next, mut done) = (|start| locator?.find(line.bytes, start), 0);
        if self.style.show == Show::Matches {
            while let Some(found) = next(done) {
                done = found.end;
                self.prefix(&line)?;
                self.paint(MATCH_COLOR, &line.bytes[found])?;
                self.out.write_all(b"\n")?;
            }
            return Ok(());
        }
        self.prefix(&line)?;
        while let Some(found) = next(done) {
            self.out.write_all(&line.bytes[done..found.start])?;
            done = found.end;
            self.paint(MATCH_COLOR, &line.bytes[found])?;
        }
        self.out.write_all(&line.bytes[done..])?;
        self.out.write_all(b"\n")
    }

    fn prefix(&mut self, line: &Line) -> io::Result<()> {
        let separator = if line.is_selected { b":" } else { b"-" };
        self.name(line.file, separator)?;
        let Some(number) = line.number else { return Ok(()) };
        self.paint(NUMBER_COLOR, number.to_string().as_bytes())?;
        self.paint(SEPARATOR_COLOR, separator)
    }

    fn name(&mut self, file: &InputFile, separator: &[u8]) -> io::Result<()> {
        if self.style.names {
            self.paint(NAME_COLOR, &file.name)?;
            self.paint(SEPARATOR_COLOR, separator)?;
        }
        Ok(())
    }

    fn end(&mut self, file: &InputFile, count: u64) -> io::Result<()> {
        match (self.style.show, count) {
            (Show::FilesWith, 1..) | (Show::FilesWithout, 0) => {
                self.paint(NAME_COLOR, &file.name)?;
                self.out.write_all(b"\n")
            }
            (Show::Lines | Show::Matches, _) if self.options.count_only => {
                self.name(file, b":")?;
                writeln!(self.out, "{count}")
            }
            _ => Ok(()),
        }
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
