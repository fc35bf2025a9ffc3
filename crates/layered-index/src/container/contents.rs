//! The section that lists the volumes and the segments, and says how the file was built.

use std::ops::Range;

use xxhash_rust::xxh3::Xxh3;

use super::fields::Reader;
use super::mapping::View;
use crate::error::Error;
use crate::options::{BuildOptions, MAX_LAYERS, Profile, Target};

/// Volumes of bases lie in the pool from 0 on, and those of any bytes from here on.
pub(crate) const FIRST_BYTE: u64 = 1 << 55;
/// What a segment with edits has in place of its volume.
const NO_VOLUME: u64 = u64::MAX;
/// The text is hashed in blocks of this size.
pub(crate) const HASHED_BLOCK: u64 = 1 << 20;

const PROFILES: [Profile; 3] = [Profile::Fast, Profile::Balanced, Profile::Small];
const BUDGET: u64 = 3;
const LAYERS: u64 = 4;

#[derive(Clone, Default)]
pub(crate) struct Contents {
    /// The target, the memory and whether a flat file was asked for. Format 1 has none.
    pub(crate) options: Option<BuildOptions>,
    /// Format 3 has at most one, of the whole text.
    pub(crate) checksums: Vec<(Range<u64>, Checksum)>,
    /// Where each volume starts in the pool.
    pub(crate) addresses: Vec<u64>,
    pub(crate) segments: Vec<Entry>,
}

/// A segment.
#[derive(Clone, Copy, Default)]
pub(crate) struct Entry {
    pub(crate) length: u64,
    /// The volume whose text it is, unless it has edits.
    pub(crate) volume: Option<usize>,
    /// If it has edits, about the phrases and the letters of its flat form.
    pub(crate) phrases: u64,
    pub(crate) letters: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Checksum {
    Whole(u64),
    /// The sum of the blocks' hashes, which more text can be added to.
    Summed(u64),
}

/// Makes a [`Checksum::Summed`].
#[derive(Default)]
pub(crate) struct Summer {
    sum: u64,
    length: u64,
    block: Xxh3,
}

impl Summer {
    /// Goes on at the start of a block.
    pub(crate) fn at(length: u64, sum: u64) -> Self {
        Self { sum, length, block: Xxh3::with_seed(length / HASHED_BLOCK) }
    }

    pub(crate) fn update(&mut self, mut bytes: &[u8]) {
        while let Some(rest) =
            bytes.split_off(..(HASHED_BLOCK - self.length % HASHED_BLOCK) as usize)
        {
            self.block.update(rest);
            *self = Self::at(
                self.length + rest.len() as u64,
                self.sum.wrapping_add(self.block.digest()),
            );
        }
        self.block.update(bytes);
        self.length += bytes.len() as u64;
    }

    pub(crate) fn sum(&self) -> u64 {
        let last = if self.length.is_multiple_of(HASHED_BLOCK) { 0 } else { self.block.digest() };
        self.sum.wrapping_add(last)
    }
}

pub(super) fn read_options(fields: &mut Reader) -> Result<BuildOptions, Error> {
    let target = match fields.number("target", 0..=LAYERS)? {
        BUDGET => Target::Budget(fields.number("budget", 0..=u64::MAX)?),
        LAYERS => Target::Layers(fields.number("layers", 0..=MAX_LAYERS as u64)? as usize),
        profile => {
            fields.number("target", 0..=0).map(|_| Target::Profile(PROFILES[profile as usize]))?
        }
    };
    let flat = fields.number("flags", 0..=1)? == 1;
    let memory = Some(fields.number("memory", 0..=u64::MAX)?).filter(|&memory| memory > 0);
    Ok(BuildOptions { target, flat, memory, ..BuildOptions::default() })
}

impl Contents {
    pub(super) fn read(section: &View) -> Result<Self, Error> {
        let mut fields = Reader::new(section, "the contents section");
        let options = Some(read_options(&mut fields)?);
        let checksum =
            match (fields.number("flags", 0..=2)?, fields.number("checksum", 0..=u64::MAX)?) {
                (0, _) => None,
                (1, hash) => Some(Checksum::Whole(hash)),
                (_, sum) => Some(Checksum::Summed(sum)),
            };
        let most = section.bytes().len() as u64 / 8;
        let (volumes, segments) =
            (fields.number("volumes", 0..=most)?, fields.number("segments", 1..=most)?);
        let addresses = (0..volumes).map(|_| fields.number("address", 0..=u64::MAX));
        let addresses = addresses.collect::<Result<_, _>>()?;
        let mut end = 0;
        let segment = |_| {
            let length = fields.number("length", 0..=u64::MAX - end)?;
            end += length;
            let volume = match fields.number("volume", 0..=u64::MAX)? {
                NO_VOLUME => None,
                volume if volume < volumes => Some(volume as usize),
                _ => return Err(fields.invalid("volume")),
            };
            let mut size = || fields.number("size", 0..=u64::MAX);
            Ok(Entry { length, volume, phrases: size()?, letters: size()? })
        };
        let segments = (0..segments).map(segment).collect::<Result<_, _>>()?;
        let checksums = Vec::from_iter(checksum.map(|checksum| (0..end, checksum)));
        Ok(Self { options, checksums, addresses, segments })
    }

    #[cfg(feature = "build")]
    pub(crate) fn write(&self) -> Vec<u8> {
        let options = self.options.clone().unwrap_or_default();
        let target = match options.target {
            Target::Profile(profile) => {
                [PROFILES.iter().take_while(|&&p| p != profile).count() as u64, 0]
            }
            Target::Budget(budget) => [BUDGET, budget],
            Target::Layers(layers) => [LAYERS, layers as u64],
        };
        let checksum = match self.checksums.first() {
            None => [0, 0],
            Some(&(_, Checksum::Whole(hash))) => [1, hash],
            Some(&(_, Checksum::Summed(sum))) => [2, sum],
        };
        let counts = [self.addresses.len() as u64, self.segments.len() as u64];
        let head = [target, [options.flat.into(), options.memory.unwrap_or(0)], checksum, counts];
        let segments = self.segments.iter().flat_map(|entry| {
            let volume = entry.volume.map_or(NO_VOLUME, |volume| volume as u64);
            [entry.length, volume, entry.phrases, entry.letters]
        });
        let words = head.into_iter().flatten().chain(self.addresses.iter().copied());
        words.chain(segments).flat_map(u64::to_le_bytes).collect()
    }
}
