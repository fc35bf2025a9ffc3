//! Telling that a file which is stored as it is has more in it.

use std::fmt;

use crate::entry::InputFile;
use crate::error::Error;
use crate::fasta::oddity::is_sequence;
use crate::packing::Packing;
use crate::read::archive::Archive;

/// What a file that is not read as FASTA seems to be. Its message has the remedy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unread {
    /// FASTA.
    Fasta,
    /// Compressed data.
    Packed(Packing),
}

impl Unread {
    /// The bytes that [`Unread::of`] needs.
    pub const HEAD_BYTES: usize = 4096;

    /// What the file that starts with `head` seems to be, unless it is just bytes.
    pub fn of(head: &[u8]) -> Option<Self> {
        Packing::of_head(head).map(Self::Packed).or(is_fasta(head).then_some(Self::Fasta))
    }
}

/// Mail and Markdown start with `>` too, so the lines after it must look like sequence.
fn is_fasta(head: &[u8]) -> bool {
    let head = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head);
    let lines = head.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    let mut lines = lines.filter(|line| !matches!(line, [] | [b';' | b'#', ..]));
    if !matches!(lines.next(), Some([b'>', ..])) {
        return false;
    }
    let before_header = |line: &'_ [u8]| line.iter().position(|&byte| byte == b'>');
    let sequence = lines.flat_map(|line| &line[..before_header(line).unwrap_or(line.len())]);
    let sequence = Vec::from_iter(sequence.copied());
    is_sequence(&sequence)
}

impl fmt::Display for Unread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Packed(packing) = self else {
            return f.write_str(
                "this looks like FASTA, but is stored raw, so its sequences have no names; build \
                 with --format fasta",
            );
        };
        write!(f, "this is {packing} data, stored as it is, which hides its repeats; ")?;
        f.write_str(match packing {
            Packing::Zip | Packing::Other(_) => "unpack it first",
            _ => "decompress it first or, if it is FASTA, build with --format fasta",
        })
    }
}

impl Archive {
    /// A file that may be why a sequence's name is unknown: it was not read as FASTA, but looks
    /// like FASTA or is compressed. Only the first thousand files that were not are looked at.
    pub fn unread_file(&self) -> Result<Option<(InputFile, Unread)>, Error> {
        let raw = self.files().filter(|file| file.as_ref().map_or(true, InputFile::is_raw));
        let mut packed = None;
        for file in raw.take(1000) {
            let file = file?;
            let Some(record) = self.record_at(file.records.start)? else { continue };
            let mut head = vec![0; record.length.min(Unread::HEAD_BYTES as u64) as usize];
            self.extract_into(&record, 0, &mut head)?;
            match Unread::of(&head) {
                Some(Unread::Fasta) => return Ok(Some((file, Unread::Fasta))),
                content => packed = packed.or(content.map(|content| (file, content))),
            }
        }
        Ok(packed)
    }
}
