//! Many bytes, a layer at a time, so that their cache misses overlap.

use succinct_child::kernel::{Routine, Simd};

use super::Engine;
use crate::flat::layer::{Search, with_encoding};
use crate::flat::pool::{Pool, codes};

const BATCH: usize = 64;

impl Engine {
    /// Fills `bytes`, which is as long as `positions`. Fails if one of them is out of range.
    pub(crate) fn get_many(&self, positions: &[u64], bytes: &mut [u8]) -> Option<()> {
        self.kernel.entry::<Batches, _, _, _>().call(self, (positions, bytes))
    }
}

struct Batches;

impl Routine<Engine, (&[u64], &mut [u8]), Option<()>> for Batches {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, (all, bytes): (&[u64], &mut [u8])) -> Option<()> {
        let (length, pool) = (engine.length(0), &engine.pool);
        let mut buffer = [0; BATCH];
        for (given, bytes) in all.chunks(BATCH).zip(bytes.chunks_mut(BATCH)) {
            let positions = &mut buffer[..given.len()];
            let mut inside = true;
            for (position, &given) in positions.iter_mut().zip(given) {
                inside &= given < length;
                *position = given;
            }
            inside.then_some(())?;
            for layer in &engine.layers {
                with_encoding!(layer, layer => descend_all(simd, layer, positions))?;
            }
            match pool.codes() {
                codes::PLAIN => read_all::<{ codes::PLAIN }>(pool, positions, bytes)?,
                codes::PAIRS => read_all::<{ codes::PAIRS }>(pool, positions, bytes)?,
                _ => read_all::<{ codes::ANY }>(pool, positions, bytes)?,
            }
        }
        Some(())
    }
}

#[inline(always)]
fn read_all<const CODES: u8>(pool: &Pool, positions: &[u64], bytes: &mut [u8]) -> Option<()> {
    for (byte, &position) in bytes.iter_mut().zip(positions) {
        *byte = pool.letter::<CODES>(position)?;
    }
    Some(())
}

#[inline(always)]
fn descend_all<L: Search>(simd: impl Simd, layer: &L, positions: &mut [u64]) -> Option<()> {
    let mut buckets = [L::Bucket::default(); BATCH];
    for (bucket, &position) in buckets.iter_mut().zip(&*positions) {
        *bucket = layer.bucket(position)?;
        layer.prefetch_ends(simd, *bucket);
        layer.shifts().prefetch(simd, layer.first(*bucket));
    }
    // Short loops keep more loads in flight than one long chain does.
    let mut phrases = [0; BATCH];
    for ((phrase, &bucket), &position) in phrases.iter_mut().zip(&buckets).zip(&*positions) {
        *phrase = layer.finish(simd, bucket, position)?;
    }
    for (&phrase, position) in phrases.iter().zip(positions) {
        *position = layer.follow(phrase, *position)?;
    }
    Some(())
}
