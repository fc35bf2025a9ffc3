//! Instances of blocked lopsided set disjointness, and their grammars.

use fastrand::Rng;
use grammar_core::{Builder, Grammar};

use crate::{Error, Shape};

/// The input T of BLSD: a subset of each of P·Q blocks.
///
/// A query S is a slice with one element of each block, and asks whether any is in its set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    shape: Shape,
    /// For each block in turn, whether each of its elements is in the set.
    members: Vec<bool>,
}

impl Instance {
    /// The instance with these sets, whose elements may come in any order and may repeat.
    ///
    /// # Errors
    ///
    /// [`Error::SetCount`] and [`Error::OutsideBlock`].
    pub fn new(
        shape: Shape,
        sets: impl IntoIterator<Item: IntoIterator<Item = u64>>,
    ) -> Result<Self, Error> {
        let sets: Vec<_> = sets.into_iter().collect();
        if sets.len() != shape.set_count() {
            return Err(Error::SetCount { expected: shape.set_count(), found: sets.len() });
        }
        let block_size = shape.block_size() as usize;
        let mut members = vec![false; sets.len() * block_size];
        for (block, set) in sets.into_iter().enumerate() {
            for element in set {
                shape.check_element(block, element)?;
                members[block * block_size + element as usize] = true;
            }
        }
        Ok(Self { shape, members })
    }

    /// Sets that each hold a random half of their block, rounded down, so disjoint queries exist.
    pub fn random(shape: Shape, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut members = Vec::with_capacity(shape.set_count() * shape.block_size() as usize);
        for _ in 0..shape.set_count() {
            let mut missing = shape.block_size() / 2;
            for left in (1..=shape.block_size()).rev() {
                let is_member = rng.u64(..left) < missing;
                missing -= u64::from(is_member);
                members.push(is_member);
            }
        }
        Self { shape, members }
    }

    /// P, Q and B.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Each set in turn, with its elements in increasing order.
    pub fn sets(&self) -> impl Iterator<Item = impl Iterator<Item = u64>> {
        self.blocks().map(|block| elements(block, true))
    }

    /// The direct solver: whether some element of `query` is in the set of its block.
    ///
    /// # Errors
    ///
    /// [`Error::QueryLength`] and [`Error::OutsideBlock`].
    pub fn intersects(&self, query: &[u64]) -> Result<bool, Error> {
        self.shape.check_query(query)?;
        Ok(self.blocks().zip(query).any(|(block, &element)| block[element as usize]))
    }

    /// A random query that meets no set, or `None` if some set is its whole block.
    ///
    /// Its positions are the hard ones, since no block settles their answer early.
    pub fn disjoint_query(&self, seed: u64) -> Option<Vec<u64>> {
        let mut rng = Rng::with_seed(seed);
        self.blocks().map(|block| pick(&mut rng, elements(block, false))).collect()
    }

    /// A random query that meets one set, or `None` if all are empty. If some sets are their whole
    /// block, it also meets those.
    pub fn intersecting_query(&self, seed: u64) -> Option<Vec<u64>> {
        let mut rng = Rng::with_seed(seed);
        let hit = pick(&mut rng, elements(&self.members, true))?;
        let block_size = self.shape.block_size();
        let mut query: Vec<u64> = self
            .blocks()
            .map(|block| pick(&mut rng, elements(block, false)).unwrap_or(0))
            .collect();
        query[(hit / block_size) as usize] = hit % block_size;
        Some(query)
    }

    /// The grammar of `lem:blsd-to-ra`, over the terminals 0 and 1 and without runs.
    ///
    /// Its length is Q·B^P. The parts share their variables for strings of ones, where the paper
    /// copies them, so the size is PQB + (P - 1)B + Q, within the lemma's 5PQB.
    pub fn grammar(&self) -> Grammar {
        self.try_grammar().expect("a shape limits the length and the number of symbols")
    }

    fn try_grammar(&self) -> Result<Grammar, grammar_core::Error> {
        let (levels, block_size) = (self.shape.blocks() as usize, self.shape.block_size() as usize);
        let mut builder = Builder::new();
        let zero = builder.terminal(0)?;
        // `ones[p]` is B^p ones: once block p is hit, the lower digits do not matter.
        let mut ones = vec![builder.terminal(1)?];
        for level in 1..levels {
            ones.push(builder.rule(std::iter::repeat_n(ones[level - 1], block_size))?);
        }
        let mut parts = Vec::new();
        for part in self.members.chunks(levels * block_size) {
            let mut lower = zero;
            for (block, &hit) in part.chunks(block_size).zip(&ones) {
                lower =
                    builder.rule(block.iter().map(|&member| if member { hit } else { lower }))?;
            }
            parts.push(lower);
        }
        let start = builder.rule(parts)?;
        builder.finish(start)
    }

    fn blocks(&self) -> impl Iterator<Item = &[bool]> {
        self.members.chunks(self.shape.block_size() as usize)
    }
}

/// The places at which `flags` equals `wanted`.
fn elements(flags: &[bool], wanted: bool) -> impl Iterator<Item = u64> + Clone {
    (0..).zip(flags).filter_map(move |(place, &flag)| (flag == wanted).then_some(place))
}

fn pick(rng: &mut Rng, mut choices: impl Iterator<Item = u64> + Clone) -> Option<u64> {
    let count = choices.clone().count() as u64;
    choices.nth(rng.u64(..count.max(1)) as usize)
}
