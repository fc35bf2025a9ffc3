//! From lines to rules.

use std::collections::HashMap;

use grammar_core::{DraftSymbol, Grammar, Symbol};

use super::token::{Token, Tokens};
use crate::collect::{Collector, Source};
use crate::text::{excerpt, lines};
use crate::{Error, ErrorKind, Place};

pub(crate) fn parse(text: &str, collector: Collector) -> Result<Grammar, Error> {
    let mut parser =
        Parser { collector, names: Names::default(), line: 0, start: None, first_rule: None };
    for (number, line) in lines(text) {
        parser.line = number;
        parser.statement(Tokens::new(line)).map_err(|error| error.at(Place::Line(number)))?;
    }
    let Parser { collector, names, start, first_rule, .. } = parser;
    let Some((start, line)) = start.or(first_rule) else {
        let why = "the file has no rules; the grammar of the empty text is `S ->`";
        return Err(ErrorKind::Malformed(why.into()).into());
    };
    // A fault that lies in no rule lies in the `start` line.
    collector.finish(start, &names).map_err(|error| match error.place {
        Some(_) => error,
        None => error.at(Place::Line(line)),
    })
}

struct Parser<'a> {
    collector: Collector,
    names: Names<'a>,
    line: usize,
    /// The symbol of the `start` line, and that line.
    start: Option<(DraftSymbol, usize)>,
    first_rule: Option<(DraftSymbol, usize)>,
}

impl<'a> Parser<'a> {
    fn statement(&mut self, mut tokens: Tokens<'a>) -> Result<(), Error> {
        if tokens.is_done() {
            return Ok(());
        }
        let Some(name) = tokens.name() else {
            return Err(tokens.expected("a rule such as `S -> A 'b'`, `start` or `weight`").into());
        };
        // The arrow decides, so `start` and `weight` are also fine names for variables.
        if tokens.skip("->") {
            return self
                .rule(name, tokens)
                .map_err(|kind| Error::from(kind).in_rule(excerpt(name)));
        }
        match name {
            "start" => self.start(&mut tokens)?,
            "weight" => self.weight(&mut tokens)?,
            _ => return Err(tokens.expected(&format!("`->` after {}", excerpt(name))).into()),
        }
        if tokens.is_done() { Ok(()) } else { Err(tokens.expected("the end of the line").into()) }
    }

    fn rule(&mut self, name: &'a str, mut tokens: Tokens<'a>) -> Result<(), ErrorKind> {
        let variable = self.names.number(name)?;
        if let Some(first) = self.names.entries[variable as usize].1.replace(self.line) {
            return Err(ErrorKind::Malformed(format!("defined twice, first on line {first}")));
        }
        self.first_rule.get_or_insert((DraftSymbol::Variable(variable), self.line));
        let mut rhs = Vec::new();
        while !tokens.is_done() {
            let symbol = self.symbol(&mut tokens, Some(variable))?;
            rhs.push((symbol, if tokens.skip("^") { tokens.number("an exponent")? } else { 1 }));
        }
        self.collector.draft.define(variable, rhs).map_err(ErrorKind::Invalid)
    }

    fn start(&mut self, tokens: &mut Tokens<'a>) -> Result<(), ErrorKind> {
        let symbol = self.symbol(tokens, None)?;
        match self.start.replace((symbol, self.line)) {
            Some((_, first)) => {
                Err(ErrorKind::Malformed(format!("`start` is given twice, first on line {first}")))
            }
            None => Ok(()),
        }
    }

    fn weight(&mut self, tokens: &mut Tokens<'a>) -> Result<(), ErrorKind> {
        match tokens.symbol()? {
            Token::Terminal(value) => {
                let weight = tokens.number("a weight")?;
                self.collector.draft.set_weight(value, weight).map_err(ErrorKind::Invalid)
            }
            Token::Variable(name) => Err(ErrorKind::Malformed(format!(
                "only terminals are given weights, and {} is a variable",
                excerpt(name)
            ))),
        }
    }

    fn symbol(
        &mut self,
        tokens: &mut Tokens<'a>,
        rule: Option<u32>,
    ) -> Result<DraftSymbol, ErrorKind> {
        Ok(match tokens.symbol()? {
            Token::Terminal(value) => self.collector.terminal(value, rule, Place::Line(self.line)),
            Token::Variable(name) => DraftSymbol::Variable(self.names.number(name)?),
        })
    }
}

/// The variables, numbered as they first appear.
#[derive(Default)]
struct Names<'a> {
    /// The standard hasher is keyed, so no choice of names can make this slow.
    numbers: HashMap<&'a str, u32>,
    /// Each variable's name, and the line of its rule.
    entries: Vec<(&'a str, Option<usize>)>,
}

impl<'a> Names<'a> {
    fn number(&mut self, name: &'a str) -> Result<u32, ErrorKind> {
        if self.entries.len() == Symbol::MAX_COUNT {
            return Err(ErrorKind::Invalid(grammar_core::Error::TooManySymbols));
        }
        Ok(*self.numbers.entry(name).or_insert_with(|| {
            self.entries.push((name, None));
            self.entries.len() as u32 - 1
        }))
    }
}

impl Source for Names<'_> {
    fn name(&self, variable: u32) -> String {
        excerpt(self.entries[variable as usize].0)
    }

    fn blame(&self, kind: ErrorKind, variable: u32, place: Option<Place>) -> Error {
        let place = place.or(self.entries[variable as usize].1.map(Place::Line));
        Error { place, ..kind.into() }.in_rule(self.name(variable))
    }
}
