//! The bytes of an index file, below the meaning of its sections. See `docs/format.md`.

pub(crate) mod container;
pub(crate) mod fields;
pub(crate) mod mapping;
pub(crate) mod packed;
pub(crate) mod sink;
pub(crate) mod text;
