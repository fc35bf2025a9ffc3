//! Regions as samtools prints them.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::slice;

use anyhow::{Result, ensure};
use grax_archive::{
    Cut, Error, Escaped, InputFile, LineLengths, Queue, Record, Region, Sample, Style,
};
use grax_input::Lines;

use super::sink::Sink;
use crate::cli::archive_file::ArchiveFile;
use crate::cli::report::{count, warn};

const USUAL_LENGTH: NonZeroUsize = NonZeroUsize::new(60).unwrap();

/// Where lines of bases end.
pub(super) enum Wrap {
    At(NonZeroUsize),
    AsInput(LineLengths),
}

impl Wrap {
    pub(super) const USUAL: Self = Self::At(USUAL_LENGTH);
    pub(super) const NEVER: Self = Self::At(NonZeroUsize::MAX);
}

pub(super) struct Printer<'s, 'a> {
    pub(super) file: &'a ArchiveFile,
    /// Where names are looked up.
    pub(super) sample: Sample<'a>,
    /// The files of that, if they were chosen or are gone through.
    pub(super) files: &'a [InputFile],
    pub(super) is_chosen: bool,
    pub(super) each: bool,
    pub(super) label: bool,
    pub(super) full_header: bool,
    pub(super) queue: Queue<'s, 'a>,
    pub(super) out: Sink,
    pub(super) wrap: Wrap,
    pub(super) reverse_complement: bool,
    pub(super) mark: &'a str,
    pub(super) continues: bool,
}

impl Printer<'_, '_> {
    pub(super) fn region_file(&mut self, path: &Path) -> Result<()> {
        let mut lines = Lines::open(path)?;
        while self.advance(&mut lines)? {
            if let Some((title, region)) = self.sample.listed_region(lines.line()) {
                self.print_text(title, region, Some(&lines))?;
            }
        }
        Ok(())
    }

    /// Moves to the next line. Whoever writes the lines may be waiting for the answers so far.
    pub(super) fn advance(&mut self, lines: &mut Lines) -> Result<bool> {
        let (is_stream, mut drained) = (lines.is_stream(), Ok(()));
        let has_more = lines.advance(|| {
            if !is_stream {
                return Ok(());
            }
            drained = self.drain();
            if drained.is_ok() { self.out.flush() } else { Err(io::ErrorKind::Other.into()) }
        });
        drained.and_then(|()| Ok(has_more?))
    }

    pub(super) fn drain(&mut self) -> Result<()> {
        self.file.check(self.queue.drain(&mut self.out))
    }

    pub(super) fn text(&mut self, text: &[u8]) -> Result<()> {
        self.file.check(self.queue.push_text(text, &mut self.out))
    }

    /// Prints the header line that has these parts.
    pub(super) fn header(&mut self, parts: &[&[u8]]) -> Result<()> {
        self.out.name(parts);
        [&b">"[..]].iter().chain(parts).chain([&&b"\n"[..]]).try_for_each(|part| self.text(part))
    }

    /// Prints the region that `text` means, or with `--each` the regions.
    pub(super) fn print_text(
        &mut self,
        text: &[u8],
        region: Result<Region, Error>,
        source: Option<&Lines>,
    ) -> Result<()> {
        self.for_each(
            region,
            |sample| sample.region(text),
            source,
            |printer, region| printer.print(text, region, source),
        )
    }

    /// Gives `print` the `region` among all names, or with `--each` what `find` gives in each file.
    pub(super) fn for_each(
        &mut self,
        region: Result<Region, Error>,
        find: impl Fn(&Sample) -> Result<Region, Error>,
        source: Option<&Lines>,
        mut print: impl FnMut(&mut Self, Result<Region, Error>) -> Result<()>,
    ) -> Result<()> {
        if !self.each || matches!(region, Err(Error::UnknownRecord(_) | Error::Region { .. })) {
            return print(self, region);
        }
        let (mut found, mut others, mut name) = (Vec::new(), Vec::new(), Vec::new());
        for file in self.files {
            match find(&self.file.archive.sample(file)) {
                Err(Error::UnknownRecord(_)) if file.is_raw() => {}
                Err(Error::UnknownRecord(unknown)) => {
                    others.push(Escaped(&file.name).to_string());
                    name = unknown;
                }
                region => found.push(region),
            }
        }
        if found.is_empty() {
            return print(self, region);
        } else if !others.is_empty() {
            let (place, name) = (place(source), Escaped(&name));
            warn(format_args!("{place}no record is named `{name}` in {}", others.join(", ")));
        }
        found.into_iter().try_for_each(|region| print(self, region))
    }

    /// Like samtools, this prints the header even of a region that was not found.
    pub(super) fn print(
        &mut self,
        title: &[u8],
        region: Result<Region, Error>,
        source: Option<&Lines>,
    ) -> Result<()> {
        let region = match region {
            Ok(region) => region,
            Err(error) => {
                self.header(&[title, self.mark.as_bytes()])?;
                return self.miss(error, source);
            }
        };
        let (record, mark) = (&region.record, self.mark.as_bytes());
        let range = (self.label || self.full_header)
            .then(|| if title == record.name { &[][..] } else { self.sample.range_in(title) });
        match range {
            Some([]) if self.full_header => {
                self.whole_header(record, &self.file.check(self.file.archive.header(record))?)?;
            }
            // What picked the record among its namesakes might pick another after the label.
            Some(range) if self.label => {
                self.header(&[&self.label_of(record)?, &record.name, range, mark])?;
            }
            _ => self.header(&[title, mark])?,
        }
        if let Some(fault) = shortfall(&region) {
            let label = self.label_of(record)?;
            warn(format_args!("{}{}{}: {fault}", place(source), Escaped(&label), Escaped(title)));
        }
        self.bases(slice::from_ref(&region), self.reverse_complement)
    }

    /// Prints a record's header `line`, with the label before its name and the mark after that.
    pub(super) fn whole_header(&mut self, record: &Record, line: &[u8]) -> Result<()> {
        let line = if self.label { line.trim_ascii_start() } else { line };
        let end = line.len() - line.trim_ascii_start().len() + record.name.len();
        let (name, description) = line.split_at(end.min(line.len()));
        self.header(&[&self.label_of(record)?, name, self.mark.as_bytes(), description])
    }

    /// `SAMPLE#` with `--label`, and else nothing.
    pub(super) fn label_of(&self, record: &Record) -> Result<Vec<u8>> {
        if !self.label {
            return Ok(Vec::new());
        }
        let archive = &self.file.archive;
        let label = archive.file_of(record).and_then(|file| archive.label(&file));
        Ok([self.file.check(label)?, b"#"].concat())
    }

    /// Writes parts of one record as one sequence.
    pub(super) fn bases(&mut self, parts: &[Region], reverse_complement: bool) -> Result<()> {
        let mut style = Style::default();
        style.reverse_complement = reverse_complement;
        style.line_length = match &self.wrap {
            Wrap::At(length) => *length,
            Wrap::AsInput(lengths) => {
                parts.first().and_then(|part| lengths.of(&part.record)).unwrap_or(USUAL_LENGTH)
            }
        };
        let length = parts.iter().fold(0, |sum: u64, part| sum.saturating_add(part.length));
        self.out.announce(self.queue.position(), length, style.line_length)?;
        self.file.check(self.queue.push_spliced(parts, style, &mut self.out))
    }

    /// Fails, or with `-c` only warns, of a region that cannot be found.
    pub(super) fn miss(&self, error: Error, source: Option<&Lines>) -> Result<()> {
        let is_missing = matches!(
            error,
            Error::UnknownRecord(_)
                | Error::RepeatedName { .. }
                | Error::AmbiguousFile { .. }
                | Error::Region { .. }
                | Error::NoFeature
        );
        let message = self.explain(error, source);
        ensure!(is_missing && self.continues, message);
        warn(message);
        Ok(())
    }

    pub(super) fn explain(&self, error: Error, source: Option<&Lines>) -> String {
        let cause = match (&error, self.files) {
            (Error::NoFeature, _) if !self.continues => format!("{error}; -c goes on"),
            (Error::NoFeature | Error::NotBed(_) | Error::Bed(_), _) => error.to_string(),
            (Error::UnknownRecord(_), [first, more @ ..]) if self.is_chosen && !first.is_raw() => {
                let (index, first) = (&self.file.name, Escaped(&first.name));
                let more = match more.len() as u64 {
                    0 => String::new(),
                    more => format!(" or {}", count(more, "other file")),
                };
                format!("{index}: {error} in {first}{more}; `grax list --in` shows the names")
            }
            (Error::RepeatedName { .. }, _) if !self.each && self.file.archive.file_count() > 1 => {
                format!("{}; --each prints that of every file", self.file.explain(error))
            }
            _ => self.file.explain(error).to_string(),
        };
        place(source) + &cause
    }
}

pub(super) fn place(source: Option<&Lines>) -> String {
    source.map(|lines| lines.place() + ": ").unwrap_or_default()
}

/// What to warn of if a region has no bases, or fewer than were asked for.
fn shortfall(region: &Region) -> Option<String> {
    let size = || format!("the record has {}", count(region.record.length, "base"));
    match (region.cut, region.length) {
        (None, 1..) => None,
        (None, 0) => Some("zero length".into()),
        (Some(Cut::FromZero), _) => Some("zero length, as regions count from 1".into()),
        (Some(_), 0) => Some(format!("zero length, as {}", size())),
        (Some(_), 1..) => Some(format!("truncated, as {}", size())),
    }
}
