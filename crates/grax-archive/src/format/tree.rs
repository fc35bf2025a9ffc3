//! What unpacking needs besides names and bytes: attributes, folders and links.

use std::collections::HashSet;
use std::io;

use super::blocks::{Blocks, BlocksWriter};
use super::fields::{Fields, MAX_NUMBER_BYTES, put_number};
use super::stamps::{self, Columns, Stamp};
use crate::Error;
use crate::entry::{Attributes, Folder, InputFile, Link, Origin};
use crate::limits::MAX_NAME_BYTES;
use crate::stored_path::tidy;

/// A block ends with the entry that takes it to this size.
const BLOCK_BYTES: usize = 256 << 10;
const MAX_BLOCK_BYTES: usize = BLOCK_BYTES + 2 * MAX_NAME_BYTES + 3 * MAX_NUMBER_BYTES;
const MODE_BITS: u32 = 0o7777;

const FILES: u64 = 0;
const FOLDER: u64 = 1;
const LINK: u64 = 2;
const SETTING: u64 = 3;
const COLUMN: u64 = 4;

const MISFIT: Error = Error::Damaged("the table of modes, folders and links is impossible");

/// The attributes of an archive's files, its folders and its symbolic links, as they are stored.
///
/// [`PathTree`](crate::PathTree) puts them in their places.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tree {
    /// For each file, up to the last that has one.
    pub(crate) origins: Vec<Option<Origin>>,
    pub(crate) folders: Vec<Folder>,
    pub(crate) links: Vec<Link>,
    pub(crate) settings: Vec<String>,
}

impl Tree {
    /// The folders that were noted. Any other has the mode of the nearest of these above it.
    pub fn folders(&self) -> &[Folder] {
        &self.folders
    }

    /// The symbolic links.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// What a file was before it was stored, if that was noted.
    pub fn origin(&self, file: &InputFile) -> Option<Origin> {
        *self.origins.get(file.number as usize)?
    }

    /// What [`Builder::set_settings`](crate::Builder::set_settings) was given.
    pub fn settings(&self) -> &[String] {
        &self.settings
    }

    /// Notes the origin of a file, unless it or a later one has one.
    pub(crate) fn set_origin(&mut self, file: u64, origin: Origin) {
        if self.origins.len() <= file as usize {
            self.origins.resize(file as usize, None);
            self.origins.push(Some(origin));
        }
    }

    /// The section, unless there is nothing to say.
    pub(crate) fn encode(mut self) -> io::Result<Option<Vec<u8>>> {
        keep_last(&mut self.folders, |folder| &folder.name);
        keep_last(&mut self.links, |link| &link.name);
        let fields = |origin: &Option<Origin>| {
            origin.map_or([0, 0], |o| [mode_number(o.mode), u64::from(o.decompressions) + 1])
        };
        let runs = self.origins.chunk_by(|a, b| fields(a) == fields(b)).map(|run| {
            let [mode, layers] = fields(&run[0]);
            entry(&[FILES, run.len() as u64, mode, layers], &[])
        });
        let folders =
            self.folders.iter().map(|f| entry(&[FOLDER, mode_number(f.mode)], &[&f.name]));
        let links = self.links.iter().map(|link| entry(&[LINK], &[&link.name, &link.target]));
        let settings = self.settings.iter().map(|word| entry(&[SETTING], &[word.as_bytes()]));
        let stamps = self.stamps();
        let columns = stamps::parts(&stamps).map(|part| [vec![COLUMN as u8], part].concat());

        let entries = runs.chain(folders).chain(links).chain(settings).chain(columns);
        let mut entries = entries.peekable();
        let (mut blocks, mut block, mut count) = (BlocksWriter::default(), Vec::new(), 0u64);
        while let Some(entry) = entries.next() {
            block.extend(entry);
            if block.len() >= BLOCK_BYTES || entries.peek().is_none() {
                blocks.push(&std::mem::take(&mut block))?;
                count += 1;
            }
        }
        Ok((count > 0).then(|| blocks.append_to(count.to_le_bytes().into())))
    }

    /// Those of the files that have an origin, the folders and the links.
    fn stamps(&self) -> Vec<Stamp> {
        let files = self.origins.iter().flatten().map(|o| stamps::of(o.attributes(), o.hard_link));
        let folders = self.folders.iter().map(Folder::attributes);
        let others = folders.chain(self.links.iter().map(Link::attributes));
        files.chain(others.map(|attributes| stamps::of(attributes, None))).collect()
    }

    /// The tree of an archive with this many files.
    pub(crate) fn decode(mut fields: Fields, files: u64) -> Result<Self, Error> {
        let count = fields.word()?;
        let (blocks, mut tree) = (Blocks::read(fields, count)?, Self::default());
        let mut columns = None;
        for block in 0..blocks.len() {
            let block = blocks.get(block, MAX_BLOCK_BYTES)?;
            let mut fields = Fields(&block);
            while !fields.0.is_empty() {
                match fields.number()? {
                    COLUMN => columns
                        .get_or_insert_with(|| Columns::new(tree.stamp_count()))
                        .read_part(&mut fields)?,
                    kind => tree.read_entry(kind, &mut fields, files)?,
                }
            }
        }
        let mut stamps = columns.into_iter().flat_map(Columns::finish);
        for (origin, stamp) in tree.origins.iter_mut().flatten().zip(&mut stamps) {
            (origin.modified, origin.owner, origin.hard_link) = stamp;
        }
        for (folder, stamp) in tree.folders.iter_mut().zip(&mut stamps) {
            (folder.modified, folder.owner, _) = stamp;
        }
        for (link, stamp) in tree.links.iter_mut().zip(&mut stamps) {
            (link.modified, link.owner, _) = stamp;
        }
        Ok(tree)
    }

    fn stamp_count(&self) -> usize {
        self.origins.iter().flatten().count() + self.folders.len() + self.links.len()
    }

    fn read_entry(&mut self, kind: u64, fields: &mut Fields, files: u64) -> Result<(), Error> {
        let none = Attributes::default();
        match kind {
            FILES => {
                let start = self.origins.len() as u64;
                let (end, mode) = (fields.step_from(start)?, read_mode(fields)?);
                let layers = fields.number()?.checked_sub(1).map(u8::try_from).transpose();
                let layers = layers.ok().filter(|_| start < end && end <= files);
                let origin = |decompressions| Origin { mode, decompressions, ..none.into() };
                self.origins.resize(end as usize, layers.ok_or(MISFIT)?.map(origin));
            }
            FOLDER => {
                let mode = read_mode(fields)?;
                self.folders.push(Folder::new(name(fields)?, Attributes { mode, ..none }));
            }
            LINK => self.links.push(Link::new(name(fields)?, name(fields)?, none)),
            SETTING => self.settings.push(String::from_utf8(name(fields)?).or(Err(MISFIT))?),
            _ => return Err(MISFIT),
        }
        Ok(())
    }
}

/// Drops each item whose path a later one has.
fn keep_last<T>(items: &mut Vec<T>, path: fn(&T) -> &[u8]) {
    let mut seen = HashSet::new();
    items.reverse();
    items.retain(|item| seen.insert(tidy(path(item))));
    items.reverse();
}

fn entry(numbers: &[u64], names: &[&[u8]]) -> Vec<u8> {
    let mut bytes = Vec::new();
    numbers.iter().for_each(|&number| put_number(&mut bytes, number));
    for name in names {
        put_number(&mut bytes, name.len() as u64);
        bytes.extend(*name);
    }
    bytes
}

fn mode_number(mode: Option<u32>) -> u64 {
    mode.map_or(0, |mode| u64::from(mode & MODE_BITS) + 1)
}

fn read_mode(fields: &mut Fields) -> Result<Option<u32>, Error> {
    match fields.number()?.checked_sub(1) {
        Some(mode) if mode > MODE_BITS.into() => Err(MISFIT),
        mode => Ok(mode.map(|mode| mode as u32)),
    }
}

fn name(fields: &mut Fields) -> Result<Vec<u8>, Error> {
    let length = Some(fields.number()?).filter(|&length| length <= MAX_NAME_BYTES as u64);
    Ok(fields.bytes(length.ok_or(MISFIT)?)?.to_vec())
}
