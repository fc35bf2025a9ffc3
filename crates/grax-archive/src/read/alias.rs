//! The shorter names of an input file.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::entry::InputFile;
use crate::error::Error;
use crate::packing::Packing;
use crate::stored_path::tidy;

/// More folders and dots than anyone types. This bounds the memory for a forged name.
const MAX_PARTS: usize = 32;

/// The ways to name `genomes/S7.hap1.fa.gz`. A file that is named in an earlier way wins.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Way {
    /// Its path, however that is spelled: `./genomes//S7.hap1.fa.gz`.
    Path,
    /// `S7.hap1.fa.gz`
    Tail,
    /// Without the extensions of its compression and its format: `S7.hap1`.
    Stem,
    /// Up to any other dot: `S7`.
    Start,
    /// Up to a `_`: `GCF_01` for `GCF_01_genomic.fna`.
    Word,
}

/// A file's name up to each of its dots, the longest first.
fn starts(base: &[u8]) -> impl Iterator<Item = &[u8]> {
    // A leading dot hides a file, and starts no extension.
    memchr::memrchr_iter(b'.', base).filter(|&dot| dot > 0).map(|dot| &base[..dot])
}

/// A file's name without the extensions of its compression and its format, if it has any.
pub(crate) fn stem(base: &[u8]) -> Option<&[u8]> {
    let unpacked = starts(base).next();
    let packing = unpacked.and_then(|start| Packing::of_extension(&base[start.len() + 1..]));
    starts(base).nth(packing.is_some().into()).or(unpacked)
}

/// All names of the file with this tidy path.
fn names(path: &[u8]) -> impl Iterator<Item = (Way, &[u8])> {
    let tails = memchr::memrchr_iter(b'/', path).map(|slash| &path[slash + 1..]);
    let base = tails.clone().next().unwrap_or(path);
    let words = memchr::memchr_iter(b'_', base).filter(|&end| end > 0);
    [(Way::Path, path)]
        .into_iter()
        .chain(tails.take(MAX_PARTS).map(|tail| (Way::Tail, tail)))
        .chain(stem(base).map(|stem| (Way::Stem, stem)))
        .chain(starts(base).take(MAX_PARTS).map(|start| (Way::Start, start)))
        .chain(words.take(MAX_PARTS).map(|end| (Way::Word, &base[..end])))
}

fn hash((way, name): (Way, &[u8])) -> u64 {
    xxh3_64_with_seed(name, way as u64)
}

/// The hash of each name of each file, with the number of that file, in order.
pub(crate) struct Aliases(Vec<(u64, u64)>);

impl Aliases {
    pub(crate) fn new(
        files: impl Iterator<Item = Result<InputFile, Error>>,
    ) -> Result<Self, Error> {
        let mut hashes = Vec::new();
        for (number, file) in (0..).zip(files) {
            hashes.extend(names(&tidy(&file?.name)).map(|name| (hash(name), number)));
        }
        hashes.sort_unstable();
        Ok(Self(hashes))
    }

    /// The numbers of the files that `name` fits in the first of `ways` that fits any.
    ///
    /// `file` gives the file with a number.
    pub(crate) fn find(
        &self,
        name: &[u8],
        ways: &[Way],
        file: impl Fn(u64) -> Result<InputFile, Error>,
    ) -> Result<Vec<u64>, Error> {
        let (name, mut found) = (tidy(name), Vec::new());
        for &way in ways {
            let wanted = (way, &name[..]);
            let key = hash(wanted);
            let rest = &self.0[self.0.partition_point(|&(other, _)| other < key)..];
            for &(_, number) in rest.iter().take_while(|&&(other, _)| other == key) {
                let fits = names(&tidy(&file(number)?.name)).any(|other| other == wanted);
                found.extend(fits.then_some(number));
            }
            if !found.is_empty() {
                break;
            }
        }
        Ok(found)
    }
}
