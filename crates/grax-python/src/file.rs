//! The reads behind `grax._file`.

use grax::{FileReader, InputFile};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::handle::Open;
use crate::slice;

/// One input file of an archive.
#[pyclass(frozen, module = "grax._grax")]
pub(crate) struct Reader {
    open: Open,
    reader: FileReader<Open>,
    /// The number of its bytes.
    #[pyo3(get)]
    size: u64,
}

impl Reader {
    pub(crate) fn new(open: Open, file: &InputFile) -> Self {
        Self { reader: FileReader::new(open.clone(), file), open, size: file.size }
    }
}

#[pymethods]
impl Reader {
    /// Return `count` bytes from `offset` on.
    fn read<'py>(&self, py: Python<'py>, offset: u64, count: u64) -> PyResult<Bound<'py, PyBytes>> {
        PyBytes::new_with(py, slice::size_in_memory(count)?, |bytes| {
            self.open.read(py, bytes.len(), || self.reader.read_exact_at(offset, bytes))
        })
    }
}
