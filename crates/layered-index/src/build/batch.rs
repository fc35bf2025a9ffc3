//! The parts of one segment while they arrive, at a few bytes each.

use page_codec::edits::Part;

use super::case::Case;

/// A copy that starts this far from the end of the one before may well start a stretch of a tile.
const FAR: u64 = 1 << 12;
/// The bytes that such a stretch takes when the segment is written, and those of a change of case.
const STRETCH_BYTES: u64 = 96;
const TOGGLE_BYTES: u64 = 8;

#[derive(Default)]
pub(super) struct Batch {
    bytes: Vec<u8>,
    /// Where the last copy in `bytes` ends.
    head: u64,
    /// The part after those, which may still grow.
    last: Option<Part>,
    pub(super) length: u64,
    pub(super) parts: u64,
    jumps: u64,
    pub(super) case: Case,
}

/// A place between two parts.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    at: usize,
    head: u64,
}

impl Batch {
    pub(super) fn push(&mut self, part: Part) {
        self.length += part.length();
        match (&mut self.last, part) {
            (Some(Part::Copy { head, length }), Part::Copy { head: next, length: more })
                if *head + *length == next =>
            {
                *length += more;
            }
            (
                Some(Part::Run { letter, length, lower }),
                Part::Run { letter: same, length: more, lower: case },
            ) if (*letter, *lower) == (same, case) => {
                *length += more;
            }
            _ => {
                self.parts += 1;
                if let Some(last) = self.last.replace(part) {
                    self.write(last);
                }
            }
        }
    }

    fn write(&mut self, part: Part) {
        let (tag, lower, value) = match part {
            Part::Copy { head, length } => {
                self.jumps += u64::from(head.abs_diff(self.head) >= FAR);
                let step =
                    head.wrapping_sub(std::mem::replace(&mut self.head, head + length)) as i64;
                (0, false, (step << 1 ^ step >> 63) as u64)
            }
            Part::Word { codes, lower, .. } => (1, lower, codes),
            Part::Run { letter, lower, .. } => (2, lower, letter.into()),
        };
        for mut number in [part.length() << 3 | u64::from(lower) << 2 | tag, value] {
            while number >= 128 {
                self.bytes.push(number as u8 | 128);
                number >>= 7;
            }
            self.bytes.push(number as u8);
        }
    }

    /// The part at `cursor`, which moves past it.
    pub(super) fn next(&self, cursor: &mut Cursor) -> Option<Part> {
        if cursor.at >= self.bytes.len() {
            cursor.at += 1;
            return self.last.filter(|_| cursor.at == self.bytes.len() + 1);
        }
        let [first, value] = [(); 2].map(|()| {
            let (mut number, mut shift) = (0, 0);
            loop {
                let byte = self.bytes[cursor.at];
                (number, shift) = (number | u64::from(byte & 127) << shift, shift + 7);
                cursor.at += 1;
                if byte < 128 {
                    break number;
                }
            }
        });
        let (length, lower) = (first >> 3, first & 4 != 0);
        Some(match first & 3 {
            0 => {
                let head = cursor.head.wrapping_add(value >> 1 ^ (value & 1).wrapping_neg());
                cursor.head = head + length;
                Part::Copy { head, length }
            }
            1 => Part::Word { codes: value, length: length as u8, lower },
            _ => Part::Run { letter: value as u8, length, lower },
        })
    }

    /// The address and the length of its copy, if it is nothing else.
    pub(super) fn only_copy(&self) -> Option<(u64, u64)> {
        let Some(Part::Copy { head, length }) = self.last else { return None };
        (self.parts == 1).then_some((head, length))
    }

    /// About the most that it takes until it is written.
    pub(super) fn memory(&self) -> u64 {
        let toggles = self.case.predicted.count() + self.case.own.count();
        self.bytes.len() as u64 + STRETCH_BYTES * self.jumps + TOGGLE_BYTES * toggles
    }
}
