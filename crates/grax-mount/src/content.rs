//! The bytes of files, with blocks made ahead of a reader that goes straight on.
//!
//! The kernel asks for too little at a time to keep several cores busy. So a thread that has
//! answered such a reader goes on to make a block that it will want soon.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};

use grax_archive::{Archive, Error, FileReader, InputFile};

use crate::recent::Recent;

const BLOCK: u64 = 512 << 10;
/// A reader goes straight on once it has read this much in a row.
const STRAIGHT: u64 = 256 << 10;
/// After this many bytes, the part of the archive that was read is handed back to the system.
const RELEASE_EVERY: u64 = 16 << 20;

pub(crate) struct Content {
    archive: Arc<Archive>,
    readers: Recent<u64, Reader>,
    /// By file and number. One that could not be made is empty.
    blocks: Recent<(u64, u64), OnceLock<Vec<u8>>>,
    /// How many blocks are made ahead of one reader, and how many more threads may do so now.
    depth: u64,
    idle: AtomicUsize,
    bytes: AtomicU64,
}

struct Reader {
    file: FileReader<Arc<Archive>>,
    /// Where its reads in a row began, and where the last ended.
    start: AtomicU64,
    end: AtomicU64,
}

impl Content {
    /// The blocks take up to `memory`, and up to `cores` threads make them.
    pub(crate) fn new(archive: Arc<Archive>, memory: u64, cores: usize) -> Self {
        let (readers, blocks) = (Recent::new(64), Recent::new((memory / BLOCK) as usize));
        let depth = (memory / BLOCK / 4).min(2 * cores as u64);
        Self { archive, readers, blocks, depth, idle: cores.into(), bytes: 0.into() }
    }

    /// Hands `answer` up to `size` bytes from `offset` on, and then reads ahead.
    pub(crate) fn read(
        &self,
        file: &InputFile,
        offset: u64,
        size: u64,
        answer: impl FnOnce(Result<&[u8], Error>),
    ) {
        let (offset, end) = (offset.min(file.size), offset.saturating_add(size).min(file.size));
        let reader = self.readers.get_or_insert(file.number(), || Reader {
            file: FileReader::new(self.archive.clone(), file),
            start: 0.into(),
            end: 0.into(),
        });
        // The kernel's requests may overtake each other.
        if reader.end.swap(end, Relaxed).abs_diff(offset) > BLOCK {
            reader.start.store(offset, Relaxed);
        }
        let made = |number| self.blocks.get_or((file.number(), number), || None);
        let make = |number: u64| {
            let length = BLOCK.min(file.size - number * BLOCK);
            self.bytes(&reader, number * BLOCK, length).unwrap_or_default()
        };
        let numbers = offset / BLOCK..end.div_ceil(BLOCK);
        let blocks: Option<Vec<_>> = numbers.clone().map(made).collect();
        let parts = blocks.iter().flatten().zip(numbers.clone()).map(|(block, number)| {
            let (bytes, start) = (block.get_or_init(|| make(number)), number * BLOCK);
            bytes.get(offset.saturating_sub(start) as usize..BLOCK.min(end - start) as usize)
        });
        match parts.collect::<Option<Vec<_>>>().as_deref() {
            Some([only]) => answer(Ok(only)),
            Some(parts @ [_, ..]) => answer(Ok(&parts.concat())),
            // Damage near a read must not fail it, so it takes just its own bytes.
            _ => match self.bytes(&reader, offset, end - offset) {
                Ok(bytes) => answer(Ok(&bytes)),
                Err(error) => return answer(Err(error)),
            },
        }
        drop(blocks);
        if let Some(passed) = numbers.start.checked_sub(2) {
            self.blocks.remove((file.number(), passed));
        }

        let is_straight = offset.saturating_sub(reader.start.load(Relaxed)) >= STRAIGHT;
        if is_straight
            && self.idle.fetch_update(Relaxed, Relaxed, |idle| idle.checked_sub(1)).is_ok()
        {
            for number in numbers.end..(numbers.end + self.depth).min(file.size.div_ceil(BLOCK)) {
                let mut is_new = false;
                let block = self.blocks.get_or_insert((file.number(), number), || {
                    is_new = true;
                    OnceLock::new()
                });
                if is_new {
                    block.get_or_init(|| make(number));
                    break;
                }
            }
            self.idle.fetch_add(1, Relaxed);
        }
    }

    fn bytes(&self, reader: &Reader, offset: u64, length: u64) -> Result<Vec<u8>, Error> {
        if self.bytes.fetch_add(length, Relaxed) % RELEASE_EVERY + length >= RELEASE_EVERY {
            self.archive.index().release_pages();
        }
        let mut bytes = vec![0; length as usize];
        reader.file.read_exact_at(offset, &mut bytes).map(|()| bytes)
    }
}

#[cfg(test)]
mod tests {
    use grax_archive::{Builder, Format};

    use super::*;

    #[test]
    fn reads_in_a_row_and_past_the_end_give_the_file() {
        let text = String::from_iter((0..500_000).map(|n| format!("{}\n", n % 9973))).into_bytes();
        let mut builder = Builder::new();
        builder.add_file("text", Format::Raw, &text[..]).unwrap();
        let archive = Arc::new(builder.finish(&Default::default()).unwrap());
        for memory in [0, 4 * BLOCK, 64 * BLOCK] {
            let (content, file) =
                (Content::new(archive.clone(), memory, 2), archive.file("text").unwrap());
            let mut read = Vec::<u8>::new();
            for offset in (0..file.size + 300_000).step_by(100_000) {
                content.read(&file, offset, 100_000, |bytes| read.extend(bytes.unwrap()));
            }
            assert!(read == text);
        }
    }
}
