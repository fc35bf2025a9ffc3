//! Reading any archive: names, paths, records, files and lines.

pub(crate) mod alias;
pub(crate) mod archive;
pub(crate) mod distinct;
pub(crate) mod extract;
pub(crate) mod file_reader;
pub(crate) mod headers;
pub(crate) mod label;
pub(crate) mod lines;
pub(crate) mod name;
pub(crate) mod pass;
pub(crate) mod path_tree;
pub(crate) mod restore;
pub(crate) mod salvage;
pub(crate) mod sample;
pub(crate) mod select;
pub(crate) mod threads;
pub(crate) mod verify;
pub(crate) mod walk;
