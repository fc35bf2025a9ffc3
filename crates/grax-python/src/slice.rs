//! Python's indexes and slices, over anything that reads ranges.

use grax::{Error, Record};
use pyo3::exceptions::{PyIndexError, PyMemoryError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PySlice, PyString};

use crate::arguments;
use crate::handle::Open;

/// With a longer step, reading each byte alone is faster than reading all between them.
const DENSE_STEP: u64 = 256;
/// How many bytes of a slice with a step come from one read.
const DENSE_COUNT: usize = 512;

/// `count` positions, `step` apart, from the lowest one on.
pub(crate) struct Slice {
    lowest: u64,
    step: u64,
    count: u64,
    is_backward: bool,
}

impl Slice {
    pub(crate) fn range(start: u64, count: u64) -> Self {
        Self { lowest: start, step: 1, count, is_backward: false }
    }

    /// What `key`, an integer or a slice, picks out of `length` bytes.
    pub(crate) fn of(key: &Bound<PyAny>, length: u64) -> PyResult<Self> {
        let Ok(slice) = key.cast::<PySlice>() else {
            let position = arguments::integer("a position", key)?;
            let from_start = position + if position < 0 { length.into() } else { 0 };
            return match u64::try_from(from_start) {
                Ok(start) if start < length => Ok(Self::range(start, 1)),
                _ => Err(out_of_range(position, length)),
            };
        };
        let [start, stop, step] = match isize::try_from(length) {
            Ok(length) => {
                let indices = slice.indices(length)?;
                [indices.start, indices.stop, indices.step].map(|number| number as i128)
            }
            Err(_) => slice.call_method1("indices", (length,))?.extract()?,
        };
        let (span, stride) = (((stop - start) * step.signum()).max(0) as u128, step.unsigned_abs());
        let count = span.div_ceil(stride);
        let lowest = if step < 0 && count > 0 { start + step * (count as i128 - 1) } else { start };
        Ok(Self {
            lowest: lowest.max(0) as u64,
            step: u64::try_from(stride).unwrap_or(u64::MAX),
            count: count as u64,
            is_backward: step < 0,
        })
    }

    /// These positions of a record, in their own letter case.
    pub(crate) fn of_record<'py>(
        &self,
        py: Python<'py>,
        open: &Open,
        record: &Record,
    ) -> PyResult<Bound<'py, PyString>> {
        let (mut bytes, size) = (Vec::new(), size_in_memory(self.count)?);
        bytes.try_reserve_exact(size).map_err(|_| too_large(self.count))?;
        let read = |start, bytes: &mut [u8]| open.archive().extract_into(record, start, bytes);
        open.read(py, self.work(), || {
            bytes.resize(size, 0);
            self.fill(&mut bytes, read)
        })?;
        arguments::string(py, &bytes)
    }

    /// These positions of the text.
    pub(crate) fn of_text<'py>(
        &self,
        py: Python<'py>,
        open: &Open,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (index, (first, _)) = (open.archive().index(), open.text());
        let read = |start: u64, bytes: &mut [u8]| Ok(index.extract_into(first + start, bytes)?);
        PyBytes::new_with(py, size_in_memory(self.count)?, |bytes| {
            open.read(py, self.work(), || self.fill(bytes, read))
        })
    }

    /// About how many bytes in a row take as long to read.
    fn work(&self) -> usize {
        usize::try_from(self.count.saturating_mul(self.step.min(DENSE_STEP))).unwrap_or(usize::MAX)
    }

    fn fill(
        &self,
        bytes: &mut [u8],
        read: impl Fn(u64, &mut [u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.step == 1 {
            read(self.lowest, bytes)?;
        } else {
            let (each, mut between) =
                (if self.step > DENSE_STEP { 1 } else { DENSE_COUNT }, vec![]);
            for (part, done) in bytes.chunks_mut(each).zip((0..).step_by(each)) {
                between.resize((part.len() - 1) * self.step as usize + 1, 0);
                read(self.lowest + done * self.step, &mut between)?;
                for (number, byte) in part.iter_mut().enumerate() {
                    *byte = between[number * self.step as usize];
                }
            }
        }
        if self.is_backward {
            bytes.reverse();
        }
        Ok(())
    }
}

pub(crate) fn out_of_range(position: i128, length: u64) -> PyErr {
    PyIndexError::new_err(format!("position {position} is out of range: there are {length} bytes"))
}

/// `count` as the size of an object, which Python keeps well below the largest signed word.
pub(crate) fn size_in_memory(count: u64) -> PyResult<usize> {
    if count <= isize::MAX as u64 - 64 { Ok(count as usize) } else { Err(too_large(count)) }
}

fn too_large(count: u64) -> PyErr {
    PyMemoryError::new_err(format!("{count} bytes do not fit in memory; read them in parts"))
}
