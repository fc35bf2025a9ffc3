//! Putting a tree on the disk. Every path is resolved by `cap-std`, which refuses to leave the root
//! even if another program puts a link in the way meanwhile.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use cap_std::fs::{Dir, DirBuilder, Metadata, OpenOptions};
#[cfg(unix)]
use cap_std::fs::{DirBuilderExt, OpenOptionsExt};
use grax_archive::{Attributes, NodeKind, PathTree};
use grax_write::Unfinished;

use crate::error::Error;
use crate::options::Options;
use crate::system::{self, as_path};

/// What a folder's owner needs in order to fill it.
const OPEN: u32 = 0o700;
/// A path is opened in parts of about this many bytes, as no system takes one of any length.
const PATH_PART: usize = 512;

/// What is at a node's path.
#[derive(Clone, Copy, PartialEq)]
enum Found {
    Nothing,
    Folder,
    /// A folder with this mode, which an earlier unpacking closed, and which is open for now.
    ClosedFolder(u32),
    Other,
    /// What this unpacking has put there.
    Ours,
}

pub(crate) struct Disk<'a> {
    tree: &'a PathTree,
    root_path: &'a Path,
    root: Dir,
    options: &'a Options,
    found: Vec<Found>,
    /// The files and links that were written, where another name may lead to them.
    written: HashSet<(u64, u64)>,
    /// The folder that was used last, with its number and its path.
    open: Option<(usize, Dir, PathBuf)>,
}

/// Something under a temporary name in the folder where it belongs.
pub(crate) struct Draft {
    node: usize,
    name: String,
    guard: Unfinished,
}

impl<'a> Disk<'a> {
    pub(crate) fn new(
        tree: &'a PathTree,
        root_path: &'a Path,
        options: &'a Options,
    ) -> Result<Self, Error> {
        let authority = cap_std::ambient_authority();
        let root = match Dir::open_ambient_dir(root_path, authority) {
            Err(error) if error.kind() == ErrorKind::NotFound => std::fs::create_dir_all(root_path)
                .and_then(|()| Dir::open_ambient_dir(root_path, authority)),
            opened => opened,
        };
        let root = root.map_err(|cause| Error::Write { path: root_path.into(), cause })?;
        let mut found = vec![Found::Nothing; tree.node_count()];
        found[PathTree::ROOT] = Found::Folder;
        Ok(Self { tree, root_path, root, options, found, written: HashSet::new(), open: None })
    }

    /// Looks at what is in the way, and refuses unless all of that may be replaced.
    pub(crate) fn survey(&mut self) -> Result<(), Error> {
        for number in 1..self.tree.node_count() {
            let node = self.tree.node(number);
            if !matches!(self.found[node.parent], Found::Folder | Found::ClosedFolder(_)) {
                continue;
            }
            let Some(metadata) = self.within(number, look)? else { continue };
            self.found[number] = match (metadata.is_dir(), node.kind == NodeKind::Folder) {
                (true, true) => self.open_folder(number, &metadata)?,
                (true, false) => return Err(Error::IsFolder(self.path(number))),
                _ if self.options.force => Found::Other,
                (_, true) => return Err(Error::NotFolder(self.path(number))),
                (_, false) => return Err(Error::Exists(self.path(number))),
            };
        }
        Ok(())
    }

    /// One that is closed on the disk but not in the archive was closed on purpose, and stays so.
    fn open_folder(&mut self, node: usize, metadata: &Metadata) -> Result<Found, Error> {
        let is_closed = |mode: &u32| mode & OPEN != OPEN;
        let stored = self.tree.node(node).attributes.mode.filter(is_closed);
        let Some(mode) = stored.and(system::mode(metadata)).filter(is_closed) else {
            return Ok(Found::Folder);
        };
        self.stamp(node, only_mode(mode | OPEN)).map(|()| Found::ClosedFolder(mode))
    }

    fn path(&self, node: usize) -> PathBuf {
        let path = self.root_path.join(as_path(&self.tree.path(node)));
        path.strip_prefix(".").map_or(path.clone(), Path::to_owned)
    }

    pub(crate) fn failure(&self, node: usize, cause: io::Error) -> Error {
        Error::Write { path: self.path(node), cause }
    }

    fn open_dir(&self, node: usize) -> io::Result<Dir> {
        let (path, mut part, mut folder) = (self.tree.path(node), PathBuf::from("."), None);
        for name in &*as_path(&path) {
            if part.as_os_str().len() > PATH_PART {
                let part = std::mem::take(&mut part);
                folder = Some(folder.as_ref().unwrap_or(&self.root).open_dir(part)?);
            }
            part.push(name);
        }
        folder.as_ref().unwrap_or(&self.root).open_dir(part)
    }

    /// The folder that holds a node, and the path of that.
    fn parent(&mut self, node: usize) -> io::Result<(&Dir, &Path)> {
        let parent = self.tree.node(node).parent;
        let open = match self.open.take().filter(|open| open.0 == parent) {
            Some(open) => open,
            None => (parent, self.open_dir(parent)?, self.path(parent)),
        };
        let (_, folder, path) = self.open.insert(open);
        Ok((folder, path))
    }

    /// Runs `work` on the folder that holds a node, and the node's name in it.
    fn within<T>(
        &mut self,
        node: usize,
        work: impl FnOnce(&Dir, &Path) -> io::Result<T>,
    ) -> Result<T, Error> {
        let name = as_path(self.tree.node(node).name);
        let result = self.parent(node).and_then(|(folder, _)| work(folder, &name));
        result.map_err(|cause| self.failure(node, cause))
    }

    fn stamp(&mut self, node: usize, attributes: Attributes) -> Result<(), Error> {
        self.within(node, |folder, name| system::stamp(folder, name, attributes))
    }

    fn attributes(&self, node: usize) -> Attributes {
        self.options.attributes(&self.tree.node(node))
    }

    fn folders(&self) -> impl DoubleEndedIterator<Item = usize> + use<'a> {
        let tree = self.tree;
        (1..tree.node_count()).filter(|&node| tree.node(node).kind == NodeKind::Folder)
    }

    pub(crate) fn make_folders(&mut self) -> Result<(), Error> {
        for node in self.folders() {
            let (found, mut builder) = (self.found[node], DirBuilder::new());
            // It is as private as it will be, but can be filled.
            #[cfg(unix)]
            builder.mode(self.attributes(node).mode.map_or(0o777, |mode| mode & 0o777 | OPEN));
            if found == Found::Other {
                self.within(node, |folder, name| folder.remove_file(name))?;
            }
            if let Found::Other | Found::Nothing = found {
                self.within(node, |folder, name| folder.create_dir_with(name, &builder))?;
                self.found[node] = Found::Ours;
            }
        }
        Ok(())
    }

    /// Gives folders their attributes if anything `was_written`, and else leaves them as they were.
    ///
    /// It goes from the inside out, since a mode may bar the way to what is below it.
    pub(crate) fn close_folders(&mut self, was_written: bool) -> Result<(), Error> {
        let mut result = Ok(());
        for node in self.folders().rev() {
            let mut attributes = self.attributes(node);
            match self.found[node] {
                Found::Nothing | Found::Other => continue,
                Found::ClosedFolder(mode) if !was_written => attributes = only_mode(mode),
                _ if !was_written => continue,
                Found::ClosedFolder(mode) if !self.options.force => attributes.mode = Some(mode),
                Found::Folder if !self.options.force => {
                    (attributes.mode, attributes.owner) = (None, None)
                }
                _ => {}
            }
            result = result.and(self.stamp(node, attributes));
        }
        result
    }

    pub(crate) fn make_links(&mut self) -> Result<(), Error> {
        for node in 1..self.tree.node_count() {
            let NodeKind::Link(target) = self.tree.node(node).kind else { continue };
            let (target, attributes) = (as_path(target), self.attributes(node));
            #[cfg(not(windows))]
            let make = |folder: &Dir, name: &str| folder.symlink_contents(&target, name);
            #[cfg(windows)]
            let make = |folder: &Dir, name: &str| folder.symlink_file(&target, name);
            let ((), draft) = self.draft(node, make)?;
            self.within(node, |folder, _| system::stamp(folder, draft.name.as_ref(), attributes))?;
            self.finish(draft)?;
        }
        Ok(())
    }

    /// Links a node to the first with its inode, if that was written and the system can.
    pub(crate) fn make_hard_link(&mut self, node: usize) -> Result<bool, Error> {
        let inode = self.tree.node(node).inode;
        if self.found[inode] != Found::Ours {
            return Ok(false);
        }
        let first = self.tree.node(inode);
        let from = self.open_dir(first.parent).map_err(|cause| self.failure(inode, cause))?;
        match self.draft(node, |folder, name| from.hard_link(as_path(first.name), folder, name)) {
            Ok(((), draft)) => self.finish(draft).map(|()| true),
            Err(_) => Ok(false),
        }
    }

    /// An empty file, which is private for now if it is to have a stored mode.
    pub(crate) fn begin_file(&mut self, node: usize) -> Result<(File, Draft), Error> {
        let mut options = OpenOptions::new();
        options.write(true).create_new(true);
        #[cfg(unix)]
        options.mode(self.attributes(node).mode.map_or(0o666, |_| 0o600));
        self.draft(node, |folder, name| Ok(folder.open_with(name, &options)?.into_std()))
    }

    pub(crate) fn finish_file(&mut self, file: File, draft: Draft) -> Result<(), Error> {
        let stamped = system::stamp_file(&file, self.attributes(draft.node));
        stamped.map_err(|cause| self.failure(draft.node, cause))?;
        drop(file);
        self.finish(draft)
    }

    /// Dropping a draft removes it too, but not under a path that is too long to name.
    pub(crate) fn abandon(&mut self, Draft { node, name, guard }: Draft) {
        let _ = self.within(node, |folder, _| guard.finish(|| folder.remove_file(name)));
    }

    fn draft<T>(
        &mut self,
        node: usize,
        make: impl Fn(&Dir, &str) -> io::Result<T>,
    ) -> Result<(T, Draft), Error> {
        static DRAFTS: AtomicU64 = AtomicU64::new(0);
        let result = self.parent(node).and_then(|(folder, path)| {
            loop {
                let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
                let name = format!(".grax-{}-{number}.tmp", std::process::id());
                match Unfinished::new(path.join(&name), || make(folder, &name)) {
                    Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                    made => break made.map(|(made, guard)| (made, Draft { node, name, guard })),
                }
            }
        });
        result.map_err(|cause| self.failure(node, cause))
    }

    /// Gives a draft its name.
    fn finish(&mut self, Draft { node, name, guard }: Draft) -> Result<(), Error> {
        let (parent, replaces) = (self.tree.node(node).parent, self.found[node] == Found::Other);
        let identify = |folder: &Dir, name: &Path| {
            Ok(look(folder, name)?.map(|metadata| system::identity(&metadata, parent, name)))
        };
        // Where case does not count, `README` may have taken the place of `Readme` by now.
        if self.within(node, identify)?.is_some_and(|it| !replaces || self.written.contains(&it)) {
            let cause = "another file has taken this name, perhaps in other case or Unicode form";
            return Err(self.failure(node, io::Error::new(ErrorKind::AlreadyExists, cause)));
        }
        self.within(node, |folder, target| guard.finish(|| folder.rename(&name, folder, target)))?;
        self.found[node] = Found::Ours;
        if replaces {
            let identity = self.within(node, identify)?;
            self.written.extend(identity);
        }
        Ok(())
    }

    /// Whether a node was written.
    pub(crate) fn has(&self, node: usize) -> bool {
        self.found[node] == Found::Ours
    }
}

fn only_mode(mode: u32) -> Attributes {
    let mut attributes = Attributes::default();
    attributes.mode = Some(mode);
    attributes
}

fn look(folder: &Dir, name: &Path) -> io::Result<Option<Metadata>> {
    match folder.symlink_metadata(name) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        found => found.map(Some),
    }
}

#[cfg(test)]
#[test]
fn force_does_not_replace_what_was_just_written() {
    let mut builder = grax_archive::Builder::new();
    builder.add_file("readme", grax_archive::Format::Raw, &b""[..]).unwrap();
    let (archive, top) =
        (builder.finish(&Default::default()).unwrap(), tempfile::tempdir().unwrap());
    std::fs::write(top.path().join("readme"), "earlier").unwrap();
    let options = Options { force: true, ..Options::default() };
    let mut disk = Disk::new(archive.paths().unwrap(), top.path(), &options).unwrap();
    disk.survey().unwrap();
    // On a disk that folds names, two nodes are in this state and lead to one file.
    let results = [(); 2].map(|()| {
        disk.found[1] = Found::Other;
        let (file, draft) = disk.begin_file(1).unwrap();
        disk.finish_file(file, draft).map_err(|error| error.to_string().contains("other case"))
    });
    assert_eq!(results, [Ok(()), Err(true)]);
}
