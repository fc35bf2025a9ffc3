//! Rows with a name and `N` spans, in which each span starts where that of the row before ends.

use std::borrow::Cow;
use std::ops::Range;

use super::blocks::{Blocks, BlocksWriter, hold};
use super::cache::Cache;
use super::fields::{Fields, MAX_NUMBER_BYTES, put_number};
use super::lookup::{self, Bucket, Buckets, Lookup};
use crate::{Error, MAX_NAME_BYTES, MAX_RECORDS};

const BLOCK_ROWS: usize = 256;

pub(crate) struct Row<const N: usize> {
    pub(crate) name: Vec<u8>,
    pub(crate) spans: [Range<u64>; N],
}

/// Up to [`BLOCK_ROWS`] rows. Both lists of bounds have one entry more than that.
#[derive(Clone)]
pub(crate) struct Block<const N: usize> {
    names: Vec<u8>,
    name_bounds: Vec<u32>,
    bounds: Vec<[u64; N]>,
}

impl<const N: usize> Block<N> {
    const MAX_BYTES: usize = (BLOCK_ROWS + 1) * (MAX_NAME_BYTES + (N + 2) * MAX_NUMBER_BYTES);

    fn starting_at(bounds: [u64; N]) -> Self {
        Self { names: Vec::new(), name_bounds: vec![0], bounds: vec![bounds] }
    }

    fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    fn name(&self, row: usize) -> &[u8] {
        &self.names[self.name_bounds[row] as usize..self.name_bounds[row + 1] as usize]
    }

    fn row(&self, row: usize) -> Row<N> {
        let spans = std::array::from_fn(|i| self.bounds[row][i]..self.bounds[row + 1][i]);
        Row { name: self.name(row).to_vec(), spans }
    }

    /// Goes column by column, since a column repeats itself more than a row does.
    fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        for column in 0..N {
            put_number(&mut out, self.bounds[0][column]);
            for pair in self.bounds.windows(2) {
                put_number(&mut out, pair[1][column] - pair[0][column]);
            }
        }
        let (mut tails, mut previous) = (Vec::new(), &[][..]);
        for name in (0..self.len()).map(|row| self.name(row)) {
            put_number(&mut out, name.len() as u64);
            let shared = name.iter().zip(previous).take_while(|(a, b)| a == b).count();
            put_number(&mut tails, shared as u64);
            tails.extend(&name[shared..]);
            previous = name;
        }
        [out, tails].concat()
    }

    fn decode(mut fields: Fields, rows: usize) -> Result<Self, Error> {
        let mut block = Self::starting_at([0; N]);
        block.bounds.resize(rows + 1, [0; N]);
        for column in 0..N {
            let mut bound = 0;
            for bounds in &mut block.bounds {
                bound = fields.step_from(bound)?;
                bounds[column] = bound;
            }
        }
        let lengths: Vec<u64> = (0..rows).map(|_| fields.number()).collect::<Result<_, _>>()?;
        let mut previous = 0..0;
        for length in lengths {
            let (shared, start) = (fields.number()?, block.names.len());
            if length > MAX_NAME_BYTES as u64 || shared > length.min(previous.len() as u64) {
                return Err(Error::Damaged("a name has an impossible length"));
            }
            block.names.extend_from_within(previous.start..previous.start + shared as usize);
            block.names.extend(fields.bytes(length - shared)?);
            block.name_bounds.push(block.names.len() as u32);
            previous = start..block.names.len();
        }
        if fields.0.is_empty() { Ok(block) } else { Err(Error::Damaged("a block is too long")) }
    }

    fn memory(&self) -> usize {
        self.names.capacity() + 4 * self.name_bounds.capacity() + 8 * N * self.bounds.capacity()
    }
}

pub(crate) struct TableWriter<const N: usize> {
    hashes: Vec<u64>,
    pending: Block<N>,
    blocks: BlocksWriter,
}

impl<const N: usize> Default for TableWriter<N> {
    fn default() -> Self {
        let pending = Block::starting_at([0; N]);
        Self { hashes: Vec::new(), pending, blocks: BlocksWriter::default() }
    }
}

impl<const N: usize> TableWriter<N> {
    pub(crate) fn len(&self) -> u64 {
        self.hashes.len() as u64
    }

    /// Adds a row whose spans end at `ends`. The caller has checked the length of the name.
    pub(crate) fn push(&mut self, name: &[u8], ends: [u64; N]) -> Result<(), Error> {
        if self.len() == MAX_RECORDS {
            return Err(Error::TooManyRecords);
        }
        self.hashes.push(lookup::hash(name));
        self.pending.names.extend(name);
        self.pending.name_bounds.push(self.pending.names.len() as u32);
        self.pending.bounds.push(ends);
        if self.pending.len() == BLOCK_ROWS {
            self.blocks.push(&self.pending.encode())?;
            self.pending = Block::starting_at(ends);
        }
        Ok(())
    }

    /// The first row of each name whose hash several rows have.
    pub(crate) fn repeats(&self) -> Vec<u64> {
        Buckets::new(&self.hashes).repeats()
    }

    pub(crate) fn append_to(mut self, mut section: Vec<u8>) -> Result<Vec<u8>, Error> {
        if self.pending.len() > 0 {
            self.blocks.push(&self.pending.encode())?;
        }
        section.extend(self.len().to_le_bytes());
        section.extend(Buckets::new(&self.hashes).pack());
        Ok(self.blocks.append_to(section))
    }
}

pub(crate) type TableCache<const N: usize> = Cache<Block<N>>;

#[derive(Clone, Copy)]
pub(crate) struct Table<'a, const N: usize> {
    pub(crate) len: u64,
    lookup: Lookup<'a>,
    blocks: Blocks<'a>,
    cache: &'a TableCache<N>,
}

impl<'a, const N: usize> Table<'a, N> {
    pub(crate) fn read(mut fields: Fields<'a>, cache: &'a TableCache<N>) -> Result<Self, Error> {
        let len = fields.word()?;
        if len > MAX_RECORDS {
            return Err(Error::Damaged("a table has too many rows"));
        }
        let lookup = Lookup::read(&mut fields, len)?;
        let blocks = Blocks::read(fields, len.div_ceil(BLOCK_ROWS as u64))?;
        Ok(Self { len, lookup, blocks, cache })
    }

    /// The block of a row, and the row's place in it.
    fn locate(&self, row: u64) -> Result<(usize, usize), Error> {
        match row < self.len {
            true => Ok((row as usize / BLOCK_ROWS, row as usize % BLOCK_ROWS)),
            false => Err(Error::Damaged("a row is missing from its table")),
        }
    }

    fn decode(&self, block: usize) -> Result<Block<N>, Error> {
        let rows = BLOCK_ROWS.min(self.len as usize - block * BLOCK_ROWS);
        Block::decode(Fields(&self.blocks.get(block, Block::<N>::MAX_BYTES)?), rows)
    }

    fn cached(&self, block: usize) -> Result<Cow<'a, Block<N>>, Error> {
        self.cache.get(block, self.blocks.len(), || {
            let block = self.decode(block)?;
            let memory = block.memory();
            Ok((block, memory))
        })
    }

    pub(crate) fn row(&self, row: u64) -> Result<Row<N>, Error> {
        let (block, place) = self.locate(row)?;
        Ok(self.cached(block)?.row(place))
    }

    /// Where to look for the rows that are `within` a range and have this name.
    pub(crate) fn bucket(&self, name: &[u8], within: &Range<u64>) -> Bucket<'a> {
        self.lookup.bucket(name, within)
    }

    /// The numbers of the rows in its `bucket` that have this name.
    pub(crate) fn find(&self, name: &[u8], bucket: Bucket) -> Result<Vec<u64>, Error> {
        // As the rows ascend, no block is decoded twice even when the cache is full.
        let (mut previous, mut held, mut found) = (None, None, Vec::new());
        for row in bucket.candidates() {
            if previous.replace(row) >= Some(row) {
                return Err(Error::Damaged("the rows of a bucket are out of order"));
            }
            let (number, place) = self.locate(row)?;
            let block = hold(&mut held, number, || self.cached(number))?;
            found.extend((block.name(place) == name).then_some(row));
        }
        Ok(found)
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
            hashes.extend((0..block.len()).map(|row| lookup::hash(block.name(row))));
        }
        match self.lookup.holds(&Buckets::new(&hashes)) {
            true => Ok(ends),
            false => Err(Error::Damaged("the buckets do not match the names")),
        }
    }
}

/// Reads rows that lie close together, and leaves the cache to random queries.
pub(crate) struct Cursor<'a, const N: usize> {
    table: Table<'a, N>,
    held: Option<(usize, Block<N>)>,
}

impl<const N: usize> Cursor<'_, N> {
    pub(crate) fn row(&mut self, row: u64) -> Result<Row<N>, Error> {
        let (block, place) = self.table.locate(row)?;
        Ok(hold(&mut self.held, block, || self.table.decode(block))?.row(place))
    }
}
