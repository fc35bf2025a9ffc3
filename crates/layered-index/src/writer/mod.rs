//! Building an index from a stream of bytes, in bounded memory.

mod draft;
mod parse;

use std::fs::File;
use std::{fmt, io, mem};

use xxhash_rust::xxh3::Xxh3;

use crate::build;
use crate::error::Error;
use crate::file::sink::Sink;
use crate::index::Index;
use crate::options::{BuildOptions, DEFAULT_BUILD_MEMORY, LEAST_BUILD_MEMORY, Profile, Target};
use draft::{BATCH, Draft};

/// The memory that a build takes whatever its text: the program, buffers and compressors.
const FIXED_MEMORY: u64 = 20 << 20;

/// Builds an index from a text of any length that arrives in pieces, on the current rayon pool.
///
/// When the distinct content reaches [`BuildOptions::memory`], the writer finishes a *segment*
/// and starts afresh, so no repeat across that border is found. The file depends only on the text
/// and the options: not on the pieces, the threads or the CPU.
///
/// ```
/// use layered_index::{BuildOptions, Writer};
///
/// let options = BuildOptions::default();
/// let mut writer = Writer::new(&options, None)?;
/// for number in 0..100_000 {
///     writer.push(format!("request {number} served\n").as_bytes())?;
/// }
/// let index = writer.finish(&options)?;
/// assert_eq!(index.extract(17, 16)?, b"request 1 served");
/// # Ok::<(), layered_index::Error>(())
/// ```
pub struct Writer {
    /// What is not yet in the draft.
    batch: Vec<u8>,
    /// `None` after an error, which has lost text.
    state: Option<State>,
}

struct State {
    options: BuildOptions,
    sink: Sink,
    draft: Draft,
    checksum: Xxh3,
}

fn incomplete() -> Error {
    io::Error::other("an earlier error has lost a part of the text").into()
}

impl Writer {
    /// A writer without text. The index goes to `file`, which must be empty and open for reading
    /// and writing. Without one it stays in memory, on top of the limit.
    pub fn new(options: &BuildOptions, file: Option<File>) -> Result<Self, Error> {
        build::check(options)?;
        if let Some(memory) = options.memory.filter(|&memory| memory < LEAST_BUILD_MEMORY) {
            return Err(Error::TooLittleMemory(memory));
        }
        let options = BuildOptions { sections: Vec::new(), ..options.clone() };
        let (sink, draft) = (Sink::new(file), State::draft(&options));
        let state = State { options, sink, draft, checksum: Xxh3::new() };
        Ok(Self { batch: Vec::new(), state: Some(state) })
    }

    /// As [`Writer::new`], but starting with the text of `index`.
    ///
    /// All segments but the last are checked and copied, and the last is read back. With
    /// [`Index::build_options`], the result is the file that one build of all the text gives.
    pub fn extending(
        index: &Index,
        options: &BuildOptions,
        file: Option<File>,
    ) -> Result<Self, Error> {
        let mut writer = Self::new(options, file)?;
        let sink = &mut writer.state.as_mut().ok_or_else(incomplete)?.sink;
        let (last, earlier) = index.segments.list.split_last().expect("an index has a segment");
        for segment in earlier {
            segment.file.scan()?;
            for part in segment.file.bytes().chunks(8 * BATCH) {
                sink.push(part)?;
                segment.file.storage.release();
            }
            sink.end_segment()?;
        }
        last.file.scan()?;
        index.read_checked(last, |block| writer.push(block))?;
        Ok(writer)
    }

    /// Appends `bytes` to the text. After an error, every later call fails too.
    pub fn push(&mut self, mut bytes: &[u8]) -> Result<(), Error> {
        self.state.as_ref().ok_or_else(incomplete)?;
        while let Some(piece) = bytes.split_off(..BATCH - self.batch.len()) {
            self.batch.extend_from_slice(piece);
            self.flush()?;
        }
        self.batch.extend_from_slice(bytes);
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Error> {
        let mut state = self.state.take().ok_or_else(incomplete)?;
        state.push(&self.batch)?;
        self.batch.clear();
        self.state = Some(state);
        Ok(())
    }

    /// Finishes the file. The checksum of the text is stored whatever `options` say.
    ///
    /// `options` may have other sections than those given at the start. They may differ in the
    /// rest too if the memory was unlimited, since there is then only one segment.
    pub fn finish(mut self, options: &BuildOptions) -> Result<Index, Error> {
        build::check(options)?;
        self.flush()?;
        let State { sink, draft, checksum, .. } = self.state.ok_or_else(incomplete)?;
        let options = BuildOptions { text_checksum: Some(checksum.digest()), ..options.clone() };
        let (target, taken) = match options.target {
            Target::Budget(budget) => {
                (Target::Budget(budget.saturating_sub(sink.taken())), sink.taken())
            }
            target => (target, 0),
        };
        match (draft.finish(&options, target), options.target) {
            (Err(Error::OverBudget { least, .. }), Target::Budget(budget)) => {
                Err(Error::OverBudget { budget, least: least + taken })
            }
            (last, _) => Index::new(sink.finish(last?)?),
        }
    }
}

impl State {
    fn draft(options: &BuildOptions) -> Draft {
        Draft::new(options, options.memory.unwrap_or(DEFAULT_BUILD_MEMORY) - FIXED_MEMORY)
    }

    fn push(&mut self, batch: &[u8]) -> Result<(), Error> {
        if batch.is_empty() {
            return Ok(());
        }
        if self.draft.is_full() {
            // How much text is still to come is unknown, so a budget has nothing to spare.
            let target = match self.options.target {
                Target::Budget(_) => Target::Profile(Profile::Small),
                target => target,
            };
            self.options.text_checksum = Some(mem::take(&mut self.checksum).digest());
            let draft = mem::replace(&mut self.draft, Self::draft(&self.options));
            self.sink.push(&draft.finish(&self.options, target)?)?;
            self.sink.end_segment()?;
        }
        self.checksum.update(batch);
        self.draft.push(batch)
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").finish_non_exhaustive()
    }
}
