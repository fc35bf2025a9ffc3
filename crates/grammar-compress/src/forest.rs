//! From the levels of chunks to rules.
//!
//! A rule for each chunk would put every edit between two arbitrary cuts. Instead each level's
//! chunks are written out in the level above, as far as the budget allows, so that RePair can join
//! the parts of a chunk with their neighbours and put the borders of its rules at the edits.

use crate::Error;
use crate::pairing::{MAX_LENGTH, join, pair_up};
use crate::rounds::shorten;
use crate::strings::Strings;

/// How RePair starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pairing {
    InRounds,
    Exact,
}

/// Rules over leaves. Symbols number the leaves and then the rules, whose last gives the text.
pub(crate) struct Forest {
    pub(crate) leaves: Strings<u8>,
    pub(crate) rules: Strings<u32>,
}

impl Forest {
    /// `chunks` are strings of leaves, and each of `levels` is made of the strings before it. The
    /// last has only the text. RePair gets `budget` symbols a level, or twice the level's own size.
    pub(crate) fn grow(
        leaves: Strings<u8>,
        mut chunks: Strings<u32>,
        levels: Vec<Strings<u32>>,
        budget: usize,
        pairing: Pairing,
    ) -> Result<Self, Error> {
        let mut forest = Self { leaves, rules: Strings::new() };
        for level in levels {
            chunks = forest.join_inseparable(chunks)?;
            if level.expanded_size(&chunks) > budget {
                chunks = forest.pair_up(chunks, pairing)?;
                chunks = forest.join_inseparable(chunks)?;
            }
            let mut longest = 64;
            while level.expanded_size(&chunks) > budget.max(2 * level.items().len()) {
                chunks = forest.name_longer(chunks, longest)?;
                longest /= 2;
            }
            chunks = level.expand(&chunks);
        }
        let text = forest.join_inseparable(chunks)?;
        let text = forest.pair_up(text, pairing)?;
        forest.rules.push(text.items());
        Ok(forest)
    }

    pub(crate) fn symbol_count(&self) -> usize {
        self.leaves.len() + self.rules.len()
    }

    fn add(&mut self, rule: &[u32]) -> u32 {
        self.rules.push(rule);
        (self.symbol_count() - 1) as u32
    }

    /// Checks that `add` can make a symbol for every two items of `strings`.
    fn check_room(&self, strings: &Strings<u32>) -> Result<(), Error> {
        if self.symbol_count() + strings.items().len() / 2 > MAX_LENGTH {
            return Err(Error::TooMuchContent);
        }
        Ok(())
    }

    fn pair_up(&mut self, strings: Strings<u32>, pairing: Pairing) -> Result<Strings<u32>, Error> {
        let alphabet = self.symbol_count();
        let mut symbols = join(strings, alphabet)?;
        let rules = match pairing {
            Pairing::InRounds => shorten(&mut symbols, alphabet),
            Pairing::Exact => Vec::new(),
        };
        let paired = pair_up(symbols, alphabet, rules);
        paired.rules.iter().for_each(|rule| self.rules.push(rule));
        Ok(paired.strings)
    }

    /// Makes a rule of each longest stretch of symbols that occur nowhere without each other.
    ///
    /// That takes two passes, and spares RePair all content that is unique or only copied whole.
    fn join_inseparable(&mut self, strings: Strings<u32>) -> Result<Strings<u32>, Error> {
        const UNSEEN: u32 = u32::MAX;
        /// The end of a string, or several different symbols.
        const OPEN: u32 = u32::MAX - 1;
        let meet = |known: &mut u32, neighbour: u32| {
            *known = if *known == UNSEEN || *known == neighbour { neighbour } else { OPEN };
        };
        self.check_room(&strings)?;
        let mut neighbours = vec![[UNSEEN; 2]; self.symbol_count()];
        for string in strings.iter() {
            let mut before = OPEN;
            for (index, &symbol) in string.iter().enumerate() {
                let [left, right] = &mut neighbours[symbol as usize];
                meet(left, before);
                meet(right, string.get(index + 1).copied().unwrap_or(OPEN));
                before = symbol;
            }
        }
        let inseparable = |&left: &u32, &right: &u32| {
            neighbours[left as usize][1] == right && neighbours[right as usize][0] == left
        };
        // A stretch's first symbol identifies it. No rule has the number 0, which a leaf takes.
        let mut names = vec![0; neighbours.len()];
        Ok(strings.map(|string, out| {
            out.extend(string.chunk_by(inseparable).map(|stretch| {
                if let &[only] = stretch {
                    return only;
                }
                let name = &mut names[stretch[0] as usize];
                if *name == 0 {
                    *name = self.add(stretch);
                }
                *name
            }));
        }))
    }

    /// Replaces each string of more than `longest` symbols by a rule.
    fn name_longer(
        &mut self,
        strings: Strings<u32>,
        longest: usize,
    ) -> Result<Strings<u32>, Error> {
        self.check_room(&strings)?;
        Ok(strings.map(|string, out| {
            if string.len() > longest {
                out.push(self.add(string));
            } else {
                out.extend_from_slice(string);
            }
        }))
    }
}
