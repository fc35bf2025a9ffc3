//! Rows that are found by their number or their name.
//!
//! A large table is many small blocks and a hash table. For a *short* one, that hash table would be
//! most of the size, so it is one block, and the first search makes the hash table in a millisecond.

use std::mem;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::blocks::{Blocks, BlocksWriter, hold};
use super::cache::Cache;
use super::fields::Fields;
use super::lookup::{self, Bucket, Buckets, Lookup};
use super::rows::Block;
pub(crate) use super::rows::Row;
use crate::error::Error;
use crate::limits::{MAX_NAME_BYTES, MAX_RECORDS};

const BLOCK_ROWS: usize = 256;
/// The most that a short table has, and its mark in the word with the number of rows.
const SHORT_ROWS: usize = 1 << 15;
const SHORT_NAME_BYTES: usize = 1 << 20;
const SHORT: u64 = 1 << 32;

pub(crate) struct TableWriter<const N: usize> {
    hashes: Vec<u64>,
    /// All rows, while the table is short.
    pending: Block<N>,
    is_short: bool,
    blocks: BlocksWriter,
}

impl<const N: usize> Default for TableWriter<N> {
    fn default() -> Self {
        let pending = Block::starting_at([0; N]);
        Self { hashes: Vec::new(), pending, is_short: true, blocks: BlocksWriter::default() }
    }
}

impl<const N: usize> TableWriter<N> {
    pub(crate) fn len(&self) -> u64 {
        self.hashes.len() as u64
    }

    pub(crate) fn frame_bytes(&self) -> u64 {
        self.blocks.frame_bytes()
    }

    /// Adds a row whose spans end at `ends`. The caller has checked the length of the name.
    pub(crate) fn push(&mut self, name: &[u8], ends: [u64; N]) -> Result<(), Error> {
        if self.len() == MAX_RECORDS {
            return Err(Error::TooManyRecords);
        }
        self.hashes.push(lookup::hash(name));
        self.store(name, ends)?;
        let has_room =
            self.pending.len() <= SHORT_ROWS && self.pending.name_bytes() <= SHORT_NAME_BYTES;
        if self.is_short && !has_room {
            self.is_short = false;
            let all = mem::replace(&mut self.pending, Block::starting_at([0; N]));
            all.names()
                .zip(&all.bounds[1..])
                .try_for_each(|(name, &ends)| self.store(name, ends))?;
        }
        Ok(())
    }

    fn store(&mut self, name: &[u8], ends: [u64; N]) -> Result<(), Error> {
        self.pending.push(name, ends);
        if !self.is_short && self.pending.len() == BLOCK_ROWS {
            self.blocks.push(&self.pending.encode().concat())?;
            self.pending = Block::starting_at(ends);
        }
        Ok(())
    }

    /// The first row of each name whose hash several rows have, one of them from row `new` on.
    pub(crate) fn repeats(&self, new: u64) -> Vec<u64> {
        Buckets::new(&self.hashes).repeats(new)
    }

    pub(crate) fn append_to(mut self, mut section: Vec<u8>) -> Result<Vec<u8>, Error> {
        match self.pending.len() {
            0 => {}
            1..=BLOCK_ROWS => self.blocks.push(&self.pending.encode().concat())?,
            _ => self.blocks.push_unlike(&self.pending.encode())?,
        }
        section.extend((self.len() | if self.is_short { SHORT } else { 0 }).to_le_bytes());
        if !self.is_short {
            section.extend(Buckets::new(&self.hashes).pack());
        }
        Ok(self.blocks.append_to(section))
    }
}

/// What a short table keeps whatever the memory limit, since every query needs it.
#[derive(Default)]
pub(crate) struct Short<const N: usize> {
    block: OnceLock<Arc<Block<N>>>,
    buckets: OnceLock<Vec<u8>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Table<'a, const N: usize> {
    pub(crate) len: u64,
    /// A short table has none.
    lookup: Option<Lookup<'a>>,
    blocks: Blocks<'a>,
    cache: Cache<'a>,
    short: &'a Short<N>,
}

impl<'a, const N: usize> Table<'a, N> {
    pub(crate) fn read(
        mut fields: Fields<'a>,
        cache: Cache<'a>,
        short: &'a Short<N>,
    ) -> Result<Self, Error> {
        let word = fields.word()?;
        let (len, is_short) = (word & !SHORT, word & SHORT != 0);
        if len > if is_short { SHORT_ROWS as u64 } else { MAX_RECORDS } {
            return Err(Error::Damaged("a table has too many rows"));
        }
        let lookup = (!is_short).then(|| Lookup::read(&mut fields, len)).transpose()?;
        let count = if is_short { len.min(1) } else { len.div_ceil(BLOCK_ROWS as u64) };
        Ok(Self { len, lookup, blocks: Blocks::read(fields, count)?, cache, short })
    }

    /// The most rows in a block, and the most bytes in their names.
    fn block_limits(&self) -> (usize, usize) {
        match self.lookup {
            Some(_) => (BLOCK_ROWS, BLOCK_ROWS * MAX_NAME_BYTES),
            None => (SHORT_ROWS, SHORT_NAME_BYTES),
        }
    }

    /// The block of a row, and the row's place in it.
    fn locate(&self, row: u64) -> Result<(usize, usize), Error> {
        let (rows, _) = self.block_limits();
        match row < self.len {
            true => Ok((row as usize / rows, row as usize % rows)),
            false => Err(Error::Damaged("a row is missing from its table")),
        }
    }

    fn decode(&self, block: usize) -> Result<Block<N>, Error> {
        let (rows, name_bytes) = self.block_limits();
        let rows = rows.min(self.len as usize - block * rows);
        let bytes = self.blocks.get(block, Block::<N>::max_bytes(rows, name_bytes))?;
        Block::decode(Fields(&bytes), rows, name_bytes)
    }

    fn cached(&self, block: usize) -> Result<Arc<Block<N>>, Error> {
        match (self.lookup, self.short.block.get()) {
            (Some(_), _) => self.cache.get(block, || self.decode(block), Block::memory),
            (None, Some(only)) => Ok(only.clone()),
            (None, None) => {
                self.decode(block).map(|only| self.short.block.get_or_init(|| only.into()).clone())
            }
        }
    }

    pub(crate) fn row(&self, row: u64) -> Result<Row<N>, Error> {
        let (block, place) = self.locate(row)?;
        match self.short.block.get() {
            Some(only) => Ok(only.row(place)),
            None => Ok(self.cached(block)?.row(place)),
        }
    }

    /// Where to look for the rows that are `within` a range and have this name.
    pub(crate) fn bucket(&self, name: &[u8], within: &Range<u64>) -> Result<Bucket<'a>, Error> {
        Ok(self.lookup.map_or_else(|| self.own_lookup(), Ok)?.bucket(name, within))
    }

    fn own_lookup(&self) -> Result<Lookup<'a>, Error> {
        let packed = match self.short.buckets.get() {
            Some(packed) => packed,
            None => {
                let block = (self.len > 0).then(|| self.cached(0)).transpose()?;
                let hashes = block.map(|block| Vec::from_iter(block.names().map(lookup::hash)));
                self.short.buckets.get_or_init(|| Buckets::new(&hashes.unwrap_or_default()).pack())
            }
        };
        Lookup::read(&mut Fields(packed), self.len)
    }

    /// The numbers of the rows in its `bucket` that have this name.
    pub(crate) fn find(
        &self,
        name: &[u8],
        bucket: &Bucket,
    ) -> impl Iterator<Item = Result<u64, Error>> {
        // As the rows ascend, no block is decoded twice even when the cache is full.
        let (mut previous, mut held) = (None, None);
        let mut check = move |row| {
            if previous.replace(row) >= Some(row) {
                return Err(Error::Damaged("the rows of a bucket are out of order"));
            }
            let (number, place) = self.locate(row)?;
            let block = match self.short.block.get() {
                Some(only) => only,
                None => hold(&mut held, number, || self.cached(number))?,
            };
            Ok((block.name(place) == name).then_some(row))
        };
        bucket.candidates().filter_map(move |row| check(row).transpose())
    }

    pub(crate) fn cursor(self) -> Cursor<'a, N> {
        Cursor { table: self, held: None }
    }

    /// Checks that the spans leave no gap and that every name is found. Returns where they end.
    pub(crate) fn verify(self) -> Result<[u64; N], Error> {
        let (mut hashes, mut ends) = (Vec::new(), [0; N]);
        for number in 0..self.blocks.len() {
            let block = self.decode(number)?;
            if block.bounds[0] != ends {
                return Err(Error::Damaged("a row does not start where the one before it ends"));
            }
            ends = block.bounds[block.len()];
            hashes.extend(block.names().map(lookup::hash));
        }
        match self.lookup.is_none_or(|lookup| lookup.holds(&Buckets::new(&hashes))) {
            true => Ok(ends),
            false => Err(Error::Damaged("the buckets do not match the names")),
        }
    }
}

/// Reads rows that lie close together, and leaves the cache of a large table to random queries.
pub(crate) struct Cursor<'a, const N: usize> {
    table: Table<'a, N>,
    held: Option<(usize, Block<N>)>,
}

impl<const N: usize> Cursor<'_, N> {
    pub(crate) fn row(&mut self, row: u64) -> Result<Row<N>, Error> {
        if self.table.lookup.is_none() {
            return self.table.row(row);
        }
        let (block, place) = self.table.locate(row)?;
        Ok(hold(&mut self.held, block, || self.table.decode(block))?.row(place))
    }
}
