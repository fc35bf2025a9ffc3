//! `grax grammar stats`.

use anyhow::Result;
use grammar_core::Grammar;
use serde_json::{Map, Value};

use crate::grammar_file::Source;
use crate::report::{self, row};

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
        let (figures, forms) = (figures(&grammar), forms(&grammar));
        if self.json {
            let mut object: Map<_, _> =
                figures.into_iter().map(|(key, value)| (key.to_owned(), value.into())).collect();
            object.insert("forms".into(), forms.into());
            return report::json(&Value::Object(object));
        }
        let mut rows = Vec::from(figures.map(|(key, value)| row(key.replace('_', " "), value)));
        rows.push(row("forms", if forms.is_empty() { "none".into() } else { forms.join(", ") }));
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

fn forms(grammar: &Grammar) -> Vec<&'static str> {
    let checks = [
        ("run-free", !grammar.has_runs()),
        ("unweighted", !grammar.is_weighted()),
        ("normal", grammar.check_normal_form().is_ok()),
    ];
    checks.into_iter().filter_map(|(form, holds)| holds.then_some(form)).collect()
}
