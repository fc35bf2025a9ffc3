//! RePair's `.R` and `.C` files, in three dialects.

use std::io::{self, BufWriter, Write};

use grammar_core::{DraftSymbol, Grammar};

use crate::collect::{Collector, Source};
use crate::flatten::{Arity, Flat, out_of_numbers, refuse_wide_terminals};
use crate::{Dialect, Error, ErrorKind, Place, RePairPaths};

const WORD: usize = 4;
const PAIR: usize = 2 * WORD;

/// Writes `grammar` as RePair: the `.R` file to `rules`, and the `.C` file to `start`.
///
/// Weights are an error, and so is a terminal above 255 in a dialect for bytes.
pub fn write_repair(
    grammar: &Grammar,
    dialect: Dialect,
    rules: impl Write,
    start: impl Write,
) -> Result<(), Error> {
    if matches!(dialect, Dialect::Bytes | Dialect::Big) {
        refuse_wide_terminals(grammar)?;
    }
    let mut values: Vec<u32> = grammar.terminals().map(|(_, value)| value).collect();
    values.sort_unstable();
    let largest = values.last().copied().unwrap_or(0);
    let is_mapped = matches!(dialect, Dialect::Auto | Dialect::Bytes) && largest <= 255;
    let terminals = match dialect {
        _ if is_mapped => values.len() as u32,
        Dialect::Big => 256,
        _ => largest.checked_add(1).ok_or_else(out_of_numbers)?,
    };
    let map: Vec<u8> = values.iter().filter(|_| is_mapped).map(|&value| value as u8).collect();
    let code =
        |value| if is_mapped { values.partition_point(|&v| v < value) as u32 } else { value };
    let flat = Flat::new(grammar, Arity::Pairs, terminals, code)?;
    write_words(rules, &[&terminals.to_le_bytes()[..], &map].concat(), &flat.symbols)?;
    Ok(write_words(start, &[], &flat.start)?)
}

fn write_words(out: impl Write, header: &[u8], words: &[u32]) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    out.write_all(header)?;
    words.iter().try_for_each(|word| out.write_all(&word.to_le_bytes()))?;
    out.flush()
}

pub(crate) fn parse(
    rules: &[u8],
    start: &[u8],
    paths: &RePairPaths,
    dialect: Dialect,
    mut collector: Collector,
) -> Result<Grammar, Error> {
    let layout = Layout::new(rules, paths, dialect).map_err(|error| error.in_file(&paths.rules))?;
    let (start, rest) = start.as_chunks::<WORD>();
    if !rest.is_empty() {
        let kind = ErrorKind::Truncated("it ends inside a 32-bit symbol".into());
        return Err(kind.at(Place::Byte(start.len() * WORD)).in_file(&paths.start));
    }
    let pairs = rules[layout.header()..].as_chunks::<WORD>().0.chunks(2);
    let mut rhs = Vec::new();
    for (rule, words) in (0..=layout.pairs).zip(pairs.chain([start])) {
        for (index, &word) in words.iter().enumerate() {
            let place = Place::Byte(layout.offset(rule) + index * WORD);
            let symbol = u32::from_le_bytes(word);
            rhs.push(match symbol.checked_sub(layout.terminals) {
                None => {
                    let value = layout.map.map_or(symbol, |map| map[symbol as usize].into());
                    collector.terminal(value, Some(rule), place)
                }
                Some(variable) if variable < layout.pairs => DraftSymbol::Variable(variable),
                Some(_) => return Err(layout.blame(layout.undefined(symbol), rule, Some(place))),
            });
        }
        collector.define(rule, rhs.drain(..))?;
    }
    collector.finish(DraftSymbol::Variable(layout.pairs), &layout)
}

/// What the header and the size of a `.R` file say. The start rule is variable number `pairs`.
struct Layout<'a> {
    paths: &'a RePairPaths,
    terminals: u32,
    map: Option<&'a [u8]>,
    pairs: u32,
}

impl<'a> Layout<'a> {
    fn new(file: &'a [u8], paths: &'a RePairPaths, dialect: Dialect) -> Result<Self, Error> {
        let truncated = |why: &str| ErrorKind::Truncated(why.into()).at(Place::Byte(file.len()));
        let malformed = |why: String| ErrorKind::Malformed(why).at(Place::Byte(0));
        let Some((&header, body)) = file.split_first_chunk::<WORD>() else {
            return Err(truncated("it ends before the count of terminals is complete"));
        };
        let terminals = u32::from_le_bytes(header);
        let map = body.get(..terminals as usize).filter(|map| is_byte_map(map));
        let map = match dialect {
            Dialect::Auto => map.filter(|map| (body.len() - map.len()) % PAIR == 0),
            Dialect::Bytes if map.is_none() => {
                return Err(malformed(format!(
                    "the count {terminals} is not followed by a map of as many distinct bytes"
                )));
            }
            Dialect::Bytes => map,
            Dialect::Big if terminals != 256 => {
                return Err(malformed(format!("{terminals} terminals, where BigRePair has 256")));
            }
            Dialect::Big | Dialect::Integers => None,
        };
        let pair_bytes = body.len() - map.map_or(0, <[u8]>::len);
        if pair_bytes % PAIR != 0 {
            return Err(truncated("it ends inside a pair or the map, or is no RePair file"));
        }
        let pairs = u32::try_from(pair_bytes / PAIR)
            .map_err(|_| ErrorKind::Invalid(grammar_core::Error::TooManySymbols))?;
        Ok(Self { paths, terminals, map, pairs })
    }

    /// Where a rule starts in its file.
    fn offset(&self, rule: u32) -> usize {
        if rule == self.pairs { 0 } else { self.header() + rule as usize * PAIR }
    }

    fn header(&self) -> usize {
        WORD + self.map.map_or(0, <[u8]>::len)
    }

    fn undefined(&self, symbol: u32) -> ErrorKind {
        ErrorKind::Undefined(format!(
            "{symbol}: {} has {} terminals and {} rules, so it is truncated, damaged or from \
             another grammar",
            self.paths.rules.display(),
            self.terminals,
            self.pairs
        ))
    }
}

fn is_byte_map(bytes: &[u8]) -> bool {
    let mut seen = [false; 256];
    bytes.iter().all(|&byte| !std::mem::replace(&mut seen[usize::from(byte)], true))
}

impl Source for Layout<'_> {
    fn name(&self, variable: u32) -> String {
        (u64::from(self.terminals) + u64::from(variable)).to_string()
    }

    fn blame(&self, kind: ErrorKind, variable: u32, place: Option<Place>) -> Error {
        let error = kind.at(place.unwrap_or(Place::Byte(self.offset(variable))));
        if variable == self.pairs {
            error.in_file(&self.paths.start)
        } else {
            error.in_rule(self.name(variable)).in_file(&self.paths.rules)
        }
    }
}
