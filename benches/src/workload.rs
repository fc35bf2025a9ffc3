//! The timed loops, the same for an index and for the plain array.
//!
//! Their bias: positions are uniform and fresh for every run, so neither side gains from locality,
//! and the index is as warm in the cache as a stream of queries leaves it.

use std::hint::black_box;
use std::time::{Duration, Instant};

use layered_index::Index;

/// Something to read bytes from. Positions must be in range.
pub trait Text {
    /// The length.
    fn length(&self) -> u64;
    /// One byte.
    fn byte(&self, position: u64) -> u8;
    /// The byte at each position.
    fn bytes(&self, positions: &[u64], out: &mut [u8]);
    /// A substring.
    fn range(&self, start: u64, out: &mut [u8]);
}

/// The baseline: the whole text in memory.
pub struct Plain<'a>(pub &'a [u8]);

impl Text for Plain<'_> {
    fn length(&self) -> u64 {
        self.0.len() as u64
    }

    #[inline]
    fn byte(&self, position: u64) -> u8 {
        self.0[position as usize]
    }

    fn bytes(&self, positions: &[u64], out: &mut [u8]) {
        out.iter_mut().zip(positions).for_each(|(byte, &position)| *byte = self.byte(position));
    }

    #[inline]
    fn range(&self, start: u64, out: &mut [u8]) {
        out.copy_from_slice(&self.0[start as usize..][..out.len()]);
    }
}

impl Text for Index {
    fn length(&self) -> u64 {
        self.len()
    }

    #[inline]
    fn byte(&self, position: u64) -> u8 {
        self.get(position).expect("in range")
    }

    fn bytes(&self, positions: &[u64], out: &mut [u8]) {
        self.get_many(positions, out).expect("in range");
    }

    #[inline]
    fn range(&self, start: u64, out: &mut [u8]) {
        self.extract_into(start, out).expect("in range");
    }
}

/// A way to query a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Workload {
    /// Single bytes at positions known beforehand.
    Independent,
    /// The same in one call.
    Batched,
    /// Single bytes, where each position depends on the answer before it.
    Dependent,
    /// Substrings of this length.
    Extract(usize),
}

impl Workload {
    /// The workloads that the documentation reports.
    pub const ALL: [Self; 5] = [
        Self::Independent,
        Self::Batched,
        Self::Dependent,
        Self::Extract(100),
        Self::Extract(10_000),
    ];

    /// The number of queries that take an expanded index some tens of milliseconds.
    pub fn queries(self) -> usize {
        match self {
            Self::Independent | Self::Batched => 1_000_000,
            Self::Dependent => 200_000,
            Self::Extract(length) => 200_000_000 / (length + 1000),
        }
    }

    /// A name for tables.
    pub fn name(self) -> String {
        match self {
            Self::Extract(length) => format!("extract {length}"),
            _ => format!("{self:?}").to_lowercase(),
        }
    }

    /// Times `queries` queries at positions drawn from `seed`, and gives a digest of the answers.
    pub fn run(self, text: &impl Text, queries: usize, seed: u64) -> (Duration, u64) {
        let (reach, buffer) = match self {
            Self::Independent => (1, 0),
            Self::Batched => (1, queries),
            Self::Dependent => (256, 0),
            Self::Extract(length) => (length as u64, length),
        };
        let last = text.length().checked_sub(reach).expect("a text as long as a query");
        let mut rng = fastrand::Rng::with_seed(seed);
        let positions: Vec<u64> = (0..queries).map(|_| rng.u64(..=last)).collect();
        let (mut buffer, mut digest) = (vec![1; buffer], 0u64);

        let start = Instant::now();
        match self {
            Self::Independent => {
                positions.iter().for_each(|&at| digest += u64::from(text.byte(at)))
            }
            Self::Batched => text.bytes(&positions, &mut buffer),
            Self::Dependent => positions.iter().for_each(|&at| {
                digest += u64::from(text.byte(at + digest % 256));
            }),
            Self::Extract(length) => positions.iter().for_each(|&at| {
                text.range(at, &mut buffer);
                digest += u64::from(black_box(&buffer)[length / 2]);
            }),
        }
        black_box((digest, &buffer));
        let time = start.elapsed();
        (time, buffer.iter().fold(digest, |sum, &byte| sum.wrapping_mul(31) ^ u64::from(byte)))
    }
}
