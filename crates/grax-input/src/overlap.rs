//! Refusing an output that would destroy an input, or a file that is no index.

use std::path::Path;
use std::{fs, io};

use grax_write::{Output, is_dash};
use layered_index::Index;
use same_file::Handle;

use crate::error::Error;

/// Fails if `output` is one of `inputs`, through links or redirection too. `-` is the standard stream.
pub fn refuse_input_as_output(
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    output: &Path,
) -> Result<(), Error> {
    let Some(written) = stored_file(output, Handle::stdout) else { return Ok(()) };
    let is_output = |input: &Path| stored_file(input, Handle::stdin).as_ref() == Some(&written);
    match inputs.into_iter().find(|input| is_output(input.as_ref())) {
        Some(input) => {
            Err(Error::OutputIsInput { output: output.into(), input: input.as_ref().into() })
        }
        None => Ok(()),
    }
}

/// The place for a new index, which is no terminal and none of `inputs`.
///
/// Without `force`, a file is replaced only if it is empty, is an index, or is named `*.grax`. That
/// saves the first input when `-o` is followed by a glob and the output's name was forgotten.
pub fn open_index_output(
    path: &Path,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    force: bool,
) -> Result<Output, Error> {
    refuse_input_as_output(inputs, path)?;
    let output = Output::open(path).map_err(Error::Write)?;
    // Through a link, it is the name of the file that would be lost that counts.
    let is_precious = |file: &Path| {
        let is_named = file.extension().is_some_and(|end| end.eq_ignore_ascii_case("grax"));
        !is_named && fs::metadata(file).is_ok_and(|file| file.len() > 0) && !is_index(file)
    };
    if output.is_terminal() {
        Err(Error::OutputIsTerminal)
    } else if !force && output.file().is_some_and(is_precious) {
        Err(Error::OutputExists(path.into()))
    } else {
        Ok(output)
    }
}

/// Whether `path` is a regular file that starts as an index does. It may be damaged.
pub(crate) fn is_index(path: &Path) -> bool {
    use layered_index::Error::{Io, NotAnIndex};
    path.is_file() && !matches!(Index::open_unverified(path), Err(NotAnIndex | Io(_)))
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
