//! Checking an archive against the files on a disk.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use grax_archive::{Archive, Attributes, InputFile, Node, NodeKind, PathFault, PathTree, Tree};

use crate::decompress::{ALL, packing_of, unpack};
use crate::error::Error;
use crate::facts::{Identity, Stamper, State};
use crate::input::{Input, Reader};
use crate::lock;
use crate::name::{bytes_of, path_of, stored_name};
use crate::options::Options;
use crate::reach::reach;
use crate::walk::Excluded;

/// How something on the disk differs from the archive.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Difference {
    /// Only the archive has it.
    #[error("missing on the disk")]
    Missing,
    /// A folder of the archive has it only on the disk.
    #[error("not in the archive")]
    Extra,
    /// One is a file, a folder or a link, and the other is not.
    #[error("its type differs")]
    Kind,
    /// A file has other bytes.
    #[error("its content differs")]
    Content,
    /// A link leads elsewhere.
    #[error("its target differs")]
    Target,
    /// The permission bits are others.
    #[error("its mode differs")]
    Mode,
    /// A file of an exact archive has another time.
    #[error("its time differs")]
    Time,
    /// Something in an exact archive has another owner.
    #[error("its owner differs")]
    Owner,
    /// A hard link is another file than the first of its kind.
    #[error("it is no longer a hard link")]
    HardLink,
    /// One of the two cannot be read, for this reason.
    #[error("it cannot be compared: {0}")]
    Unreadable(String),
}

/// Tells `on_difference` of each path under `folder` that differs from `archive`.
///
/// `folder` is where the archive was built or unpacked, or a copy of its one top folder. A file that
/// was decompressed is compared by its content. What the build excluded or skipped is no difference.
pub fn compare(
    archive: &Archive,
    folder: impl AsRef<Path>,
    on_difference: impl FnMut(&Path, Difference),
) -> Result<(), Error> {
    let folder = folder.as_ref();
    fs::read_dir(folder).map_err(Error::reading(folder))?;
    let refuse = |cause| Error::Index { inputs: "the archive".into(), cause };
    let (paths, tree) = (archive.paths().map_err(refuse)?, archive.tree().map_err(refuse)?);
    let options = Options::of_settings(tree.settings());
    let mut comparison = Comparison {
        paths,
        top: PathTree::ROOT,
        folder,
        stamper: Stamper::new(true)?,
        exclude: Excluded::new(&options.exclude)?,
        follows_links: !options.keeps_links(),
        tree,
        inodes: HashMap::new(),
        tell: on_difference,
    };
    comparison.top = comparison.find_top();
    let mut files = comparison.check_tree();
    files.sort_by_key(|(file, ..)| file.number());
    comparison.check_contents(archive, files).map_err(refuse)
}

struct Comparison<'a, F> {
    paths: &'a PathTree,
    /// The node that `folder` stands for.
    top: usize,
    folder: &'a Path,
    stamper: Stamper,
    exclude: Excluded,
    follows_links: bool,
    tree: Tree,
    inodes: HashMap<usize, Identity>,
    tell: F,
}

/// A stored file, where it is on the disk, and the layers of compression that it may have there.
type Pair = (InputFile, PathBuf, u8);

impl<F: FnMut(&Path, Difference)> Comparison<'_, F> {
    /// Of the root and the folders that hold all else, the one under which most nodes are found.
    fn find_top(&self) -> usize {
        let only_folder = |&node: &usize| match *self.paths.children(node) {
            [only] if self.paths.node(only).kind == NodeKind::Folder => Some(only),
            _ => None,
        };
        let tops = Vec::from_iter(std::iter::successors(Some(PathTree::ROOT), only_folder));
        let inner = (tops.len()..self.paths.node_count()).take(1000);
        let found = |top: usize| {
            let is_there = |&node: &usize| self.place(top, node).symlink_metadata().is_ok();
            let is_named = self.folder.file_name().map(bytes_of) == Some(self.paths.node(top).name);
            (inner.clone().filter(is_there).count(), is_named)
        };
        tops.iter().copied().rev().max_by_key(|&top| found(top)).unwrap_or(PathTree::ROOT)
    }

    fn place(&self, top: usize, node: usize) -> PathBuf {
        let (path, start) = (self.paths.path(node), self.paths.path(top).len());
        let rest = path_of(path[start..].strip_prefix(b"/").unwrap_or(&path[start..]));
        let place = if node == top { self.folder.into() } else { self.folder.join(rest) };
        place.strip_prefix(".").ok().filter(|_| node != top).map_or(place.clone(), Path::to_owned)
    }

    fn look(&self, path: &Path, follows: bool) -> io::Result<Metadata> {
        reach(path, |path| if follows { fs::metadata(path) } else { fs::symlink_metadata(path) })
    }

    /// Checks all but the contents, and returns the files whose contents are still to be checked.
    fn check_tree(&mut self) -> Vec<Pair> {
        let (paths, mut files, mut folders) = (self.paths, Vec::new(), Vec::new());
        for number in self.top..paths.node_count() {
            let (path, node) = (self.place(self.top, number), paths.node(number));
            if let NodeKind::File(file) = node.kind {
                files.extend(self.check_file(number, file, path));
            } else if self.check_node(number, &path).is_some() && is_walked(&node) {
                folders.push(number);
            }
        }
        for fault in paths.faults() {
            if let PathFault::Collision { node, hidden: Some(file), .. } = fault {
                let path = self.place(self.top, *node).with_file_name(base_name(file));
                let layers = self.tree.origin(file).map_or(1, |origin| origin.decompressions);
                files.push((file.clone(), path, layers));
            }
        }
        let known = HashSet::<_>::from_iter(files.iter().map(|(_, path, _)| path.as_path()));
        for node in folders {
            let path = self.place(self.top, node);
            if let Err(cause) = self.find_extras(node, &path, &known) {
                (self.tell)(&path, Difference::Unreadable(cause.to_string()));
            }
        }
        files
    }

    /// A file that was decompressed has its stored name where it was built, and else its content's.
    fn check_file(&mut self, node: usize, file: &InputFile, unpacked: PathBuf) -> Option<Pair> {
        let is_renamed = self.paths.node(node).is_renamed;
        let layers = self.tree.origin(file).map_or(is_renamed.into(), |o| o.decompressions);
        let stored = unpacked.with_file_name(base_name(file));
        let is_unpacked = is_renamed && self.look(&stored, false).is_err();
        let path =
            if is_unpacked && self.look(&unpacked, false).is_ok() { unpacked } else { stored };
        let is_plain =
            self.check_node(node, &path)?.len() == file.size && (is_unpacked || !is_renamed);
        Some((file.clone(), path, if is_plain { 0 } else { layers }))
    }

    /// Returns what is at `path`, if that is of the node's kind.
    fn check_node(&mut self, number: usize, path: &Path) -> Option<Metadata> {
        let node = self.paths.node(number);
        let is_link = matches!(node.kind, NodeKind::Link(_));
        let is_implied = node.kind == NodeKind::Folder && !is_walked(&node);
        let follows = !is_link && (self.follows_links || is_implied || number == self.top);
        let metadata = self
            .look(path, follows)
            .inspect_err(|cause| (self.tell)(path, unreadable(cause)))
            .ok()?;
        let is_of_kind = match node.kind {
            NodeKind::File(_) => metadata.is_file(),
            NodeKind::Link(_) => metadata.is_symlink(),
            _ => metadata.is_dir(),
        };
        if !is_of_kind {
            (self.tell)(path, Difference::Kind);
            return None;
        }
        let (ours, theirs) = (node.attributes, self.stamper.attributes(&metadata));
        let target = || reach(path, |path| fs::read_link(path)).map(|t| stored_name(t.as_os_str()));
        let identity = State::of(&metadata).identity;
        let is_exact = ours.owner.is_some();
        let checks = [
            (
                matches!(node.kind, NodeKind::Link(ours) if target().ok().as_deref() != Some(ours)),
                Difference::Target,
            ),
            (
                number != self.top && ours.mode.zip(theirs.mode).is_some_and(|(a, b)| a != b),
                Difference::Mode,
            ),
            (is_exact && metadata.is_file() && ours.modified != theirs.modified, Difference::Time),
            (is_exact && number != self.top && ours.owner != theirs.owner, Difference::Owner),
            (
                node.link_count > 1
                    && *self.inodes.entry(node.inode).or_insert(identity) != identity,
                Difference::HardLink,
            ),
        ];
        checks.into_iter().filter(|check| check.0).for_each(|check| (self.tell)(path, check.1));
        Some(metadata)
    }

    fn find_extras(
        &mut self,
        node: usize,
        folder: &Path,
        known: &HashSet<&Path>,
    ) -> io::Result<()> {
        let list = |path: &Path| fs::read_dir(path)?.map(|entry| Ok(entry?.file_name())).collect();
        let mut names: Vec<_> = reach(folder, list)?;
        names.sort();
        for name in names {
            let path = if folder == "." { PathBuf::from(&name) } else { folder.join(&name) };
            if self.paths.child(node, bytes_of(&name)).is_some() || known.contains(&*path) {
                continue;
            }
            let Ok(metadata) = self.look(&path, self.follows_links) else { continue };
            let is_stored = metadata.is_file() || metadata.is_dir() || metadata.is_symlink();
            if is_stored && !self.exclude.has(&path, metadata.is_dir()) && !lock::is_lock(&path) {
                (self.tell)(&path, Difference::Extra);
            }
        }
        Ok(())
    }

    fn check_contents(
        &mut self,
        archive: &Archive,
        pairs: Vec<Pair>,
    ) -> Result<(), grax_archive::Error> {
        let files = Vec::from_iter(pairs.iter().map(|(file, ..)| file.clone()));
        let verdicts = archive.compare_each(&files, |at| content(&pairs[at].1, pairs[at].2))?;
        for ((_, path, _), verdict) in pairs.iter().zip(verdicts) {
            match verdict {
                Ok(true) => {}
                Ok(false) => (self.tell)(path, Difference::Content),
                Err(grax_archive::Error::Io(cause)) => (self.tell)(path, unreadable(&cause)),
                Err(cause) => (self.tell)(path, Difference::Unreadable(cause.to_string())),
            }
        }
        Ok(())
    }
}

/// The folders above an input were not walked, so they may be links and may hold anything.
fn is_walked(node: &Node) -> bool {
    node.kind == NodeKind::Folder && node.attributes != Attributes::default()
}

fn base_name(file: &InputFile) -> PathBuf {
    path_of(&file.name).file_name().unwrap_or_default().into()
}

fn unreadable(cause: &io::Error) -> Difference {
    match cause.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => Difference::Missing,
        _ => Difference::Unreadable(cause.to_string()),
    }
}

fn content(path: &Path, layers: u8) -> io::Result<Reader> {
    let file = reach(path, |path| File::open(path))?;
    let input = Input { path: path.into(), size: None, reader: Box::new(file), decompressions: 0 };
    let content =
        (0..layers).try_fold(input, |mut input, _| match packing_of(&mut input, ALL, false)? {
            Some(packing) => unpack(input, packing, None),
            None => Ok(input),
        });
    content.map(|input| input.reader).map_err(io::Error::other)
}
