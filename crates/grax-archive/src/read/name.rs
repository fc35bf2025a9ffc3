//! Finding the rows with a name, and how a caller picks among equal names.

use std::collections::HashMap;
use std::ops::{Deref, Range};
use std::sync::{Arc, PoisonError, RwLock};

use crate::error::{Error, excerpt};
use crate::escape::unescape;
use crate::format::table::Table;
use crate::limits::MAX_NAME_BYTES;

pub(crate) fn check_length(name: &[u8]) -> Result<(), Error> {
    if name.len() > MAX_NAME_BYTES { Err(Error::NameTooLong(excerpt(name))) } else { Ok(()) }
}

/// The numbers of some rows, in order. Most names have one or none, which allocates nothing.
#[derive(Clone)]
pub(crate) enum Rows {
    Few(Option<u64>),
    Many(Arc<[u64]>),
}

impl Default for Rows {
    fn default() -> Self {
        Self::Few(None)
    }
}

impl Deref for Rows {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        match self {
            Self::Few(row) => row.as_slice(),
            Self::Many(rows) => rows,
        }
    }
}

impl FromIterator<u64> for Rows {
    fn from_iter<I: IntoIterator<Item = u64>>(rows: I) -> Self {
        let mut rows = rows.into_iter().fuse();
        match (rows.next(), rows.next()) {
            (Some(first), Some(second)) => {
                Self::Many([first, second].into_iter().chain(rows).collect())
            }
            (first, _) => Self::Few(first),
        }
    }
}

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
        let rows: Rows = table.find(name, &bucket).collect::<Result<_, _>>()?;
        if let Some(search) = search.filter(|_| !rows.is_empty()) {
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
