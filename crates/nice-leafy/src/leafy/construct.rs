//! The cases of `lemma:leafyconstruct`, on lengths alone: no character is written here.

use grammar_core::{Builder, Grammar, Run, Symbol, Transformed};
use smallvec::SmallVec;

use super::strings::{Strings, Text};
use crate::Error;

/// The invariant of the proof: a rule is a leaf, two leaves, or a top variable between two leaves.
#[derive(Clone, Copy)]
struct Shape {
    first: Text,
    middle: Option<Symbol>,
    last: Option<Text>,
}

impl Shape {
    fn new(first: Text, middle: Option<Symbol>, last: Text) -> Self {
        Self { first, middle, last: Some(last) }
    }

    /// The last leaf of a variable of at least 2b characters.
    fn right(self) -> Text {
        self.last.expect("one leaf is shorter than 2b")
    }
}

/// What is known of a symbol of the input.
#[derive(Clone, Copy, Default)]
struct Known {
    /// Its expansion, if that is not empty and shorter than 3b.
    text: Option<Text>,
    /// Its top variable, if it has at least b characters.
    top: Option<(Symbol, Shape)>,
}

struct Construction<'a> {
    normal: &'a Grammar,
    b: u64,
    strings: Strings,
    builder: Builder,
    known: Vec<Known>,
}

/// The top part for a grammar in normal form. Its terminals' values name strings of the result.
///
/// `b` is at most the text's length, and small enough for 4b to fit.
pub(super) fn top_part(
    normal: &Grammar,
    b: u64,
    code: impl Fn(u32) -> u32,
) -> Result<(Transformed, Strings), Error> {
    let (strings, builder) = (Strings::default(), Builder::new());
    let mut state = Construction { normal, b, strings, builder, known: Vec::new() };
    for symbol in normal.symbols() {
        let text = match normal.value(symbol) {
            Some(value) => Some(state.strings.letter(code(value))?),
            None => state.short_text(symbol)?,
        };
        let top = match normal.length(symbol) >= b {
            true => Some(state.top_variable(symbol, text)?),
            false => None,
        };
        state.known.push(Known { text, top });
    }
    let (start, _) = state.top(normal.start());
    let map = state.known.iter().map(|known| Some(known.top?.0)).collect();
    Ok((Transformed::new(state.builder.finish(start)?, map), state.strings))
}

impl Construction<'_> {
    fn text(&self, symbol: Symbol) -> Text {
        self.known[symbol.index()].text.expect("the symbol is shorter than 3b")
    }

    fn top(&self, symbol: Symbol) -> (Symbol, Shape) {
        self.known[symbol.index()].top.expect("the symbol has at least b characters")
    }

    fn short_text(&mut self, variable: Symbol) -> Result<Option<Text>, Error> {
        let length = self.normal.length(variable);
        match *self.normal.rhs(variable).symbols() {
            _ if length >= 3 * self.b => Ok(None),
            [left, right] => self.strings.pair(self.text(left), self.text(right)).map(Some),
            [base] => self.strings.slice(self.text(base), 0, length).map(Some),
            _ => Ok(None),
        }
    }

    fn top_variable(
        &mut self,
        symbol: Symbol,
        text: Option<Text>,
    ) -> Result<(Symbol, Shape), Error> {
        let shape = match (text, self.normal.rhs(symbol).symbols()) {
            // Cases 1 and 2.
            (Some(text), _) => self.one_or_two_leaves(text)?,
            (None, &[left, right]) => self.pair(left, right)?,
            (None, base) => self.power(base[0], self.normal.length(symbol))?,
        };
        let rhs = [Some(self.leaf(shape.first)?), shape.middle, self.leaf_if(shape.last)?];
        Ok((self.builder.rule(rhs.into_iter().flatten())?, shape))
    }

    /// Splits a string of b to 3b − 1 characters.
    fn one_or_two_leaves(&mut self, text: Text) -> Result<Shape, Error> {
        if text.length < 2 * self.b {
            return Ok(Shape { first: text, middle: None, last: None });
        }
        let first = self.strings.slice(text, 0, self.b)?;
        Ok(Shape::new(first, None, self.strings.slice(text, self.b, text.length - self.b)?))
    }

    /// Case 3.
    fn pair(&mut self, left: Symbol, right: Symbol) -> Result<Shape, Error> {
        if self.normal.length(right) < self.b {
            // Case 3.2: the short side joins the leaf next to it, which may split.
            let (_, long) = self.top(left);
            let joined = self.strings.pair(long.right(), self.text(right))?;
            let end = self.one_or_two_leaves(joined)?;
            let Some(last) = end.last else {
                return Ok(Shape::new(long.first, long.middle, joined));
            };
            let inner = [long.middle, Some(self.leaf(end.first)?)];
            Ok(Shape::new(long.first, self.helper(inner)?, last))
        } else if self.normal.length(left) < self.b {
            // Case 3.3, its mirror image.
            let (_, long) = self.top(right);
            let joined = self.strings.pair(self.text(left), long.first)?;
            let end = self.one_or_two_leaves(joined)?;
            let inner = match self.leaf_if(end.last)? {
                None => long.middle,
                split => self.helper([split, long.middle])?,
            };
            Ok(Shape::new(end.first, inner, long.right()))
        } else {
            // Case 3.1.
            let ((_, left), (_, right)) = (self.top(left), self.top(right));
            let right_first = self.leaf_if(right.last.and(Some(right.first)))?;
            let inner = [left.middle, self.leaf_if(left.last)?, right_first, right.middle];
            Ok(Shape::new(left.first, self.helper(inner)?, right.last.unwrap_or(right.first)))
        }
    }

    /// Case 4: a power of `base` with `length` characters.
    fn power(&mut self, base: Symbol, length: u64) -> Result<Shape, Error> {
        let (b, period) = (self.b, self.normal.length(base));
        if period >= 2 * b {
            // Case 4.1.
            let (variable, shape) = self.top(base);
            let mut inner: SmallVec<[Run; 5]> = shape.middle.into_iter().map(Run::from).collect();
            inner.push(self.leaf(shape.right())?.into());
            inner.push(Run::new(variable, length / period - 2));
            inner.push(self.leaf(shape.first)?.into());
            inner.extend(shape.middle.map(Run::from));
            return Ok(Shape { middle: Some(self.builder.rule(inner)?), ..shape });
        }
        // Case 4.2: whole periods make a leaf that repeats, and the two ends share the rest.
        let (text, block) = (self.text(base), b.next_multiple_of(period));
        let blocks = (length - 2 * b) / block;
        let ends = length - blocks * block;
        let (head, tail) = (ends / 2, ends.div_ceil(2));
        let first = self.strings.slice(text, 0, head)?;
        let mut middle = None;
        if blocks > 0 {
            let repeated = self.strings.slice(text, head, block)?;
            let repeated = self.leaf(repeated)?;
            middle = Some(self.builder.rule([Run::new(repeated, blocks)])?);
        }
        Ok(Shape::new(first, middle, self.strings.slice(text, length - tail, tail)?))
    }

    fn leaf(&mut self, text: Text) -> Result<Symbol, Error> {
        Ok(self.builder.weighted_terminal(text.id, text.length)?)
    }

    fn leaf_if(&mut self, text: Option<Text>) -> Result<Option<Symbol>, Error> {
        text.map(|text| self.leaf(text)).transpose()
    }

    /// A new top variable for those of `rhs` that exist, if any does.
    fn helper<const N: usize>(
        &mut self,
        rhs: [Option<Symbol>; N],
    ) -> Result<Option<Symbol>, Error> {
        if rhs.iter().all(Option::is_none) {
            return Ok(None);
        }
        Ok(Some(self.builder.rule(rhs.into_iter().flatten())?))
    }
}
