//! Finding the rows with a name, and how a caller picks among equal names.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock};

use crate::error::{Error, excerpt};
use crate::escape::unescape;
use crate::format::table::Table;
use crate::limits::MAX_NAME_BYTES;

pub(crate) fn check_length(name: &[u8]) -> Result<(), Error> {
    if name.len() > MAX_NAME_BYTES { Err(Error::NameTooLong(excerpt(name))) } else { Ok(()) }
}

/// The numbers of some rows, in order.
pub(crate) type Rows = Arc<[u64]>;

/// Remembers the rows of names that many have, so that asking for each of them takes linear time.
#[derive(Default)]
pub(crate) struct Finder {
    known: RwLock<HashMap<Search, Rows>>,
}

/// A name, and the rows among which it is sought.
type Search = (Vec<u8>, Range<u64>);

impl Finder {
    /// The rows of `table` that are `within` a range and have this name.
    pub(crate) fn find<const N: usize>(
        &self,
        table: Table<N>,
        name: &[u8],
        within: &Range<u64>,
    ) -> Result<Rows, Error> {
        // The bucket of names that occur once has about 8 rows.
        const CROWDED: u64 = 64;
        let bucket = table.bucket(name, within)?;
        let search = (bucket.len() > CROWDED).then(|| (name.to_vec(), within.clone()));
        let known =
            |search| self.known.read().unwrap_or_else(PoisonError::into_inner).get(search).cloned();
        if let Some(rows) = search.as_ref().and_then(known) {
            return Ok(rows);
        }
        let rows = match table.find(name, bucket)? {
            rows if rows.is_empty() => return Ok(Rows::default()),
            rows => Rows::from(rows),
        };
        if let Some(search) = search {
            self.known.write().unwrap_or_else(PoisonError::into_inner).insert(search, rows.clone());
        }
        Ok(rows)
    }
}

/// The rows that `name` stands for, given the rows that `exact` finds for a name as it is.
///
/// The name that is shown as `name` comes first, so that every line of a listing finds its own row.
/// Then comes `name` as it is, and then `NAME#K` for a repeated NAME.
pub(crate) fn resolve(
    name: &[u8],
    exact: impl Fn(&[u8]) -> Result<Rows, Error>,
) -> Result<Rows, Error> {
    let named = |name: &[u8]| match unescape(name).map(|name| exact(&name)).transpose()? {
        Some(rows) if !rows.is_empty() => Ok(rows),
        _ => exact(name),
    };
    let rows = named(name)?;
    let Some((name, place)) = split_place(name).filter(|_| rows.is_empty()) else {
        return Ok(rows);
    };
    let rows = named(name)?;
    Ok(Rows::from_iter(rows.get(place).copied().filter(|_| rows.len() > 1)))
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
