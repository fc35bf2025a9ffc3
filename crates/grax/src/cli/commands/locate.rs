//! `grax locate`.

use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use grax_archive::{Escaped, InputFile, Unread};
use grax_search::{Matching, Motif, Query};

use super::grep::explain;
use crate::cli::archive_file::ArchiveFile;
use crate::cli::in_args::InArgs;
use crate::cli::index_file::IndexArgs;
use crate::cli::input::{self, is_dash};
use crate::cli::output;
use crate::cli::report::warn;

/// Print where sequences occur in FASTA records, on both strands, as BED
#[derive(clap::Args)]
#[command(override_usage = "\
grax locate [OPTIONS] INDEX <PATTERN|-f FILE>...
       grax locate [OPTIONS] INDEX --pair FORWARD REVERSE")]
#[command(after_help = "\
Examples:
  grax locate genomes.grax GACCCCAAAATCAGCGAAAT
  grax locate genomes.grax -c -m 2 -f primers.fa
  grax locate genomes.grax -d --pair GTGYCAGCMGCCGCGGTAA GGACTACNVGGGTWTCTAAT > genes.bed

The columns are record, start, end, pattern, mismatches, strand, file and bases. Case makes no
difference, and U is T. `grax faidx --bed - --stranded` takes the output.")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// Bases to look for
    #[arg(value_name = "PATTERN", required_unless_present_any = ["file", "pair"])]
    patterns: Vec<OsString>,
    /// Patterns as FASTA, whose names are then printed, or one a line; - is standard input
    #[arg(short, long, value_name = "FILE")]
    file: Vec<PathBuf>,
    /// Print each stretch from one primer to the other's reverse complement
    #[arg(long, num_args = 2, value_names = ["FORWARD", "REVERSE"], action = clap::ArgAction::Set)]
    #[arg(conflicts_with_all = ["patterns", "file"])]
    pair: Vec<OsString>,
    /// The longest such stretch, with both primers [default: 10000]
    #[arg(long, value_name = "N", requires = "pair", conflicts_with_all = ["patterns", "file"])]
    max_length: Option<u64>,
    /// Let up to K letters of a pattern or a primer differ
    #[arg(short, long, value_name = "K", default_value_t = 0, alias = "max-mismatch")]
    mismatches: usize,
    /// An IUPAC code in a pattern matches each of its bases
    #[arg(short, long)]
    degenerate: bool,
    /// Search only the forward strand
    #[arg(short = 'P', long, alias = "only-positive-strand")]
    forward_only: bool,
    /// Print each FASTA file with its number of hits
    #[arg(short, long)]
    count: bool,
    #[command(flatten)]
    within: InArgs,
}

const MAX_LENGTH: u64 = 10_000;

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let dashes = self.file.iter().chain([&self.index.index]).filter(|path| is_dash(path));
        ensure!(dashes.count() < 2, grax_input::Error::StdinTwice);
        let query = self.query()?;
        query.warning().into_iter().for_each(warn);
        let archive = self.index.open_archive()?;
        let files = self.files(&archive)?;
        let mut out = BufWriter::with_capacity(64 << 10, output::stdout()?);
        let mut written = Ok(());
        let searched = match self.count {
            true => grax_search::count_hits(&archive.archive, &files, &query).map(|counts| {
                let mut rows = files.iter().zip(counts);
                written =
                    rows.try_for_each(|(file, n)| writeln!(out, "{}\t{n}", Escaped(&file.name)));
            }),
            false => grax_search::locate(&archive.archive, &files, &query, |hit| {
                written = hit.write_bed(&mut out);
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            }),
        };
        searched.map_err(|error| explain(&archive, error))?;
        Ok(written.and_then(|()| out.flush())?)
    }

    fn query(&self) -> Result<Query> {
        let mut matching = Matching::default();
        (matching.mismatches, matching.degenerate) = (self.mismatches, self.degenerate);
        matching.forward_only = self.forward_only;
        let motif = |word: &OsString| Motif::new(input::bytes_of(word));
        if let [forward, reverse] = &self.pair[..] {
            let max_length = self.max_length.unwrap_or(MAX_LENGTH);
            return Ok(Query::pair(motif(forward), motif(reverse), max_length, matching)?);
        }
        let mut motifs = Vec::from_iter(self.patterns.iter().map(motif));
        for path in &self.file {
            let listed = Motif::read_all(path)?;
            ensure!(!listed.is_empty(), "{}: this file has no patterns", input::name(path));
            motifs.extend(listed);
        }
        Ok(Query::new(&motifs, matching)?)
    }

    /// The chosen files that were read as FASTA.
    fn files(&self, archive: &ArchiveFile) -> Result<Vec<InputFile>> {
        let all = match self.within.files(archive)? {
            Some(files) => files,
            None => archive.check(archive.archive.files().collect())?,
        };
        let (raw, fasta): (Vec<_>, Vec<_>) = all.into_iter().partition(InputFile::is_raw);
        let unread =
            if raw.is_empty() { None } else { archive.check(archive.archive.unread_file())? };
        let unread = unread.filter(|(file, _)| raw.contains(file));
        let why = |(file, kind): &(InputFile, Unread)| format!("{}: {kind}", Escaped(&file.name));
        if fasta.is_empty() {
            let why = unread.as_ref().map_or("`grax grep` searches other files".into(), why);
            bail!("{}: there is no FASTA to search; {why}", archive.name);
        } else if let Some(unread @ (_, Unread::Fasta)) = &unread {
            warn(format_args!("{}: passing over {}", archive.name, why(unread)));
        }
        Ok(fasta)
    }
}
