//! Every structure against a scan of its input, with every search and every kernel.

mod child;
mod sets;
