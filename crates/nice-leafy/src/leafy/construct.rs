//! The cases of `lemma:leafyconstruct`, for rules of any length. [`needs`] has the terms.

use grammar_core::{Grammar, Homomorphism, Run, Symbol};

use super::needs::{self, Ends, Need};
use super::packed::Packed;
use super::text::{Buffer, Text};
use super::top::Top;
use crate::{Error, Keep};

/// A longer rule is written in parts of this many entries, so that it is never held whole.
const PART: usize = 256;

/// The invariant of the proof: a long variable is a top symbol between two leaves. Any may be absent.
#[derive(Clone, Default)]
struct Shape {
    first: Option<Text>,
    middle: Option<Symbol>,
    last: Option<Text>,
}

/// What is known of a symbol of the input, while a later one needs it.
#[derive(Clone, Default)]
enum Known {
    #[default]
    Nothing,
    Short(Text),
    /// A long symbol with no leaf apart.
    Whole(Symbol),
    Apart(Box<Shape>),
}

impl Known {
    fn texts(&self) -> impl Iterator<Item = &Text> {
        let texts = match self {
            Self::Short(text) => [Some(text), None],
            Self::Apart(shape) => [shape.first.as_ref(), shape.last.as_ref()],
            Self::Nothing | Self::Whole(_) => [None, None],
        };
        texts.into_iter().flatten()
    }

    /// Drops it, and returns the bytes of the strings that nothing else held.
    fn release(self) -> u64 {
        match self {
            Self::Apart(shape) => {
                [shape.first, shape.last].into_iter().flatten().map(|it| it.own_bytes()).sum()
            }
            other => other.texts().map(Text::own_bytes).sum(),
        }
    }
}

/// The top part, whose terminals' values number the leaves, with the leaves and the map into it.
/// It is `None` if the strings and the leaves come to take over `room` bytes.
///
/// `b` is at most the text's length, and small enough for the bits of 6b characters to be counted.
pub(super) fn construct(
    grammar: &Grammar,
    needs: &[Option<Need>],
    alphabet: &[u32],
    (b, width): (u64, u32),
    (keep, room): (Keep, u64),
) -> Result<Option<(Grammar, Packed, Homomorphism)>, Error> {
    let mut writer = Writer::new(b * u64::from(width), width, grammar.has_runs());
    let mut known = vec![Known::Nothing; grammar.symbol_count()];
    let mut held = 0;
    // The error `None` is a lack of room.
    let mut image = |symbol: Symbol| -> Result<Option<Symbol>, Option<Error>> {
        let Some(Need { ends, .. }) = needs[symbol.index()] else { return Ok(None) };
        writer.ends = ends;
        if let Some(value) = grammar.value(symbol) {
            let code = alphabet.partition_point(|&letter| letter < value);
            writer.stretch.push(code as u64, width);
        }
        for (run, wanted) in needs::entries(grammar, b, symbol, ends) {
            writer.entry(&known[run.symbol.index()], run.exponent, wanted.unwrap_or_default())?;
            if held + writer.top.leaves.heap_bytes() as u64 > room {
                return Err(None);
            }
        }
        let own = writer.finish(grammar.length(symbol) < b)?;
        let image = match (&own, keep) {
            (Known::Whole(image), _) => Some(*image),
            (Known::Apart(shape), Keep::All) => Some(writer.whole(shape)?),
            _ => None,
        };
        held += own.texts().map(Text::own_bytes).sum::<u64>();
        known[symbol.index()] = own;
        for read in grammar.rhs(symbol).symbols().iter().chain([&symbol]) {
            if needs[read.index()].is_some_and(|need| need.until == symbol) {
                held -= std::mem::take(&mut known[read.index()]).release();
            }
        }
        Ok(image)
    };
    let map = match grammar.symbols().map(&mut image).collect::<Result<Homomorphism, _>>() {
        Ok(map) => map,
        Err(error) => return error.map_or(Ok(None), Err),
    };
    let start =
        map.image(grammar.start()).expect("no kept parent takes an end of the start symbol");
    let (top, leaves) = writer.top.finish(start)?;
    Ok(Some((top, leaves, map)))
}

/// Writes one rule after another, from left to right.
struct Writer {
    top: Top,
    /// The bits of b characters, and of one.
    least: u64,
    width: u64,
    has_runs: bool,
    /// The ends that are wanted of this rule.
    ends: Ends,
    first: Option<Text>,
    /// The top symbols so far: those for full parts, and then the rest.
    parts: Vec<Run>,
    body: Vec<Run>,
    /// The latest leaf, which a stretch may still join.
    last: Option<Text>,
    /// The characters that are in no leaf yet.
    stretch: Buffer,
}

impl Writer {
    fn new(least: u64, width: u32, has_runs: bool) -> Self {
        let (ends, first, parts, body, last, stretch) = Default::default();
        let (top, width) = (Top::new(width), width.into());
        Self { top, least, width, has_runs, ends, first, parts, body, last, stretch }
    }

    fn entry(&mut self, child: &Known, copies: u64, wanted: Ends) -> Result<(), Error> {
        match child {
            Known::Nothing => unreachable!("a child is known until its last parent"),
            Known::Short(text) => self.short(text, copies),
            Known::Whole(symbol) => self.end_stretch().and_then(|()| self.run(*symbol, copies)),
            Known::Apart(shape) if copies == 1 => self.shape(shape),
            // Case 4.1.
            Known::Apart(shape) => {
                let inner = copies - u64::from(wanted.first) - u64::from(wanted.last);
                if wanted.first {
                    self.shape(shape)?;
                }
                if inner > 0 {
                    let whole = self.whole(shape)?;
                    self.entry(&Known::Whole(whole), inner, wanted)?;
                }
                if wanted.last { self.shape(shape) } else { Ok(()) }
            }
        }
    }

    /// Case 3.
    fn shape(&mut self, shape: &Shape) -> Result<(), Error> {
        self.end_stretch()?;
        shape.first.iter().try_for_each(|text| self.leaf(text))?;
        shape.middle.iter().try_for_each(|&symbol| self.run(symbol, 1))?;
        shape.last.iter().try_for_each(|text| self.leaf(text))
    }

    /// Adds copies of a short string to the stretch.
    fn short(&mut self, text: &Text, mut copies: u64) -> Result<(), Error> {
        // Case 4.2: this many periods make a leaf that repeats, between two stretches of a leaf or more.
        let periods = self.least.div_ceil(text.len());
        if copies >= 3 * periods {
            let lacks_first = self.ends.first && self.first.is_none() && self.last.is_none();
            if self.stretch.len() < self.least && (self.stretch.len() > 0 || lacks_first) {
                self.stretch.repeat(text, periods);
                copies -= periods;
            }
            self.end_stretch()?;
            self.stretch.repeat(text, periods);
            let leaf = self.top.leaf(&self.stretch.take(self.stretch.len()))?;
            self.run(leaf, copies / periods - 1)?;
            copies = periods + copies % periods;
        }
        self.stretch.repeat(text, copies);
        let longest = 2 * self.least - self.width;
        while self.stretch.len() >= longest + self.least {
            self.cut(longest)?;
        }
        Ok(())
    }

    /// Makes leaves of the stretch, unless it must wait for the leaf on its right.
    fn end_stretch(&mut self) -> Result<(), Error> {
        if (1..self.least).contains(&self.stretch.len()) {
            // Case 3.2.
            let Some(left) = self.last.take() else { return Ok(()) };
            let stretch = self.stretch.take(self.stretch.len());
            self.stretch.append(&left);
            self.stretch.append(&stretch);
        }
        self.cut_all(self.least)
    }

    fn leaf(&mut self, text: &Text) -> Result<(), Error> {
        if self.stretch.len() == 0 {
            return self.hold(Some(text.clone()));
        }
        // Case 3.3.
        self.stretch.append(text);
        self.cut_all(self.stretch.len() - self.least)
    }

    /// Cases 1 and 2: one leaf of the stretch, or two of which the first has `bits`.
    fn cut_all(&mut self, bits: u64) -> Result<(), Error> {
        if self.stretch.len() >= 2 * self.least {
            self.cut(bits)?;
        }
        if self.stretch.len() > 0 { self.cut(self.stretch.len()) } else { Ok(()) }
    }

    fn cut(&mut self, bits: u64) -> Result<(), Error> {
        let text = self.stretch.take(bits);
        self.hold(Some(text))
    }

    /// Settles the latest leaf, and puts `next` in its place.
    fn hold(&mut self, next: Option<Text>) -> Result<(), Error> {
        match std::mem::replace(&mut self.last, next) {
            Some(text) if self.ends.first && self.first.is_none() => self.first = Some(text),
            Some(text) => self.top.leaf(&text).and_then(|leaf| self.push(leaf.into()))?,
            None => {}
        }
        Ok(())
    }

    fn run(&mut self, symbol: Symbol, copies: u64) -> Result<(), Error> {
        self.hold(None)?;
        self.push(Run::new(symbol, copies))
    }

    fn push(&mut self, run: Run) -> Result<(), Error> {
        match self.body.last_mut() {
            Some(last) if self.has_runs && last.symbol == run.symbol => {
                last.exponent += run.exponent
            }
            _ => {
                if self.body.len() == PART {
                    self.parts.extend(self.top.join(&self.body)?.map(Run::from));
                    self.body.clear();
                }
                self.body.push(run);
            }
        }
        Ok(())
    }

    /// Ends the rule.
    fn finish(&mut self, is_short: bool) -> Result<Known, Error> {
        if is_short {
            return Ok(Known::Short(self.stretch.take(self.stretch.len())));
        }
        self.end_stretch()?;
        if !self.ends.last {
            self.hold(None)?;
        }
        self.parts.append(&mut self.body);
        let middle = self.top.join(&self.parts)?;
        self.parts.clear();
        Ok(match (self.first.take(), middle, self.last.take()) {
            (None, Some(whole), None) => Known::Whole(whole),
            (first, middle, last) => Known::Apart(Box::new(Shape { first, middle, last })),
        })
    }

    /// One symbol for all of a shape.
    fn whole(&mut self, shape: &Shape) -> Result<Symbol, Error> {
        let mut leaf = |text: &Option<Text>| text.as_ref().map(|it| self.top.leaf(it)).transpose();
        let rhs = [leaf(&shape.first)?, shape.middle, leaf(&shape.last)?];
        let rhs: Vec<Run> = rhs.into_iter().flatten().map(Run::from).collect();
        Ok(self.top.join(&rhs)?.expect("a long symbol is not empty"))
    }
}
