//! `grax faidx`.

mod all;
mod features;
mod printer;
mod sink;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::{slice, thread};

use anyhow::{Result, ensure};
use grax_archive::Queue;

use self::features::{Bedtools, Features};
use self::printer::{Printer, Wrap};
use self::sink::Sink;
use crate::cli::args::UsageError;
use crate::cli::in_args::InArgs;
use crate::cli::index_file::IndexArgs;
use crate::cli::input::{self, is_dash};
use crate::cli::report::{note, warn};

/// Print regions as FASTA, as `samtools faidx` does
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    infer_long_args = true,
    // `--n` was short for this before there was a `--name`.
    mut_arg("no_verify", |arg| arg.alias("n")),
    // The same goes for `--i` and `--in-list`.
    mut_arg("within", |arg| arg.alias("i")),
    group = clap::ArgGroup::new("features").args(["bed", "gff"]).multiple(true),
    after_help = "\
Examples:
  grax faidx genomes.grax chr1:1,000-2,000 chr2
  grax faidx genomes.grax -r regions.txt -o regions.fa
  grax faidx genomes.grax --bed genes.bed -i --mark-strand sign
  grax faidx genomes.grax --in S7 --bed genes.bed --stranded --name
  grax faidx genomes.grax --in S7 --gff S7.gff3 --feature CDS --split --stranded --name
  grax faidx genomes.grax chr1:1,000-2,000 --each --label
  grax faidx genomes.grax --all --in S7 -o S7.fa.gz --write-index

A region counts from 1 and includes its end. Where several records share a name, NAME#2 is the
second of them and NAME@FILE or SAMPLE#NAME the one in that input file."
)]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// NAME, NAME:FROM, NAME:FROM- or NAME:FROM-TO; write {NAME} if it has a colon
    #[arg(value_name = "REGION")]
    regions: Vec<OsString>,
    /// Read regions from FILE, one a line, ahead of any REGION
    #[arg(short, long, value_name = "FILE")]
    region_file: Vec<PathBuf>,
    /// Read regions from a BED file, which counts from 0 and excludes the end
    #[arg(long, value_name = "FILE")]
    bed: Vec<PathBuf>,
    /// Read regions from a GFF3 or GTF file
    #[arg(long, value_name = "FILE")]
    gff: Vec<PathBuf>,
    /// Only its features of this type, such as gene; may be repeated
    #[arg(long, value_name = "TYPE", requires = "gff", value_delimiter = ',')]
    feature: Vec<String>,
    /// Print every record of FASTA
    #[arg(long, conflicts_with_all = ["regions", "region_file", "features", "each"])]
    all: bool,
    /// Print each region from every file that has its record
    #[arg(long)]
    each: bool,
    /// Start each header with SAMPLE#, from the name of the record's file
    #[arg(long)]
    label: bool,
    /// Give a whole record its whole header line
    #[arg(long)]
    full_header: bool,
    #[command(flatten)]
    within: InArgs,
    /// Write to FILE, as BGZF if it ends in .gz, .bgz or .bgzf
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Also write FILE.fai, and FILE.gzi for BGZF
    #[arg(long, conflicts_with = "tab")]
    write_index: bool,
    /// The bases on a line: a number, 0 for all, or `input` for as in the input [default: 60]
    // `--l` was short for this before there was a `--label`.
    #[arg(short = 'n', long, alias = "l", value_name = "N", allow_negative_numbers = true)]
    length: Option<String>,
    /// Print the other strand
    #[arg(short = 'i', long)]
    reverse_complement: bool,
    /// What follows the name: rc (/rc with -i), no, sign ((+) or (-)), or custom,FORWARD,REVERSE
    // `--m` was short for this before there was a `--memory`.
    #[arg(alias = "m")]
    #[arg(long, value_name = "TYPE", default_value = "rc", value_parser = strand_marks)]
    mark_strand: [String; 2],
    /// Go on after a region that cannot be found
    #[arg(short, long = "continue")]
    continues: bool,
    /// Accepted for samtools' sake; up to 8 cores do the work
    #[arg(short = '@', long, value_name = "N", allow_negative_numbers = true)]
    threads: Option<i64>,
    #[command(flatten)]
    bedtools: Bedtools,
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
        let lists = [&self.region_file[..], &self.bed, &self.gff].concat();
        let inputs = [slice::from_ref(&self.index.index), &lists, self.within.lists()].concat();
        let dashes = inputs.iter().filter(|path| is_dash(path)).count();
        ensure!(dashes < 2, UsageError("standard input can be read only once"));
        let out = Sink::open(&self.output, self.write_index, &inputs)?;
        let file = self.index.open_archive()?;
        let chosen = self.within.files(&file)?;
        if lists.is_empty() && self.regions.is_empty() && !self.all {
            note("grax: no region was given; `grax list` shows what a .fai file would");
            return Ok(());
        }
        let files = match &chosen {
            None if self.all || self.each => file.check(file.archive.files().collect())?,
            chosen => chosen.clone().unwrap_or_default(),
        };
        let wrap = match self.length.as_deref() {
            _ if self.bedtools.tab => Wrap::NEVER,
            None if self.bedtools.is_asked() => Wrap::NEVER,
            None => Wrap::USUAL,
            Some("input") => Wrap::AsInput(file.check(file.archive.line_lengths())?),
            Some(text) => wrap_at(text),
        };
        thread::scope(|scope| {
            let mut printer = Printer {
                file: &file,
                sample: chosen.map_or(file.archive.whole(), |only| file.archive.samples(&only)),
                files: &files,
                is_chosen: self.within.is_given(),
                each: self.each,
                label: self.label,
                full_header: self.full_header,
                queue: Queue::new(&file.archive, scope),
                out,
                wrap,
                reverse_complement: self.reverse_complement,
                mark: &self.mark_strand[usize::from(self.reverse_complement)],
                continues: self.continues,
            };
            // After an error, the regions before it are still written.
            let printed = self.print(&mut printer);
            printer.drain().and(printed)?;
            printer.out.commit()
        })
    }

    fn print(&self, printer: &mut Printer) -> Result<()> {
        if self.all {
            return printer.all(self.write_index);
        }
        self.region_file.iter().try_for_each(|path| printer.region_file(path))?;
        let mut features = Features::new(printer, self.bedtools);
        self.bed.iter().try_for_each(|path| features.print_bed(path))?;
        self.gff.iter().try_for_each(|path| features.print_gff(path, &self.feature))?;
        let mut regions = self.regions.iter().map(input::bytes_of);
        regions.try_for_each(|text| printer.print_text(text, printer.sample.region(text), None))
    }
}

/// samtools reads the digits at the front, and only warns if they are no length.
fn wrap_at(text: &str) -> Wrap {
    let digits = text.trim_start().trim_start_matches('+');
    let digits = digits.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
    match digits.parse() {
        Ok(length) => NonZeroUsize::new(length).map_or(Wrap::NEVER, Wrap::At),
        Err(_) => {
            warn(format_args!("bad line length `{text}`; using 60"));
            Wrap::USUAL
        }
    }
}
