//! One block of a table: rows with a name and `N` spans, each starting where that before it ends.

use std::ops::Range;

use super::fields::{Fields, MAX_NUMBER_BYTES, put_number};
use crate::error::Error;
use crate::limits::MAX_NAME_BYTES;

pub(crate) struct Row<const N: usize> {
    pub(crate) name: Vec<u8>,
    pub(crate) spans: [Range<u64>; N],
}

/// Both lists of bounds have one entry more than there are rows.
#[derive(Clone)]
pub(super) struct Block<const N: usize> {
    names: Vec<u8>,
    name_bounds: Vec<u32>,
    pub(super) bounds: Vec<[u64; N]>,
}

impl<const N: usize> Block<N> {
    /// The most that `rows` rows take when encoded, if their names have `name_bytes` together.
    pub(super) fn max_bytes(rows: usize, name_bytes: usize) -> usize {
        (rows + 1) * (N + 2) * MAX_NUMBER_BYTES + name_bytes
    }

    pub(super) fn starting_at(bounds: [u64; N]) -> Self {
        Self { names: Vec::new(), name_bounds: vec![0], bounds: vec![bounds] }
    }

    pub(super) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub(super) fn name_bytes(&self) -> usize {
        self.names.len()
    }

    pub(super) fn name(&self, row: usize) -> &[u8] {
        &self.names[self.name_bounds[row] as usize..self.name_bounds[row + 1] as usize]
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|row| self.name(row))
    }

    pub(super) fn row(&self, row: usize) -> Row<N> {
        let spans = std::array::from_fn(|i| self.bounds[row][i]..self.bounds[row + 1][i]);
        Row { name: self.name(row).to_vec(), spans }
    }

    pub(super) fn push(&mut self, name: &[u8], ends: [u64; N]) {
        self.names.extend(name);
        self.name_bounds.push(self.names.len() as u32);
        self.bounds.push(ends);
    }

    /// Goes column by column, since a column repeats itself more than a row does.
    pub(super) fn encode(&self) -> Vec<Vec<u8>> {
        let mut columns = vec![Vec::new(); N];
        for (column, out) in columns.iter_mut().enumerate() {
            put_number(out, self.bounds[0][column]);
            for pair in self.bounds.windows(2) {
                put_number(out, pair[1][column] - pair[0][column]);
            }
        }
        let (mut lengths, mut tails, mut previous) = (Vec::new(), Vec::new(), &[][..]);
        for name in self.names() {
            put_number(&mut lengths, name.len() as u64);
            let shared = name.iter().zip(previous).take_while(|(a, b)| a == b).count();
            put_number(&mut tails, shared as u64);
            tails.extend(&name[shared..]);
            previous = name;
        }
        columns.extend([lengths, tails]);
        columns
    }

    /// Reads `rows` rows, whose names may have `name_bytes` together, which is less than 4 GiB.
    pub(super) fn decode(
        mut fields: Fields,
        rows: usize,
        name_bytes: usize,
    ) -> Result<Self, Error> {
        let impossible = || Error::Damaged("a name has an impossible length");
        let mut bounds = vec![[0; N]; rows + 1];
        for column in 0..N {
            let mut bound = 0;
            for bounds in &mut bounds {
                bound = fields.step_from(bound)?;
                bounds[column] = bound;
            }
        }
        let (mut name_bounds, mut total) = (vec![0; rows + 1], 0);
        for end in &mut name_bounds[1..] {
            let length = fields.number()?;
            if length > MAX_NAME_BYTES.min(name_bytes - total) as u64 {
                return Err(impossible());
            }
            total += length as usize;
            *end = total as u32;
        }
        let (mut names, mut previous) = (Vec::with_capacity(total), 0..0);
        for &end in &name_bounds[1..] {
            let (shared, place) = (fields.number()?, names.len()..end as usize);
            if shared > place.len().min(previous.len()) as u64 {
                return Err(impossible());
            }
            names.extend_from_within(previous.start..previous.start + shared as usize);
            names.extend_from_slice(fields.bytes(place.len() as u64 - shared)?);
            previous = place;
        }
        match fields.0.is_empty() {
            true => Ok(Self { names, name_bounds, bounds }),
            false => Err(Error::Damaged("a block is too long")),
        }
    }

    pub(super) fn memory(&self) -> usize {
        self.names.capacity() + 4 * self.name_bounds.capacity() + 8 * N * self.bounds.capacity()
    }
}
