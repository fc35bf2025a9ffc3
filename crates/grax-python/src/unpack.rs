//! `Archive.unpack`.

use grax::Selector;
use grax::unpack::{Error, Options};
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
                let mut selection = grax::Selection::default();
                selection.files = open.files(names)?;
                vec![selection]
            }
        };
        Ok(grax::unpack::unpack(archive, &selections, folder, options))
    })?;
    unpacked.map(drop).or_else(|error| match error {
        Error::Archive(error) => open.check(Err(error)),
        error => Err(error::plain(error)),
    })
}
