//! Drawings for Graphviz.

use std::io::{BufWriter, Write};

use grammar_core::Grammar;

use crate::Error;
use crate::slg::Name;

/// Draws `grammar` in Graphviz's DOT language, with a node a symbol and an edge an entry.
///
/// Symbols have their `.slg` names. Terminals are boxes, and the start symbol has a double outline.
/// Edges leave a variable in the order of its rule, and a run's edge bears its exponent.
pub fn write_dot(grammar: &Grammar, out: impl Write) -> Result<(), Error> {
    let mut out = BufWriter::new(out);
    writeln!(out, "digraph grammar {{\n  ordering=out;")?;
    for symbol in grammar.symbols().rev() {
        let (id, is_terminal) = (symbol.id(), grammar.is_terminal(symbol));
        let name = Name(grammar, symbol).to_string().replace('"', "\\\"");
        write!(out, "  n{id} [label=\"{name}")?;
        if !is_terminal {
            write!(out, "\\nlength {}", grammar.length(symbol))?;
        }
        if grammar.is_weighted() {
            write!(out, "\\nweight {}", grammar.weight(symbol))?;
        }
        let shape = if is_terminal { ", shape=box" } else { "" };
        let outline = if symbol == grammar.start() { ", peripheries=2" } else { "" };
        writeln!(out, "\"{shape}{outline}];")?;
        for run in grammar.rhs(symbol).iter() {
            write!(out, "  n{id} -> n{}", run.symbol.id())?;
            match run.exponent {
                1 => writeln!(out, ";")?,
                exponent => writeln!(out, " [label=\"^{exponent}\"];")?,
            }
        }
    }
    writeln!(out, "}}")?;
    Ok(out.flush()?)
}
