//! The tables of a sweep, which grow a row at a time.

use std::fs::{self, File};
use std::path::Path;

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::inputs::Input;
use crate::record::{InputRow, describe_run};

pub(crate) const ROWS_FILE: &str = "results.csv";
pub(crate) const DELTA_FILE: &str = "delta.csv";
pub(crate) const INPUTS_FILE: &str = "inputs.csv";
pub(crate) const RUN_FILE: &str = "run.txt";

/// The setting of the engine's default.
pub(crate) const DEFAULT: &str = "default";

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Experiment {
    #[default]
    TradeOff,
    BuildCost,
    BuildTau,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Structure {
    LayeredIndex,
    AccessEngine,
    #[default]
    Array,
    Descent,
    SeekableZstd,
    Bgzf,
}

impl Structure {
    pub(crate) const ALL: [Self; 6] = [
        Self::LayeredIndex,
        Self::AccessEngine,
        Self::Array,
        Self::Descent,
        Self::SeekableZstd,
        Self::Bgzf,
    ];

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::LayeredIndex => "layered-index",
            Self::AccessEngine => "access-engine",
            Self::Array => "plain array",
            Self::Descent => "plain descent",
            Self::SeekableZstd => "seekable zstd",
            Self::Bgzf => "BGZF",
        }
    }
}

/// One structure on one input: a row of `results.csv`.
///
/// Columns that end in `_least` and `_most` are the spread of a time over its rounds. The rows of
/// `build-cost` and `build-tau` have no queries.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Row {
    pub(crate) experiment: Experiment,
    pub(crate) input: String,
    pub(crate) is_hard: bool,
    pub(crate) is_file: bool,
    pub(crate) n: u64,
    pub(crate) g: u64,
    pub(crate) sigma: u64,
    pub(crate) structure: Structure,
    pub(crate) setting: String,
    /// The engine's M, the τ that it was built with, and its most `child` queries.
    pub(crate) budget_words: Option<u64>,
    pub(crate) tau: Option<f64>,
    pub(crate) height: Option<u32>,
    /// The size in memory, and that of a `layered-index` on disk.
    pub(crate) bytes: u64,
    pub(crate) file_bytes: Option<u64>,
    pub(crate) build_ms: f64,
    pub(crate) build_ms_least: Option<f64>,
    pub(crate) build_ms_most: Option<f64>,
    /// The formula at the stored words, where `thm:upper` applies.
    pub(crate) formula_steps: Option<f64>,
    /// A step is a layer in `layered-index`, and a rule in the descent.
    pub(crate) mean_steps: Option<f64>,
    pub(crate) max_steps: Option<u64>,
    /// The 64-bit words that an access reads. The engine counts its own. The others' follow from
    /// their layout, which for `layered-index` gives an upper bound.
    pub(crate) mean_words: Option<f64>,
    /// The distinct cells that it probes.
    pub(crate) max_cells: Option<u64>,
    pub(crate) access_ns: Option<f64>,
    pub(crate) access_ns_least: Option<f64>,
    pub(crate) access_ns_most: Option<f64>,
    /// For 1,024 letters.
    pub(crate) extract_ns: Option<f64>,
    pub(crate) rank_select_bytes: Option<u64>,
    /// For a baseline, only the time of adding its counts.
    pub(crate) rank_select_build_ms: Option<f64>,
    pub(crate) rank_ns: Option<f64>,
    pub(crate) select_ns: Option<f64>,
}

impl Row {
    /// A row with nothing measured yet.
    pub(crate) fn new(input: &Input, structure: Structure, setting: impl ToString) -> Self {
        Self {
            input: input.name.clone(),
            is_hard: input.instance.is_some(),
            is_file: input.is_file,
            n: input.grammar.text_length(),
            g: input.grammar.size() as u64,
            sigma: input.sigma(),
            structure,
            setting: setting.to_string(),
            ..Self::default()
        }
    }
}

/// The `delta` grammar of one text, beside its bound.
#[derive(Serialize, Deserialize)]
pub(crate) struct DeltaRow {
    pub(crate) input: String,
    pub(crate) n: u64,
    pub(crate) sigma: u64,
    pub(crate) delta: f64,
    pub(crate) size: u64,
    pub(crate) bound: f64,
    pub(crate) ratio: f64,
}

/// The open tables. Each row is flushed at once, so an interrupted sweep keeps what it finished.
pub(crate) struct Results {
    rows: csv::Writer<File>,
    delta: csv::Writer<File>,
    inputs: csv::Writer<File>,
}

impl Results {
    pub(crate) fn create(folder: &Path, seed: u64) -> Result<Self> {
        let create = || -> Result<Self> {
            fs::create_dir_all(folder)?;
            fs::write(folder.join(RUN_FILE), describe_run(seed))?;
            let table = |name| csv::Writer::from_path(folder.join(name));
            Ok(Self {
                rows: table(ROWS_FILE)?,
                delta: table(DELTA_FILE)?,
                inputs: table(INPUTS_FILE)?,
            })
        };
        create().with_context(|| format!("cannot write to {}", folder.display()))
    }

    pub(crate) fn add(&mut self, row: &Row) -> Result<()> {
        let (name, Row { setting, bytes, build_ms, .. }) = (row.structure.label(), row);
        let access = row.access_ns.map_or(String::new(), |ns| format!("{ns:>12.1} ns an access"));
        eprintln!("  {name:14} {setting:22} {bytes:>11} B {build_ms:>9.1} ms to build{access}");
        append(&mut self.rows, row).context(ROWS_FILE)
    }

    pub(crate) fn add_input(&mut self, input: &Input) -> Result<()> {
        append(&mut self.inputs, InputRow::new(input)?).context(INPUTS_FILE)
    }

    pub(crate) fn add_delta(&mut self, row: &DeltaRow) -> Result<()> {
        let DeltaRow { n, size, ratio, .. } = row;
        eprintln!("  n = {n:<10} size {size:<8} {ratio:.2} times the bound");
        append(&mut self.delta, row).context(DELTA_FILE)
    }
}

fn append(table: &mut csv::Writer<File>, row: impl Serialize) -> Result<()> {
    table.serialize(row)?;
    Ok(table.flush()?)
}

pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Result<Vec<T>> {
    let rows = csv::Reader::from_path(path).and_then(|table| table.into_deserialize().collect());
    rows.with_context(|| path.display().to_string())
}
