//! What unpacking needs besides names and bytes: modes, folders and links.

use std::io;

use super::blocks::{Blocks, BlocksWriter};
use super::fields::{Fields, MAX_NUMBER_BYTES, put_number};
use crate::Error;
use crate::entry::{Folder, Link, Origin};
use crate::limits::MAX_NAME_BYTES;

/// A block ends with the entry that takes it to this size.
const BLOCK_BYTES: usize = 256 << 10;
const MAX_BLOCK_BYTES: usize = BLOCK_BYTES + 2 * MAX_NAME_BYTES + 3 * MAX_NUMBER_BYTES;
const MODE_BITS: u32 = 0o7777;

const FILES: u64 = 0;
const FOLDER: u64 = 1;
const LINK: u64 = 2;

const MISFIT: Error = Error::Damaged("the table of modes, folders and links is impossible");

/// The modes of an archive's files, its folders and its symbolic links.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tree {
    /// For each run of files that are alike, the number of the file after it.
    runs: Vec<(u64, Option<Origin>)>,
    pub(crate) folders: Vec<Folder>,
    pub(crate) links: Vec<Link>,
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

    pub(crate) fn origin_of(&self, file: u64) -> Option<Origin> {
        self.runs.get(self.runs.partition_point(|run| run.0 <= file))?.1
    }

    /// Notes the origin of a file, unless it or a later one has one.
    pub(crate) fn set_origin(&mut self, file: u64, mut origin: Origin) {
        origin.mode = origin.mode.map(|mode| mode & MODE_BITS);
        if self.end() < file {
            self.runs.push((file, None));
        }
        match self.runs.last_mut() {
            Some((end, _)) if *end > file => {}
            Some((end, last)) if *last == Some(origin) => *end += 1,
            _ => self.runs.push((file + 1, Some(origin))),
        }
    }

    fn end(&self) -> u64 {
        self.runs.last().map_or(0, |run| run.0)
    }

    /// The section, unless there is nothing to say.
    pub(crate) fn encode(&self) -> io::Result<Option<Vec<u8>>> {
        let mut start = 0;
        let runs = self.runs.iter().map(|&(end, origin)| {
            let Origin { mode, decompressions } = origin.unwrap_or_default();
            let layers = origin.map_or(0, |_| u64::from(decompressions) + 1);
            let count = end - std::mem::replace(&mut start, end);
            entry(&[FILES, count, mode_number(mode), layers], &[])
        });
        let folders =
            self.folders.iter().map(|f| entry(&[FOLDER, mode_number(f.mode)], &[&f.name]));
        let links = self.links.iter().map(|link| entry(&[LINK], &[&link.name, &link.target]));

        let mut entries = runs.chain(folders).chain(links).peekable();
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

    /// The tree of an archive with this many files.
    pub(crate) fn decode(mut fields: Fields, files: u64) -> Result<Self, Error> {
        let count = fields.word()?;
        let (blocks, mut tree) = (Blocks::read(fields, count)?, Self::default());
        for block in 0..blocks.len() {
            let block = blocks.get(block, MAX_BLOCK_BYTES)?;
            let mut fields = Fields(&block);
            while !fields.0.is_empty() {
                tree.read_entry(&mut fields, files)?;
            }
        }
        Ok(tree)
    }

    fn read_entry(&mut self, fields: &mut Fields, files: u64) -> Result<(), Error> {
        match fields.number()? {
            FILES => {
                let (end, mode) = (fields.step_from(self.end())?, read_mode(fields)?);
                let layers = fields.number()?.checked_sub(1).map(u8::try_from).transpose();
                let layers = layers.ok().filter(|_| self.end() < end && end <= files);
                let origin = |decompressions| Origin { mode, decompressions };
                self.runs.push((end, layers.ok_or(MISFIT)?.map(origin)));
            }
            FOLDER => self.folders.push(Folder { mode: read_mode(fields)?, name: name(fields)? }),
            LINK => self.links.push(Link { name: name(fields)?, target: name(fields)? }),
            _ => return Err(MISFIT),
        }
        Ok(())
    }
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
