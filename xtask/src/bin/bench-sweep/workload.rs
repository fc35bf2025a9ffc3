//! The queries of one input, with answers from its text, or from its rules if it is too long.

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use grammar_core::{Grammar, Symbol};
use lowerbound_gen::Instance;

use crate::Settings;
use crate::inputs::Input;

/// The bytes of one extraction.
pub(crate) const EXTRACT_LENGTH: u64 = 1024;

/// Arguments, and the right answer to each.
pub(crate) struct Queries<A> {
    pub(crate) arguments: Vec<u64>,
    pub(crate) answers: Vec<A>,
}

impl<A> Queries<A> {
    fn new(arguments: &[u64], answer: impl Fn(u64) -> A) -> Self {
        let answers = arguments.iter().map(|&argument| answer(argument)).collect();
        Self { arguments: arguments.to_vec(), answers }
    }
}

pub(crate) struct Workload {
    pub(crate) access: Queries<u8>,
    pub(crate) extract: Queries<Vec<u8>>,
    /// The letter of rank and select: the most frequent one among the accesses.
    pub(crate) letter: u8,
    pub(crate) rank: Queries<u64>,
    pub(crate) select: Queries<u64>,
}

impl Workload {
    pub(crate) fn new(input: &Input, settings: Settings) -> Result<Self> {
        let length = input.grammar.text_length();
        let mut rng = Rng::with_seed(!settings.seed);
        let positions = match &input.instance {
            Some(instance) => planted_positions(instance, settings.queries, &mut rng)?,
            None => (0..settings.queries).map(|_| rng.u64(..length)).collect(),
        };
        let oracle = match &input.text {
            Some(text) => Oracle::Text(text),
            None => Oracle::Rules(input.grammar.to_normal_form()?.grammar),
        };
        let access = Queries::new(&positions, |at| oracle.access(at));

        let span = EXTRACT_LENGTH.min(length);
        let few = positions.iter().take(settings.queries / 256);
        let starts: Vec<u64> = few.map(|&at| at.min(length - span)).collect();
        let extract = Queries::new(&starts, |start| {
            (start..start + span).map(|at| oracle.access(at)).collect()
        });

        let mut tally = [0; 256];
        access.answers.iter().for_each(|&byte| tally[usize::from(byte)] += 1);
        let letter = (0..=u8::MAX).max_by_key(|&byte| tally[usize::from(byte)]).unwrap_or(0);
        let arguments = positions[..settings.queries / 4].to_vec();
        let rank = Queries { answers: oracle.ranks(letter, &arguments), arguments };
        // Where a position holds the letter, select undoes rank.
        let holders = positions.iter().zip(&access.answers).filter(|&(_, &byte)| byte == letter);
        let answers: Vec<u64> = holders.map(|(&at, _)| at).take(settings.queries / 4).collect();
        let select = Queries { arguments: oracle.ranks(letter, &answers), answers };
        Ok(Self { access, extract, letter, rank, select })
    }
}

/// The positions that the reduction asks for, on disjoint and intersecting queries in turn.
///
/// Uniform positions would nearly all fall into long runs of ones, which are easy.
fn planted_positions(instance: &Instance, count: usize, rng: &mut Rng) -> Result<Vec<u64>> {
    let (shape, grammar) = (instance.shape(), instance.grammar());
    let mut positions = Vec::new();
    while positions.len() < count {
        for query in
            [instance.disjoint_query(rng.u64(..)), instance.intersecting_query(rng.u64(..))]
        {
            let query = query.context("no query can be planted")?;
            let asked = shape.positions(&query)?;
            let any = asked.iter().any(|&at| grammar.descend(grammar.start(), at) == Some(1));
            ensure!(any == instance.intersects(&query)?, "the text disagrees with the solver");
            positions.extend(asked);
        }
    }
    rng.shuffle(&mut positions);
    positions.truncate(count);
    Ok(positions)
}

enum Oracle<'a> {
    Text(&'a [u8]),
    /// In normal form, whose rules are short enough to scan.
    Rules(Grammar),
}

impl Oracle<'_> {
    fn access(&self, position: u64) -> u8 {
        match self {
            Self::Text(text) => text[position as usize],
            Self::Rules(rules) => rules.descend(rules.start(), position).expect("in range") as u8,
        }
    }

    /// How often `letter` occurs before each position.
    fn ranks(&self, letter: u8, positions: &[u64]) -> Vec<u64> {
        match self {
            Self::Text(text) => {
                let mut order: Vec<usize> = (0..positions.len()).collect();
                order.sort_by_key(|&query| positions[query]);
                let (mut ranks, mut done, mut seen) = (vec![0; positions.len()], 0, 0);
                for query in order {
                    let end = positions[query] as usize;
                    seen += text[done..end].iter().filter(|&&byte| byte == letter).count() as u64;
                    (ranks[query], done) = (seen, end);
                }
                ranks
            }
            Self::Rules(rules) => {
                let counts = occurrences(rules, letter);
                positions.iter().map(|&at| rank_by_scanning(rules, &counts, at)).collect()
            }
        }
    }
}

/// How often `letter` occurs in the expansion of each symbol.
pub(crate) fn occurrences(grammar: &Grammar, letter: u8) -> Vec<u64> {
    let mut counts: Vec<u64> = Vec::with_capacity(grammar.symbol_count());
    for symbol in grammar.symbols() {
        let below = grammar.rhs(symbol).iter().map(|run| counts[run.symbol.index()] * run.exponent);
        counts.push(below.sum::<u64>() + u64::from(grammar.value(symbol) == Some(letter.into())));
    }
    counts
}

fn rank_by_scanning(grammar: &Grammar, counts: &[u64], mut position: u64) -> u64 {
    let (mut symbol, mut rank): (Symbol, u64) = (grammar.start(), 0);
    while position > 0 {
        for run in grammar.rhs(symbol).iter() {
            let passed = (position / grammar.length(run.symbol)).min(run.exponent);
            position -= passed * grammar.length(run.symbol);
            rank += passed * counts[run.symbol.index()];
            if passed < run.exponent {
                symbol = run.symbol;
                break;
            }
        }
    }
    rank
}
