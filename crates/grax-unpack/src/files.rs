//! Filling the files. One pass decodes each page once, however many share it.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use grax_archive::{Archive, InputFile, NodeKind, PathTree, Piece};

use crate::disk::Disk;
use crate::error::Error;

/// The block of most file systems. Zeros that fill one become a hole.
const BLOCK: usize = 4096;

/// Writes the files of `tree`, and tells `on_damage` of each that it cannot read.
pub(crate) fn write(
    archive: &Archive,
    tree: &PathTree,
    disk: &mut Disk,
    mut on_damage: impl FnMut(&InputFile, grax_archive::Error) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut all = Vec::from_iter((0..tree.node_count()).filter_map(|n| match tree.node(n).kind {
        NodeKind::File(file) => Some((n, file.clone())),
        _ => None,
    }));
    all.sort_by_key(|(_, file)| file.number());
    let (firsts, others): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|&(node, _)| tree.node(node).inode == node);
    let mut fill = |disk: &mut Disk, files: Vec<(usize, InputFile)>| {
        let ((nodes, files), mut open): ((Vec<_>, Vec<_>), _) = (files.into_iter().unzip(), None);
        archive.read_each(&files, |at, piece| {
            let node = nodes[at];
            match (piece, open.take()) {
                (Piece::Bytes(bytes), Some((mut file, draft))) => {
                    Sparse::write(&mut file, bytes).map_err(|cause| disk.failure(node, cause))?;
                    open = Some((file, draft));
                }
                (Piece::End, Some((file, draft))) => {
                    let file = file.finish().map_err(|cause| disk.failure(node, cause))?;
                    disk.finish_file(file, draft)?;
                }
                (Piece::Damaged(error), Some((_, draft))) => {
                    disk.abandon(draft);
                    on_damage(&files[at], error)?;
                }
                _ => {
                    let (file, draft) = disk.begin_file(node)?;
                    open = Some((Sparse { file, length: 0, written: 0 }, draft));
                }
            }
            Ok::<_, Error>(())
        })
    };
    fill(disk, firsts)?;
    // Each hard link is stored with its bytes, which serve where the link cannot be made.
    let mut unlinked = Vec::new();
    for (node, file) in others {
        if !disk.make_hard_link(node)? {
            unlinked.push((node, file));
        }
    }
    fill(disk, unlinked)
}

/// A new file, in which zeros are skipped and not written.
struct Sparse {
    file: File,
    length: u64,
    /// Where the last write ended.
    written: u64,
}

impl Sparse {
    fn write(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let (first, rest) =
                bytes.split_at(bytes.len().min(BLOCK - (self.length % BLOCK as u64) as usize));
            let is_hole = |block: &[u8]| block == &[0; BLOCK][..block.len()];
            let alike = rest.chunks(BLOCK).take_while(|block| is_hole(block) == is_hole(first));
            let count = first.len() + alike.map(<[u8]>::len).sum::<usize>();
            if !is_hole(first) {
                if self.written < self.length {
                    self.file.seek(SeekFrom::Start(self.length))?;
                }
                self.file.write_all(&bytes[..count])?;
                self.written = self.length + count as u64;
            }
            (self.length, bytes) = (self.length + count as u64, &bytes[count..]);
        }
        Ok(())
    }

    fn finish(self) -> io::Result<File> {
        if self.written < self.length {
            self.file.set_len(self.length)?;
        }
        Ok(self.file)
    }
}
