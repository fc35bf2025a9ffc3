//! The usual shapes of index, for which the short queries are compiled without loops or calls.
//!
//! These queries wait for memory, and a CPU overlaps as many of them as fit in its window of
//! instructions. So their time is about proportional to their length, and each test that is made
//! once, when the index is opened, counts.

use succinct_child::kernel::{Entry, Kernel, Routine, Simd};

use super::Engine;
use crate::flat::layer::Layer;
use crate::flat::layer::fast::FastLayer;
use crate::flat::pool::{Pool, codes};

/// The most layers that are unrolled.
pub(super) const MOST: usize = 3;

/// A query for an index of `LAYERS` fast layers over a pool of these [`codes`].
pub(super) trait Unrolled<A, R> {
    fn run<const LAYERS: usize, const CODES: u8>(
        simd: impl Simd,
        engine: &Engine,
        layers: &[FastLayer; LAYERS],
        argument: A,
    ) -> Option<R>;
}

/// Copies of an index's layers that are reached without a pointer or a test of their encoding.
#[derive(Clone)]
pub(super) struct Shape {
    layers: [FastLayer; MOST],
    /// How many of them are real, or `None` if the shape is not a usual one.
    count: Option<usize>,
    codes: u8,
}

impl Shape {
    pub(super) fn of(layers: &[Layer], pool: &Pool) -> Self {
        let fast = |depth: usize| match layers.get(depth)? {
            Layer::Fast(layer) => Some(layer.clone()),
            Layer::Compact(_) => None,
        };
        let is_usual = layers.len() <= MOST && (0..layers.len()).all(|depth| fast(depth).is_some());
        Self {
            layers: std::array::from_fn(|depth| {
                fast(depth).unwrap_or_else(|| FastLayer::unused(pool.plain()))
            }),
            count: is_usual.then_some(layers.len()),
            codes: pool.codes(),
        }
    }

    /// The query `Q` for this shape, or `Any` if that is unusual.
    pub(super) fn entry<Q: Unrolled<A, R>, Any: Routine<Engine, A, Option<R>>, A, R>(
        &self,
        kernel: Kernel,
    ) -> Entry<Engine, A, Option<R>> {
        match self.count {
            Some(0) => self.with_layers::<Q, 0, A, R>(kernel),
            Some(1) => self.with_layers::<Q, 1, A, R>(kernel),
            Some(2) => self.with_layers::<Q, 2, A, R>(kernel),
            Some(3) => self.with_layers::<Q, 3, A, R>(kernel),
            _ => kernel.entry::<Any, _, _, _>(),
        }
    }

    fn with_layers<Q: Unrolled<A, R>, const LAYERS: usize, A, R>(
        &self,
        kernel: Kernel,
    ) -> Entry<Engine, A, Option<R>> {
        match self.codes {
            codes::PLAIN => kernel.entry::<For<Q, LAYERS, { codes::PLAIN }>, _, _, _>(),
            codes::PAIRS => kernel.entry::<For<Q, LAYERS, { codes::PAIRS }>, _, _, _>(),
            _ => kernel.entry::<For<Q, LAYERS, { codes::ANY }>, _, _, _>(),
        }
    }
}

struct For<Q, const LAYERS: usize, const CODES: u8>(Q);

impl<Q: Unrolled<A, R>, const LAYERS: usize, const CODES: u8, A, R> Routine<Engine, A, Option<R>>
    for For<Q, LAYERS, CODES>
{
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, argument: A) -> Option<R> {
        Q::run::<LAYERS, CODES>(simd, engine, engine.shape.layers.first_chunk()?, argument)
    }
}
