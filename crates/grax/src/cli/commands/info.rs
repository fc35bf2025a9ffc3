//! `grax info`.

use std::io::{BufWriter, Write};

use anyhow::Result;
use grax_archive::{Error, Escaped};
use grax_input::Options;
use layered_index::{Profile, Target};
use serde_json::json;

use crate::cli::archive_file::ArchiveFile;
use crate::cli::args::spell_byte;
use crate::cli::index_file::IndexArgs;
use crate::cli::output;
use crate::cli::report::{self, row};

/// Show an index's length, its counts of records, lines and layers, its options, and its size by component
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax info history.grax
  grax info genomes.grax --files
  grax info history.grax --json | jq .length")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Show each input file's size instead, and about what it added to the index
    #[arg(long)]
    files: bool,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let file = self.index.open_archive()?;
        if self.files {
            return self.print_files(&file);
        }
        let archive = &file.archive;
        // FASTA would have to be restored to count its lines.
        let lines = match (!archive.has_fasta()).then(|| archive.line_count(None)) {
            None | Some(Err(Error::TooFarToScan)) => None,
            Some(count) => Some(file.check(count)?),
        };
        let index = archive.index();
        let (bytes, components) = (index.file_size(), archive.components());
        let options = arguments(&file.check(Options::of(archive))?);
        if self.json {
            let components = components.iter().map(|c| json!({ "name": c.name, "bytes": c.bytes }));
            return report::json(&json!({
                "length": index.len(),
                "records": archive.record_count(),
                "files": archive.file_count(),
                "lines": lines,
                "bytes": bytes,
                "resident": index.resident_bytes(),
                "format": index.format(),
                "segments": index.segments(),
                "layers": index.layers(),
                "kernel": index.kernel().to_string(),
                "options": options,
                "components": Vec::from_iter(components),
            }));
        }
        let mut rows = vec![
            row("length", index.len()),
            row("records", archive.record_count()),
            row("files", archive.file_count()),
            row("layers", index.layers()),
            row("kernel", index.kernel()),
            row("ratio", format!("{:.2}", index.len() as f64 / bytes as f64)),
            row("format", index.format()),
            row("segments", index.segments()),
            row("options", options.join(" ")),
            row("expanded", index.resident_bytes()),
            row("bytes", bytes),
        ];
        rows.splice(3..3, lines.map(|lines| row("lines", lines)));
        rows.extend(components.iter().map(|c| row(format!("  {}", c.name), c.bytes)));
        report::table(&rows)
    }

    fn print_files(&self, file: &ArchiveFile) -> Result<()> {
        let inputs = file.check(file.archive.files().collect::<Result<Vec<_>, _>>())?;
        let rows = inputs.iter().zip(file.check(file.archive.added_bytes())?);
        if self.json {
            let rows = rows.map(|(input, added)| {
                json!({ "name": Escaped(&input.name).to_string(), "size": input.size, "added": added })
            });
            return report::json(&json!({ "files": Vec::from_iter(rows) }));
        }
        let mut out = BufWriter::new(output::stdout()?);
        writeln!(out, "file\tsize\tadded")?;
        for (input, added) in rows {
            let added = added.map_or("-".into(), |added| added.to_string());
            writeln!(out, "{}\t{}\t{added}", Escaped(&input.name), input.size)?;
        }
        Ok(out.flush()?)
    }
}

/// The arguments of `grax build` that stand for `options`.
fn arguments(options: &Options) -> Vec<String> {
    let index = &options.index;
    let mut words = vec![match index.target {
        Target::Budget(bytes) => format!("--budget={bytes}"),
        Target::Layers(layers) => format!("--layers={layers}"),
        Target::Profile(Profile::Fast) => "--profile=fast".into(),
        Target::Profile(Profile::Small) => "--profile=small".into(),
        _ => "--profile=balanced".into(),
    }];
    words.extend(index.flat.then(|| "--flat".into()));
    words.extend(index.memory.map(|bytes| match bytes % (1 << 20) {
        0 => format!("--memory={}M", bytes >> 20),
        _ => format!("--memory={bytes}"),
    }));
    words.extend(match index.rank.len() {
        0 => None,
        256 => Some("--rank=all".into()),
        _ => Some(format!(
            "--rank={}",
            String::from_iter(index.rank.iter().copied().map(spell_byte))
        )),
    });
    words.extend(options.settings().iter().map(|word| Escaped(word.as_bytes()).to_string()));
    words
}
