//! One byte.

use succinct_child::kernel::{Entry, Kernel, Routine, Simd};

use super::Engine;
use super::shape::{Shape, Unrolled};
use crate::flat::layer::fast::FastLayer;
use crate::flat::layer::{Search, with_encoding};
use crate::flat::pool::codes;

pub(super) fn entry(shape: &Shape, kernel: Kernel) -> Entry<Engine, u64, Option<u8>> {
    shape.entry::<Usual, AnyShape, _, _>(kernel)
}

struct Usual;

impl Unrolled<u64, u8> for Usual {
    #[inline(always)]
    fn run<const LAYERS: usize, const CODES: u8>(
        simd: impl Simd,
        engine: &Engine,
        layers: &[FastLayer; LAYERS],
        position: u64,
    ) -> Option<u8> {
        match try_get::<CODES>(simd, engine, layers, position) {
            None => start_over(engine, position),
            byte => byte,
        }
    }
}

/// Gives up on a crowded bucket. With no call in it, the usual path saves no registers.
#[inline(always)]
fn try_get<const CODES: u8>(
    simd: impl Simd,
    engine: &Engine,
    layers: &[FastLayer],
    mut position: u64,
) -> Option<u8> {
    for layer in layers {
        let first = layer.bucket(position)?;
        layer.shifts().prefetch(simd, first);
        position = layer.follow(layer.compare(simd, first, position)?, position)?;
    }
    engine.pool.letter::<CODES>(position)
}

#[cold]
#[inline(never)]
fn start_over(engine: &Engine, position: u64) -> Option<u8> {
    engine.kernel.entry::<AnyShape, _, _, _>().call(engine, position)
}

struct AnyShape;

impl Routine<Engine, u64, Option<u8>> for AnyShape {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, mut position: u64) -> Option<u8> {
        for layer in &engine.layers {
            position = with_encoding!(layer, layer => layer.follow(layer.find(simd, position)?, position))?;
        }
        engine.pool.letter::<{ codes::ANY }>(position)
    }
}
