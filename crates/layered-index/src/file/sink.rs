//! Writing a file segment by segment, so that none has to stay in memory.

use std::fs::File;
use std::io::{self, Seek, Write};

use xxhash_rust::xxh3::Xxh3;

use super::container::{self, ALIGNMENT, kind};
use super::mapping::{PADDING, Storage};

/// The header and the one row of a file of several segments.
const HEAD: usize = 64;

enum Place {
    Memory(Vec<u8>),
    File(File),
}

pub(crate) struct Sink {
    place: Place,
    /// The bytes so far, with room for the head.
    size: u64,
    body: Xxh3,
}

impl Sink {
    /// A sink that fills an empty file, or else memory.
    pub(crate) fn new(file: Option<File>) -> Self {
        let place = file.map_or(Place::Memory(Vec::new()), Place::File);
        Self { place, size: 0, body: Xxh3::new() }
    }

    /// What the file will take beyond its last segment.
    pub(crate) fn taken(&self) -> u64 {
        if self.size == 0 { 0 } else { self.size + PADDING as u64 }
    }

    /// Appends some bytes of a segment that is not the last.
    pub(crate) fn push(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.size == 0 {
            self.write(&[0; HEAD])?;
        }
        self.body.update(bytes);
        self.write(bytes)
    }

    pub(crate) fn end_segment(&mut self) -> io::Result<()> {
        self.push(&[0; ALIGNMENT][..(self.size.wrapping_neg() % ALIGNMENT as u64) as usize])
    }

    /// The whole file, which is `last` itself if that is the only segment.
    pub(crate) fn finish(mut self, last: Vec<u8>) -> io::Result<Storage> {
        let mut head = Vec::new();
        if self.size > 0 {
            self.push(&last)?;
            let segments = (kind::SEGMENTS, HEAD as u64..self.size);
            self.push(&[0; PADDING])?;
            head = container::head(&[segments], self.size, self.body.digest());
        } else if let Place::File(file) = &mut self.place {
            file.write_all(&last)?;
        } else {
            return Ok(Storage::Owned(last));
        }
        match self.place {
            Place::Memory(mut bytes) => {
                bytes[..HEAD].copy_from_slice(&head);
                Ok(Storage::Owned(bytes))
            }
            Place::File(mut file) => {
                file.rewind()?;
                file.write_all(&head)?;
                Storage::map(&file)
            }
        }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.size += bytes.len() as u64;
        match &mut self.place {
            Place::Memory(all) => all.write_all(bytes),
            Place::File(file) => file.write_all(bytes),
        }
    }
}
