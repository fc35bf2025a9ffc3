//! The extension module `grax._grax`: Python's arguments, results and errors around the libraries.
//!
//! The package around it is in `python/grax`, and `docs/python.md` is its guide. The doc comments
//! of classes and methods are their docstrings.
#![cfg(feature = "extension")]
#![forbid(unsafe_code)]

mod archive;
mod arguments;
mod batch;
mod build;
mod error;
mod fetch;
mod file;
mod gil;
mod handle;
mod place;
mod search;
mod slice;
mod unpack;
mod views;

// `gil` relies on there being a GIL.
#[pyo3::pymodule(gil_used = true)]
mod _grax {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::archive::Archive;
    #[pymodule_export]
    use crate::build::{add, build, remove};
    #[pymodule_export]
    use crate::file::Reader;
    #[pymodule_export]
    use crate::gil::{after_fork, before_fork};
    #[pymodule_export]
    use crate::views::{Record, Text};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Run the command, and end the process with its status.
    #[pyfunction]
    fn run_command(args: Vec<OsString>) {
        // Unlike Python's exit, this flushes Rust's standard output.
        std::process::exit(grax::run(args).into())
    }
}
