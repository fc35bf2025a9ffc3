//! The bytes of files, with blocks made ahead of a reader that goes straight on.
//!
//! The kernel asks for too little at a time to keep several cores busy, so other threads make the
//! blocks that such a reader will want soon.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};
use std::thread;

use grax_archive::{Archive, Error, FileReader, InputFile};

use crate::recent::Recent;

const BLOCK: u64 = 512 << 10;
/// A reader goes straight on once it has read this much in a row.
const STRAIGHT: u64 = 256 << 10;
const MAKER_NICENESS: i32 = 5;
/// After this many bytes, the part of the archive that was read is handed back to the system.
const RELEASE_EVERY: u64 = 16 << 20;

pub(crate) struct Content {
    archive: Arc<Archive>,
    readers: Recent<u64, Reader>,
    /// By file and number.
    blocks: Recent<(u64, u64), Block>,
    /// How many blocks are made ahead of one reader, and the way to the threads that make them.
    depth: u64,
    orders: Sender<Weak<Block>>,
    served: AtomicU64,
}

struct Reader {
    file: FileReader<Arc<Archive>>,
    size: u64,
    /// Where its reads in a row began, and where the last ended.
    start: AtomicU64,
    end: AtomicU64,
}

struct Block {
    reader: Arc<Reader>,
    start: u64,
    bytes: OnceLock<Vec<u8>>,
}

impl Reader {
    fn read(&self, offset: u64, length: u64) -> Result<Vec<u8>, Error> {
        let mut bytes = vec![0; length.min(self.size - offset) as usize];
        self.file.read_exact_at(offset, &mut bytes).map(|()| bytes)
    }
}

impl Block {
    /// Whoever asks first makes them. There are none if that fails.
    fn bytes(&self) -> &[u8] {
        self.bytes.get_or_init(|| self.reader.read(self.start, BLOCK).unwrap_or_default())
    }
}

/// Makes the blocks that are still wanted, until no more can be ordered.
fn make_blocks(orders: &Mutex<Receiver<Weak<Block>>>) {
    // Answers go one after the other, and must not wait for a core. Linux lowers only this thread.
    #[cfg(target_os = "linux")]
    rustix::process::nice(MAKER_NICENESS).ok();
    let next = || orders.lock().unwrap_or_else(PoisonError::into_inner).recv();
    while let Ok(order) = next() {
        if let Some(block) = order.upgrade() {
            block.bytes();
        }
    }
}

impl Content {
    /// The blocks take up to `memory`, and up to so many `threads` make them.
    pub(crate) fn new(archive: Arc<Archive>, memory: u64, threads: usize) -> Self {
        let (readers, blocks) = (Recent::new(64), Recent::new((memory / BLOCK) as usize));
        let (orders, inbox) = mpsc::channel();
        let (depth, inbox) =
            ((memory / BLOCK / 4).min(8 * threads as u64), Arc::new(Mutex::new(inbox)));
        for inbox in vec![inbox; threads.min(depth as usize)] {
            // If the system refuses a thread, readers make their own blocks.
            thread::Builder::new().spawn(move || make_blocks(&inbox)).ok();
        }
        Self { archive, readers, blocks, depth, orders, served: 0.into() }
    }

    /// Hands `answer` up to `size` bytes from `offset` on.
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
            size: file.size,
            start: 0.into(),
            end: 0.into(),
        });
        // The kernel's requests may overtake each other.
        if reader.end.swap(end, Relaxed).abs_diff(offset) > BLOCK {
            reader.start.store(offset, Relaxed);
        }
        let numbers = offset / BLOCK..end.div_ceil(BLOCK);
        let find = |number| self.blocks.get_or((file.number(), number), || None);
        let blocks: Option<Vec<_>> = numbers.clone().map(find).collect();
        if offset.saturating_sub(reader.start.load(Relaxed)) >= STRAIGHT {
            self.order_ahead(file, &reader, numbers.end);
            self.blocks.remove((file.number(), numbers.start.wrapping_sub(2)));
        }
        let parts = blocks.iter().flatten().map(|block| {
            let within = |place: u64| place.saturating_sub(block.start).min(BLOCK) as usize;
            block.bytes().get(within(offset)..within(end))
        });
        match parts.collect::<Option<Vec<_>>>().as_deref() {
            Some([only]) => answer(Ok(only)),
            Some(parts @ [_, ..]) => answer(Ok(&parts.concat())),
            // Damage near a read must not fail it, so it takes just its own bytes.
            _ => match reader.read(offset, size) {
                Ok(bytes) => answer(Ok(&bytes)),
                Err(error) => answer(Err(error)),
            },
        }
        if self.served.fetch_add(size, Relaxed) % RELEASE_EVERY + size >= RELEASE_EVERY {
            self.archive.index().release_pages();
        }
    }

    fn order_ahead(&self, file: &InputFile, reader: &Arc<Reader>, first: u64) {
        for number in first..(first + self.depth).min(file.size.div_ceil(BLOCK)) {
            let mut is_new = false;
            let block = self.blocks.get_or_insert((file.number(), number), || {
                is_new = true;
                Block { reader: reader.clone(), start: number * BLOCK, bytes: OnceLock::new() }
            });
            if is_new {
                self.orders.send(Arc::downgrade(&block)).ok();
            }
        }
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
