//! The features of BED and GFF files, printed as regions or as `bedtools getfasta` prints them.

use std::io::Write;
use std::mem;
use std::path::Path;

use anyhow::{Result, bail};
use grax_archive::{Annotation, BedLine, BedReader, Error, Escaped, Feature, GffReader, Region};
use grax_input::Lines;

use super::printer::{Printer, place};
use crate::cli::input;
use crate::cli::report::{count, warn};

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "With any of these, the output is that of `bedtools getfasta`")]
#[group(requires = "features")]
#[group(conflicts_with_all = ["regions", "region_file", "reverse_complement", "mark_strand"])]
pub(super) struct Bedtools {
    /// Print the reverse complement of a feature whose strand is -
    #[arg(long)]
    stranded: bool,
    /// Start each header with the feature's name
    #[arg(long)]
    name: bool,
    /// Join the blocks of BED12, or the exons or CDS of a transcript in GFF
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

    /// Like bedtools, this skips a feature that is empty, or that no record has all of.
    fn print(
        self,
        printer: &mut Printer,
        item: &Item,
        region: Result<Region, Error>,
        source: Option<&Lines>,
        title: &mut Vec<u8>,
    ) -> Result<()> {
        let bed = item.place;
        let skip = |cause: &str| {
            let (place, name) = (place(source), Escaped(bed.name));
            warn(format_args!("{place}{name}:{}-{}: skipped, as {cause}", bed.start, bed.end));
            Ok(())
        };
        let parts = match region {
            Ok(region) if region.cut.is_some() => {
                return skip(&format!("the record has {}", count(region.record.length, "base")));
            }
            Ok(region) if self.split && region.length > 0 => (item.blocks)(&region),
            other => other.map(|region| vec![region]),
        };
        let parts = match parts {
            Ok(parts) if parts.iter().all(|part| part.length == 0) => {
                return skip("it has zero length");
            }
            Ok(parts) => parts,
            Err(error @ Error::UnknownRecord(_)) => {
                warn(printer.explain(error, source));
                return Ok(());
            }
            Err(error) => return printer.miss(error, source),
        };

        title.clear();
        title.extend(printer.label_of(&parts[0].record)?);
        if self.name {
            title.extend(item.name.iter().chain(b"::"));
        }
        title.extend(if printer.label { &parts[0].record.name } else { bed.name });
        write!(title, ":{}-{}", bed.start, bed.end)?;
        if self.stranded {
            title.extend([b"(", item.strand, b")"].concat());
        }
        if self.tab {
            title.push(b'\t');
            printer.text(title)?;
        } else {
            printer.header(&[title])?;
        }
        printer.bases(&parts, self.stranded && item.strand == b"-")
    }
}

/// A feature of either kind of file.
struct Item<'a> {
    place: BedLine<'a>,
    name: &'a [u8],
    strand: &'a [u8],
    /// Its blocks, given the region of its place.
    blocks: &'a dyn Fn(&Region) -> Result<Vec<Region>, Error>,
}

pub(super) struct Features<'p, 's, 'a> {
    printer: &'p mut Printer<'s, 'a>,
    options: Bedtools,
    title: Vec<u8>,
    has_warned_of_strand: bool,
    has_warned_of_blocks: bool,
}

impl<'p, 's, 'a> Features<'p, 's, 'a> {
    pub(super) fn new(printer: &'p mut Printer<'s, 'a>, options: Bedtools) -> Self {
        let (title, has_warned_of_strand, has_warned_of_blocks) = Default::default();
        Self { printer, options, title, has_warned_of_strand, has_warned_of_blocks }
    }

    pub(super) fn print_bed(&mut self, path: &Path) -> Result<()> {
        let (mut lines, mut reader) =
            (Lines::open(path)?, BedReader::new(self.printer.sample.clone()));
        while self.printer.advance(&mut lines)? {
            match reader.read(lines.line()) {
                Ok(Some(feature)) => {
                    self.warn_of_blocks(&feature, &lines);
                    let Feature { place, name, strand, .. } = feature;
                    let blocks = |region: &Region| feature.blocks(region);
                    self.print(Item { place, name, strand, blocks: &blocks }, Some(&lines))?;
                }
                Ok(None) => {}
                Err(error) => self.printer.miss(error, Some(&lines))?,
            }
        }
        Ok(())
    }

    /// Prints the features of these `kinds`, or all if there is none.
    pub(super) fn print_gff(&mut self, path: &Path, kinds: &[String]) -> Result<()> {
        let (mut lines, mut reader) =
            (Lines::open(path)?, GffReader::new(self.printer.sample.clone()));
        let is_wanted =
            |kind: &[u8]| kinds.is_empty() || kinds.iter().any(|k| k.as_bytes() == kind);
        // A transcript's parts may lie anywhere in the file.
        let mut parts = Vec::new();
        while self.printer.advance(&mut lines)? {
            match reader.read(lines.line()) {
                Ok(Some(feature)) if !is_wanted(&feature.kind) => {}
                Ok(Some(feature)) if self.options.split => parts.push(feature),
                Ok(Some(feature)) => self.print_annotation(&feature, Some(&lines))?,
                Ok(None) => {}
                Err(error) => bail!(self.printer.explain(error, Some(&lines))),
            }
        }
        Annotation::join(parts)
            .iter()
            .try_for_each(|joined| self.print_annotation(joined, None))?;
        let known = Vec::from_iter(reader.kinds().map(|kind| Escaped(kind).to_string()));
        let name = input::name(path);
        if known.is_empty() {
            warn(format_args!("{name}: this file has no features"));
        } else if let Some(kind) = kinds.iter().find(|kind| !known.contains(kind)) {
            warn(format_args!("{name}: no feature is a `{kind}`; there are {}", known.join(", ")));
        }
        Ok(())
    }

    fn print_annotation(&mut self, feature: &Annotation, source: Option<&Lines>) -> Result<()> {
        let blocks = |region: &Region| Ok(feature.parts(region));
        let (place, name, strand) = (feature.place(), &feature.name, &[feature.strand]);
        self.print(Item { place, name, strand, blocks: &blocks }, source)
    }

    fn print(&mut self, item: Item, source: Option<&Lines>) -> Result<()> {
        let loses_strand = item.strand == b"-" && !self.options.stranded;
        if loses_strand && !mem::replace(&mut self.has_warned_of_strand, true) {
            warn(format_args!(
                "{}the strand `-` is ignored, here and on later lines; --stranded follows it",
                place(source)
            ));
        }
        let (Self { printer, options, title, .. }, bed) = (self, item.place);
        let region = printer.sample.bed_region(bed);
        printer.for_each(
            region,
            |sample| sample.bed_region(bed),
            source,
            |printer, region| {
                if options.is_asked() {
                    return options.print(printer, &item, region, source, title);
                }
                bed.name.clone_into(title);
                write!(title, ":{}-{}", bed.start.saturating_add(1), bed.end)?;
                printer.print(title, region, source)
            },
        )
    }

    fn warn_of_blocks(&mut self, feature: &Feature, lines: &Lines) {
        let loses_blocks = feature.columns > 12 && self.options.split;
        if loses_blocks && !mem::replace(&mut self.has_warned_of_blocks, true) {
            warn(format_args!(
                "{}: as in bedtools, only lines of exactly 12 columns are split; use `cut -f 1-12`",
                lines.place()
            ));
        }
    }
}
