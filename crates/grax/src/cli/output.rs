//! Where results go.

use std::path::{Path, PathBuf};

use anyhow::Result;
pub(crate) use grax_write::{Output, Writer};

use crate::cli::signals;

/// Checks that `path` can be written and is none of `inputs`. `-` is standard output.
pub(crate) fn open(path: &Path, inputs: &[PathBuf]) -> Result<Output> {
    grax_input::refuse_input_as_output(inputs, path)?;
    signals::guard(path)?;
    Ok(Output::open(path)?)
}

/// Standard output, without the line buffering that would split large writes.
pub(crate) fn stdout() -> Result<Writer> {
    Ok(Output::open("-")?.begin()?)
}

/// Puts the files in place, once all of them are safely on disk.
pub(crate) fn commit(writers: impl IntoIterator<Item = Writer>) -> Result<()> {
    Ok(grax_write::commit(writers)?)
}
