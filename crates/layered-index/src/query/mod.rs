//! The queries, each written once and compiled for every kernel.

mod access;
mod batch;
mod check;
mod extract;

use succinct_child::kernel::{Entry, Kernel};

use crate::Error;
use crate::file::container::{Container, kind};
use crate::file::fields::Reader;
use crate::layer::Layer;
use crate::layer::compact::CompactLayer;
use crate::layer::fast::FastLayer;
use crate::options::MAX_LAYERS;
use crate::pool::Pool;

/// The layers and the pool. Callers check positions against the length first.
#[derive(Clone)]
pub(crate) struct Engine {
    pub(crate) layers: Vec<Layer>,
    pub(crate) pool: Pool,
    pub(crate) kernel: Kernel,
    get: Entry<Engine, u64, Option<u8>>,
}

impl Engine {
    pub(crate) fn read(file: &Container, kernel: Kernel) -> Result<Self, Error> {
        let mut layers = Vec::new();
        for (kind, section) in &file.sections {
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
        let pool = file.find(kind::POOL).ok_or_else(|| Error::damaged("it has no pool"))?;
        Ok(Self::new(layers, Pool::read(&mut Reader::new(pool, "the pool"))?, kernel))
    }

    pub(crate) fn new(layers: Vec<Layer>, pool: Pool, kernel: Kernel) -> Self {
        let get = access::entry(&layers, &pool, kernel);
        Self { layers, pool, kernel, get }
    }

    /// The length of the text that the layer at `depth` describes; after the last, of the pool.
    pub(crate) fn length(&self, depth: usize) -> u64 {
        self.layers.get(depth).map_or(self.pool.length, Layer::length)
    }

    #[inline(always)]
    pub(crate) fn get(&self, position: u64) -> Option<u8> {
        self.get.call(self, position)
    }
}
