//! What the system tells of a file, and how much of that is stored.

use std::fs::Metadata;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use grax_archive::{Attributes, Owner};

use crate::error::Error;

/// What a file keeps when it is renamed. A new file may get an old number, but not its birth.
pub(crate) type Identity = (u64, u64, Option<SystemTime>);

/// A regular file at one moment.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub(crate) identity: Identity,
    pub(crate) size: u64,
    pub(crate) modified: Option<SystemTime>,
    pub(crate) has_hard_links: bool,
}

impl State {
    pub(crate) fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let (device, inode, links) = {
            use std::os::unix::fs::MetadataExt;
            (metadata.dev(), metadata.ino(), metadata.nlink())
        };
        #[cfg(not(unix))]
        let (device, inode, links) = (0, 0, 1);
        Self {
            identity: (device, inode, metadata.created().ok()),
            size: metadata.len(),
            modified: metadata.modified().ok(),
            has_hard_links: links > 1,
        }
    }
}

/// Makes the attributes that are stored.
#[derive(Clone, Copy)]
pub(crate) struct Stamper {
    is_exact: bool,
    latest: Option<SystemTime>,
}

impl Stamper {
    /// It reads `SOURCE_DATE_EPOCH`, which caps all times so that a build can be reproduced.
    pub(crate) fn new(is_exact: bool) -> Result<Self, Error> {
        let text = std::env::var_os("SOURCE_DATE_EPOCH").filter(|text| !text.is_empty());
        let latest = text.map(|text| {
            let seconds = text.to_str().and_then(|text| text.trim().parse().ok());
            let time = seconds.and_then(|s| UNIX_EPOCH.checked_add(Duration::from_secs(s)));
            time.ok_or_else(|| Error::Epoch(text.to_string_lossy().into()))
        });
        Ok(Self { is_exact, latest: latest.transpose()? })
    }

    /// A pipe has none. Fractions of a second do not compress, so only an exact archive has them.
    pub(crate) fn attributes(self, metadata: &Metadata) -> Attributes {
        let mut attributes = Attributes::default();
        if !(metadata.is_file() || metadata.is_dir() || metadata.is_symlink()) {
            return attributes;
        }
        let modified = metadata.modified().ok().map(|time| time.min(self.latest.unwrap_or(time)));
        attributes.modified = if self.is_exact { modified } else { modified.map(whole_seconds) };
        (attributes.mode, attributes.owner) = mode_and_owner(metadata).unzip();
        attributes.owner.take_if(|_| !self.is_exact);
        attributes
    }
}

fn whole_seconds(time: SystemTime) -> SystemTime {
    let fraction = time.duration_since(UNIX_EPOCH).map_or(0, |after| after.subsec_nanos());
    time - Duration::from_nanos(fraction.into())
}

#[cfg(unix)]
fn mode_and_owner(metadata: &Metadata) -> Option<(u32, Owner)> {
    use std::os::unix::fs::MetadataExt;
    Some((metadata.mode() & 0o7777, Owner { user: metadata.uid(), group: metadata.gid() }))
}

#[cfg(not(unix))]
fn mode_and_owner(_: &Metadata) -> Option<(u32, Owner)> {
    None
}
