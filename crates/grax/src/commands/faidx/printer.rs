//! Regions as samtools prints them.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::slice;

use anyhow::{Result, ensure};
use grax_archive::{Cut, Error, Escaped, InputFile, LineLengths, Queue, Region, Sample, Style};
use grax_input::Lines;

use super::sink::Sink;
use crate::archive_file::ArchiveFile;
use crate::report::{count, warn};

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
    /// Where names are looked up, and the input file that this is, if it is only one.
    pub(super) sample: Sample<'a>,
    pub(super) only: Option<InputFile>,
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
                self.print(title, region, Some(&lines))?;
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

    /// Like samtools, this prints the header even of a region that was not found.
    pub(super) fn print(
        &mut self,
        title: &[u8],
        region: Result<Region, Error>,
        source: Option<&Lines>,
    ) -> Result<()> {
        self.header(&[title, self.mark.as_bytes()])?;
        match region {
            Ok(region) => {
                if let Some(fault) = shortfall(&region) {
                    warn(format_args!("{}{}: {fault}", place(source), Escaped(title)));
                }
                self.bases(slice::from_ref(&region), self.reverse_complement)
            }
            Err(error) => self.miss(error, source),
        }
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
        let cause = match (&error, &self.only) {
            (Error::NoFeature, _) if !self.continues => format!("{error}; -c goes on"),
            (Error::NoFeature | Error::NotBed(_) | Error::Bed(_), _) => error.to_string(),
            (Error::UnknownRecord(_), Some(only)) if !only.is_raw() => {
                let (index, only) = (&self.file.name, Escaped(&only.name));
                format!("{index}: {error} in {only}; `grax list --in` shows the names")
            }
            _ => self.file.explain(error).to_string(),
        };
        place(source) + &cause
    }
}

fn place(source: Option<&Lines>) -> String {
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
