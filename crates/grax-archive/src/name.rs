//! How a caller picks among equal names.

use crate::error::{Error, excerpt};
use crate::escape::unescape;
use crate::limits::MAX_NAME_BYTES;

pub(crate) fn check_length(name: &[u8]) -> Result<(), Error> {
    if name.len() > MAX_NAME_BYTES { Err(Error::NameTooLong(excerpt(name))) } else { Ok(()) }
}

/// The rows that `name` stands for, given the rows that `exact` finds for a name as it is.
///
/// A name as it is comes first, then its escaped form, and then `NAME#K` for a repeated NAME.
pub(crate) fn resolve(
    name: &[u8],
    exact: impl Fn(&[u8]) -> Result<Vec<u64>, Error>,
) -> Result<Vec<u64>, Error> {
    let named = |name: &[u8]| match exact(name)? {
        rows if rows.is_empty() => unescape(name).map_or(Ok(rows), |name| exact(&name)),
        rows => Ok(rows),
    };
    let rows = named(name)?;
    let Some((name, place)) = split_place(name).filter(|_| rows.is_empty()) else {
        return Ok(rows);
    };
    let rows = named(name)?;
    Ok(Vec::from_iter(rows.get(place).copied().filter(|_| rows.len() > 1)))
}

/// Splits `NAME#K` into NAME and K − 1.
fn split_place(name: &[u8]) -> Option<(&[u8], usize)> {
    let mark = memchr::memrchr(b'#', name)?;
    let number: usize = str::from_utf8(&name[mark + 1..]).ok()?.parse().ok()?;
    Some((&name[..mark], number.checked_sub(1)?))
}

/// The only one of the `rows` that `name` stands for.
pub(crate) fn only(name: &[u8], rows: &[u64], unknown: fn(Vec<u8>) -> Error) -> Result<u64, Error> {
    match rows {
        [] => Err(unknown(name.to_vec())),
        [row] => Ok(*row),
        _ => Err(Error::RepeatedName { name: name.to_vec(), count: rows.len() as u64 }),
    }
}
