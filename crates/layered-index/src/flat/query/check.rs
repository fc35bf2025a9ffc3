//! The check that every layer is consistent, in time about proportional to the file.

use succinct_child::kernel::{Routine, Simd};

use super::Engine;
use crate::Error;
use crate::flat::Layout;
use crate::flat::layer::{Hop, Search, with_encoding};

impl Engine {
    /// Checks that the phrases tile each text, are found by a search, and point into the next
    /// text, and then that the counts for rank and select are the ones that they give.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let mut columns =
            self.counts.bytes.iter().filter_map(|&byte| self.counts.of(byte)).peekable();
        if columns.peek().is_none() {
            return (0..self.layers.len())
                .try_for_each(|depth| self.walk(depth, &mut |_, _| Some(())));
        }
        let layout = self.layout()?;
        columns.try_for_each(|column| match column.is_of(&layout) {
            true => Ok(()),
            false => {
                Err(Error::damaged(format!("the counts of byte {} are inconsistent", column.byte)))
            }
        })
    }

    /// The checked phrases and the pool, as they were before they were encoded.
    pub(super) fn layout(&self) -> Result<Layout, Error> {
        let mut layers = Vec::new();
        for (depth, layer) in self.layers.iter().enumerate() {
            let mut phrases: Vec<Hop> = Vec::new();
            self.walk(depth, &mut |number, part| {
                let count = phrases.len() as u64;
                match phrases.last_mut() {
                    Some(last)
                        if number + 1 == count && last.target + last.length == part.target =>
                    {
                        last.length += part.length;
                    }
                    _ if number == count => phrases.push(part),
                    _ => return None,
                }
                Some(())
            })?;
            if phrases.len() as u64 != layer.phrase_count() {
                return Err(inconsistent(depth));
            }
            layers.push(phrases);
        }
        let (mut pool, split) = (vec![0; self.pool.length as usize], self.pool.split() as usize);
        let (first, second) = pool.split_at_mut(split);
        for (start, region) in [(0, first), (split as u64, second)] {
            self.extract(layers.len(), start, region).ok_or_else(Error::stray_phrase)?;
        }
        Ok(Layout { layers, pool, split })
    }

    /// Checks a layer, and shows `visit` each part of a phrase with the phrase's number.
    fn walk(&self, depth: usize, visit: Visit) -> Result<(), Error> {
        let walk = self.kernel.entry::<Walk, _, _, _>();
        walk.call(self, (depth, visit)).ok_or_else(|| inconsistent(depth))
    }
}

fn inconsistent(depth: usize) -> Error {
    Error::damaged(format!("the phrases of layer {} are inconsistent", depth + 1))
}

type Visit<'a> = &'a mut dyn FnMut(u64, Hop) -> Option<()>;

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
            visit(current, Hop { length: part, target })?;
            (phrase, position) = (next, end);
        });
        Some(())
    }
}
