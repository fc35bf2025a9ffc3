//! Reading the text of a layout.

use page_codec::letters::Source;

use crate::flat::Layout;
use crate::flat::layer::ends;

/// A layout as the text that it spells.
pub(crate) struct Spelled<'a> {
    layout: &'a Layout,
    ends: Vec<Vec<u64>>,
}

impl<'a> Spelled<'a> {
    pub(crate) fn new(layout: &'a Layout) -> Self {
        Self { layout, ends: layout.layers.iter().map(|phrases| ends(phrases).collect()).collect() }
    }

    fn read_at(&self, depth: usize, mut position: u64, mut out: &mut [u8]) {
        let Some(ends) = self.ends.get(depth) else {
            return self.layout.pool.read(position, out);
        };
        let mut number = ends.partition_point(|&end| end <= position);
        while !out.is_empty() {
            let (phrase, left) = (self.layout.layers[depth][number], ends[number] - position);
            let (part, rest) = out.split_at_mut(left.min(out.len() as u64) as usize);
            self.read_at(depth + 1, phrase.target + phrase.length - left, part);
            (position, number, out) = (ends[number], number + 1, rest);
        }
    }
}

impl Source for Spelled<'_> {
    fn length(&self) -> u64 {
        let length = |ends: &Vec<u64>| ends.last().copied().unwrap_or(0);
        self.ends.first().map_or(self.layout.pool.length(), length)
    }

    fn read(&self, start: u64, out: &mut [u8]) {
        self.read_at(0, start, out);
    }
}
