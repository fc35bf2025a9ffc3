//! Times, owners and hard links, as columns of differences. A column repeats itself; a row does not.

use std::num::NonZeroU64;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::fields::{Fields, put_number};
use crate::Error;
use crate::entry::{Attributes, Owner};

/// Seconds, nanoseconds, user, group and hard link. Each is 0 where there is none.
pub(super) type Stamp = [u64; 5];

/// The most values in one entry.
const PART: usize = 4096;
/// What stands for the start of 1970, so that earlier times have numbers too.
const EPOCH: u64 = 1 << 40;
const SECOND: u128 = 1_000_000_000;

pub(super) fn of(attributes: Attributes, hard_link: Option<NonZeroU64>) -> Stamp {
    let nanoseconds = attributes.modified.map_or(0, |time| match time.duration_since(UNIX_EPOCH) {
        Ok(after) => u128::from(EPOCH) * SECOND + after.as_nanos(),
        Err(before) => (u128::from(EPOCH) * SECOND).saturating_sub(before.duration().as_nanos()),
    });
    let [user, group] =
        attributes.owner.map_or([0; 2], |o| [o.user, o.group].map(|id| u64::from(id) + 1));
    let hard_link = hard_link.map_or(0, u64::from);
    [(nanoseconds / SECOND) as u64, (nanoseconds % SECOND) as u64, user, group, hard_link]
}

/// The entries of the columns that have anything, without their first varint.
pub(super) fn parts(stamps: &[Stamp]) -> impl Iterator<Item = Vec<u8>> {
    let used = (0..Stamp::default().len()).filter(|&column| stamps.iter().any(|s| s[column] != 0));
    used.flat_map(|column| {
        stamps.chunks(PART).map(move |part| {
            let (mut bytes, mut previous) = (vec![column as u8], 0);
            put_number(&mut bytes, part.len() as u64);
            for stamp in part {
                let step = stamp[column].wrapping_sub(previous) as i64;
                put_number(&mut bytes, (step << 1 ^ step >> 63) as u64);
                previous = stamp[column];
            }
            bytes
        })
    })
}

pub(super) struct Columns {
    stamps: Vec<Stamp>,
    /// How many values each column has so far.
    filled: [usize; 5],
}

impl Columns {
    pub(super) fn new(count: usize) -> Self {
        Self { stamps: vec![Stamp::default(); count], filled: [0; 5] }
    }

    pub(super) fn read_part(&mut self, fields: &mut Fields) -> Result<(), Error> {
        const MISFIT: Error = Error::Damaged("a column of times or owners is impossible");
        let (column, count) = (fields.number()? as usize, fields.number()? as usize);
        let filled = self.filled.get_mut(column).ok_or(MISFIT)?;
        let mut value = 0_u64;
        for stamp in self.stamps[*filled..].get_mut(..count).ok_or(MISFIT)? {
            let step = fields.number()?;
            value = value.wrapping_add(step >> 1 ^ (step & 1).wrapping_neg());
            stamp[column] = value;
        }
        *filled += count;
        Ok(())
    }

    /// A value that this system cannot hold counts as none.
    pub(super) fn finish(
        self,
    ) -> impl Iterator<Item = (Option<SystemTime>, Option<Owner>, Option<NonZeroU64>)> {
        self.stamps.into_iter().map(|[seconds, nanoseconds, user, group, hard_link]| {
            let id = |id: u64| u32::try_from(id.checked_sub(1)?).ok();
            let owner = id(user).zip(id(group)).map(|(user, group)| Owner { user, group });
            (time(seconds, nanoseconds), owner, NonZeroU64::new(hard_link))
        })
    }
}

fn time(seconds: u64, nanoseconds: u64) -> Option<SystemTime> {
    let whole = match seconds {
        0 => None,
        1..EPOCH => UNIX_EPOCH.checked_sub(Duration::from_secs(EPOCH - seconds)),
        _ => UNIX_EPOCH.checked_add(Duration::from_secs(seconds - EPOCH)),
    };
    whole?.checked_add(Duration::from_nanos(nanoseconds))
}
