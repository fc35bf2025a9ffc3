//! Cutting the restored input into its files. One pass decodes each page once, however many share it.

use std::io::{self, Write};
use std::vec;

use cap_std::fs::File;
use grax_archive::{Archive, InputFile};

use crate::disk::{Disk, Draft};
use crate::error::Error;
use crate::plan::{Kind, Plan};

pub(crate) fn write<'a>(
    archive: &Archive,
    plan: &'a Plan,
    disk: &mut Disk<'a>,
) -> Result<(), Error> {
    let files = plan.nodes.iter().enumerate().filter_map(|(number, node)| match node.kind {
        Kind::File(file) => Some((number, file)),
        _ => None,
    });
    let waiting = Vec::from_iter(files.clone()).into_iter();
    let mut cutter = Cutter { disk, waiting, current: None, failure: None };
    cutter.advance()?;
    let written =
        archive.write_joined(files.map(|(_, file)| Ok(file.clone())), &mut cutter, |_, _| ());
    cutter.failure.map_or(written.map_err(Error::from), Err)
}

struct Cutter<'a, 'b> {
    disk: &'b mut Disk<'a>,
    waiting: vec::IntoIter<(usize, &'a InputFile)>,
    current: Option<Current>,
    /// The error that `write` could only hint at.
    failure: Option<Error>,
}

struct Current {
    node: usize,
    lacking: u64,
    file: File,
    draft: Draft,
}

impl Cutter<'_, '_> {
    /// Finishes files until one lacks bytes, or none is left.
    fn advance(&mut self) -> Result<(), Error> {
        loop {
            if let Some(Current { file, draft, .. }) = self.current.take_if(|c| c.lacking == 0) {
                drop(file);
                self.disk.finish(draft)?;
            }
            let next = self.current.is_none().then(|| self.waiting.next());
            let Some((node, input)) = next.flatten() else { return Ok(()) };
            let (file, draft) = self.disk.begin_file(node)?;
            self.current = Some(Current { node, lacking: input.size, file, draft });
        }
    }

    fn take(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        let Some(Current { node, lacking, file, .. }) = &mut self.current else { return Ok(0) };
        let count = (*lacking).min(bytes.len() as u64) as usize;
        file.write_all(&bytes[..count]).map_err(|cause| self.disk.failure(*node, cause))?;
        *lacking -= count as u64;
        self.advance().map(|()| count)
    }
}

impl Write for Cutter<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.failure.is_none() {
            match self.take(bytes) {
                Ok(count) => return Ok(count),
                Err(error) => self.failure = Some(error),
            }
        }
        Err(io::Error::other("a file cannot be written"))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
