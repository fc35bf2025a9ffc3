//! Telling the inputs that an archive has already from those that replace its files.

use std::collections::{HashMap, HashSet};
use std::io;

use grax_archive::{Format, InputFile, Origin, tidy_path};

use crate::error::Error;
use crate::kept::Kept;
use crate::source::Opener;
use crate::walk::{Entry, Listing};

/// What an update does to the files of an archive.
#[derive(Default)]
pub(crate) struct Update {
    /// The inputs that it has already.
    pub(crate) unchanged: u64,
    /// The files that give way to an input.
    pub(crate) replaced: Vec<(InputFile, Option<Origin>)>,
    /// Whether the archive stays as it is.
    pub(crate) is_idle: bool,
}

impl Update {
    /// Takes the unchanged files out of `listing`, and those that they replace out of `kept`.
    pub(crate) fn new(
        kept: &mut Kept,
        listing: &mut Listing,
        opener: &Opener,
    ) -> Result<Self, Error> {
        let mut paths = HashSet::new();
        listing.files.reverse();
        listing.files.retain(|entry| paths.insert(tidy_path(&entry.name)));
        listing.files.reverse();

        // Only the last version of a path counts, and a pipe cannot be read twice.
        let last = kept.files.iter().enumerate().map(|(at, (file, _))| (tidy_path(&file.name), at));
        let last = HashMap::<_, _>::from_iter(last);
        let pairs = listing.files.iter().filter(|entry| entry.state.is_some());
        let mut pairs =
            Vec::from_iter(pairs.filter_map(|e| Some((*last.get(&tidy_path(&e.name))?, e))));
        pairs.sort_by_key(|&(at, _)| at);
        let same = unchanged(kept, pairs, opener)?;

        let mut is_idle = same.len() == listing.files.len();
        keep_hard_links(kept, &same, listing).into_iter().zip(&same).for_each(|(new, &(at, _))| {
            let (file, origin) = &mut kept.files[at];
            paths.remove(&tidy_path(&file.name));
            is_idle &= origin.replace(new) == Some(new);
        });
        listing.files.retain(|entry| paths.contains(&tidy_path(&entry.name)));

        let folders = listing.folders.iter().map(|folder| tidy_path(&folder.name));
        let links = listing.links.iter().map(|(link, _)| tidy_path(&link.name));
        let before = kept.links.len();
        paths.extend(folders);
        kept.links.retain(|link| !paths.contains(&tidy_path(&link.name)));
        paths.extend(links);
        let replaced =
            kept.files.extract_if(.., |(file, _)| paths.contains(&tidy_path(&file.name)));
        let replaced = Vec::from_iter(replaced);

        let old_folders = HashMap::<_, _>::from_iter(kept.folders.iter().map(|f| (&f.name, f)));
        let old_links =
            HashMap::<_, _>::from_iter(kept.links.iter().map(|link| (&link.name, link)));
        is_idle &= replaced.is_empty()
            && kept.links.len() == before
            && listing.folders.iter().all(|new| old_folders.get(&new.name) == Some(&new))
            && listing.links.iter().all(|(new, _)| old_links.get(&new.name) == Some(&new));
        let new_folders =
            HashSet::<_>::from_iter(listing.folders.iter().map(|f| tidy_path(&f.name)));
        kept.folders.retain(|folder| {
            let path = tidy_path(&folder.name);
            !paths.contains(&path) || new_folders.contains(&path)
        });
        Ok(Self { unchanged: same.len() as u64, replaced, is_idle })
    }
}

/// Those of `pairs` whose input has the content of the kept file at that place.
///
/// Neither a size nor a time proves that, so all bytes are compared.
fn unchanged(
    kept: &Kept,
    mut pairs: Vec<(usize, &Entry)>,
    opener: &Opener,
) -> Result<Vec<(usize, Entry)>, Error> {
    pairs.retain(|&(at, entry)| {
        let (file, origin) = &kept.files[at];
        origin.is_none_or(|origin| origin.decompressions > 0) || entry.size() == Some(file.size)
    });
    let files = Vec::from_iter(pairs.iter().map(|&(at, _)| kept.files[at].0.clone()));
    let mut origins = Vec::new();
    let verdicts = kept.archive.compare_each(&files, |number| {
        origins.push(Origin::default());
        let (source, input) = opener.open(pairs[number].1).map_err(io::Error::other)?;
        origins[number] = source.origin;
        let is_alike = (source.format == Some(Format::Raw)) == files[number].is_raw();
        Ok(input.filter(|_| is_alike).ok_or(io::ErrorKind::InvalidData)?.reader)
    });
    // An input that fails counts as changed, so the build meets its error. It also mends damage.
    let verdicts = verdicts.map_err(|cause| kept.refusal(cause))?;
    let same = pairs.into_iter().zip(origins).zip(verdicts).filter(|(_, v)| matches!(v, Ok(true)));
    Ok(same.map(|(((at, entry), origin), _)| (at, Entry { origin, ..entry.clone() })).collect())
}

/// The origins of the unchanged files. Their hard links keep their numbers, which tie them to files
/// that are no inputs this time, and the new inputs among those links get the same.
fn keep_hard_links(kept: &Kept, same: &[(usize, Entry)], listing: &mut Listing) -> Vec<Origin> {
    let (mut old_numbers, mut taken) = (HashMap::new(), HashSet::new());
    for (at, entry) in same {
        let old = kept.files[*at].1.and_then(|origin| origin.hard_link);
        if let Some((new, old)) = entry.origin.hard_link.zip(old)
            && !old_numbers.contains_key(&new)
            && taken.insert(old)
        {
            old_numbers.insert(new, old);
        }
    }
    let renumber = |origin: &mut Origin| {
        origin.hard_link = origin.hard_link.map(|new| *old_numbers.get(&new).unwrap_or(&new));
    };
    listing.files.iter_mut().for_each(|entry| renumber(&mut entry.origin));
    let mut origins = Vec::from_iter(same.iter().map(|(_, entry)| entry.origin));
    origins.iter_mut().for_each(renumber);
    origins
}
