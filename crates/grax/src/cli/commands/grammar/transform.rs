//! `grax grammar transform`.

use access_engine::GapGrammar;
use anyhow::{Context, Result};
use grammar_core::{Grammar, Transformed};
use nice_leafy::{Keep, Tau, make_leafy, make_leafy_nice, make_nice};

use crate::cli::args::{self, Threads, UsageError};
use crate::cli::grammar_file::{Destination, Source};
use crate::cli::{input, progress, report};

/// Rewrite a grammar into one of the paper's forms
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax grammar transform genomes.R --to contracting --prune -o balanced.slg
  grax grammar transform genomes.R --to nice --tau 8 --tau-root 1e5 -o nice.slg
  grax grammar transform genomes.R --to leafy-nice --tau 16 --leaf 32 --prune -o flat.slg
  grax grammar transform history.slg --to gaps --symbol '\\n' -o line-lengths.slg")]
pub(crate) struct Args {
    #[command(flatten)]
    source: Source,
    /// The form of the result
    #[arg(long, value_name = "FORM")]
    to: Form,
    /// For the nice forms: how many times lighter a child variable must be; a real number above 1
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tau: Option<f64>,
    /// The start symbol's own tau, at least --tau [default: as --tau]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tau_root: Option<f64>,
    /// For the leafy forms: the least length of a leaf, from 1 to the text's length
    #[arg(long, value_name = "B", allow_negative_numbers = true)]
    leaf: Option<u64>,
    /// For gaps: the terminal that ends a gap, in decimal or as a BYTE that is not a digit
    #[arg(long, value_name = "C", value_parser = terminal)]
    symbol: Option<u32>,
    /// Drop what the start symbol does not reach
    #[arg(long)]
    prune: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    destination: Destination,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// Each rule is a pair, a power or empty
    Normal,
    /// No child variable has over half of its parent's weight
    Contracting,
    /// No child variable has over 1/T of its parent's weight
    Nice,
    /// Terminals occur only in leaves of B to 2B-1
    Leafy,
    /// Leafy, and nice above the leaves
    LeafyNice,
    /// A new text: how many other terminals lie before, between and after those equal to C
    Gaps,
}

/// A form with its parameters, checked as far as they can be without the grammar.
#[derive(Clone, Copy)]
enum Transform {
    Normal,
    Contracting,
    Nice(Tau),
    Leafy(u64),
    LeafyNice(u64, Tau),
    Gaps(u32),
}

fn terminal(text: &str) -> Result<u32, &'static str> {
    let value = text.parse().or_else(|_| args::byte(text).map(u32::from));
    value.map_err(|_| "expected a terminal: a number within 32 bits, a character, \\n, \\t or 0xNN")
}

impl Args {
    pub(crate) fn run(mut self) -> Result<()> {
        let transform = self.take_transform()?;
        let left_over = [
            ("--tau", self.tau.is_some()),
            ("--tau-root", self.tau_root.is_some()),
            ("--leaf", self.leaf.is_some()),
            ("--symbol", self.symbol.is_some()),
        ];
        for (option, _) in left_over.into_iter().filter(|&(_, is_given)| is_given) {
            report::note(format_args!("grax: warning: this form ignores {option}"));
        }
        let output = self.destination.open(&self.source.files())?;
        self.threads.start()?;
        let grammar = self.source.read()?;
        let result = progress::spin("transforming", || transform.apply(&grammar, self.prune));
        output.write(&result.with_context(|| input::name(&self.source.file))?)
    }

    /// Takes out the options that the form uses.
    fn take_transform(&mut self) -> Result<Transform> {
        Ok(match self.to {
            Form::Normal => Transform::Normal,
            Form::Contracting => Transform::Contracting,
            Form::Nice => Transform::Nice(self.take_tau()?),
            Form::Leafy => Transform::Leafy(self.take_leaf()?),
            Form::LeafyNice => Transform::LeafyNice(self.take_leaf()?, self.take_tau()?),
            Form::Gaps => {
                let missing = UsageError("this form needs --symbol, as in --symbol 10");
                Transform::Gaps(self.symbol.take().context(missing)?)
            }
        })
    }

    fn take_tau(&mut self) -> Result<Tau> {
        let tau = self.tau.take().context(UsageError("this form needs --tau, as in --tau 8"))?;
        let root = self.tau_root.take().unwrap_or(tau);
        Tau::new(tau)
            .context(UsageError("--tau"))?
            .with_root(root)
            .context(UsageError("--tau-root"))
    }

    fn take_leaf(&mut self) -> Result<u64> {
        let leaf = self.leaf.take().filter(|&leaf| leaf > 0);
        leaf.context(UsageError("this form needs a --leaf length of at least 1, as in --leaf 32"))
    }
}

impl Transform {
    fn apply(self, grammar: &Grammar, prune: bool) -> Result<Grammar> {
        let keep = if prune { Keep::Reachable } else { Keep::All };
        let pruned = |result: Transformed| if prune { result.grammar.prune() } else { result };
        let result = match self {
            Self::Normal => pruned(grammar.to_normal_form()?),
            Self::Contracting => pruned(contracting::contract(grammar)?),
            Self::Nice(tau) => make_nice(grammar, tau, keep)?,
            Self::Leafy(b) => make_leafy(grammar, b, keep)?.to_grammar()?,
            Self::LeafyNice(b, tau) => make_leafy_nice(grammar, b, tau, keep)?.to_grammar()?,
            Self::Gaps(symbol) => return Ok(GapGrammar::new(grammar, symbol)?.to_lengths()?),
        };
        Ok(result.grammar)
    }
}
