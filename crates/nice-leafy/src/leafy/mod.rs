//! Leafy grammars: `lemma:leafyconstruct` and `corr:constructleafyandnice`.

pub(crate) mod check;
mod construct;
pub(crate) mod leaves;
mod needs;
mod packed;
mod text;
mod top;

use grammar_core::{Builder, Grammar, Homomorphism, Run, Symbol, Transformed};

use crate::{Error, Keep, Leaves, Tau, memory, nice};

/// A b-leafy grammar (`def:leafy`), as its top part and its packed leaves.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leafy {
    /// The top part. The terminal with value i is leaf i, and weighs as much as that leaf is long,
    /// whatever the input's weights were. The start symbol may be a terminal.
    pub top: Grammar,
    /// The distinct leaves, each of b to 2b − 1 characters.
    pub leaves: Leaves,
    /// The partial homomorphism from the input to `top`. With [`Keep::All`], exactly the symbols of
    /// at least b characters have an image.
    pub map: Homomorphism,
    /// The input's weight for each letter of the leaves' alphabet.
    weights: Vec<u64>,
}

/// `lemma:leafyconstruct`: an equivalent b-leafy grammar with O(|G|) leaves and a top part of size
/// O(|G|), in O(|G|·(1 + b·log σ / w)) expected time. Equal leaves and equal rules are made once.
///
/// A grammar without runs gives one without runs.
///
/// # Errors
/// [`Error::LeafLength`] unless `b` is from 1 to the text's length, and [`Error::TooLarge`] if the
/// leaves might not fit in memory. Their size is bounded beforehand.
pub fn make_leafy(grammar: &Grammar, b: u64, keep: Keep) -> Result<Leafy, Error> {
    Ok(build(grammar, b, keep, u64::MAX)?.expect("memory ends before that room does"))
}

/// `corr:constructleafyandnice`: as [`make_leafy`], with a (τ_r, τ_v)-nice top part of size
/// O(τ_r + |G|·τ_v).
///
/// # Errors
/// Those of [`make_leafy`] and of [`make_nice`](crate::make_nice).
pub fn make_leafy_nice(grammar: &Grammar, b: u64, tau: Tau, keep: Keep) -> Result<Leafy, Error> {
    let Leafy { top, leaves, map, weights } = make_leafy(grammar, b, keep)?;
    // Making the top nice drops none of the leaves.
    let nice = nice::transform(&top, tau, keep, grammar.has_runs())?;
    Ok(Leafy { top: nice.grammar, leaves, map: map.then(&nice.map), weights })
}

fn build(grammar: &Grammar, b: u64, keep: Keep, room: u64) -> Result<Option<Leafy>, Error> {
    if !(1..=grammar.text_length()).contains(&b) {
        return Err(Error::LeafLength { leaf: b, text: grammar.text_length() });
    }
    // One leaf must fit, which also keeps small multiples of b from overflowing.
    memory::ensure(b / 8)?;
    let (needs, characters) = needs::survey(grammar, b, keep);
    let kept = grammar.terminals().filter(|(symbol, _)| needs[symbol.index()].is_some());
    let mut letters: Vec<(u32, u64)> =
        kept.map(|(symbol, value)| (value, grammar.weight(symbol))).collect();
    letters.sort_unstable();
    let (alphabet, weights): (Vec<u32>, Vec<u64>) = letters.into_iter().unzip();
    let width = alphabet.len().next_power_of_two().ilog2().max(1);
    // The array of the leaves is held twice when it moves.
    memory::ensure_loosely(
        (characters / 8).saturating_mul(width.into()).min(room).saturating_mul(2),
    )?;
    let built = construct::construct(grammar, &needs, &alphabet, (b, width), (keep, room))?;
    Ok(built.map(|(top, packed, map)| Leafy {
        top,
        leaves: Leaves { packed, alphabet },
        map,
        weights,
    }))
}

impl Leafy {
    /// [`make_leafy`] with [`Keep::Reachable`], or `None` as soon as the leaves and the strings that
    /// they are made from take over `bytes`.
    pub fn within(grammar: &Grammar, b: u64, bytes: u64) -> Result<Option<Self>, Error> {
        build(grammar, b, Keep::Reachable, bytes)
    }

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
