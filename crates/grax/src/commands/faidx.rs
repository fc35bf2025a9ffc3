//! `grax faidx`.

use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use grax_archive::{BedLine, Cut, Error, Escaped, Region, Style};
use grax_input::Lines;

use crate::archive_file::ArchiveFile;
use crate::args::UsageError;
use crate::index_file::IndexArgs;
use crate::input::{self, is_dash};
use crate::output::{self, Writer};
use crate::report::{count, note};

/// Print regions as FASTA, as `samtools faidx` does
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    infer_long_args = true,
    after_help = "\
Examples:
  grax faidx genomes.grax chr1:1,000-2,000 chr2
  grax faidx genomes.grax -r regions.txt -o regions.fa
  grax faidx genomes.grax --bed genes.bed -i --mark-strand sign

A region counts from 1 and includes its end. Where several records share a name, NAME#2 is the
second of them and NAME@FILE the one in that input file."
)]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// NAME, NAME:FROM, NAME:FROM- or NAME:FROM-TO; write {NAME} if it has a colon
    #[arg(value_name = "REGION")]
    regions: Vec<OsString>,
    /// Read regions from FILE, one a line, ahead of any REGION
    #[arg(short, long, value_name = "FILE")]
    region_file: Option<PathBuf>,
    /// Read regions from a BED file, which counts from 0 and excludes the end
    #[arg(long, value_name = "FILE")]
    bed: Option<PathBuf>,
    /// Write to FILE
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// The bases on a line [default: 60]
    #[arg(short = 'n', long, value_name = "N", allow_negative_numbers = true)]
    length: Option<String>,
    /// Print the other strand
    #[arg(short = 'i', long)]
    reverse_complement: bool,
    /// What follows the name: rc (/rc with -i), no, sign ((+) or (-)), or custom,FORWARD,REVERSE
    #[arg(long, value_name = "TYPE", default_value = "rc", value_parser = strand_marks)]
    mark_strand: [String; 2],
    /// Go on after a region that cannot be found
    #[arg(short, long = "continue")]
    continues: bool,
}

/// The marks of the forward and the reverse strand.
fn strand_marks(kind: &str) -> Result<[String; 2], &'static str> {
    let (forward, reverse) = match (kind, kind.strip_prefix("custom,")) {
        ("rc", _) => ("", "/rc"),
        ("no", _) => ("", ""),
        ("sign", _) => ("(+)", "(-)"),
        (_, Some(marks)) => marks.split_once(',').unwrap_or((marks, "")),
        _ => return Err("expected rc, no, sign or custom,FORWARD,REVERSE"),
    };
    Ok([forward.into(), reverse.into()])
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let inputs = [Some(&self.index.index), self.region_file.as_ref(), self.bed.as_ref()];
        let inputs: Vec<_> = inputs.into_iter().flatten().cloned().collect();
        let dashes = inputs.iter().filter(|path| is_dash(path)).count();
        ensure!(dashes < 2, UsageError("standard input can be read only once"));
        let (output, file) = (output::open(&self.output, &inputs)?, self.index.open_archive()?);
        if inputs.len() == 1 && self.regions.is_empty() {
            note("grax: no region was given; `grax list` shows what a .fai file would");
            return Ok(());
        }
        let mut printer = Printer {
            file: &file,
            out: BufWriter::with_capacity(1 << 16, output.begin()?),
            style: self.style(),
            mark: &self.mark_strand[usize::from(self.reverse_complement)],
            continues: self.continues,
        };
        // After an error, dropping the buffer still writes the regions before it.
        self.region_file.iter().try_for_each(|path| printer.region_file(path))?;
        self.bed.iter().try_for_each(|path| printer.bed_file(path))?;
        for text in self.regions.iter().map(input::bytes_of) {
            printer.print(text, file.archive.region(text), None)?;
        }
        output::commit([printer.out.into_inner().map_err(|failure| failure.into_error())?])
    }

    fn style(&self) -> Style {
        let mut style = Style::default();
        style.reverse_complement = self.reverse_complement;
        if let Some(text) = &self.length {
            // samtools reads the digits at the front, and only warns if they are no length.
            let digits = text.trim_start().trim_start_matches('+');
            let digits = digits.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
            match digits.parse() {
                Ok(length) => style.line_length = length,
                Err(_) => note(format_args!("grax: warning: bad line length `{text}`; using 60")),
            }
        }
        style
    }
}

struct Printer<'a> {
    file: &'a ArchiveFile,
    out: BufWriter<Writer>,
    style: Style,
    mark: &'a str,
    continues: bool,
}

impl Printer<'_> {
    fn region_file(&mut self, path: &Path) -> Result<()> {
        let mut lines = Lines::open(path)?;
        while lines.advance(|| self.out.flush())? {
            if let Some(region) = self.file.archive.region_on_line(lines.line()).transpose() {
                self.print(lines.line().trim_ascii(), region, Some(&lines))?;
            }
        }
        Ok(())
    }

    fn bed_file(&mut self, path: &Path) -> Result<()> {
        let (mut lines, mut title) = (Lines::open(path)?, Vec::new());
        while lines.advance(|| self.out.flush())? {
            if let Some(bed) = BedLine::parse(lines.line()).with_context(|| lines.place())? {
                bed.name.clone_into(&mut title);
                write!(title, ":{}-{}", bed.start.saturating_add(1), bed.end)?;
                self.print(&title, self.file.archive.bed_region(bed), Some(&lines))?;
            }
        }
        Ok(())
    }

    /// Like samtools, this prints the header even of a region that was not found.
    fn print(
        &mut self,
        title: &[u8],
        region: Result<Region, Error>,
        source: Option<&Lines>,
    ) -> Result<()> {
        for part in [b">", title, self.mark.as_bytes(), b"\n"] {
            self.out.write_all(part)?;
        }
        let place = || source.map(|lines| lines.place() + ": ").unwrap_or_default();
        match region {
            Ok(region) => {
                if let Some(fault) = shortfall(&region) {
                    note(format_args!("grax: warning: {}{}: {fault}", place(), Escaped(title)));
                }
                self.file.check(self.file.archive.write_region(&region, self.style, &mut self.out))
            }
            Err(error) => {
                let is_missing = matches!(
                    error,
                    Error::UnknownRecord(_) | Error::RepeatedName { .. } | Error::Region { .. }
                );
                let message = format!("{}{}", place(), self.file.explain(error));
                ensure!(is_missing && self.continues, message);
                note(format_args!("grax: warning: {message}"));
                Ok(())
            }
        }
    }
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
