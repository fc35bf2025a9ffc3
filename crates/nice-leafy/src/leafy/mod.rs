//! Leafy grammars: `lemma:leafyconstruct` and `corr:constructleafyandnice`.

pub(crate) mod check;
mod construct;
pub(crate) mod leaves;
mod packed;
mod strings;

use grammar_core::{Builder, Grammar, Homomorphism, Run, Symbol, Transformed};

use crate::{Error, Keep, Leaves, Tau, memory, nice};

/// A b-leafy grammar (`def:leafy`), as its top part and its packed leaves.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leafy {
    /// The top part. The terminal with value i is leaf i, and weighs as much as that leaf is long,
    /// whatever the input's weights were. The start symbol may be a terminal.
    pub top: Grammar,
    /// The leaves, each of b to 2b − 1 characters.
    pub leaves: Leaves,
    /// The partial homomorphism from the input to `top`. With [`Keep::All`], exactly the symbols of
    /// at least b characters have an image.
    pub map: Homomorphism,
    /// The input's weight for each letter of the leaves' alphabet.
    weights: Vec<u64>,
}

/// `lemma:leafyconstruct`: an equivalent b-leafy grammar with O(|G|) leaves and a top part of size
/// O(|G|), in O(|G|·(1 + b·log σ / w)) time.
///
/// A grammar without runs gives one without runs.
///
/// # Errors
/// [`Error::LeafLength`] unless `b` is from 1 to the text's length, and [`Error::TooLarge`] if the
/// leaves would not fit in memory. Their size is counted beforehand.
pub fn make_leafy(grammar: &Grammar, b: u64, keep: Keep) -> Result<Leafy, Error> {
    build(grammar, b, None, keep)
}

/// `corr:constructleafyandnice`: as [`make_leafy`], with a (τ_r, τ_v)-nice top part of size
/// O(τ_r + |G|·τ_v).
///
/// # Errors
/// Those of [`make_leafy`] and of [`make_nice`](crate::make_nice).
pub fn make_leafy_nice(grammar: &Grammar, b: u64, tau: Tau, keep: Keep) -> Result<Leafy, Error> {
    build(grammar, b, Some(tau), keep)
}

fn build(grammar: &Grammar, b: u64, tau: Option<Tau>, keep: Keep) -> Result<Leafy, Error> {
    if !(1..=grammar.text_length()).contains(&b) {
        return Err(Error::LeafLength { leaf: b, text: grammar.text_length() });
    }
    // One leaf must fit, which also keeps small multiples of b from overflowing.
    memory::ensure(b / 8)?;
    let normal = match keep {
        Keep::All => grammar.to_normal_form()?,
        Keep::Reachable => {
            let pruned = grammar.prune();
            pruned.then(pruned.grammar.to_normal_form()?)
        }
    };
    let source = &normal.grammar;
    let mut letters: Vec<(u32, u64)> =
        source.terminals().map(|(symbol, value)| (value, source.weight(symbol))).collect();
    letters.sort_unstable();
    let (alphabet, weights): (Vec<u32>, Vec<u64>) = letters.into_iter().unzip();
    let code = |value| alphabet.partition_point(|&letter| letter < value) as u32;

    let (mut top, strings) = construct::top_part(source, b, code)?;
    top = normal.then(top);
    if keep == Keep::Reachable {
        top = top.then(top.grammar.prune());
    }
    // The leaves that are left get numbers without gaps. Making the top nice drops none of them.
    let mut wanted = Vec::new();
    top = top.then(top.grammar.map_terminals(|string, weight| {
        wanted.push(string);
        (wanted.len() as u32 - 1, weight)
    })?);
    let packed = strings.pack(&wanted, alphabet.len().next_power_of_two().ilog2().max(1))?;
    drop((normal, strings));
    if let Some(tau) = tau {
        top = top.then(nice::transform(&top.grammar, tau, keep, grammar.has_runs())?);
    }
    let Transformed { grammar: top, map, .. } = top;
    Ok(Leafy { top, leaves: Leaves { packed, alphabet }, map, weights })
}

impl Leafy {
    /// The whole as a plain grammar over the input's terminals and weights, with the partial
    /// homomorphism from the input. A leaf becomes a rule with one entry for each character.
    ///
    /// # Errors
    /// [`Error::TooLarge`] if that would not fit in memory.
    pub fn to_grammar(&self) -> Result<Transformed, Error> {
        let (top, leaves) = (&self.top, &self.leaves);
        let characters: u64 = (0..leaves.count() as u32).map(|leaf| leaves.length(leaf)).sum();
        let symbols = (leaves.alphabet().len() + top.symbol_count()) as u64;
        memory::ensure(memory::grammar_bytes(
            symbols,
            characters + top.size() as u64,
            top.has_runs(),
        ))?;

        // Terminals come first, so that a code is its terminal's number.
        let mut builder = Builder::new();
        for (&value, &weight) in leaves.alphabet().iter().zip(&self.weights) {
            builder.weighted_terminal(value, weight)?;
        }
        let mut images: Vec<Symbol> = Vec::with_capacity(top.symbol_count());
        for symbol in top.symbols() {
            let rename = |run: Run| Run::new(images[run.symbol.index()], run.exponent);
            images.push(match top.value(symbol) {
                Some(leaf) => builder.rule(
                    (0..leaves.length(leaf))
                        .map(|at| Symbol::new(leaves.codes(leaf, at, 1) as u32)),
                )?,
                None => builder.rule(top.rhs(symbol).iter().map(rename))?,
            });
        }
        let whole = builder.finish(images[top.start().index()])?;
        Ok(Transformed::new(whole, self.map.then(&images.into_iter().collect())))
    }
}
