//! Checking that an archive is whole, and gives its input back.

use std::io::{self, Write};

use xxhash_rust::xxh3::Xxh3Default;

use crate::error::Error;
use crate::format::chained_hasher;
use crate::read::archive::Archive;
use crate::read::restore::Restorer;

const MISMATCH: Error = Error::Damaged("the restored input does not match its checksum");

impl Archive {
    /// Checks the index as [`Index::verify`](layered_index::Index::verify) does, that every name
    /// can be found, and that [`Archive::write_input`] gives bytes with the input's checksum.
    pub fn verify(&self) -> Result<(), Error> {
        self.index().verify()?;
        self.verify_lines()?;
        self.tree()?;
        self.verify_tables()?;
        // Without FASTA the input is the text, which the index has checked.
        let Some((stored, _)) = self.file_table()? else { return Ok(()) };
        let found =
            if self.index().format() == 1 { self.joined_hash() } else { self.chained_hash() };
        if found? == stored { Ok(()) } else { Err(MISMATCH) }
    }

    /// Checks that the records and the files fit each other, without reading the text.
    pub(crate) fn verify_tables(&self) -> Result<(), Error> {
        if self.record_table()?.verify()? != [self.index().len()] {
            return Err(Error::Damaged("the records do not add up to the text"));
        }
        let Some((_, files)) = self.file_table()? else {
            let has_strays = self.case()?.is_some() || self.steps()?.len > 0;
            return if has_strays { Err(Error::Damaged("it has no files")) } else { Ok(()) };
        };
        match files.verify()?[..2] == [self.record_count(), self.steps()?.len] {
            true => Ok(()),
            false => Err(Error::Damaged("the files do not add up to the records and the layout")),
        }
    }

    /// The hash that later inputs carry on. That of format 1 cannot be, so it is made anew.
    pub(crate) fn input_hash(&self) -> Result<Option<u64>, Error> {
        match self.file_table()? {
            None => Ok(None),
            Some((stored, _)) if self.index().format() > 1 => Ok(Some(stored)),
            Some((stored, _)) if self.joined_hash()? == stored => self.chained_hash().map(Some),
            Some(_) => Err(MISMATCH),
        }
    }

    fn joined_hash(&self) -> Result<u64, Error> {
        let mut hash = Hash(Xxh3Default::new());
        self.write_input(&mut hash)?;
        Ok(hash.0.digest())
    }

    fn chained_hash(&self) -> Result<u64, Error> {
        let (mut restorer, mut chain) = (Restorer::new(self, Hash(chained_hasher(None)))?, None);
        let lower_case = self.case()?.map_or(u64::MAX, |case| case.first(0));
        let lower_case = lower_case.min(self.index().case_start()?);
        for file in self.files() {
            let file = file?;
            if chain.is_none() && file.is_raw() {
                // Such a file is just its text, which the index checks.
                let record = self.numbered(file.records.start)?;
                let is_text =
                    (file.records.end - file.records.start, file.size) == (1, record.length);
                if !is_text || record.start + record.length > lower_case {
                    return Err(MISMATCH);
                }
                continue;
            }
            restorer.file(&file)?;
            let hash = restorer.flushed()?;
            chain = Some(hash.0.digest());
            hash.0 = chained_hasher(chain);
        }
        chain.ok_or(MISMATCH)
    }
}

struct Hash(Xxh3Default);

impl Write for Hash {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
