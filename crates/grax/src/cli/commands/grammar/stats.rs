//! `grax grammar stats`.

use std::ops::RangeInclusive;

use anyhow::Result;
use grammar_core::Grammar;
use nice_leafy::D;
use serde_json::{Map, Value};

use crate::cli::grammar_file::Source;
use crate::cli::report::{self, row};

/// Show a grammar's length, weight, size, height and forms
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grax grammar stats genomes.R
  grax grammar stats small.slg --json | jq .size")]
pub(crate) struct Args {
    #[command(flatten)]
    source: Source,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Args {
    pub(crate) fn run(self) -> Result<()> {
        let grammar = self.source.read()?;
        let (figures, forms) = (figures(&grammar), Forms::of(&grammar));
        let figures = figures.into_iter().map(|(key, value)| (key, Value::from(value)));
        if self.json {
            let entries = figures.chain([("forms", forms.names.into())]).chain(forms.parameters);
            let object: Map<_, _> = entries.map(|(key, value)| (key.to_owned(), value)).collect();
            return report::json(&Value::Object(object));
        }
        let describe = |(key, value): (&str, Value)| match value {
            Value::Null => row(key.replace('_', " "), "unbounded"),
            number => row(key.replace('_', " "), number),
        };
        let mut rows: Vec<_> = figures.map(describe).collect();
        let names = forms.names.join(", ");
        rows.push(row("forms", if names.is_empty() { "none" } else { &names }));
        rows.extend(forms.parameters.into_iter().map(describe));
        report::table(&rows)
    }
}

fn figures(grammar: &Grammar) -> [(&'static str, u64); 7] {
    [
        ("length", grammar.text_length()),
        ("weight", grammar.text_weight()),
        ("size", grammar.size() as u64),
        ("variables", grammar.variables().count() as u64),
        ("terminals", grammar.terminals().count() as u64),
        ("height", grammar.height(grammar.start()).into()),
        ("longest_rule", grammar.longest_rule() as u64),
    ]
}

/// The forms that a grammar is in, and the parameters with which it is in them.
struct Forms {
    names: Vec<&'static str>,
    parameters: Vec<(&'static str, Value)>,
}

impl Forms {
    fn of(grammar: &Grammar) -> Self {
        let nice = nice_leafy::largest_tau(grammar, D);
        let leafy = nice_leafy::leaf_lengths(grammar);
        let nice_top = nice_leafy::largest_top_tau(grammar, D);
        let checks = [
            ("run-free", !grammar.has_runs()),
            ("unweighted", !grammar.is_weighted()),
            ("normal", grammar.check_normal_form().is_ok()),
            ("contracting", contracting::is_contracting(grammar)),
            ("nice", nice.is_some()),
            ("leafy", leafy.is_some()),
            ("leafy-nice", nice_top.is_some()),
        ];
        let names = checks.into_iter().filter_map(|(form, holds)| holds.then_some(form)).collect();

        let bound = |tau: f64| Value::from((tau < f64::MAX).then_some(tau));
        let mut parameters = Vec::new();
        if let Some(tau) = nice {
            parameters.extend([("tau", bound(tau.variable())), ("tau_root", bound(tau.root()))]);
        }
        if let Some((least, most)) = leafy.map(RangeInclusive::into_inner) {
            parameters.extend([("leaf_min", least.into()), ("leaf_max", most.into())]);
        }
        if let Some(tau) = nice_top {
            parameters
                .extend([("top_tau", bound(tau.variable())), ("top_tau_root", bound(tau.root()))]);
        }
        Self { names, parameters }
    }
}
