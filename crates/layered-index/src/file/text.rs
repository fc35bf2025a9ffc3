//! The section that describes a segment's text, and how it was built.

use xxhash_rust::xxh3::Xxh3;

use super::container::{Container, kind};
use super::fields::{Reader, Writer};
use crate::error::Error;
use crate::options::{BuildOptions, MAX_LAYERS, Profile, Target};

const PROFILES: [Profile; 3] = [Profile::Fast, Profile::Balanced, Profile::Small];
const BUDGET: u64 = 3;
const LAYERS: u64 = 4;

#[derive(Clone)]
pub(crate) struct Text {
    pub(crate) length: u64,
    pub(crate) checksum: Option<u64>,
    /// That of the caller's sections. Format 1 has none.
    pub(crate) sections_checksum: Option<u64>,
    /// The target, the memory and whether a flat file was asked for. Format 1 has none.
    pub(crate) options: Option<BuildOptions>,
}

/// The checksum of the caller's sections among these.
pub(crate) fn sections_checksum<'a>(sections: impl Iterator<Item = (u32, &'a [u8])>) -> u64 {
    let mut hash = Xxh3::new();
    sections.filter(|section| section.0 >= kind::FIRST_CUSTOM).for_each(|s| hash.update(s.1));
    hash.digest()
}

impl Text {
    pub(crate) fn read(file: &Container, length: u64) -> Result<Self, Error> {
        let text = file.find(kind::TEXT).ok_or_else(|| Error::damaged("it has no text section"))?;
        let mut fields = Reader::new(text, "the text section");
        fields.number("length", length..=length)?;
        let has_checksum = fields.number("flags", 0..=1)? == 1;
        let checksum = has_checksum.then_some(fields.number("checksum", 0..=u64::MAX)?);
        if file.version == 1 {
            return Ok(Self { length, checksum, sections_checksum: None, options: None });
        }
        let sections_checksum = Some(fields.number("checksum", 0..=u64::MAX)?);
        let target = match fields.number("target", 0..=LAYERS)? {
            BUDGET => Target::Budget(fields.number("budget", 0..=u64::MAX)?),
            LAYERS => Target::Layers(fields.number("layers", 0..=MAX_LAYERS as u64)? as usize),
            profile => fields
                .number("target", 0..=0)
                .map(|_| Target::Profile(PROFILES[profile as usize]))?,
        };
        let flat = fields.number("flags", 0..=1)? == 1;
        let memory = Some(fields.number("memory", 0..=u64::MAX)?).filter(|&memory| memory > 0);
        let options = Some(BuildOptions { target, flat, memory, ..BuildOptions::default() });
        Ok(Self { length, checksum, sections_checksum, options })
    }
}

pub(crate) fn write(length: u64, options: &BuildOptions) -> Vec<u8> {
    let (target, value) = match options.target {
        Target::Profile(profile) => {
            (PROFILES.iter().take_while(|&&p| p != profile).count() as u64, 0)
        }
        Target::Budget(budget) => (BUDGET, budget),
        Target::Layers(layers) => (LAYERS, layers as u64),
    };
    let mut fields = Writer::default();
    fields.number(length);
    fields.number(options.text_checksum.is_some().into());
    fields.number(options.text_checksum.unwrap_or(0));
    fields.number(sections_checksum(options.sections.iter().map(|(kind, s)| (*kind, &s[..]))));
    fields.number(target);
    fields.number(value);
    fields.number(options.flat.into());
    fields.number(options.memory.unwrap_or(0));
    fields.finish()
}
