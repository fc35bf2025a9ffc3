//! The default method's second half: from the dictionaries to a grammar.

use grammar_core::{Builder, Grammar, Symbol};
use rayon::prelude::*;

use crate::Error;
use crate::dictionary::Strings;
use crate::pairing::{Paired, pair_up};

/// Adds a terminal for each byte value in `text`, and returns the table of them.
pub(crate) fn terminals(builder: &mut Builder, text: &[u8]) -> Result<[Symbol; 256], Error> {
    let mut present = [false; 256];
    text.iter().for_each(|&byte| present[usize::from(byte)] = true);
    let mut symbols = [Symbol::new(u32::MAX); 256];
    for byte in (0..256).filter(|&byte| present[byte]) {
        symbols[byte] = builder.terminal(byte as u32)?;
    }
    Ok(symbols)
}

/// The strings of each level are made of those of the level before. The last has only the text.
pub(crate) fn assemble(bytes: Strings<u8>, levels: Vec<Strings<u32>>) -> Result<Grammar, Error> {
    let alphabets: Vec<usize> =
        std::iter::once(bytes.len()).chain(levels.iter().map(Strings::len)).collect();
    let mut builder = Builder::new();
    let (symbols, levels) = rayon::join(
        || add_chunks(&mut builder, bytes),
        || {
            let levels = levels.into_par_iter().zip(alphabets);
            levels.map(|(level, alphabet)| pair_up(level, alphabet)).collect::<Result<Vec<_>, _>>()
        },
    );
    let mut symbols = symbols?;
    for level in levels? {
        symbols = add_level(&mut builder, symbols, &level)?;
    }
    Ok(builder.finish(symbols[0])?)
}

fn add_chunks(builder: &mut Builder, chunks: Strings<u8>) -> Result<Vec<Symbol>, Error> {
    let letters = terminals(builder, &chunks.items)?;
    let spell = |chunk: &[u8]| builder.rule(chunk.iter().map(|&byte| letters[usize::from(byte)]));
    Ok(chunks.iter().map(spell).collect::<Result<_, _>>()?)
}

/// Adds a level's rules over the `symbols` of its alphabet, and returns the symbols of its strings.
fn add_level(
    builder: &mut Builder,
    mut symbols: Vec<Symbol>,
    level: &Paired,
) -> Result<Vec<Symbol>, Error> {
    for children in &level.rules {
        symbols.push(builder.rule(children.map(|child| symbols[child as usize]))?);
    }
    let spell = |string: &[u32]| match string {
        &[only] => Ok(symbols[only as usize]),
        _ => builder.rule(string.iter().map(|&id| symbols[id as usize])),
    };
    Ok(level.strings.iter().map(spell).collect::<Result<_, _>>()?)
}
