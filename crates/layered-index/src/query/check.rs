//! The check that every layer is consistent, in time proportional to the file.

use succinct_child::kernel::{Routine, Simd};

use super::Engine;
use crate::Error;
use crate::layer::{Search, with_encoding};

impl Engine {
    /// Checks that the phrases tile each text, are found by a search, and point into the next text.
    pub(crate) fn check(&self) -> Result<(), Error> {
        for depth in 0..self.layers.len() {
            self.kernel.entry::<CheckLayer, _, _, _>().call(self, depth).ok_or_else(|| {
                Error::damaged(format!("the phrases of layer {} are inconsistent", depth + 1))
            })?;
        }
        Ok(())
    }
}

struct CheckLayer;

impl Routine<Engine, usize, Option<()>> for CheckLayer {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, depth: usize) -> Option<()> {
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
            let sound = target.checked_add(part)? <= limit
                && layer.follow(current, end - 1)? == target + (part - 1)
                && current < engine.layers[depth].phrase_count()
                && layer.find(simd, position)? == current
                && layer.find(simd, end - 1)? == current;
            (phrase, position) = sound.then_some((next, end))?;
        });
        Some(())
    }
}
