//! Counting and numbering the pairs of neighbours, on all threads.
//!
//! Each block of the symbols sorts its pairs into shards, and each shard has a table of its own.

use hashbrown::HashTable;
use rayon::prelude::*;

use crate::chunker::GOLDEN;
use crate::pairing::BORDER;

pub(crate) const BLOCK: usize = 16 << 10;
const SHARDS: usize = 32;

/// The pairs of some symbols. Counting again takes over its buffers.
#[derive(Default)]
pub(crate) struct Census {
    /// The two symbols of each as one word, and its count. Number 0 stands for any with a border.
    pub(crate) pairs: Vec<(u64, u32)>,
    /// The number of the pair that starts at each position.
    pub(crate) numbers: Vec<u32>,
    /// For each block and shard, the pairs in order.
    blocks: Vec<[Vec<u64>; SHARDS]>,
    shards: [Shard; SHARDS],
}

#[derive(Default)]
struct Shard {
    /// Each pair, its place in the order of first occurrences, and its count.
    table: HashTable<(u64, u32, u32)>,
    /// The place of each pair that the blocks sent, and where each block's start.
    places: Vec<u32>,
    starts: Vec<usize>,
}

#[inline]
fn hash(key: u64) -> u64 {
    let product = u128::from(key) * u128::from(GOLDEN);
    product as u64 ^ (product >> 64) as u64
}

impl Census {
    pub(crate) fn count(&mut self, symbols: &[u32]) {
        // Until the pairs have numbers, this holds their shards.
        self.numbers.resize(symbols.len(), 0);
        self.blocks.resize_with(symbols.len().div_ceil(BLOCK), Default::default);
        let blocks = self.numbers.par_chunks_mut(BLOCK).zip(&mut self.blocks).enumerate();
        blocks.for_each(|(index, (numbers, keys))| {
            keys.iter_mut().for_each(Vec::clear);
            numbers.fill(u32::MAX);
            for (number, two) in numbers.iter_mut().zip(symbols[index * BLOCK..].windows(2)) {
                if two[0].max(two[1]) != BORDER {
                    let key = u64::from(two[0]) << 32 | u64::from(two[1]);
                    *number = (hash(key) >> 32) as u32 % SHARDS as u32;
                    keys[*number as usize].push(key);
                }
            }
        });
        self.shards.par_iter_mut().enumerate().for_each(|(index, shard)| {
            shard.count(self.blocks.iter().map(|keys| &keys[index][..]));
        });

        let mut total = 1;
        let firsts = self.shards.each_ref().map(|shard| {
            total += shard.table.len();
            (total - shard.table.len()) as u32
        });
        self.pairs.resize(total, (0, 0));
        let mut rest = &mut self.pairs[1..];
        let part = |shard: &Shard| rest.split_off_mut(..shard.table.len()).expect("all fit");
        self.shards.each_ref().map(part).into_par_iter().zip(&self.shards).for_each(
            |(part, shard)| {
                shard
                    .table
                    .iter()
                    .for_each(|&(key, place, count)| part[place as usize] = (key, count));
            },
        );
        self.numbers.par_chunks_mut(BLOCK).enumerate().for_each(|(index, numbers)| {
            let mut places = self.shards.each_ref().map(|s| s.places[s.starts[index]..].iter());
            for number in numbers {
                let shard = *number as usize;
                let place = places.get_mut(shard).and_then(Iterator::next);
                *number = place.map_or(0, |place| firsts[shard] + place);
            }
        });
    }
}

impl Shard {
    fn count<'a>(&mut self, blocks: impl Iterator<Item = &'a [u64]>) {
        let Self { table, places, starts } = self;
        table.clear();
        places.clear();
        starts.clear();
        for keys in blocks {
            starts.push(places.len());
            places.extend(keys.iter().map(|&key| {
                if let Some((_, place, count)) = table.find_mut(hash(key), |entry| entry.0 == key) {
                    *count += 1;
                    return *place;
                }
                let place = table.len() as u32;
                table.insert_unique(hash(key), (key, place, 1), |entry| hash(entry.0));
                place
            }));
        }
    }
}
