//! What the folder shows: the tree of paths, and a `.fai` beside each FASTA file.

use std::sync::{Arc, OnceLock};
use std::time::SystemTime;

use fuser::{FileAttr, FileType, INodeNo};
use grax_archive::{Archive, Error, NodeKind, PathTree};

use crate::recent::Recent;

const FAI: &[u8] = b".fai";
/// The kernel fails a whole listing for one longer name.
const LONGEST_NAME: usize = 1024;
/// As when unpacking, a file loses these, since it is no longer its owner's.
const SET_ID_BITS: u32 = 0o6000;

/// A node of the tree, or the `.fai` of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Entry {
    pub(crate) node: usize,
    pub(crate) is_fai: bool,
}

impl Entry {
    pub(crate) fn at(node: usize) -> Self {
        Self { node, is_fai: false }
    }

    pub(crate) fn of(inode: INodeNo) -> Self {
        Self { node: (inode.0 as usize - 1) / 2, is_fai: inode.0.is_multiple_of(2) }
    }
}

pub(crate) struct View {
    archive: Arc<Archive>,
    /// The size of each node's `.fai` if it has one, and the bytes of a few.
    fai_sizes: Vec<OnceLock<Option<u64>>>,
    fais: Recent<usize, OnceLock<Option<Arc<[u8]>>>>,
    /// The time of what has none stored.
    now: SystemTime,
    owner: (u32, u32),
}

impl View {
    pub(crate) fn new(archive: Arc<Archive>) -> Result<Self, Error> {
        let count = if archive.has_fasta() { archive.paths()?.node_count() } else { 0 };
        let owner = (rustix::process::geteuid().as_raw(), rustix::process::getegid().as_raw());
        let (fai_sizes, fais) = (vec![OnceLock::new(); count], Recent::new(8));
        archive.paths()?;
        Ok(Self { archive, fai_sizes, fais, now: SystemTime::now(), owner })
    }

    pub(crate) fn tree(&self) -> &PathTree {
        self.archive.paths().expect("it has been made")
    }

    pub(crate) fn file_size(&self) -> u64 {
        self.archive.index().file_size()
    }

    /// A file whose layout is damaged has none, and says so when it is read itself.
    pub(crate) fn fai(&self, node: usize) -> Option<Arc<[u8]>> {
        let NodeKind::File(file) = self.tree().node(node).kind else { return None };
        let make = || self.archive.fai(file).ok().flatten().map(Arc::from);
        self.fais.get_or_insert(node, OnceLock::new).get_or_init(make).clone()
    }

    fn fai_size(&self, node: usize) -> Option<u64> {
        *self.fai_sizes.get(node)?.get_or_init(|| Some(self.fai(node)?.len() as u64))
    }

    pub(crate) fn find(&self, folder: usize, name: &[u8]) -> Option<Entry> {
        self.tree().child(folder, name).map(Entry::at).or_else(|| {
            let node = self.tree().child(folder, name.strip_suffix(FAI)?)?;
            self.fai_size(node).map(|_| Entry { node, is_fai: true })
        })
    }

    /// What a folder holds from a place on, each with its name and the next place.
    pub(crate) fn list(
        &self,
        folder: usize,
        first: u64,
    ) -> impl Iterator<Item = (Entry, Vec<u8>, u64)> {
        let (tree, children) = (self.tree(), self.tree().children(folder));
        (first..2 * children.len() as u64 + 2).filter_map(move |place| {
            let (entry, name) = match (place as usize / 2).checked_sub(1).map(|n| children[n]) {
                None if place == 0 => (Entry::at(folder), b".".into()),
                None => (Entry::at(tree.node(folder).parent), b"..".into()),
                Some(node) if place.is_multiple_of(2) => {
                    (Entry::at(node), tree.node(node).name.into())
                }
                Some(node) => {
                    self.fai_sizes.get(node)?;
                    let name = [tree.node(node).name, FAI].concat();
                    (self.find(folder, &name).filter(|entry| entry.is_fai)?, name)
                }
            };
            (name.len() <= LONGEST_NAME).then_some((entry, name, place + 1))
        })
    }

    pub(crate) fn path(&self, entry: Entry) -> Vec<u8> {
        [&self.tree().path(entry.node)[..], if entry.is_fai { FAI } else { b"" }].concat()
    }

    pub(crate) fn attributes(&self, Entry { node: number, is_fai }: Entry) -> FileAttr {
        let tree = self.tree();
        let number = if is_fai { number } else { tree.node(number).inode };
        let node = tree.node(number);
        let (mode, time) = (node.attributes.mode, node.attributes.modified.unwrap_or(self.now));
        let file_mode = mode.unwrap_or(0o644) & !SET_ID_BITS;
        let (kind, size, mode, links) = match node.kind {
            _ if is_fai => {
                (FileType::RegularFile, self.fai_size(number).unwrap_or(0), file_mode & 0o666, 1)
            }
            NodeKind::File(file) => (FileType::RegularFile, file.size, file_mode, node.link_count),
            NodeKind::Link(target) => (FileType::Symlink, target.len() as u64, 0o777, 1),
            _ => {
                let is_folder = |&&child: &&usize| tree.node(child).kind == NodeKind::Folder;
                let links = 2 + tree.children(number).iter().filter(is_folder).count() as u32;
                let mode = mode.filter(|_| number != PathTree::ROOT).unwrap_or(0o755);
                (FileType::Directory, 4096, mode, links)
            }
        };
        FileAttr {
            ino: INodeNo(2 * number as u64 + 1 + u64::from(is_fai)),
            size,
            blocks: size.div_ceil(512),
            atime: time,
            mtime: time,
            ctime: time,
            crtime: time,
            kind,
            perm: mode as u16,
            nlink: links,
            uid: self.owner.0,
            gid: self.owner.1,
            rdev: 0,
            // htslib reads this much for the shortest region.
            blksize: 4096,
            flags: 0,
        }
    }
}

#[cfg(test)]
mod tests {
    use grax_archive::{Builder, Format};

    use super::*;

    #[test]
    fn a_fai_is_shown_unless_one_is_stored_or_samtools_would_refuse() {
        let mut builder = Builder::new();
        for (name, format, content) in [
            ("a.fa", Format::Fasta, ">a\nAC\n"),
            ("b.fa", Format::Fasta, ">b\nAC\n"),
            ("b.fa.fai", Format::Raw, "stored"),
            ("c.fa", Format::Fasta, ">c\nA\nAC\n"),
        ] {
            builder.add_file(name, format, content.as_bytes()).unwrap();
        }
        let view = View::new(builder.finish(&Default::default()).unwrap().into()).unwrap();
        let listed = Vec::from_iter(view.list(PathTree::ROOT, 0));
        let names = Vec::from_iter(listed.iter().map(|listed| &listed.1[..])).join(&b' ');
        assert_eq!(names, b". .. a.fa a.fa.fai b.fa b.fa.fai c.fa");
        for (number, (entry, name, next)) in listed.iter().enumerate().skip(2) {
            assert_eq!(view.find(PathTree::ROOT, name), Some(*entry));
            assert_eq!(Entry::of(view.attributes(*entry).ino), *entry);
            assert_eq!(view.list(PathTree::ROOT, *next).next().as_ref(), listed.get(number + 1));
        }
        assert_eq!([3, 5].map(|number| view.attributes(listed[number].0).size), [10, 6]);
    }
}
