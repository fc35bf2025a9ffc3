//! The packed characters of the leaves, or of a whole text.

use std::ops::Range;

use grammar_core::{Grammar, Symbol};
use succinct_child::packed::{Bits, Ints, Source};
use succinct_child::{Probe, RankBits, SelectBits};

use crate::leaves::{Row, alphabet, code_width, leaf_words};
use crate::space::WORD;
use crate::{Error, PackedString, memory};

/// The widths that it takes to read a [`Pool`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Widths {
    /// As in [`Row`].
    pub(crate) shift: u32,
    pub(crate) code: u32,
    pub(crate) letter: u32,
}

impl Widths {
    #[inline(always)]
    pub(crate) fn code_at(
        self,
        codes: &mut impl Source,
        place: u64,
        probe: &mut impl Probe,
    ) -> Option<u64> {
        codes.field(place * u64::from(self.code), self.code, probe)
    }

    #[inline(always)]
    pub(crate) fn letter_of(
        self,
        alphabet: &mut impl Source,
        code: u64,
        probe: &mut impl Probe,
    ) -> Option<u32> {
        Some(alphabet.field(code * u64::from(self.letter), self.letter, probe)? as u32)
    }
}

/// The codes of a [`Row`], with the terminal of each code.
#[derive(Clone, Debug)]
pub(crate) struct Pool {
    pub(crate) codes: Bits,
    pub(crate) alphabet: Ints,
    pub(crate) widths: Widths,
}

impl Pool {
    /// A pool with room for `len` characters of this alphabet, and none yet.
    fn with_room(len: u64, alphabet: &[u32], shift: u32) -> Result<Self, Error> {
        let (code, mut codes) = (code_width(alphabet), Bits::default());
        let bits = len.checked_mul(code.into()).filter(|bits| memory::ensure(bits / 8, 1).is_ok());
        bits.and_then(|bits| codes.reserve(bits).ok()).ok_or(Error::OutOfMemory(len))?;
        let alphabet = Ints::new(alphabet.iter().copied().map(u64::from));
        Ok(Self { codes, widths: Widths { shift, code, letter: alphabet.width() }, alphabet })
    }

    pub(crate) fn new(row: &Row) -> Result<Self, Error> {
        let mut pool = Self::with_room(row.len, row.leaves.alphabet(), row.shift)?;
        for (leaf, padding) in row.padded() {
            leaf_words(&row.leaves, leaf).for_each(|(codes, bits)| pool.codes.push(codes, bits));
            (0..padding).for_each(|_| pool.codes.push(0, pool.widths.code));
        }
        Ok(pool)
    }

    /// The pool whose leaf 0 is the text, with what `letter` makes of each terminal.
    ///
    /// A variable is spelled out once and copied from then on, which takes time linear in the
    /// grammar and in the words that are filled.
    pub(crate) fn whole(grammar: &Grammar, letter: impl Fn(u32) -> u32) -> Result<Self, Error> {
        const UNSEEN: u64 = u64::MAX;
        let mut letters: Vec<u32> = alphabet(grammar).into_iter().map(&letter).collect();
        letters.sort_unstable();
        letters.dedup();
        let mut pool = Self::with_room(grammar.text_length(), &letters, 0)?;
        let (codes, width) = (&mut pool.codes, pool.widths.code);
        let bits = |symbol| grammar.length(symbol) * u64::from(width);
        // The first bit of each symbol's first occurrence, and the rules that are being spelled out.
        let mut firsts = vec![UNSEEN; grammar.symbol_count()];
        let mut path: Vec<(Symbol, usize)> = vec![(grammar.start(), 0)];
        while let Some((symbol, entry)) = path.pop() {
            if let Some(value) = grammar.value(symbol) {
                codes.push(letters.partition_point(|&it| it < letter(value)) as u64, width);
            }
            if entry == 0 {
                firsts[symbol.index()] =
                    codes.len() - grammar.value(symbol).map_or(0, |_| bits(symbol));
            }
            let Some(run) = grammar.rhs(symbol).get(entry / 2) else { continue };
            let first = firsts[run.symbol.index()];
            if first == UNSEEN {
                // It comes back to this entry with one copy written.
                path.extend([(symbol, entry + 1), (run.symbol, 0)]);
                continue;
            }
            let each = bits(run.symbol);
            if entry % 2 == 0 {
                copy_within(codes, first, each);
            }
            let (start, mut done) = (codes.len() - each, 1);
            while done < run.exponent {
                let more = done.min(run.exponent - done);
                copy_within(codes, start, more * each);
                done += more;
            }
            path.push((symbol, entry / 2 * 2 + 2));
        }
        Ok(pool)
    }

    /// The number of characters.
    pub(crate) fn len(&self) -> u64 {
        self.codes.len() / u64::from(self.widths.code)
    }

    /// The place of a leaf's first character.
    #[inline]
    pub(crate) fn start(&self, leaf: u32) -> u64 {
        u64::from(leaf) << self.widths.shift
    }

    #[inline(always)]
    pub(crate) fn value_at(&self, place: u64, probe: &mut impl Probe) -> u32 {
        let code = self.widths.code_at(&mut &self.codes, place, probe);
        let value =
            code.and_then(|code| self.widths.letter_of(&mut self.alphabet.bits(), code, probe));
        value.expect("the place is in the pool")
    }

    /// The `child` query on a leaf variable.
    #[inline(always)]
    pub(crate) fn value(&self, leaf: u32, index: u64, probe: &mut impl Probe) -> u32 {
        probe.step();
        self.value_at(self.start(leaf) + index, probe)
    }

    /// The codes at these places, as many at a time as fit a word, with their number.
    #[inline]
    pub(crate) fn words(
        &self,
        places: Range<u64>,
        probe: &mut impl Probe,
    ) -> impl Iterator<Item = (u64, u64)> {
        let width = u64::from(self.widths.code);
        let per_word = u64::from(WORD) / width;
        places.clone().step_by(per_word as usize).map(move |from| {
            let count = per_word.min(places.end - from);
            (self.codes.get(from * width, (count * width) as u32, probe), count)
        })
    }

    /// Copies the codes at these places to `to` in `string`, where there were zeros.
    #[inline]
    pub(crate) fn copy(
        &self,
        places: Range<u64>,
        string: &mut PackedString,
        mut to: u64,
        probe: &mut impl Probe,
    ) {
        for (codes, count) in self.words(places, probe) {
            string.write(to, codes);
            to += count;
        }
    }

    /// The characters of an indicator text, with rank.
    pub(crate) fn rank_bits(self) -> Result<RankBits, Error> {
        // A copy, and then the bits and their counts in place of the pool.
        memory::ensure(self.codes.size_in_bytes() as u64, 2)?;
        let len = self.len();
        Ok(RankBits::new(&self.ones(), len))
    }

    /// The characters of an indicator text, with select.
    pub(crate) fn select_bits(self) -> Result<SelectBits, Error> {
        // A copy, and then the bits and their samples in place of the pool.
        memory::ensure(self.codes.size_in_bytes() as u64, 4)?;
        let len = self.len();
        Ok(SelectBits::new(&self.ones(), len))
    }

    /// The characters of an indicator text as bits. In a text of only ones, code 0 is the 1.
    fn ones(self) -> Vec<u64> {
        let is_flipped = self.alphabet.len() == 1 && self.alphabet.get(0, &mut ()) == 1;
        self.codes.words().map(|word| if is_flipped { !word } else { word }).collect()
    }

    pub(crate) fn size_in_bytes(&self) -> usize {
        self.codes.size_in_bytes() + self.alphabet.size_in_bytes()
    }
}

/// Appends the `count` bits from `start` on.
fn copy_within(bits: &mut Bits, start: u64, count: u64) {
    for done in (0..count).step_by(WORD as usize) {
        let width = (count - done).min(WORD.into()) as u32;
        bits.push(bits.get(start + done, width, &mut ()), width);
    }
}
