//! BED files, printed as regions or as `bedtools getfasta` prints them.

use std::io::Write;
use std::mem;
use std::path::Path;

use anyhow::Result;
use grax_archive::{BedLine, BedReader, Error, Escaped, Feature};
use grax_input::Lines;

use super::printer::Printer;
use crate::report::{count, warn};

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "With any of these, the output is that of `bedtools getfasta`")]
#[group(requires = "bed")]
#[group(conflicts_with_all = ["regions", "region_file", "reverse_complement", "mark_strand"])]
pub(super) struct Bedtools {
    /// Print the reverse complement of a feature whose strand is -
    #[arg(long)]
    stranded: bool,
    /// Start each header with the feature's name
    #[arg(long)]
    name: bool,
    /// Join the blocks of BED12, such as exons
    #[arg(long)]
    split: bool,
    /// Print the header, a tab and the bases on one line
    #[arg(long)]
    pub(super) tab: bool,
}

impl Bedtools {
    pub(super) fn is_asked(self) -> bool {
        self.stranded || self.name || self.split || self.tab
    }
}

pub(super) struct BedFiles<'p, 's, 'a> {
    printer: &'p mut Printer<'s, 'a>,
    options: Bedtools,
    title: Vec<u8>,
    has_warned_of_strand: bool,
    has_warned_of_blocks: bool,
}

impl<'p, 's, 'a> BedFiles<'p, 's, 'a> {
    pub(super) fn new(printer: &'p mut Printer<'s, 'a>, options: Bedtools) -> Self {
        let (title, has_warned_of_strand, has_warned_of_blocks) = Default::default();
        Self { printer, options, title, has_warned_of_strand, has_warned_of_blocks }
    }

    pub(super) fn print(&mut self, path: &Path) -> Result<()> {
        let (mut lines, mut reader) =
            (Lines::open(path)?, BedReader::new(self.printer.sample.clone()));
        while self.printer.advance(&mut lines)? {
            match reader.read(lines.line()) {
                Ok(Some(feature)) => {
                    self.warn_of_ignored(&feature, &lines);
                    match self.options.is_asked() {
                        true => self.as_bedtools(&feature, &lines)?,
                        false => self.as_region(feature.place, &lines)?,
                    }
                }
                Ok(None) => {}
                Err(error) => self.printer.miss(error, Some(&lines))?,
            }
        }
        Ok(())
    }

    fn warn_of_ignored(&mut self, feature: &Feature, lines: &Lines) {
        let loses_strand = feature.strand == b"-" && !self.options.stranded;
        if loses_strand && !mem::replace(&mut self.has_warned_of_strand, true) {
            warn(format_args!(
                "{}: the strand `-` is ignored, here and on later lines; --stranded follows it",
                lines.place()
            ));
        }
        let loses_blocks = feature.columns > 12 && self.options.split;
        if loses_blocks && !mem::replace(&mut self.has_warned_of_blocks, true) {
            warn(format_args!(
                "{}: as in bedtools, only lines of exactly 12 columns are split; use `cut -f 1-12`",
                lines.place()
            ));
        }
    }

    fn as_region(&mut self, bed: BedLine, lines: &Lines) -> Result<()> {
        bed.name.clone_into(&mut self.title);
        write!(self.title, ":{}-{}", bed.start.saturating_add(1), bed.end)?;
        self.printer.print(&self.title, self.printer.sample.bed_region(bed), Some(lines))
    }

    /// Like bedtools, this skips a feature that is empty, or that no record has all of.
    fn as_bedtools(&mut self, feature: &Feature, lines: &Lines) -> Result<()> {
        let (printer, bed) = (&mut *self.printer, feature.place);
        let skip = |cause: &str| {
            let (place, name) = (lines.place(), Escaped(bed.name));
            warn(format_args!("{place}: {name}:{}-{}: skipped, as {cause}", bed.start, bed.end));
            Ok(())
        };
        let parts = match printer.sample.bed_region(bed) {
            Ok(region) if region.cut.is_some() => {
                return skip(&format!("the record has {}", count(region.record.length, "base")));
            }
            Ok(region) if self.options.split && region.length > 0 => feature.blocks(&region),
            other => other.map(|region| vec![region]),
        };
        let parts = match parts {
            Ok(parts) if parts.iter().all(|part| part.length == 0) => {
                return skip("it has zero length");
            }
            Ok(parts) => parts,
            Err(error @ Error::UnknownRecord(_)) => {
                warn(printer.explain(error, Some(lines)));
                return Ok(());
            }
            Err(error) => return printer.miss(error, Some(lines)),
        };

        let title = &mut self.title;
        title.clear();
        if self.options.name {
            title.extend(feature.name.iter().chain(b"::"));
        }
        title.extend(bed.name);
        write!(title, ":{}-{}", bed.start, bed.end)?;
        if self.options.stranded {
            title.extend([b"(", feature.strand, b")"].concat());
        }
        if self.options.tab {
            title.push(b'\t');
            printer.text(title)?;
        } else {
            printer.header(&[title])?;
        }
        printer.bases(&parts, self.options.stranded && feature.strand == b"-")
    }
}
