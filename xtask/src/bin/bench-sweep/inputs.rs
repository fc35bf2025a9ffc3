//! What the sweep runs on.

use std::path::{Path, PathBuf};
use std::{env, fmt, fs};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use grammar_core::Grammar;
use grammar_core::testing::{families, texts};
use grammar_io::{Format, Reader};
use lowerbound_gen::{Instance, Shape, pad};

use crate::Settings;

/// A grammar's text is spelled out, for the baselines that need it, up to this length.
const LONGEST_TEXT: u64 = 1 << 30;

/// The length of the hard instances that are never spelled out.
const HARD_LENGTH: u64 = 1 << 60;

/// The ε of `thm:bin`.
pub(crate) const EPSILON: f64 = 0.1;

/// The variable that names a folder of real texts, as for the benchmarks.
pub(crate) const CORPORA: &str = "GRAX_CORPORA";

pub(crate) struct Input {
    pub(crate) name: String,
    /// Of bytes, unweighted and pruned.
    pub(crate) grammar: Grammar,
    pub(crate) text: Option<Vec<u8>>,
    /// What a hard instance encodes.
    pub(crate) instance: Option<Instance>,
    pub(crate) is_file: bool,
}

/// The texts in the folder that [`CORPORA`] names. If some have a RePair grammar, only those count.
pub(crate) fn corpora() -> Result<Vec<PathBuf>> {
    let Some(folder) = env::var_os(CORPORA) else { return Ok(Vec::new()) };
    let list = || fs::read_dir(&folder)?.map(|entry| Ok(entry?.path())).collect();
    let paths: std::io::Result<Vec<PathBuf>> = list();
    let mut paths = paths.with_context(|| format!("{CORPORA}={}", folder.display()))?;
    paths.retain(|path| path.is_file());
    if paths.iter().any(|path| rules_of(path).is_some()) {
        paths.retain(|path| rules_of(path).is_some());
    }
    paths.sort();
    Ok(paths)
}

fn rules_of(text: &Path) -> Option<PathBuf> {
    Some(text.with_added_extension("R")).filter(|rules| rules.exists())
}

impl Input {
    pub(crate) fn read(path: &Path, is_raw: bool) -> Result<Self> {
        let name = path.display().to_string();
        let input = if is_raw || matches!(Format::from_extension(path), None | Some(Format::Dot)) {
            let text = fs::read(path).with_context(|| name.clone())?;
            Self::of_text(name, text)?
        } else {
            let read = Reader::new().bytes_only(true).read(path);
            let grammar = read.context("cannot read a grammar (--raw takes a file as bytes)")?;
            if grammar.is_weighted() {
                eprintln!("{name}: the weights are ignored");
            }
            Self::of_grammar(name, &grammar.map_terminals(|value, _| (value, 1))?.grammar)
        };
        ensure!(input.grammar.text_length() > 0, "{}: the text is empty", input.name);
        Ok(Self { is_file: true, ..input })
    }

    /// One of the [`corpora`], with its RePair grammar if it has one.
    pub(crate) fn corpus(path: &Path) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().display().to_string();
        let Some(rules) = rules_of(path) else {
            return Ok(Self { name, ..Self::read(path, true)? });
        };
        let grammar = Reader::new().bytes_only(true).read(rules)?.prune().grammar;
        let text = fs::read(path).with_context(|| name.clone())?;
        let is_its_own = !text.is_empty() && text.len() as u64 == grammar.text_length();
        ensure!(is_its_own, "{name}: the text is empty, or not as long as its grammar's");
        Ok(Self { name, grammar, text: Some(text), instance: None, is_file: true })
    }

    fn of_text(name: String, text: Vec<u8>) -> Result<Self> {
        let grammar = grammar_compress::compress(&text).with_context(|| name.clone())?;
        Ok(Self {
            name,
            grammar: grammar.prune().grammar,
            text: Some(text),
            instance: None,
            is_file: false,
        })
    }

    fn of_grammar(name: String, grammar: &Grammar) -> Self {
        let text = (grammar.text_length() <= LONGEST_TEXT).then(|| grammar.expand_bytes());
        Self {
            name,
            grammar: grammar.prune().grammar,
            text: text.flatten(),
            instance: None,
            is_file: false,
        }
    }

    /// A random instance of `shape`, padded to `length`.
    pub(crate) fn hard(name: String, shape: Shape, length: u64, seed: u64) -> Result<Self> {
        let instance = Instance::random(shape, seed);
        let input = Self::of_grammar(name, &pad(instance.grammar(), length)?);
        Ok(Self { instance: Some(instance), ..input })
    }

    /// The number of distinct letters, but at least 2, as in the paper's bounds.
    pub(crate) fn sigma(&self) -> u64 {
        self.grammar.terminals().count().max(2) as u64
    }
}

/// The generated inputs.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Family {
    /// Copies of a random DNA string, each a few edits from the one before
    MutatedCopies,
    /// A Fibonacci word
    Fibonacci,
    /// A Thue–Morse word
    ThueMorse,
    /// A grammar as high as its random text is long
    Comb,
    /// Every prefix of a comb, in random order
    CombPrefixes,
    /// A hard instance short enough for the baselines
    HardShort,
    /// A hard instance of length 2^60 with B = 4
    #[value(name = "hard-4")]
    Hard4,
    /// A hard instance of length 2^60 with B = 16, and more of them for the cost of a build
    #[value(name = "hard-16")]
    Hard16,
    /// A hard instance of length 2^60 in the range of the lower bound for 64-bit words
    HardTheorem,
}

impl Family {
    /// Those in `only`, or else all, once each and in a fixed order.
    pub(crate) fn chosen(only: Option<&[Self]>) -> Vec<Self> {
        let all = Self::value_variants().iter().copied();
        all.filter(|family| only.is_none_or(|only| only.contains(family))).collect()
    }

    /// Whether the family's length follows [`Settings::log_length`].
    pub(crate) fn has_text(self) -> bool {
        !matches!(self, Self::Hard4 | Self::Hard16 | Self::HardTheorem)
    }

    pub(crate) fn input(self, Settings { log_length, seed, .. }: Settings) -> Result<Input> {
        let (name, length) = (self.to_string(), 1usize << log_length);
        let grammar = match self {
            Self::MutatedCopies => {
                let each = 4 * length.isqrt();
                let text = texts::mutated_copies(each, length / each, 4, b"ACGT", seed);
                return Input::of_text(name, text);
            }
            // Each rule lengthens the word by the golden ratio, which is 2^0.694.
            Self::Fibonacci => families::fibonacci((f64::from(log_length) / 0.694) as usize),
            Self::ThueMorse => families::thue_morse(log_length),
            // A comb spends a rule on each letter, so its text is kept shorter than the others.
            Self::Comb => families::zigzag(length / 256, seed),
            Self::CombPrefixes => families::wrapped_prefixes((2 * length).isqrt(), seed),
            Self::HardShort | Self::Hard4 | Self::Hard16 | Self::HardTheorem => {
                let blocks = log_length / 4 - 1;
                let shape = match self {
                    Self::HardShort => Shape::new(blocks.into(), length as u64 >> (4 * blocks), 16),
                    Self::Hard4 => Shape::new(26, 64, 4),
                    Self::Hard16 => Shape::new(13, 32, 16),
                    // The grammar comes out a fifth as large, and so just above the least g that
                    // the theorem allows for this n, w and ε.
                    _ => Shape::for_grammar(HARD_LENGTH, 750_000, 64, EPSILON),
                }?;
                let length = if self.has_text() { length as u64 } else { HARD_LENGTH };
                return Input::hard(name, shape, length, seed);
            }
        };
        Ok(Input::of_grammar(name, &grammar))
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}
