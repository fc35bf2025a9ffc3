//! The text that goes through the pipeline at one time.

use std::ops::Range;

/// Bases are not matched with those of their own sequence, so plain bytes start one this often.
const PLAIN_SEQUENCE: u64 = 2 << 20;

#[derive(Default)]
pub(super) struct Group {
    pub(super) letters: Vec<u8>,
    /// Where sequences start.
    starts: Vec<u64>,
    /// How many of those the caller has told.
    pub(super) sequences: usize,
    /// Where the case changes, at first to lower.
    toggles: Vec<u64>,
}

/// A stretch of a group. Its positions count from its own start.
pub(super) struct Stretch<'a> {
    pub(super) letters: &'a [u8],
    pub(super) starts: Vec<u64>,
    /// Where lower case starts and ends, in pairs.
    pub(super) case: Vec<u64>,
}

/// The changes of state within `range`, in pairs.
pub(super) fn clip(toggles: &[u64], range: Range<u64>) -> Vec<u64> {
    let first = toggles.partition_point(|&position| position <= range.start);
    let last = toggles.partition_point(|&position| position < range.end).max(first);
    let inner = toggles[first..last].iter().copied();
    let borders = [(first, range.start), (last, range.end)];
    let [start, end] = borders.map(|(number, border)| (number % 2 == 1).then_some(border));
    start.into_iter().chain(inner).chain(end).collect()
}

/// Changes the state from `position` on, which no earlier change comes after.
pub(super) fn toggle(toggles: &mut Vec<u64>, position: u64) {
    if toggles.pop_if(|last| *last == position).is_none() {
        toggles.push(position);
    }
}

impl Group {
    fn is_lower(&self) -> bool {
        self.toggles.len() % 2 == 1
    }

    pub(super) fn start_sequence(&mut self) {
        self.sequences += 1;
        self.start_at(self.letters.len() as u64);
    }

    fn start_at(&mut self, position: u64) {
        self.starts.extend((self.starts.last() != Some(&position)).then_some(position));
    }

    /// Appends bytes that lie at `position` of the text as they are, with the case of `model`.
    pub(super) fn push_plain(&mut self, position: u64, bytes: &[u8], model: Option<&[u8]>) {
        let first = self.letters.len() as u64;
        match model {
            Some(model) => self.note_case(model),
            None if self.is_lower() => toggle(&mut self.toggles, first),
            None => {}
        }
        let starts = position.next_multiple_of(PLAIN_SEQUENCE)..position + bytes.len() as u64;
        starts
            .step_by(PLAIN_SEQUENCE as usize)
            .for_each(|at| self.start_at(first + (at - position)));
        self.letters.extend_from_slice(bytes);
    }

    /// Appends bases in upper case, and notes their own.
    pub(super) fn push_bases(&mut self, bases: &[u8]) {
        self.note_case(bases);
        self.letters.extend(bases.iter().map(u8::to_ascii_uppercase));
    }

    /// Only letters change the case, so the gaps of an alignment cost nothing.
    fn note_case(&mut self, next: &[u8]) {
        const STEP: usize = 64;
        let is_other =
            |is_lower, letter: u8| letter.wrapping_sub(if is_lower { b'A' } else { b'a' }) < 26;
        for (chunk, start) in next.chunks(STEP).zip((self.letters.len() as u64..).step_by(STEP)) {
            // Without an early exit this test is a few vector instructions.
            let is_lower = self.is_lower();
            if chunk.iter().fold(false, |found, &letter| found | is_other(is_lower, letter)) {
                for (&letter, position) in chunk.iter().zip(start..) {
                    if is_other(self.is_lower(), letter) {
                        toggle(&mut self.toggles, position);
                    }
                }
            }
        }
    }

    pub(super) fn stretch(&self, range: Range<usize>) -> Stretch<'_> {
        let (start, end) = (range.start as u64, range.end as u64);
        let starts = &self.starts[self.starts.partition_point(|&position| position < start)..];
        let starts = starts.iter().take_while(|&&position| position < end);
        Stretch {
            letters: &self.letters[range],
            starts: starts.map(|position| position - start).collect(),
            case: clip(&self.toggles, start..end).into_iter().map(|at| at - start).collect(),
        }
    }

    /// The empty group that follows it, which takes over the buffer of a `spare` one.
    pub(super) fn next(&self, spare: Self) -> Self {
        let (mut letters, is_start) =
            (spare.letters, self.starts.last() == Some(&(self.letters.len() as u64)));
        letters.clear();
        let [starts, toggles] =
            [is_start, self.is_lower()].map(|is| Vec::from_iter(is.then_some(0)));
        Self { letters, starts, sequences: 0, toggles }
    }
}
