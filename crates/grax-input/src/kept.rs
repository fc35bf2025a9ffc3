//! What a new archive takes over from an earlier one. Adding, updating, removing and repacking
//! differ only in that.

use std::collections::HashSet;
use std::io::{self, BufRead, Read};
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::{mem, thread};

use grax_archive::{
    Archive, Builder, Folder, Format, InputFile, Link, Origin, Piece, Selection, Selector, Tree,
    tidy_path,
};

use crate::error::Error;
use crate::job::Job;
use crate::piece::PIECE_BYTES;
use crate::warning::Warning;

pub(crate) struct Kept {
    pub(crate) path: PathBuf,
    pub(crate) archive: Archive,
    pub(crate) tree: Tree,
    /// In the archive's order.
    pub(crate) files: Vec<(InputFile, Option<Origin>)>,
    pub(crate) folders: Vec<Folder>,
    pub(crate) links: Vec<Link>,
}

impl Kept {
    /// All of an archive.
    pub(crate) fn all(path: &Path, archive: Archive) -> Result<Self, Error> {
        let read = || {
            let tree = archive.tree()?;
            let files = archive.files().map(|file| file.map(|file| (tree.origin(&file), file)));
            let files = files.map(|file| file.map(|(origin, file)| (file, origin)));
            Ok((files.collect::<Result<_, _>>()?, tree))
        };
        let (files, tree): (_, Tree) = read().map_err(Error::of_archive(path))?;
        let (folders, links) = (tree.folders().to_vec(), tree.links().to_vec());
        Ok(Self { path: path.into(), archive, tree, files, folders, links })
    }

    pub(crate) fn refusal(&self, cause: grax_archive::Error) -> Error {
        Error::of_archive(&self.path)(cause)
    }

    /// Whether it has all files, so that what is stored can be copied without decoding it.
    pub(crate) fn has_all_files(&self) -> bool {
        self.files.len() as u64 == self.archive.file_count()
    }

    pub(crate) fn select(&self, name: &[u8]) -> Result<Selection, grax_archive::Error> {
        Selector::new(&self.archive).with_versions().select(name)
    }

    /// Keeps only what is in `selections` or, if those are `unwanted`, only the rest.
    pub(crate) fn filter(&mut self, selections: &[Selection], unwanted: bool) {
        let files = selections.iter().flat_map(|s| &s.files);
        let folders = selections.iter().flat_map(|s| &s.folders).map(|folder| &folder.name);
        let links = selections.iter().flat_map(|s| &s.links).map(|link| &link.name);
        let numbers = HashSet::<_>::from_iter(files.clone().map(InputFile::number));
        let link_paths = HashSet::<_>::from_iter(links.clone());
        let mut folder_paths = HashSet::<_>::from_iter(folders.clone().map(|name| tidy_path(name)));
        if !unwanted {
            // The folders on the way keep their attributes.
            for name in files.map(|file| &file.name).chain(folders).chain(links) {
                let path = tidy_path(name);
                folder_paths
                    .extend(memchr::memchr_iter(b'/', &path).map(|end| path[..end].to_vec()));
                folder_paths.insert(Vec::new());
            }
        }
        self.files.retain(|(file, _)| numbers.contains(&file.number()) != unwanted);
        self.folders.retain(|folder| folder_paths.contains(&tidy_path(&folder.name)) != unwanted);
        self.links.retain(|link| link_paths.contains(&link.name) != unwanted);
    }

    /// Names the files that cannot be read, and drops them. Returns their number.
    pub(crate) fn drop_damaged(&mut self, job: &Job) -> Result<u64, Error> {
        let files = Vec::from_iter(self.files.iter().map(|(file, _)| file.clone()));
        let mut damaged = HashSet::new();
        for (file, cause) in self.archive.damaged_files(&files).map_err(|e| self.refusal(e))? {
            damaged.insert(file.number());
            let (archive, cause) = (self.path.clone(), cause.to_string());
            job.warn(Warning::Damaged { archive, name: file.name, cause });
        }
        self.files.retain(|(file, _)| !damaged.contains(&file.number()));
        Ok(damaged.len() as u64)
    }

    /// Moves the numbers of its hard links above `last`, and returns the last of them.
    pub(crate) fn number_hard_links(&mut self, last: u64) -> u64 {
        let mut highest = last;
        for origin in self.files.iter_mut().filter_map(|(_, origin)| origin.as_mut()) {
            origin.hard_link = origin.hard_link.map(|number| number.saturating_add(last));
            highest = highest.max(origin.hard_link.map_or(0, NonZeroU64::get));
        }
        highest
    }

    /// Decodes `files` on other threads while the builder takes them.
    pub(crate) fn copy(
        &self,
        files: &[(InputFile, Option<Origin>)],
        builder: &mut Builder,
        job: &Job,
    ) -> Result<(), Error> {
        let inputs = Vec::from_iter(files.iter().map(|(file, _)| file.clone()));
        let ((send_full, full), (empty, take_empty)) = (mpsc::sync_channel(2), mpsc::channel());
        let decode = move || {
            let mut piece = Vec::new();
            let send = |piece: &mut Vec<u8>| {
                job.check().map_err(io::Error::other)?;
                job.progress().read += piece.len() as u64;
                let full = mem::replace(piece, take_empty.try_recv().unwrap_or_default());
                send_full.send(full).map_err(|_| io::Error::from(io::ErrorKind::BrokenPipe))
            };
            self.archive.read_each(&inputs, |_, part| {
                match part {
                    Piece::Bytes(bytes) => piece.extend_from_slice(bytes),
                    Piece::Damaged(error) => return Err(error),
                    _ => {}
                }
                if piece.len() >= PIECE_BYTES {
                    send(&mut piece)?;
                }
                Ok(())
            })?;
            Ok(send(&mut piece)?)
        };
        let (added, decoded) = thread::scope(|scope| {
            let decoder = thread::Builder::new().spawn_scoped(scope, decode);
            let decoder = decoder.map_err(|error| Error::Threads(error.to_string()))?;
            let mut joined = Joined { piece: Vec::new(), taken: 0, full, empty };
            let added = files.iter().try_for_each(|(file, origin)| {
                let format = if file.is_raw() { Format::Raw } else { Format::Fasta };
                builder.add_file(&file.name, format, joined.by_ref().take(file.size))?;
                origin.iter().for_each(|&origin| builder.set_origin(origin));
                Ok(())
            });
            drop(joined);
            Ok((added, decoder.join().unwrap_or_else(|cause| std::panic::resume_unwind(cause))))
        })?;
        // Each side fails once the other has, and the builder's only failed reads are of that kind.
        match added {
            Err(grax_archive::Error::Io(_)) => decoded.and(added),
            added => added,
        }
        .map_err(|cause| self.refusal(cause))
    }
}

/// The bytes of the files that are kept. It never ends, but fails once there are no more.
struct Joined {
    piece: Vec<u8>,
    taken: usize,
    full: Receiver<Vec<u8>>,
    empty: mpsc::Sender<Vec<u8>>,
}

impl BufRead for Joined {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.taken == self.piece.len() {
            let next = self.full.recv().map_err(io::Error::other)?;
            self.piece.clear();
            self.taken = 0;
            // This fails once the decoder has ended, and needs no more buffers.
            let _ = self.empty.send(mem::replace(&mut self.piece, next));
        }
        Ok(&self.piece[self.taken..])
    }

    fn consume(&mut self, count: usize) {
        self.taken += count;
    }
}

impl Read for Joined {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
