//! From a list of files to an archive in memory.

use std::mem::discriminant;

use grax_archive::{Archive, Builder, Unread};

use crate::error::Error;
use crate::feed::Feed;
use crate::job::{Job, Stage};
use crate::name::{bytes_of, name};
use crate::options::Options;
use crate::walk::Entry;
use crate::warning::Warning;

/// The most warnings of a kind that thousands of inputs could have in common.
const SHOWN: usize = 5;

/// Feeds each file to the builder, in order. Returns how many were decompressed.
pub(crate) fn read(
    builder: &mut Builder,
    entries: &[Entry],
    options: &Options,
    job: &Job,
) -> Result<u64, Error> {
    job.progress().total = entries.iter().map(|entry| entry.size).sum();
    job.progress().stage = Stage::Reading;
    let mut unread = UnreadFiles::default();
    let mut decompressed = 0;
    let mut feed = Feed::start(entries, options.format, options.memory() / 32, job)?;
    for (number, entry) in entries.iter().enumerate() {
        let (source, bytes) = feed.next(number, entry)?;
        source.warning.into_iter().for_each(|warning| job.warn(warning));
        let Some(format) = source.format else { continue };
        let path = || entry.path.clone();
        match builder.add_file(bytes_of(&entry.path), format, bytes) {
            Ok(()) => {}
            Err(grax_archive::Error::Io(cause)) => return Err(Error::Read { path: path(), cause }),
            Err(cause @ grax_archive::Error::Index(_)) => return Err(cannot_index(entries, cause)),
            Err(cause) => return Err(Error::Content { path: path(), cause }),
        }
        builder.set_origin(source.origin);
        decompressed += u64::from(source.origin.decompressions > 0);
        if let Some(oddity) = builder.oddity() {
            job.warn(Warning::Fasta { path: path(), oddity: oddity.clone() });
        }
        if let Some(content) = source.unread {
            unread.add(entry, content);
        }
    }
    unread.warn(job);
    Ok(decompressed)
}

/// Indexes what the builder has read from `entries`.
pub(crate) fn index(
    builder: Builder,
    entries: &[Entry],
    options: &Options,
    job: &Job,
) -> Result<Archive, Error> {
    job.check()?;
    job.progress().stage = Stage::Indexing;
    if builder.table_bytes() > options.memory() / 8 {
        job.warn(Warning::LargeTables(builder.table_bytes()));
    }
    let repeated = builder.repeated_names();
    let finish = || {
        let archive = builder.finish(&options.index)?;
        for &number in repeated.iter().take(SHOWN) {
            let record = archive.record_at(number)?;
            record.into_iter().for_each(|record| job.warn(Warning::DuplicateName(record.name)));
        }
        Ok(archive)
    };
    let archive = finish().map_err(|cause| cannot_index(entries, cause))?;
    if let Some(more @ 1..) = repeated.len().checked_sub(SHOWN) {
        job.warn(Warning::MoreDuplicateNames(more as u64));
    }
    if archive.has_fasta() && names_lost_byte(&options.index.rank) {
        job.warn(Warning::RankOfFasta);
    }
    Ok(archive)
}

fn cannot_index(entries: &[Entry], cause: grax_archive::Error) -> Error {
    match entries {
        [entry] => Error::Index { inputs: name(&entry.path), cause },
        _ => Error::Index { inputs: format!("{} inputs", entries.len()), cause },
    }
}

/// Whether `ranked` singles out a byte that FASTA loses on its way into the text.
fn names_lost_byte(ranked: &[u8]) -> bool {
    let is_all = (0..=u8::MAX).all(|byte| ranked.contains(&byte));
    !is_all && ranked.iter().any(|byte| matches!(byte, b'a'..=b'z' | b'\n' | b'\r'))
}

/// Makes one warning of each kind for a whole folder, and a few for a long list of files.
#[derive(Default)]
struct UnreadFiles<'a> {
    /// The first file of each group, and how many more it has.
    groups: Vec<(&'a Entry, Unread, u64)>,
}

impl<'a> UnreadFiles<'a> {
    fn add(&mut self, entry: &'a Entry, content: Unread) {
        let is_alike = |other: &Unread| discriminant(other) == discriminant(&content);
        let alike = self.groups.iter_mut().filter(|(_, other, _)| is_alike(other));
        match alike.enumerate().last() {
            Some((at, (first, _, more))) if first.origin == entry.origin || at + 1 == SHOWN => {
                *more += 1;
            }
            _ => self.groups.push((entry, content, 0)),
        }
    }

    fn warn(self, job: &Job) {
        for (entry, content, more) in self.groups {
            job.warn(Warning::Unread { path: entry.path.clone(), content, more });
        }
    }
}
