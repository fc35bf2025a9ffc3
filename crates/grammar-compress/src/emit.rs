//! From a [`Forest`] to a [`Grammar`].

use grammar_core::{Builder, Grammar, Symbol};

use crate::Error;
use crate::forest::Forest;
use crate::letters::terminals;

/// From this many bytes in the leaves on, long stretches of them are written in words.
const MANY_LETTERS: usize = 1 << 20;
/// The bits of a word's letters: few enough that its rule is shared widely.
const WORD_BITS: u32 = 16;
/// Fewer words than this in a row are written as letters.
const FEWEST_WORDS: usize = 4;
/// Bytes that repeat nothing become a rule when there are this many, which bounds the buffers.
const LONGEST_LITERAL: usize = 1 << 16;

/// The grammar of a forest, with the text that occurs only once spelled out in place.
///
/// Other rules stay even if they are used once: an index chooses what to share by their lengths.
pub(crate) fn emit(forest: &Forest) -> Result<Grammar, Error> {
    let Forest { leaves, rules } = forest;
    let inline = unique_symbols(forest);
    let mut writer = Writer::new(leaves.items())?;
    let mut symbols = vec![None; forest.symbol_count()];
    let mut open = Vec::new();
    for id in (0..forest.symbol_count()).filter(|&id| !inline[id]) {
        open.push(id as u32);
        while let Some(next) = open.pop() {
            match (symbols[next as usize], next.checked_sub(leaves.len() as u32)) {
                (Some(symbol), _) => writer.symbol(symbol)?,
                (None, Some(rule)) => open.extend(rules.get(rule).iter().rev()),
                (None, None) => writer.bytes(leaves.get(next))?,
            }
        }
        symbols[id] = Some(writer.end_rule()?);
    }
    let start = symbols.pop().flatten().expect("the last rule has no parent");
    Ok(writer.builder.finish(start)?)
}

/// For each symbol, whether it and everything below it are used exactly once.
fn unique_symbols(forest: &Forest) -> Vec<bool> {
    let mut uses = vec![0u8; forest.symbol_count()];
    for &child in forest.rules.items() {
        uses[child as usize] = uses[child as usize].saturating_add(1);
    }
    let mut unique: Vec<bool> = uses.into_iter().map(|uses| uses == 1).collect();
    for (symbol, rule) in (forest.leaves.len()..).zip(forest.rules.iter()) {
        unique[symbol] &= rule.iter().all(|&child| unique[child as usize]);
    }
    unique
}

/// Writes rules one at a time, from symbols and bytes.
struct Writer {
    builder: Builder,
    /// The terminals, whose numbers start at 0 and take `letter_bits` bits.
    letters: [Symbol; 256],
    letter_bits: u32,
    /// The rule for each word that has one yet. It is empty if words are not used.
    words: Vec<Option<Symbol>>,
    /// The rule so far is `rhs` and then `literal`.
    rhs: Vec<Symbol>,
    literal: Vec<u8>,
}

impl Writer {
    fn new(bytes: &[u8]) -> Result<Self, Error> {
        let mut builder = Builder::new();
        let letters = terminals(&mut builder, bytes)?;
        let letter_bits = builder.symbol_count().next_power_of_two().ilog2().max(1);
        let words = vec![None; if bytes.len() < MANY_LETTERS { 0 } else { 1 << WORD_BITS }];
        Ok(Self { builder, letters, letter_bits, words, rhs: Vec::new(), literal: Vec::new() })
    }

    fn symbol(&mut self, symbol: Symbol) -> Result<(), Error> {
        self.spell_literal()?;
        self.rhs.push(symbol);
        Ok(())
    }

    fn bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.literal.extend_from_slice(bytes);
        if self.literal.len() >= LONGEST_LITERAL {
            let from = self.rhs.len();
            self.spell_literal()?;
            let symbol = self.builder.rule(self.rhs.drain(from..))?;
            self.rhs.push(symbol);
        }
        Ok(())
    }

    fn end_rule(&mut self) -> Result<Symbol, Error> {
        self.spell_literal()?;
        let symbol = match self.rhs[..] {
            [only] => only,
            _ => self.builder.rule(self.rhs.iter().copied())?,
        };
        self.rhs.clear();
        Ok(symbol)
    }

    /// Moves the literal into `rhs`. A grammar takes 4 bytes an entry, so words save much memory.
    fn spell_literal(&mut self) -> Result<(), Error> {
        if self.literal.is_empty() {
            return Ok(());
        }
        let letter = |&byte: &u8| self.letters[usize::from(byte)];
        let word_length = (WORD_BITS / self.letter_bits) as usize;
        let mut rest = &self.literal[..];
        if !self.words.is_empty() && rest.len() >= FEWEST_WORDS * word_length {
            let words = rest.chunks_exact(word_length);
            rest = words.remainder();
            for word in words {
                let code = |code, byte| code << self.letter_bits | letter(byte).index();
                let slot = &mut self.words[word.iter().fold(0, code)];
                self.rhs.push(match *slot {
                    Some(symbol) => symbol,
                    None => *slot.insert(self.builder.rule(word.iter().map(letter))?),
                });
            }
        }
        self.rhs.extend(rest.iter().map(letter));
        self.literal.clear();
        Ok(())
    }
}
