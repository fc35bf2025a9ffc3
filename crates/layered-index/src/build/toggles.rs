//! The positions at which a text changes between two states, at two bytes each.

use std::ops::Range;

#[derive(Default)]
pub(super) struct Toggles {
    lows: Vec<u16>,
    /// The higher bits of positions, each with the number of the first that has them.
    blocks: Vec<(u64, usize)>,
}

impl Toggles {
    pub(super) fn count(&self) -> u64 {
        self.lows.len() as u64
    }

    /// Changes the state from `position` on, which no earlier change comes after.
    pub(super) fn toggle(&mut self, position: u64) {
        let (high, low) = (position >> 16, position as u16);
        let is_same_block = self.blocks.last().is_some_and(|block| block.0 == high);
        if is_same_block && self.lows.pop_if(|last| *last == low).is_some() {
            self.blocks.pop_if(|block| block.1 == self.lows.len());
            return;
        }
        self.blocks.extend((!is_same_block).then_some((high, self.lows.len())));
        self.lows.push(low);
    }

    /// Puts a range after all others in the second state.
    pub(super) fn set(&mut self, range: Range<u64>) {
        self.toggle(range.start);
        self.toggle(range.end);
    }

    /// The changes within `range`, with one at its start if that is in the second state.
    pub(super) fn within(&self, range: Range<u64>) -> impl Iterator<Item = u64> {
        let mut block = self.blocks.partition_point(|block| block.0 < range.start >> 16);
        let first = |block: usize| self.blocks.get(block).map_or(self.lows.len(), |block| block.1);
        let mut number = first(block);
        if self.blocks.get(block).is_some_and(|block| block.0 == range.start >> 16) {
            number += self.lows[number..first(block + 1)]
                .partition_point(|&low| low <= range.start as u16);
        }
        let later = (number..self.lows.len()).map(move |number| {
            block += usize::from(number == first(block + 1));
            self.blocks[block].0 << 16 | u64::from(self.lows[number])
        });
        let all = (number % 2 == 1).then_some(range.start).into_iter().chain(later);
        all.take_while(move |&position| position < range.end)
    }

    /// The book of a range, unless all of it is in the first state.
    pub(super) fn book(&self, range: Range<u64>) -> Option<Vec<u8>> {
        let positions = || self.within(range.clone()).map(|position| position - range.start);
        positions().next().map(|_| page_codec::toggles::write(positions(), range.end - range.start))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_range_has_the_states_of_a_plain_list() {
        let (mut rng, mut toggles, mut states) =
            (fastrand::Rng::with_seed(1), Toggles::default(), Vec::new());
        for state in [true, false].into_iter().cycle().take(120) {
            toggles.toggle(states.len() as u64);
            states.resize(states.len() + rng.choice([0, 1, 9, 65_536, 70_000]).unwrap(), state);
        }
        for _ in 0..60 {
            let start = rng.usize(..states.len()) & rng.choice([!0, !0xffff]).unwrap();
            let end = states.len().min(start + rng.usize(..200_000));
            let changes = (start..end).filter(|&at| states[at] != (at > start && states[at - 1]));
            assert!(toggles.within(start as u64..end as u64).eq(changes.map(|at| at as u64)));
        }
    }
}
