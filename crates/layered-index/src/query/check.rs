//! The check that every layer is consistent, in time about proportional to the file.

use succinct_child::kernel::{Routine, Simd};

use super::Engine;
use crate::Error;
use crate::counts::Twins;
use crate::layer::{Phrase, Search, with_encoding};
use crate::pool::BLOCK;

impl Engine {
    /// Checks that the phrases tile each text, are found by a search, and point into the next
    /// text, and then that rank and select agree with them.
    pub(crate) fn check(&self) -> Result<(), Error> {
        for depth in 0..self.layers.len() {
            self.walk(depth, &mut |_, _| Some(())).ok_or_else(|| {
                Error::damaged(format!("the phrases of layer {} are inconsistent", depth + 1))
            })?;
        }
        self.counts.all().try_for_each(|twins| {
            let what = || format!("the counts of byte {} are inconsistent", twins.byte);
            self.check_counts(twins).ok_or_else(|| Error::damaged(what()))
        })
    }

    /// Checks a layer, and shows `visit` each part of a phrase with its position.
    fn walk(&self, depth: usize, visit: Visit) -> Option<()> {
        self.kernel.entry::<Walk, _, _, _>().call(self, (depth, visit))
    }

    /// Goes from the pool up, so each text is checked against one that is known to be right.
    fn check_counts(&self, twins: &Twins) -> Option<()> {
        if twins.total == 0 {
            // The pool may hold letters that no phrase reads, but only ones that the text has too.
            let mut letters = (0..self.pool.length).map(|at| self.pool.region(at).letter(at));
            return letters.all(|letter| letter != Some(twins.byte)).then_some(());
        }
        let mut total = 0;
        let mut depth = self.layers.len();
        for start in (0..self.pool.length).step_by(BLOCK as usize) {
            let mut letters = [0; BLOCK as usize];
            let letters = &mut letters[..BLOCK.min(self.pool.length - start) as usize];
            self.extract(depth, start, letters)?;
            let count = letters.iter().filter(|&&letter| letter == twins.byte).count() as u64;
            total =
                self.check_part(twins, depth, start..start + letters.len() as u64, total, count)?;
        }
        while depth > 0 {
            let (below, total_below) = (depth, total);
            let rank_below = |position| match position == self.length(below) {
                true => Some(total_below),
                false => self.rank(twins, below, position),
            };
            (depth, total) = (depth - 1, 0);
            self.walk(depth, &mut |start, Phrase { length, target }| {
                let count = rank_below(target + length)?.checked_sub(rank_below(target)?)?;
                total = self.check_part(twins, depth, start..start + length, total, count)?;
                Some(())
            })?;
        }
        (total == twins.total).then_some(())
    }

    /// Checks both ends of a part that has `count` occurrences after `before` others, and adds up.
    fn check_part(
        &self,
        twins: &Twins,
        depth: usize,
        part: std::ops::Range<u64>,
        before: u64,
        count: u64,
    ) -> Option<u64> {
        let is_found = |occurrence| {
            self.select(twins, depth, occurrence).is_some_and(|position| {
                let mut letter = [0];
                part.contains(&position)
                    && self.rank(twins, depth, position) == Some(occurrence)
                    && self.extract(depth, position, &mut letter).is_some()
                    && letter == [twins.byte]
            })
        };
        let after = before.checked_add(count)?;
        let is_sound = self.rank(twins, depth, part.start)? == before
            && (count == 0 || is_found(before) && is_found(after - 1));
        is_sound.then_some(after)
    }
}

type Visit<'a> = &'a mut dyn FnMut(u64, Phrase) -> Option<()>;

struct Walk;

impl Routine<Engine, (usize, Visit<'_>), Option<()>> for Walk {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, (depth, visit): (usize, Visit)) -> Option<()> {
        let (length, next_length) = (engine.length(depth), engine.length(depth + 1));
        let split = if depth + 1 == engine.layers.len() { engine.pool.split() } else { 0 };
        let (mut phrase, mut position) = (0, 0);
        with_encoding!(&engine.layers[depth], layer => while position < length {
            let (part, current, next) = layer.step(phrase, position)?;
            // Stopping at every bucket checks the table entries inside long phrases too.
            let room = layer.bucket_size() - position % layer.bucket_size();
            let (part, next) = if part > room { (room, current) } else { (part, next) };
            let end = position.checked_add(part).filter(|&end| part > 0 && end <= length)?;
            let target = layer.follow(current, position)?;
            let limit = if target < split { split } else { next_length };
            let is_sound = target.checked_add(part)? <= limit
                && layer.follow(current, end - 1)? == target + (part - 1)
                && current < engine.layers[depth].phrase_count()
                && layer.find(simd, position)? == current
                && layer.find(simd, end - 1)? == current;
            is_sound.then_some(())?;
            visit(position, Phrase { length: part, target })?;
            (phrase, position) = (next, end);
        });
        Some(())
    }
}
