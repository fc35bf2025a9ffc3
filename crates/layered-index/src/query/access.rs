//! One byte.

use succinct_child::kernel::{Entry, Kernel, Routine, Simd};

use super::Engine;
use crate::layer::{Layer, Search, with_encoding};
use crate::pool::Pool;

/// The routine for this shape of index. The usual shapes get one without a loop.
pub(super) fn entry(
    layers: &[Layer],
    pool: &Pool,
    kernel: Kernel,
) -> Entry<Engine, u64, Option<u8>> {
    let all_fast = layers.iter().all(|layer| matches!(layer, Layer::Fast(_)));
    match (all_fast.then_some(layers.len()), pool.is_plain()) {
        (Some(0), true) => kernel.entry::<Unrolled<0, true>, _, _, _>(),
        (Some(1), true) => kernel.entry::<Unrolled<1, true>, _, _, _>(),
        (Some(2), true) => kernel.entry::<Unrolled<2, true>, _, _, _>(),
        (Some(3), true) => kernel.entry::<Unrolled<3, true>, _, _, _>(),
        (Some(0), false) => kernel.entry::<Unrolled<0, false>, _, _, _>(),
        (Some(1), false) => kernel.entry::<Unrolled<1, false>, _, _, _>(),
        (Some(2), false) => kernel.entry::<Unrolled<2, false>, _, _, _>(),
        (Some(3), false) => kernel.entry::<Unrolled<3, false>, _, _, _>(),
        _ => kernel.entry::<AnyShape, _, _, _>(),
    }
}

struct Unrolled<const LAYERS: usize, const PLAIN: bool>;

impl<const LAYERS: usize, const PLAIN: bool> Routine<Engine, u64, Option<u8>>
    for Unrolled<LAYERS, PLAIN>
{
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, position: u64) -> Option<u8> {
        match Self::try_get(simd, engine, position) {
            None => start_over(engine, position),
            byte => byte,
        }
    }
}

impl<const LAYERS: usize, const PLAIN: bool> Unrolled<LAYERS, PLAIN> {
    /// Gives up on a crowded bucket. With no call in it, the usual path saves no registers.
    #[inline(always)]
    fn try_get(simd: impl Simd, engine: &Engine, mut position: u64) -> Option<u8> {
        for layer in engine.layers.first_chunk::<LAYERS>()? {
            let Layer::Fast(layer) = layer else { return None };
            let first = layer.bucket(position)?;
            layer.shifts().prefetch(simd, first);
            position = layer.follow(layer.compare(simd, first, position)?, position)?;
        }
        match PLAIN {
            true => engine.pool.plain().window(position).map(|&[byte]| byte),
            false => engine.pool.region(position).letter(position),
        }
    }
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
        engine.pool.region(position).letter(position)
    }
}
