//! Making an archive from inputs.

pub(crate) mod builder;
mod lines;
pub(crate) mod parser;
pub(crate) mod parts;
pub(crate) mod text;
