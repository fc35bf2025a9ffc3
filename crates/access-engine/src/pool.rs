//! The packed characters of the leaves, or of a whole text.

use std::ops::Range;

use grammar_core::Grammar;
use succinct_child::packed::{Bits, Ints, Source};
use succinct_child::{Probe, RankBits, SelectBits};

use crate::leaves::{Row, alphabet, code_width, leaf_words, leafy};
use crate::space::WORD;
use crate::{Error, PackedString, memory};

/// A text is spelled out from leaves of this many bits.
const COPIED_BITS: u32 = 16 * WORD;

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
    pub(crate) fn with_room(len: u64, alphabet: &[u32], shift: u32) -> Result<Self, Error> {
        let (code, mut codes) = (code_width(alphabet), Bits::default());
        let bits = len.checked_mul(code.into()).filter(|bits| memory::ensure(bits / 8, 1).is_ok());
        bits.and_then(|bits| codes.reserve(bits).ok()).ok_or(Error::OutOfMemory(len))?;
        let alphabet = Ints::new(alphabet.iter().copied().map(u64::from));
        Ok(Self { codes, widths: Widths { shift, code, letter: alphabet.width() }, alphabet })
    }

    pub(crate) fn new(row: &Row) -> Result<Self, Error> {
        let mut pool = Self::with_room(row.len, row.leaves.alphabet(), row.shift)?;
        for &(leaf, place) in &row.places {
            while pool.len() < place {
                pool.codes.push(0, pool.widths.code);
            }
            leaf_words(&row.leaves, leaf).for_each(|(codes, bits)| pool.codes.push(codes, bits));
        }
        Ok(pool)
    }

    /// The pool whose leaf 0 is the text, in time linear in the grammar and in the words it fills.
    pub(crate) fn whole(grammar: &Grammar) -> Result<Self, Error> {
        let mut pool = Self::with_room(grammar.text_length(), &alphabet(grammar), 0)?;
        if grammar.text_length() > 0 {
            let (top, leaves) = leafy(grammar, (COPIED_BITS / pool.widths.code).into())?;
            let words = top.expand(top.start()).flat_map(|leaf| leaf_words(&leaves, leaf));
            words.for_each(|(codes, bits)| pool.codes.push(codes, bits));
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
    pub(crate) fn rank_bits(&self) -> Result<RankBits, Error> {
        // A copy, and then the bits and their counts in arrays that double.
        memory::ensure(self.codes.size_in_bytes() as u64, 6)?;
        Ok(RankBits::new(&self.ones(), self.len()))
    }

    /// The characters of an indicator text, with select.
    pub(crate) fn select_bits(&self) -> Result<SelectBits, Error> {
        // A copy, and then the bits and their samples in arrays that double.
        memory::ensure(self.codes.size_in_bytes() as u64, 8)?;
        Ok(SelectBits::new(&self.ones(), self.len()))
    }

    /// The characters of an indicator text as bits. In a text of only ones, code 0 is the 1.
    fn ones(&self) -> Vec<u64> {
        let is_flipped = self.alphabet.len() == 1 && self.alphabet.get(0, &mut ()) == 1;
        self.codes.words().map(|word| if is_flipped { !word } else { word }).collect()
    }

    pub(crate) fn size_in_bytes(&self) -> usize {
        self.codes.size_in_bytes() + self.alphabet.size_in_bytes()
    }
}
