//! From a list of files to an archive in memory.

use std::mem::discriminant;

use grax_archive::{Archive, Builder, Format, Unread};

use crate::error::Error;
use crate::feed::Feed;
use crate::job::{Job, Stage};
use crate::name::name;
use crate::options::Options;
use crate::source::Opener;
use crate::walk::Entry;
use crate::warning::Warning;

/// The most warnings of a kind that thousands of inputs could have in common.
const SHOWN: usize = 5;

/// What became of the entries.
#[derive(Default)]
pub(crate) struct Collected<'a> {
    pub(crate) bytes: u64,
    pub(crate) decompressed: Vec<&'a Entry>,
    /// Each with its size.
    pub(crate) fasta: Vec<(&'a Entry, u64)>,
    pub(crate) left_out: Vec<&'a Entry>,
}

/// Feeds each file to the builder, in order.
pub(crate) fn read<'a>(
    builder: &mut Builder,
    entries: &'a [Entry],
    opener: &Opener,
) -> Result<Collected<'a>, Error> {
    let (mut unread, mut collected) = (UnreadFiles::default(), Collected::default());
    let (mut feed, job) = (Feed::start(entries, opener.clone())?, &opener.job);
    for (number, entry) in entries.iter().enumerate() {
        let (source, bytes) = feed.next(number, entry)?;
        source.warning.into_iter().for_each(|warning| job.warn(warning));
        let Some(format) = source.format else {
            collected.left_out.push(entry);
            continue;
        };
        let (path, before) = (|| entry.path.clone(), builder.input_bytes());
        match builder.add_file(&entry.name, format, bytes) {
            Ok(()) => {}
            Err(grax_archive::Error::Io(cause)) => return Err(Error::Read { path: path(), cause }),
            Err(cause @ grax_archive::Error::Index(_)) => return Err(cannot_index(entries, cause)),
            Err(cause) => return Err(Error::Content { path: path(), cause }),
        }
        builder.set_origin(source.origin);
        let size = builder.input_bytes() - before;
        collected.bytes += size;
        collected.decompressed.extend((source.origin.decompressions > 0).then_some(entry));
        collected.fasta.extend((format == Format::Fasta).then_some((entry, size)));
        if let Some(oddity) = builder.oddity() {
            job.warn(Warning::Fasta { path: path(), oddity: oddity.clone() });
        }
        if let Some(content) = source.unread {
            unread.add(entry, content);
        }
    }
    unread.warn(job);
    Ok(collected)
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
        [] => Error::Index { inputs: "the files that are kept".into(), cause },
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
            Some((at, (first, _, more))) if first.given == entry.given || at + 1 == SHOWN => {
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
