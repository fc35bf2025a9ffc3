//! The queries, each written once and compiled for every kernel.

mod access;
mod batch;
mod check;
mod extract;
mod rank;
mod select;
mod shape;

use succinct_child::kernel::{Entry, Kernel};

use crate::Error;
use crate::container::fields::Reader;
use crate::container::{self, Sections, kind};
use crate::flat::counts::Counts;
use crate::flat::layer::Layer;
use crate::flat::layer::compact::CompactLayer;
use crate::flat::layer::fast::FastLayer;
use crate::flat::pool::Pool;
use crate::options::MAX_LAYERS;
use shape::Shape;

/// The layers and the pool. Callers check positions against the length first.
#[derive(Clone)]
pub(crate) struct Engine {
    pub(crate) layers: Vec<Layer>,
    pub(crate) pool: Pool,
    pub(crate) counts: Counts,
    pub(crate) kernel: Kernel,
    shape: Shape,
    entries: Entries,
}

/// The short queries, compiled for the kernel and the shape.
#[derive(Clone)]
struct Entries {
    get: Entry<Engine, u64, Option<u8>>,
    rank: rank::Quick,
    select: rank::Quick,
    guess: rank::Quick,
}

impl Entries {
    fn new(shape: &Shape, kernel: Kernel) -> Self {
        Self {
            get: access::entry(shape, kernel),
            rank: rank::entry(shape, kernel),
            select: select::entry(shape, kernel),
            guess: select::guess_entry(shape, kernel),
        }
    }
}

impl Engine {
    pub(crate) fn read(file: &Sections, kernel: Kernel) -> Result<Self, Error> {
        let mut layers = Vec::new();
        for (kind, section) in file {
            let name = || format!("layer {}", layers.len() + 1);
            layers.push(match *kind {
                kind::FAST_LAYER => {
                    Layer::Fast(FastLayer::read(&mut Reader::new(section, &name()))?)
                }
                kind::COMPACT_LAYER => {
                    Layer::Compact(CompactLayer::read(&mut Reader::new(section, &name()))?)
                }
                _ => continue,
            });
            if layers.len() > MAX_LAYERS {
                return Err(Error::damaged(format!("it has more than {MAX_LAYERS} layers")));
            }
        }
        let pool =
            container::find(file, kind::POOL).ok_or_else(|| Error::damaged("it has no pool"))?;
        let pool = Pool::read(&mut Reader::new(pool, "the pool"))?;
        let counts = Counts::read(file, &layers, &pool)?;
        let shape = Shape::of(&layers, &pool);
        Ok(Self { layers, pool, counts, kernel, entries: Entries::new(&shape, kernel), shape })
    }

    pub(crate) fn with_kernel(self, kernel: Kernel) -> Self {
        Self { entries: Entries::new(&self.shape, kernel), kernel, ..self }
    }

    /// The length of the text that the layer at `depth` describes; after the last, of the pool.
    pub(crate) fn length(&self, depth: usize) -> u64 {
        self.layers.get(depth).map_or(self.pool.length, Layer::length)
    }

    #[inline(always)]
    pub(crate) fn get(&self, position: u64) -> Option<u8> {
        self.entries.get.call(self, position)
    }
}
