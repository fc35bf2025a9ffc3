//! Pages of letters. Each takes the smallest of four codings: Zstandard with a dictionary that all
//! pages share, Deflate, two bits a letter, or none.

mod deflate;
mod encoder;
mod two_bit;

use std::cell::RefCell;

use zstd::zstd_safe::{DCtx, DDict, DParameter, InBuffer, OutBuffer};

use crate::{Book, Damaged, Page};
pub use deflate::estimate_gzip;
pub use encoder::{Effort, Source, estimate, write};

/// The most letters that a page can have.
pub const MAX_PAGE: usize = 1 << 20;
const MAX_DICTIONARY: usize = 1 << 20;

const ZSTD_BLOCK: usize = 128 << 10;

const PLAIN: u8 = 0;
const ZSTD: u8 = 1;
const TWO_BIT: u8 = 2;
const DEFLATE: u8 = 3;

thread_local! {
    /// Making a context takes as long as decoding a small page.
    static CONTEXT: RefCell<DCtx<'static>> = RefCell::new(DCtx::create());
}

/// The number of letters of a page, which is at most [`MAX_PAGE`].
pub fn page_length(page: &Page) -> Result<usize, Damaged> {
    let length = usize::try_from(page.span.end - page.span.start).ok();
    length.filter(|&length| length <= MAX_PAGE).ok_or(Damaged::PAGE)
}

/// A page whose letters can be read where they are stored, faster than all of it is decoded.
#[derive(Clone, Copy, Debug)]
pub struct Direct<'a>(&'a [u8]);

impl<'a> Direct<'a> {
    /// The page, once it is checked, unless it is one of Zstandard or Deflate.
    pub fn of(book: &'a Book<impl AsRef<[u8]>>, page: &Page) -> Result<Option<Self>, Damaged> {
        book.content(page).map(Self::new)
    }

    /// As [`Direct::of`], for a page that has passed that before and so is not checked again.
    pub fn again(book: &'a Book<impl AsRef<[u8]>>, page: &Page) -> Option<Self> {
        Self::new(book.stored(book.place(page))?.0)
    }

    fn new(content: &'a [u8]) -> Option<Self> {
        (!matches!(content, [ZSTD | DEFLATE, ..])).then_some(Self(content))
    }

    /// Whether this many reads take less time than decoding the page.
    pub fn is_quick_for(self, reads: usize) -> bool {
        // Each read walks past the runs of other letters before it.
        let [TWO_BIT, codes @ ..] = self.0 else { return true };
        two_bit::run_bytes(codes).saturating_mul(reads) <= self.0.len()
    }

    /// Fills `out` with letters that the page has, from its letter number `offset` on.
    pub fn read(self, offset: usize, out: &mut [u8]) -> Result<(), Damaged> {
        let read = match self.0 {
            [PLAIN, letters @ ..] => {
                let part = letters.get(offset..).and_then(|rest| rest.get(..out.len()));
                part.map(|part| out.copy_from_slice(part))
            }
            [TWO_BIT, codes @ ..] => two_bit::read(codes, offset, out),
            _ => None,
        };
        read.ok_or(Damaged::PAGE)
    }
}

/// What the pages of one book share.
pub struct Decoder {
    dictionary: Option<DDict<'static>>,
}

impl Decoder {
    /// Reads the preface.
    pub fn read(book: &Book<impl AsRef<[u8]>>) -> Result<Self, Damaged> {
        let read = |frame: &[u8]| {
            let size = zstd::zstd_safe::get_frame_content_size(frame).ok()??;
            let mut bytes = vec![0; usize::try_from(size).ok().filter(|&s| s <= MAX_DICTIONARY)?];
            Self { dictionary: None }.decompress(frame, &mut bytes)?;
            DDict::try_create(&bytes)
        };
        let dictionary = match book.preface()? {
            [] => None,
            frame => Some(read(frame).ok_or(Damaged::PREFACE)?),
        };
        Ok(Self { dictionary })
    }

    /// The bytes that this holds.
    pub fn memory(&self) -> usize {
        self.dictionary.as_ref().map_or(0, DDict::sizeof)
    }

    /// Fills `out`, which must be as long as the page, with its letters.
    pub fn decode(
        &self,
        book: &Book<impl AsRef<[u8]>>,
        page: &Page,
        out: &mut [u8],
    ) -> Result<(), Damaged> {
        let decoded = match book.content(page)? {
            _ if out.len() != page_length(page)? => None,
            [PLAIN, letters @ ..] => {
                (letters.len() == out.len()).then(|| out.copy_from_slice(letters))
            }
            [ZSTD, frame @ ..] => self.decompress(frame, out),
            [TWO_BIT, codes @ ..] => two_bit::decode(codes, out),
            [DEFLATE, stream @ ..] => deflate::decode(stream, out),
            _ => None,
        };
        decoded.ok_or(Damaged::PAGE)
    }

    /// The letters of a page up to `end` at least. That spares Zstandard the later blocks of it.
    pub fn decode_until(
        &self,
        book: &Book<impl AsRef<[u8]>>,
        page: &Page,
        end: usize,
    ) -> Result<Vec<u8>, Damaged> {
        let length = page_length(page)?;
        let ([ZSTD, frame @ ..], true) =
            (book.content(page)?, end.saturating_add(ZSTD_BLOCK) <= length)
        else {
            let mut letters = vec![0; length];
            return self.decode(book, page, &mut letters).map(|()| letters);
        };
        let read = || {
            let (mut context, mut letters) = (DCtx::try_create()?, Vec::with_capacity(end));
            context.set_parameter(DParameter::WindowLogMax(MAX_PAGE.ilog2() + 1)).ok()?;
            if let Some(dictionary) = &self.dictionary {
                context.ref_ddict(dictionary).ok()?;
            }
            context
                .decompress_stream(
                    &mut OutBuffer::around(&mut letters),
                    &mut InBuffer::around(frame),
                )
                .ok()?;
            (letters.len() >= end).then_some(letters)
        };
        read().ok_or(Damaged::PAGE)
    }

    fn decompress(&self, frame: &[u8], out: &mut [u8]) -> Option<()> {
        let size = CONTEXT.with_borrow_mut(|context| match &self.dictionary {
            Some(dictionary) => context.decompress_using_ddict(out, frame, dictionary),
            None => context.decompress(out, frame),
        });
        (size == Ok(out.len())).then_some(())
    }
}

impl std::fmt::Debug for Decoder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Decoder").field("memory", &self.memory()).finish()
    }
}
