//! How a phrase is told from the earlier phrases of its page.
//!
//! A phrase reads from its *head* to its *tail*: upward, or downward if it is reversed.

use rustc_hash::FxHashMap;

use super::Phrase;
use super::tails::Tails;
use crate::numbers::{BitReader, BitWriter, CLASSES, fold_sign, unfold_sign, width};
use crate::tables::{Coded, SYMBOLS, Symbols};

const RECENTS: usize = 4;
/// Steps off a diagonal, and distances within a page, have classes below this.
const SHORT_CLASSES: u16 = 48;

// The symbols for a head. Those that a number follows start a range, with one for each class.
/// At the frontier.
const NEW: u16 = 0;
/// That of the phrase that came next when a phrase last had the tail of the one before this.
const AGAIN: u16 = 1;
/// At the tail of a recent phrase, as after an insertion.
const RESUME: u16 = 2;
/// A step off the diagonal of a recent phrase, as after a substitution or a deletion.
const NEAR: u16 = RESUME + RECENTS as u16;
/// That of an earlier phrase of the page.
const SEEN: u16 = NEAR + RECENTS as u16 * SHORT_CLASSES;
/// At a distance before the frontier, on either strand.
const FAR: u16 = SEEN + SHORT_CLASSES;
const END: u16 = FAR + 2 * CLASSES;

// The symbols for a tail, after the classes of a plain length.
/// The length of the phrase that gave the head.
const SAME: u16 = CLASSES;
/// One of the next earlier tails above the head.
const KNOWN: u16 = SAME + 1;
const KNOWN_TAILS: usize = 24;

const KINDS: u8 = 5;
pub(super) const TABLES: usize = 3 * KINDS as usize;
const _: () = assert!(END as usize <= SYMBOLS);

/// The kind of a head's symbol, which chooses the tables of the next two symbols.
fn kind(symbol: u16) -> u8 {
    [AGAIN, RESUME, SEEN, FAR].iter().map(|&first| u8::from(symbol >= first)).sum()
}

/// A recent phrase, with the position at which it ends in its own text.
#[derive(Clone, Copy, Default)]
struct Recent {
    tail: u64,
    end: u64,
    reversed: bool,
}

impl Recent {
    /// Where the phrase would read at `position`, had it gone on.
    fn ahead(&self, position: u64) -> u64 {
        let distance = position.wrapping_sub(self.end);
        self.tail.wrapping_add(if self.reversed { distance.wrapping_neg() } else { distance })
    }
}

/// What the writer and the reader of a page both know.
pub(super) struct Context {
    pub(super) phrases: Vec<Phrase>,
    position: u64,
    frontier: u64,
    recents: [Recent; RECENTS],
    /// For each tail so far, the number of the phrase after the last that has it.
    tails: Tails,
    again: Option<u16>,
    last_kind: u8,
}

impl Context {
    pub(super) fn new(frontier: u64, capacity: usize) -> Self {
        Self {
            phrases: Vec::with_capacity(capacity),
            position: 0,
            frontier,
            recents: Default::default(),
            tails: Tails::new(),
            again: None,
            last_kind: 0,
        }
    }

    fn head_table(&self) -> u8 {
        self.last_kind + if self.again.is_some() { KINDS } else { 0 }
    }

    fn again(&self) -> Option<Phrase> {
        self.phrases.get(usize::from(self.again?)).copied()
    }

    #[inline]
    fn push(&mut self, phrase: Phrase, symbol: u16) {
        self.phrases.push(phrase);
        self.position = self.position.wrapping_add(phrase.length);
        self.frontier = self.frontier.max(phrase.source + phrase.length);
        self.again = self.tails.insert(phrase.tail(), self.phrases.len() as u16);
        self.last_kind = kind(symbol);
        let replaced = match symbol {
            NEW => return,
            RESUME..NEAR => usize::from(symbol - RESUME),
            NEAR..SEEN => usize::from((symbol - NEAR) / SHORT_CLASSES),
            _ => RECENTS - 1,
        };
        let earlier = self.recents;
        for slot in 1..RECENTS {
            self.recents[slot] = earlier[slot - usize::from(slot <= replaced)];
        }
        self.recents[0] =
            Recent { tail: phrase.tail(), end: self.position, reversed: phrase.reversed };
    }

    /// Reads and adds the next phrase, if it is one within a next text of `next_length`.
    #[inline]
    pub(super) fn decode(
        &mut self,
        symbols: &mut Symbols,
        bits: &mut BitReader,
        next_length: u64,
    ) -> Option<Phrase> {
        let symbol = symbols.next(self.head_table())?;
        let like = |model: Phrase| (model.head(), model.reversed, model.length);
        let (head, reversed, same) = match symbol {
            NEW => (self.frontier, false, 0),
            AGAIN => like(self.again()?),
            RESUME..NEAR => {
                let recent = self.recents[usize::from(symbol - RESUME)];
                (recent.tail, recent.reversed, 0)
            }
            NEAR..SEEN => {
                let recent = self.recents[usize::from((symbol - NEAR) / SHORT_CLASSES)];
                let step = unfold_sign(bits.number((symbol - NEAR) % SHORT_CLASSES));
                (recent.ahead(self.position).wrapping_add(step), recent.reversed, 0)
            }
            SEEN..FAR => like(*self.phrases.iter().nth_back(bits.number(symbol - SEEN) as usize)?),
            FAR..END => {
                let distance = bits.number((symbol - FAR) % CLASSES);
                (self.frontier.wrapping_sub(distance), symbol >= FAR + CLASSES, 0)
            }
            _ => return None,
        };
        let length = match symbols.next(2 * KINDS + kind(symbol))? {
            class @ ..SAME => bits.number(class),
            SAME => same,
            known => self.tails.above(head).nth(usize::from(known - KNOWN))? - head,
        };
        let source = if reversed { head.checked_sub(length)? } else { head };
        (length > 0 && source.checked_add(length)? <= next_length).then_some(())?;
        let phrase = Phrase { length, source, reversed };
        self.push(phrase, symbol);
        Some(phrase)
    }
}

/// Chooses the symbols of one page.
pub(super) struct Encoder {
    context: Context,
    /// For each head and strand, the last phrase that has them.
    heads: FxHashMap<(u64, bool), usize>,
}

impl Encoder {
    pub(super) fn new(frontier: u64) -> Self {
        Self { context: Context::new(frontier, 0), heads: FxHashMap::default() }
    }

    pub(super) fn push(&mut self, phrase: Phrase, bits: &mut BitWriter) -> [Coded; 2] {
        let (first, number, model) = self.describe_head(phrase);
        let head = first + number.map_or(0, |number| bits.classify(number));
        let known = || {
            let tails = self.context.tails.above(phrase.source).take(KNOWN_TAILS);
            let rank = tails.take_while(|&t| t <= phrase.tail()).position(|t| t == phrase.tail());
            rank.filter(|&rank| !phrase.reversed && (rank as u64) < phrase.length / 4)
        };
        let tail = if model.is_some_and(|model| model.length == phrase.length) {
            SAME
        } else {
            known().map_or_else(|| bits.classify(phrase.length), |rank| KNOWN + rank as u16)
        };
        let table = self.context.head_table();
        self.context.push(phrase, head);
        [Coded { table, symbol: head }, Coded { table: 2 * KINDS + kind(head), symbol: tail }]
    }

    /// The first symbol of the cheapest range, its number, and the phrase that gives the head.
    fn describe_head(&mut self, phrase: Phrase) -> (u16, Option<u64>, Option<Phrase>) {
        let (context, head) = (&self.context, phrase.head());
        let seen = self.heads.insert((head, phrase.reversed), context.phrases.len());
        let again = context.again().filter(|a| (a.head(), a.reversed) == (head, phrase.reversed));
        if head == context.frontier && !phrase.reversed {
            return (NEW, None, None);
        } else if again.is_some() {
            return (AGAIN, None, again);
        }
        // Each way comes with a guess of its bits.
        let distance = context.frontier.wrapping_sub(head);
        let far = FAR + if phrase.reversed { CLASSES } else { 0 };
        let mut best = (width(distance) + 6, (far, Some(distance), None));
        let mut offer = |bits: u32, way| best = if bits < best.0 { (bits, way) } else { best };
        for (slot, recent) in (0..).zip(&context.recents) {
            let step = fold_sign(head.wrapping_sub(recent.ahead(context.position)));
            if recent.reversed == phrase.reversed && 2 * width(step) <= SHORT_CLASSES.into() {
                let bits = if step == 0 { 2 } else { width(step) + 6 } + u32::from(slot);
                offer(bits, (NEAR + slot * SHORT_CLASSES, Some(step), None));
            }
            if (recent.tail, recent.reversed) == (head, phrase.reversed) {
                offer(4 + u32::from(slot), (RESUME + slot, None, None));
            }
        }
        if let Some(number) = seen {
            let (back, model) =
                ((context.phrases.len() - 1 - number) as u64, context.phrases[number]);
            let bits = width(back) + if model.length == phrase.length { 1 } else { 4 };
            offer(bits, (SEEN, Some(back), Some(model)));
        }
        best.1
    }
}
