//! The rules of `pysam.FastaFile.fetch`.

use grax::{Cut, Record};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::arguments;
use crate::error::{UnknownNumberError, WrongTypeError};
use crate::handle::Open;
use crate::slice::Slice;

/// pysam refuses positions past this. Only a record that is as long has a use for them.
const PYSAM_LIMIT: i128 = i32::MAX as i128;

type Argument<'a, 'py> = Option<&'a Bound<'py, PyAny>>;

pub(crate) fn fetch<'py>(
    open: &Open,
    reference: Argument<'_, 'py>,
    start: Argument,
    end: Argument,
    region: Argument<'_, 'py>,
) -> PyResult<Bound<'py, PyString>> {
    let start = start.map_or(Ok(0), |start| position("start", start))?;
    let end = end.map(|end| position("end", end)).transpose()?;
    let region = match (reference, region) {
        (Some(name), None) => return between(open, name, start, end),
        (None, Some(region)) => region,
        _ => return Err(PyValueError::new_err("give either a reference or a region")),
    };
    let (py, text) = (region.py(), arguments::name(region)?);
    if text.is_empty() {
        return Err(PyValueError::new_err("the region is empty"));
    } else if !text.contains(&b':') && !text.starts_with(b"{") {
        return between(open, region, start, end);
    }
    // pysam and samtools differ on this form: `3-2` and `1-0` are empty, and `0-4` is an error.
    if let Some((name, from, to)) = split_plain(&text)
        && open.sample().record(&text).is_err()
    {
        return between(open, arguments::string(py, name.as_bytes())?.as_any(), from - 1, Some(to));
    }
    let region = open.check(open.sample().region(&text))?;
    if region.cut == Some(Cut::FromZero) {
        return Err(PyValueError::new_err("the positions of a region count from 1"));
    }
    Slice::range(region.start, region.length).of_record(py, open, &region.record)
}

/// Splits `NAME:FROM-TO`.
fn split_plain(text: &[u8]) -> Option<(&str, i128, i128)> {
    let (name, range) = str::from_utf8(text).ok()?.rsplit_once(':')?;
    let (from, to) = range.split_once('-').filter(|_| !name.starts_with('{'))?;
    Some((name, from.trim().parse().ok()?, to.trim().parse().ok()?))
}

/// An integer, or a float that is one, as the cells of a pandas row often are.
fn position(what: &str, value: &Bound<PyAny>) -> PyResult<i128> {
    arguments::integer(what, value).or_else(|error| match value.extract::<f64>() {
        Ok(float) if float.fract() == 0.0 => Ok(float as i128),
        Ok(_) => Err(WrongTypeError::new_err(format!("{what} must be whole, not {value}"))),
        Err(_) => Err(error),
    })
}

/// The checks come in pysam's order, so that two faults at once raise what they raise there.
fn between<'py>(
    open: &Open,
    name: &Bound<'py, PyAny>,
    start: i128,
    end: Option<i128>,
) -> PyResult<Bound<'py, PyString>> {
    let refuse = |message| Err(PyValueError::new_err(message));
    let found = open.record(name);
    let record: Result<&Record, _> = found.as_ref().map(|found| &found.get().0);
    let is_long = record.is_ok_and(|record| i128::from(record.length) >= PYSAM_LIMIT);
    let limit = if is_long { u64::MAX.into() } else { PYSAM_LIMIT };
    let end = end.unwrap_or(limit);
    if start > end {
        return refuse(format!("invalid coordinates: start ({start}) > stop ({end})"));
    } else if !(0..limit).contains(&start) {
        return refuse(format!("start out of range ({start})"));
    } else if end > limit {
        return refuse(format!("stop out of range ({end})"));
    } else if start == end {
        return Ok(PyString::new(name.py(), ""));
    }
    // pysam refuses an integer for its type.
    let found =
        found.map_err(|error| match error.is_instance_of::<UnknownNumberError>(name.py()) {
            true => WrongTypeError::new_err(format!("no record is named `{name}`")),
            false => error,
        })?;
    let record = &found.get().0;
    let (start, end) = ((start as u64).min(record.length), (end as u64).min(record.length));
    Slice::range(start, end - start).of_record(name.py(), open, record)
}
