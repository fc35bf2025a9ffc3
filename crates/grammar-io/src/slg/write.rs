//! From rules to lines.

use std::fmt;
use std::io::{BufWriter, Write};

use grammar_core::{Grammar, Symbol};

use super::is_quotable;
use crate::Error;

/// Writes `grammar` as `.slg`, children first, with every rule, run and weight as it is.
pub fn write_slg(grammar: &Grammar, out: impl Write) -> Result<(), Error> {
    let mut out = BufWriter::new(out);
    let name = |symbol| Name(grammar, symbol);
    writeln!(out, "start {}", name(grammar.start()))?;

    let mut is_used = vec![false; grammar.symbol_count()];
    for child in grammar.variables().flat_map(|variable| grammar.rhs(variable).symbols()) {
        is_used[child.index()] = true;
    }
    for (terminal, _) in grammar.terminals() {
        // A weight line is also what keeps a terminal that no rule mentions.
        if grammar.weight(terminal) != 1 || !is_used[terminal.index()] {
            writeln!(out, "weight {} {}", name(terminal), grammar.weight(terminal))?;
        }
    }
    for variable in grammar.variables() {
        write!(out, "{} ->", name(variable))?;
        for run in grammar.rhs(variable).iter() {
            write!(out, " {}", name(run.symbol))?;
            if run.exponent > 1 {
                write!(out, "^{}", run.exponent)?;
            }
        }
        writeln!(out)?;
    }
    Ok(out.flush()?)
}

/// Shows a symbol as `.slg` spells it.
pub(crate) struct Name<'a>(pub(crate) &'a Grammar, pub(crate) Symbol);

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let &Self(grammar, symbol) = self;
        match grammar.value(symbol) {
            Some(value) => match char::from_u32(value).filter(|&c| is_quotable(c)) {
                Some(c) => write!(f, "'{c}'"),
                None => write!(f, "{value}"),
            },
            None if symbol == grammar.start() => f.write_str("S"),
            None => write!(f, "V{}", symbol.id()),
        }
    }
}
