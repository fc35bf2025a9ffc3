//! `Archive.unpack`.

use grax_archive::Selector;
use grax_unpack::{Error, Options};
use pyo3::exceptions::PyFileExistsError;
use pyo3::prelude::*;

use crate::handle::Open;
use crate::{arguments, error};

pub(crate) fn unpack(
    open: &Open,
    folder: &Bound<PyAny>,
    files: Option<&Bound<PyAny>>,
    options: &Options,
) -> PyResult<()> {
    let (py, folder) = (folder.py(), arguments::local_path(folder)?);
    let names = files.map(arguments::file_names).transpose()?;
    let unpacked = open.run(py, |archive| {
        let mut selector = Selector::new(archive).with_versions();
        let selections = match (names, open.only()) {
            (None, None) => vec![selector.all()?],
            (Some(names), None) => {
                names.iter().map(|n| selector.select(n)).collect::<Result<_, _>>()?
            }
            (names, Some(_)) => {
                let mut selection = grax_archive::Selection::default();
                selection.files = open.files(names)?;
                vec![selection]
            }
        };
        Ok(grax_unpack::unpack(archive, &selections, folder, options))
    })?;
    match unpacked {
        Ok(_) => Ok(()),
        Err(Error::Archive(error)) => open.check(Err(error)),
        Err(error @ (Error::Exists(_) | Error::NotFolder(_) | Error::IsFolder(_))) => {
            Err(PyFileExistsError::new_err(error.to_string()))
        }
        Err(ref error @ Error::Write { ref cause, .. }) => {
            Err(error::of_io(cause)(error.to_string()))
        }
        Err(error) => Err(error::Error::new_err(error.to_string())),
    }
}
