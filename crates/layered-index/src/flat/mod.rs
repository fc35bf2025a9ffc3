//! The flat form: the layout that queries run on, in a file or in memory.

pub(crate) mod counts;
mod encode;
pub(crate) mod layer;
mod layout;
pub(crate) mod pool;
pub(crate) mod query;
mod regions;

#[cfg(feature = "build")]
pub(crate) use encode::for_file;
pub(crate) use encode::for_memory;
pub(crate) use layout::{Encoding, Layout, append};
#[cfg(feature = "build")]
pub(crate) use regions::Alphabet;
