//! Telling whether an output is an input under another name.

use std::path::Path;
use std::{fs, io};

use anyhow::{Result, bail};
use same_file::Handle;

use crate::input::{self, is_dash};

/// Fails if the two are one file, through links or redirection too. `-` is the standard stream.
pub(crate) fn refuse_input_as_output(input: &Path, output: &Path) -> Result<()> {
    match (stored_file(input, Handle::stdin), stored_file(output, Handle::stdout)) {
        (Some(read), Some(written)) if read == written => bail!(
            "{}: the output is the same file as the input ({}); choose another output",
            super::name(output),
            input::name(input)
        ),
        _ => Ok(()),
    }
}

/// `None` for a missing file, and for pipes and terminals, where writing destroys nothing.
fn stored_file(path: &Path, standard: fn() -> io::Result<Handle>) -> Option<Handle> {
    if is_dash(path) {
        standard().ok().filter(|handle| handle.as_file().metadata().is_ok_and(is_stored))
    } else {
        // Look first, since opening a named pipe would block.
        fs::metadata(path).is_ok_and(is_stored).then(|| Handle::from_path(path).ok())?
    }
}

fn is_stored(metadata: fs::Metadata) -> bool {
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_block_device(&metadata.file_type()) {
        return true;
    }
    metadata.is_file()
}
