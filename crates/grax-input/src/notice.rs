//! Warnings about how the inputs will come back, and how they get along with an archive's files.

use std::collections::HashSet;
use std::fs;

use grax_archive::{Archive, Error, PathFault, tidy_path, unpacked_path};
use grax_write::is_dash;

use crate::facts::State;
use crate::job::Job;
use crate::kept::Kept;
use crate::name::stored_name;
use crate::walk::{Entry, Listing};
use crate::warning::{Inexact, Warning};

/// The most warnings of one kind.
const SHOWN: usize = 10;

fn warn_of(job: &Job, mut all: impl Iterator<Item = Inexact>) {
    all.by_ref().take(SHOWN).for_each(|inexact| job.warn(Warning::Inexact(inexact)));
    if let more @ 1.. = all.count() {
        job.warn(Warning::Inexact(Inexact::More(more as u64)));
    }
}

/// Tells where the `decompressed` inputs will not unpack into a tree that works.
pub(crate) fn inexact(
    archive: &Archive,
    listing: &Listing,
    decompressed: &[&Entry],
    job: &Job,
) -> Result<(), Error> {
    let loses_extension = |name: &[u8]| unpacked_path(name, 1) != unpacked_path(name, 0);
    let (renamed, others): (Vec<&Entry>, Vec<_>) =
        decompressed.iter().partition(|entry| loses_extension(&entry.name));
    // A pipe has no bytes of its own, and whoever gives a file a name has the content in mind.
    let has_own_name = |e: &&Entry| e.is_found || e.name == stored_name(e.path.as_os_str());
    let others = others.into_iter().filter(|entry| entry.state.is_some()).filter(has_own_name);
    warn_of(job, others.map(|entry| Inexact::OtherBytes(entry.path.clone())));

    let renamed = HashSet::<_>::from_iter(renamed.iter().filter_map(|e| Some(e.state?.identity)));
    let dangling = listing.links.iter().filter(|(link, path)| {
        let is_renamed = |target| renamed.contains(&State::of(&target).identity);
        loses_extension(&link.target) && fs::metadata(path).is_ok_and(is_renamed)
    });
    warn_of(job, dangling.map(|(_, path)| Inexact::Dangling(path.clone())));

    let is_extended = archive.file_count() > listing.files.len() as u64;
    if decompressed.is_empty() && !is_extended {
        return Ok(());
    }
    let files = listing.files.iter().map(|entry| &entry.name);
    let new =
        HashSet::<_>::from_iter(files.chain(listing.links.iter().map(|(link, _)| &link.name)));
    let (paths, mut clashes) = (archive.paths()?, Vec::new());
    for fault in paths.faults() {
        if let PathFault::Collision { names, .. } = fault
            && names.iter().any(|name| new.contains(name))
            && !archive.is_harmless(paths, fault)?
        {
            clashes.push(Inexact::Clash(names.clone()));
        }
    }
    warn_of(job, clashes.into_iter());
    Ok(())
}

/// Tells of the inputs whose paths `earlier` has too.
pub(crate) fn known_paths(earlier: &Kept, listing: &Listing, job: &Job) {
    let known =
        HashSet::<_>::from_iter(earlier.files.iter().map(|(file, _)| tidy_path(&file.name)));
    let is_known = |e: &&Entry| e.name != b"-" && known.contains(&tidy_path(&e.name));
    let mut again = listing.files.iter().filter(is_known);
    if let Some(first) = again.next() {
        job.warn(Warning::KnownPath { path: first.path.clone(), more: again.count() as u64 });
    }
}

/// Tells of FASTA inputs without records, and of those that take a short name from a sample.
pub(crate) fn samples(earlier: &Archive, archive: &Archive, fasta: &[(&Entry, u64)], job: &Job) {
    let empty = fasta.iter().filter(|&&(entry, size)| size == 0 && !is_dash(&entry.path));
    empty.take(SHOWN).for_each(|(entry, _)| job.warn(Warning::EmptyFasta(entry.path.clone())));
    let taken = fasta.iter().filter_map(|(entry, _)| {
        let base = entry.name.rsplit(|&byte| byte == b'/').next()?;
        let ends = memchr::memchr_iter(b'.', base).chain([base.len()]);
        let is_lost = |name: &&[u8]| {
            matches!(archive.file(name), Err(Error::AmbiguousFile { .. }))
                && earlier.file(name).is_ok_and(|file| !file.is_raw())
        };
        let name = ends.map(|end| &base[..end]).find(is_lost)?.to_vec();
        Some(Warning::AmbiguousName { path: entry.path.clone(), name })
    });
    taken.take(SHOWN).for_each(|warning| job.warn(warning));
}
