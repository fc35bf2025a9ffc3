//! What the caller of a search hears.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::{fmt, io};

use grax_archive::InputFile;

use crate::error::Error;

/// What a search has come to.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A selected line, or one of context.
    Line(Line<'a>),
    /// The end of a file.
    End {
        /// The file.
        file: &'a InputFile,
        /// The lines that were selected in it.
        count: u64,
    },
    /// Something that a person should know about a file. Its end is still to come.
    Notice {
        /// The file.
        file: &'a InputFile,
        /// What there is to say.
        notice: Notice<'a>,
    },
}

// The errors that a notice borrows are only shown.
impl UnwindSafe for Event<'_> {}
impl RefUnwindSafe for Event<'_> {}

/// A line of an input file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Line<'a> {
    /// Its file.
    pub file: &'a InputFile,
    /// Its number in that, from 1, if numbers were asked for.
    pub number: Option<u64>,
    /// The bytes before it in that. In a compressed file or in UTF-16, they are counted once decoded.
    pub offset: u64,
    /// Its bytes, without the newline.
    pub bytes: &'a [u8],
    /// Whether it is selected, and not just context.
    pub is_selected: bool,
    /// Whether it is the first that is given of its file, or the line before it was not given.
    pub starts_group: bool,
}

/// Why some lines of a file are not given.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Notice<'a> {
    /// A line is selected, but the file is [binary](crate::Binary).
    Binary,
    /// The file is of this kind, such as `zip data`, so only its stored bytes are searched.
    Closed(&'a str),
    /// The file is compressed, and cannot be decompressed any further.
    Broken(&'a io::Error),
    /// The archive is damaged here, and the search [keeps going](crate::Options::keep_going).
    Damaged(&'a Error),
}

impl fmt::Display for Notice<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Binary => f.write_str("binary file matches"),
            Self::Closed(kind) => {
                write!(f, "cannot look into {kind}, so its content was passed over")
            }
            Self::Broken(cause) => write!(f, "the rest of its content was passed over: {cause}"),
            Self::Damaged(cause) => write!(f, "the rest was passed over: {cause}"),
        }
    }
}
