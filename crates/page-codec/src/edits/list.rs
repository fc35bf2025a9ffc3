//! The distinct edits of a page, in the order of the pool.

use super::part::{MAX_WORD, Part, STRAND, mirror};
use crate::numbers::{CLASSES, fold_sign, unfold_sign, width};
use crate::tables::{Draft, Stream};

/// The tables for the distance to an edit: after one that was close to its own last, and others.
const GAP: u8 = 0;
/// Those for what it inserts: close to the last edit, or not.
const INSERT: u8 = 2;
const RUN_LENGTH: u8 = 4;
const RUN_LETTER: u8 = 5;
/// Those for where it resumes, after no insertion, one base, more bases and a run.
const RESUME: u8 = 6;
pub(super) const TABLES: u8 = 10;

/// The symbol for a run. Below it are the lengths of words; 0 is no insertion.
const RUN: u16 = MAX_WORD as u16 + 1;
/// What lower case adds to that symbol.
const LOWER: u16 = RUN + 1;
const CLOSE: u64 = 8;
/// A jump longer than this is remembered, since the next such may well land nearby.
const FAR: u64 = 1 << 17;

/// The end of one copy from the pool, and the start of the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Edit {
    pub(super) stop: u64,
    pub(super) resume: u64,
    /// What comes between them, which is no copy.
    pub(super) insert: Option<Part>,
}

/// What the writer and the reader of a list both know.
#[derive(Default)]
pub(super) struct Context {
    stop: u64,
    is_close: bool,
    last_far: u64,
}

fn resume_table(insert: Option<Part>) -> u8 {
    match insert {
        None | Some(Part::Copy { .. }) => RESUME,
        Some(Part::Word { length: 1, .. }) => RESUME + 1,
        Some(Part::Word { .. }) => RESUME + 2,
        Some(Part::Run { .. }) => RESUME + 3,
    }
}

impl Context {
    /// The places from which the resuming of an edit may be told.
    #[inline]
    fn origin(&self, choice: u16, stop: u64, insert: Option<Part>) -> u64 {
        let straight = stop.wrapping_add(insert.map_or(0, Part::length));
        let origin = if choice < 2 { straight } else { self.last_far };
        if choice % 2 == 1 { mirror(origin) } else { origin }
    }

    #[inline]
    fn pass(&mut self, edit: Edit) -> Edit {
        if edit.resume.abs_diff(edit.stop) > FAR {
            self.last_far = edit.resume;
        }
        self.stop = edit.stop;
        edit
    }

    pub(super) fn write(&mut self, edit: Edit, draft: &mut Draft) {
        let gap = edit.stop - self.stop;
        draft.number(GAP + u8::from(self.is_close), 0, gap);
        self.is_close = gap < CLOSE;
        let table = INSERT + u8::from(self.is_close);
        match edit.insert {
            None | Some(Part::Copy { .. }) => draft.symbol(table, 0),
            Some(Part::Word { codes, length, lower }) => {
                draft.symbol(table, u16::from(length) + LOWER * u16::from(lower));
                draft.bits.plain(codes, 2 * u32::from(length));
            }
            Some(Part::Run { letter, length, lower }) => {
                draft.symbol(table, RUN + LOWER * u16::from(lower));
                draft.symbol(RUN_LETTER, letter.into());
                draft.number(RUN_LENGTH, 0, length - 1);
            }
        }
        let jump = |choice| {
            fold_sign(edit.resume.wrapping_sub(self.origin(choice, edit.stop, edit.insert)))
        };
        let cost = |&choice: &u16| width(jump(choice)) + if choice < 2 { 0 } else { 4 };
        let choice = (0..4).min_by_key(cost).expect("there are four");
        draft.number(resume_table(edit.insert), choice * CLASSES, jump(choice));
        self.pass(edit);
    }

    #[inline]
    pub(super) fn read(&mut self, stream: &mut Stream) -> Option<Edit> {
        let gap = stream.number(GAP + u8::from(self.is_close))?.1;
        let stop = self.stop.checked_add(gap).filter(|&stop| stop <= 2 * STRAND)?;
        self.is_close = gap < CLOSE;
        let symbol = stream.symbols.next(INSERT + u8::from(self.is_close))?;
        let lower = symbol >= LOWER;
        let insert = match symbol % LOWER {
            0 => None,
            RUN => {
                let letter = stream.symbols.next(RUN_LETTER)?.try_into().ok()?;
                let length = stream.number(RUN_LENGTH)?.1.checked_add(1)?;
                Some(Part::Run { letter, length, lower })
            }
            length => {
                let codes = stream.bits.plain(2 * u32::from(length));
                Some(Part::Word { codes, length: length as u8, lower })
            }
        };
        let (choice, jump) = stream.number(resume_table(insert))?;
        let resume = self.origin(choice, stop, insert).wrapping_add(unfold_sign(jump));
        Some(self.pass(Edit { stop, resume, insert }))
    }
}
