//! Making an archive from inputs.

pub(crate) mod builder;
pub(crate) mod parser;
pub(crate) mod parts;
pub(crate) mod text;
