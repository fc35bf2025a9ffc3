//! `grax info`.

use anyhow::Result;
use serde_json::json;

use crate::index_file::IndexArgs;
use crate::report::{self, row};

/// Show an index's length, its counts of records and layers, and its size by component
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax info history.grax
  grax info history.grax --json | jq .length")]
pub(crate) struct Args {
    #[command(flatten)]
    index: IndexArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let archive = self.index.open_archive()?.archive;
        let index = archive.index();
        let (bytes, components) = (index.as_bytes().len(), archive.components());
        if self.json {
            let components = components.iter().map(|c| json!({ "name": c.name, "bytes": c.bytes }));
            return report::json(&json!({
                "length": index.len(),
                "records": archive.record_count(),
                "files": archive.file_count(),
                "bytes": bytes,
                "layers": index.layers(),
                "kernel": index.kernel().to_string(),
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
            row("bytes", bytes),
        ];
        rows.extend(components.iter().map(|c| row(format!("  {}", c.name), c.bytes)));
        report::table(&rows)
    }
}
