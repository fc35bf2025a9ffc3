//! The text on its way into the index.

use std::mem;

use layered_index::{BuildOptions, Index, Writer};

use crate::error::Error;

/// For less work than on this many bytes, waking another thread costs more than it saves.
const WORTH_A_THREAD: usize = 32 << 10;

/// The bases of a piece of FASTA, and where records start among them.
#[derive(Default)]
pub(crate) struct Sequences {
    pub(crate) letters: Vec<u8>,
    pub(crate) starts: Vec<usize>,
}

/// Holds one piece back, to compress it while the next is parsed.
///
/// All errors are [`Error::Index`], which tells a failed write from a failed read of an input.
pub(crate) struct Text {
    writer: Writer,
    waiting: Sequences,
}

impl Text {
    pub(crate) fn new(writer: Writer) -> Self {
        Self { writer, waiting: Sequences::default() }
    }

    pub(crate) fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.flush()?;
        self.writer.push(bytes).map_err(Error::Index)
    }

    /// Appends the text that `parse` makes of `size` bytes. It leaves an empty buffer in its place.
    pub(crate) fn push_parsed<'a>(
        &mut self,
        size: usize,
        parse: impl FnOnce() -> Result<&'a mut Sequences, Error> + Send,
    ) -> Result<(), Error> {
        let (flushed, parsed) = match size.min(self.waiting.letters.len()) < WORTH_A_THREAD {
            true => (self.flush(), parse()),
            false => rayon::join(|| self.flush(), parse),
        };
        flushed?;
        mem::swap(&mut self.waiting, parsed?);
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Error> {
        let pushed = self.writer.push_sequences(&self.waiting.letters, &self.waiting.starts);
        self.waiting.letters.clear();
        self.waiting.starts.clear();
        pushed.map_err(Error::Index)
    }

    pub(crate) fn finish(mut self, options: &BuildOptions) -> Result<Index, Error> {
        self.flush()?;
        self.writer.finish(options).map_err(Error::Index)
    }
}
