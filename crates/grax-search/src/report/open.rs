//! Lines that come in pieces: the first and last of a file, and those that cross from block to block.

use std::mem;
use std::ops::Range;

use grax_input::Content;
use memchr::{memchr, memrchr};

use super::{Bytes, Report};
use crate::error::Stop;
use crate::pattern::{Follower, MARK};
use crate::walk::most_gathered;

/// The start of a line whose end has not come yet.
#[derive(Default)]
pub(super) struct OpenLine<'a> {
    length: u64,
    bytes: Vec<u8>,
    /// Takes the place of the bytes once they are too many.
    follower: Option<Follower<'a>>,
}

/// From after the first newline to after the last. These lines are whole, whatever came before.
pub(crate) fn whole_lines(bytes: &[u8]) -> Range<usize> {
    let after = |newline: Option<usize>| newline.map_or(bytes.len(), |at| at + 1);
    after(memchr(b'\n', bytes))..after(memrchr(b'\n', bytes))
}

impl Report<'_> {
    /// Takes bytes that nobody has searched. Only the last may be a newline.
    pub(crate) fn unsearched(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        let ends_line = bytes.ends_with(b"\n");
        if !self.state.is_sniffed && !self.is_done() {
            let head = self.open.bytes.iter().chain(bytes).take(Content::HEAD_BYTES);
            let head = Vec::from_iter(head.copied());
            self.state.is_sniffed = ends_line || head.len() == Content::HEAD_BYTES;
            if self.state.is_sniffed && Content::is_covered(&head) {
                self.look_inside()?;
            }
        }
        if self.is_done() {
            return Ok(());
        }
        let open = &mut self.open;
        open.length += bytes.len() as u64;
        match &mut open.follower {
            Some(follower) => follower.push(bytes),
            None => open.bytes.extend_from_slice(bytes),
        }
        if ends_line {
            return self.close_line();
        } else if open.bytes.len() as u64 > most_gathered(self.archive.index().memory_limit()) {
            let bytes = mem::take(&mut open.bytes);
            let rest = bytes.strip_prefix(MARK).filter(|_| self.state.offset == 0);
            open.follower.insert(self.pattern.follower()).push(rest.unwrap_or(&bytes));
        }
        Ok(())
    }

    fn close_line(&mut self) -> Result<(), Stop> {
        let OpenLine { length, mut bytes, follower } = mem::take(&mut self.open);
        let (line, is_match) = match follower.map(|follower| follower.verdict()) {
            Some(Some(is_match)) => (Bytes::Away(length), is_match),
            unsure => {
                if unsure.is_some() {
                    bytes = self.read_back(length)?;
                }
                // A first line starts after its byte-order mark, unless the pattern asks for that.
                let rest = bytes.strip_prefix(MARK).filter(|_| self.state.offset == 0);
                let mut forms = rest.into_iter().chain([&bytes[..]]);
                (Bytes::Here(&bytes[..]), forms.any(|line| self.pattern.is_match(line)))
            }
        };
        self.line(line, is_match != self.options.invert)?;
        bytes.clear();
        self.open.bytes = bytes;
        Ok(())
    }

    /// Ends a last line that has no newline.
    pub(super) fn end_line(&mut self) -> Result<(), Stop> {
        if self.open.length > 0 {
            self.unsearched(b"\n")?;
            self.open = OpenLine::default();
        }
        Ok(())
    }

    /// Takes any bytes that nobody has searched.
    pub(super) fn search(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        let (whole, mut ends) = (whole_lines(bytes), Vec::new());
        self.unsearched(&bytes[..whole.start])?;
        self.pattern.select(&bytes[whole.clone()], self.options.invert, |end| ends.push(end));
        self.searched(&bytes[whole.clone()], &ends)?;
        self.unsearched(&bytes[whole.end..])
    }
}
