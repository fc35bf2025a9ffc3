//! MR-RePair's text files: one decimal number a line.

use std::io::{BufWriter, Write};

use grammar_core::{DraftSymbol, Grammar};

use crate::collect::{Collector, Source};
use crate::flatten::{Arity, Flat, refuse_wide_terminals};
use crate::text::{excerpt, is_blank, lines};
use crate::{Error, ErrorKind, Place};

const FIRST_RULE: u32 = 256;
const END_OF_RULE: &str = "-1";

/// Writes `grammar` as MR-RePair. Weights and terminals above 255 are errors.
pub fn write_mr_repair(grammar: &Grammar, out: impl Write) -> Result<(), Error> {
    refuse_wide_terminals(grammar)?;
    let flat = Flat::new(grammar, Arity::Any, FIRST_RULE, |value| value)?;
    let mut out = BufWriter::new(out);
    writeln!(out, "{}\n{}\n{}", grammar.text_length(), flat.ends.len(), flat.start.len())?;
    let mut from = 0;
    for &end in &flat.ends {
        flat.symbols[from..end].iter().try_for_each(|symbol| writeln!(out, "{symbol}"))?;
        writeln!(out, "{END_OF_RULE}")?;
        from = end;
    }
    flat.start.iter().try_for_each(|symbol| writeln!(out, "{symbol}"))?;
    Ok(out.flush()?)
}

pub(crate) fn parse(text: &str, mut collector: Collector) -> Result<Grammar, Error> {
    let words = lines(text)
        .map(|(number, line)| (number, line.trim_matches(is_blank)))
        .filter(|(_, word)| !word.is_empty());
    let mut words = Words { words, line: 1 };
    let length = words.header("the text's length")?;
    let length_place = words.place();
    let rules = words.header("the number of rules")?;
    let Some(rules) = u32::try_from(rules).ok().filter(|&rules| rules <= u32::MAX - FIRST_RULE)
    else {
        let why = format!("{rules} rules cannot be numbered in 32 bits");
        return Err(ErrorKind::Malformed(why).at(words.place()));
    };
    let start_length = words.header("the start rule's length")?;

    // The counts only bound the loops. Memory grows with what the file really holds.
    let mut source = RuleLines { lines: Vec::new(), start: rules };
    let mut rhs = Vec::new();
    for rule in 0..=rules {
        source.lines.push(words.line + 1);
        while rule < rules || (rhs.len() as u64) < start_length {
            let word = words.next(|| match rule < rules {
                true => format!("it ends after {rule} of {rules} rules"),
                false => format!("the start rule has {} of {start_length} symbols", rhs.len()),
            })?;
            if word == END_OF_RULE && rule < rules {
                break;
            }
            let blame = |kind| source.blame(kind, rule, Some(words.place()));
            rhs.push(symbol(word, rules).map_err(blame)?);
        }
        collector.define(rule, rhs.drain(..))?;
    }
    if let Some((line, _)) = words.words.next() {
        let why =
            format!("the file goes on after {rules} rules and a start rule of {start_length}");
        return Err(ErrorKind::Malformed(why).at(Place::Line(line)));
    }

    let grammar = collector.finish(DraftSymbol::Variable(rules), &source)?;
    if grammar.text_length() != length {
        let derived = grammar.text_length();
        let why = format!("the text's length is given as {length}, but the rules derive {derived}");
        return Err(ErrorKind::Malformed(why).at(length_place));
    }
    Ok(grammar)
}

fn symbol(word: &str, rules: u32) -> Result<DraftSymbol, ErrorKind> {
    let symbol = number(word, "a symbol")?;
    match symbol.checked_sub(FIRST_RULE.into()) {
        None => Ok(DraftSymbol::Terminal(symbol as u32)),
        Some(rule) if rule < rules.into() => Ok(DraftSymbol::Variable(rule as u32)),
        Some(_) => Err(ErrorKind::Undefined(format!("{symbol}: the file has {rules} rules"))),
    }
}

fn number(word: &str, what: &str) -> Result<u64, ErrorKind> {
    word.parse().map_err(|_| {
        let found = excerpt(word);
        ErrorKind::Malformed(format!("expected {what} as a number within 64 bits, found `{found}`"))
    })
}

/// The lines that are not blank, and the number of the last one taken.
struct Words<I> {
    words: I,
    line: usize,
}

impl<'a, I: Iterator<Item = (usize, &'a str)>> Words<I> {
    fn next(&mut self, if_missing: impl FnOnce() -> String) -> Result<&'a str, Error> {
        let Some((line, word)) = self.words.next() else {
            return Err(ErrorKind::Truncated(if_missing()).at(self.place()));
        };
        self.line = line;
        Ok(word)
    }

    fn header(&mut self, what: &str) -> Result<u64, Error> {
        let word = self.next(|| format!("it ends before {what}"))?;
        number(word, what).map_err(|kind| kind.at(self.place()))
    }

    fn place(&self) -> Place {
        Place::Line(self.line)
    }
}

/// The line on which each rule starts.
struct RuleLines {
    lines: Vec<usize>,
    start: u32,
}

impl Source for RuleLines {
    fn name(&self, variable: u32) -> String {
        (FIRST_RULE + variable).to_string()
    }

    fn blame(&self, kind: ErrorKind, variable: u32, place: Option<Place>) -> Error {
        let error = kind.at(place.unwrap_or(Place::Line(self.lines[variable as usize])));
        if variable == self.start { error } else { error.in_rule(self.name(variable)) }
    }
}
