//! Building an index from a stream of bytes, in bounded memory.

use std::fs::File;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::{fmt, io, mem, slice};

use super::check;
use super::group::Group;
use super::pipeline::Pipeline;
use super::task::{Task, Workers};
use crate::error::Error;
use crate::options::{BuildOptions, LEAST_BUILD_MEMORY};
use crate::read::index::Index;

/// Builds an index from a text of any length that arrives in pieces.
///
/// It works on as many threads as the current rayon pool has, also between calls. So a failed
/// write may be told by a later call.
///
/// Repeats are found across the whole text, and in DNA on both strands. What outgrows
/// [`BuildOptions::memory`] is written out, and only long repeats of it are still found. The file
/// depends only on the text and the options: not on the pieces, the threads or the CPU.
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
    /// What is not yet in the pipeline.
    group: Group,
    length: u64,
    group_size: usize,
    state: State,
    workers: Workers,
    file: Option<File>,
}

enum State {
    Idle(Box<Pipeline>),
    /// The pipeline has a group, which comes back for its buffer.
    Busy(Task<(Result<(), Error>, Box<Pipeline>, Group)>),
    /// An error has lost text.
    Failed,
}

// After a panic it has failed, as after an error.
impl UnwindSafe for Writer {}
impl RefUnwindSafe for Writer {}

fn incomplete() -> Error {
    io::Error::other("an earlier error has lost a part of the text").into()
}

impl Writer {
    /// A writer without text. The index goes to `file`, which must be empty and open for reading
    /// and writing. Without one it stays in memory, on top of the limit.
    pub fn new(options: &BuildOptions, file: Option<File>) -> Result<Self, Error> {
        check(options)?;
        if let Some(memory) = options.memory.filter(|&memory| memory < LEAST_BUILD_MEMORY) {
            return Err(Error::TooLittleMemory(memory));
        }
        let pipeline = Pipeline::new(options, file.as_ref().map(File::try_clone).transpose()?);
        let ((group, workers), group_size) = (Default::default(), pipeline.group_size());
        Ok(Self {
            group,
            length: 0,
            group_size,
            state: State::Idle(pipeline.into()),
            workers,
            file,
        })
    }

    /// As [`Writer::new`], but starting with the text of `index`.
    ///
    /// With [`Index::build_options`], what is stored is checked and copied, and the result answers
    /// as one build of all the text does. A file of an earlier format, or with other options but
    /// for the memory and the size of a budget, is read and built anew.
    pub fn extending(
        index: &Index,
        options: &BuildOptions,
        file: Option<File>,
    ) -> Result<Self, Error> {
        let mut writer = Self::new(options, file)?;
        if writer.pipeline()?.resume(index)? {
            writer.length = index.len();
        } else {
            writer.push_index(index)?;
        }
        Ok(writer)
    }

    fn push_index(&mut self, index: &Index) -> Result<(), Error> {
        index.file.scan()?;
        let room = self.pipeline()?.room;
        let index = index.clone().with_memory_limit(index.memory_limit().min(room / 4));
        let (case_start, mut model) = (index.case_start()?, Vec::new());
        index.read_checked(|start, block| {
            let range = start..start + block.len() as u64;
            model.clear();
            if range.end > case_start {
                model.resize(block.len(), b'A');
                index.restore_case(slice::from_ref(&range), &mut model)?;
            }
            self.push_with(block, |group, position, part| {
                let model =
                    model.get((position - start) as usize..).and_then(|m| m.get(..part.len()));
                group.push_plain(position, part, model);
            })
        })
    }

    /// Appends `bytes` to the text. After an error, every later call fails too.
    pub fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.push_with(bytes, |group, position, part| group.push_plain(position, part, None))
    }

    /// Appends biological sequences, which the text has in upper case. [`Index::restore_case`] gives
    /// them their own back.
    ///
    /// Sequences begin at the increasing `starts`, and what comes before the first goes on with the
    /// last one. Telling them apart only makes the file smaller.
    pub fn push_sequences(&mut self, letters: &[u8], starts: &[usize]) -> Result<(), Error> {
        let mut done = 0;
        for (end, is_start) in
            starts.iter().map(|&start| (start, true)).chain([(letters.len(), false)])
        {
            let end = end.clamp(done, letters.len());
            self.push_with(&letters[done..end], |group, _, part| group.push_bases(part))?;
            if is_start {
                self.group.start_sequence();
            }
            done = end;
        }
        Ok(())
    }

    /// Lets `push` add each part of `bytes` to the group that it belongs to, given its position.
    fn push_with(
        &mut self,
        mut bytes: &[u8],
        push: impl Fn(&mut Group, u64, &[u8]),
    ) -> Result<(), Error> {
        let size =
            if let State::Failed = self.state { return Err(incomplete()) } else { self.group_size };
        while !bytes.is_empty() {
            let part;
            (part, bytes) = bytes.split_at(bytes.len().min(size - self.group.letters.len()));
            push(&mut self.group, self.length, part);
            self.length += part.len() as u64;
            if self.group.letters.len() == size {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// The pipeline once it is idle, with a spare group. The writer has failed until it gets it back.
    fn take(&mut self) -> Result<(Box<Pipeline>, Group), Error> {
        match mem::replace(&mut self.state, State::Failed) {
            State::Idle(pipeline) => Ok((pipeline, Group::default())),
            State::Busy(task) => {
                let (pushed, pipeline, group) = task.wait();
                pushed.map(|()| (pipeline, group))
            }
            State::Failed => Err(incomplete()),
        }
    }

    fn pipeline(&mut self) -> Result<&mut Pipeline, Error> {
        self.state = State::Idle(self.take()?.0);
        if let State::Idle(pipeline) = &mut self.state { Ok(pipeline) } else { Err(incomplete()) }
    }

    fn flush(&mut self) -> Result<(), Error> {
        let (mut pipeline, spare) = self.take()?;
        pipeline.store_bases(&mut self.workers, false)?;
        let next = self.group.next(spare);
        let group = mem::replace(&mut self.group, next);
        // The pipeline comes back after an error too, since dropping it waits for its own task.
        let task = self.workers.start(move || (pipeline.push(&group), pipeline, group))?;
        self.state = State::Busy(task);
        Ok(())
    }

    /// Finishes the file. The checksum of the text is stored whatever `options` say.
    ///
    /// `options` may have other sections than those given at the start. They may differ in the
    /// rest too if the memory was unlimited, which may take a second pass over the text.
    pub fn finish(mut self, options: &BuildOptions) -> Result<Index, Error> {
        check(options)?;
        let first = self.pipeline()?.options.clone();
        let (is_alike, with_memory) =
            (first.stores_like(options), BuildOptions { memory: first.memory, ..options.clone() });
        if !is_alike && self.length == self.group.letters.len() as u64 {
            self.state = Self::new(&with_memory, self.file.take())?.state;
            return self.end(options);
        }
        if is_alike || self.flush().and_then(|()| Ok(self.pipeline()?.bases.length() == 0))? {
            return self.end(options);
        }
        let file = self.file.take();
        let index = Index::from_bytes(self.end(&first)?.as_bytes().to_vec())?;
        file.as_ref().map_or(Ok(()), |file| file.set_len(0))?;
        let mut writer = Self::new(&with_memory, file)?;
        writer.push_index(&index)?;
        writer.end(options)
    }

    fn end(mut self, options: &BuildOptions) -> Result<Index, Error> {
        let mut pipeline = self.take()?.0;
        pipeline.store_bases(&mut self.workers, false)?;
        pipeline.push(&self.group)?;
        drop(self.group);
        pipeline.finish(options, &mut self.workers)
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").finish_non_exhaustive()
    }
}
