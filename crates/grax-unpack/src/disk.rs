//! Carrying a plan out. Every path is resolved by `cap-std`, which refuses to leave the root even if
//! another program puts a link in the way meanwhile.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use cap_std::fs::{Dir, DirBuilder, File, OpenOptions};
#[cfg(unix)]
use cap_std::fs::{DirBuilderExt, OpenOptionsExt, Permissions, PermissionsExt};
use grax_write::Unfinished;

use crate::error::Error;
use crate::name;
use crate::plan::{Kind, Plan, ROOT};

/// What was at a path before anything was written.
#[derive(Clone, Copy, PartialEq)]
enum Found {
    Nothing,
    Folder,
    Other,
}

pub(crate) struct Disk<'a> {
    plan: &'a Plan<'a>,
    root_path: &'a Path,
    root: Dir,
    force: bool,
    found: Vec<Found>,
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
    /// Looks at what is in the way, and refuses unless all of that may be replaced.
    pub(crate) fn survey(plan: &'a Plan, root_path: &'a Path, force: bool) -> Result<Self, Error> {
        let authority = cap_std::ambient_authority();
        let root = match Dir::open_ambient_dir(root_path, authority) {
            Err(error) if error.kind() == ErrorKind::NotFound => std::fs::create_dir_all(root_path)
                .and_then(|()| Dir::open_ambient_dir(root_path, authority)),
            opened => opened,
        };
        let root = root.map_err(|cause| Error::Write { path: root_path.into(), cause })?;
        let mut disk =
            Self { plan, root_path, root, force, found: vec![Found::Folder], open: None };
        for (number, node) in plan.nodes.iter().enumerate().skip(1) {
            let found = match disk.found[node.parent] {
                Found::Folder => disk.within(number, look)?,
                _ => Found::Nothing,
            };
            match (found, node.kind) {
                (Found::Folder, Kind::File(_) | Kind::Link(_)) => {
                    Err(Error::IsFolder(disk.path(number)))
                }
                (Found::Other, Kind::Folder) if !force => Err(Error::NotFolder(disk.path(number))),
                (Found::Other, _) if !force => Err(Error::Exists(disk.path(number))),
                _ => Ok(()),
            }?;
            disk.found.push(found);
        }
        Ok(disk)
    }

    fn path(&self, node: usize) -> PathBuf {
        let path = self.root_path.join(self.plan.path(node));
        path.strip_prefix(".").map_or(path.clone(), Path::to_owned)
    }

    pub(crate) fn failure(&self, node: usize, cause: io::Error) -> Error {
        Error::Write { path: self.path(node), cause }
    }

    /// The folder that holds a node, and the path of that.
    fn parent(&mut self, node: usize) -> io::Result<(&Dir, &Path)> {
        let parent = self.plan.nodes[node].parent;
        let open = match self.open.take().filter(|open| open.0 == parent) {
            Some(open) => open,
            None => {
                let path = Path::new(".").join(self.plan.path(parent));
                (parent, self.root.open_dir(&path)?, self.root_path.join(path))
            }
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
        let name = Path::new(&self.plan.nodes[node].name);
        let result = self.parent(node).and_then(|(folder, _)| work(folder, name));
        result.map_err(|cause| self.failure(node, cause))
    }

    fn folders(&self) -> impl DoubleEndedIterator<Item = usize> + use<'a> {
        let nodes = &self.plan.nodes;
        (ROOT + 1..nodes.len()).filter(|&node| nodes[node].kind == Kind::Folder)
    }

    pub(crate) fn make_folders(&mut self) -> Result<(), Error> {
        for node in self.folders() {
            let (found, mut builder) = (self.found[node], DirBuilder::new());
            // It is as private as it will be, but can be filled.
            #[cfg(unix)]
            builder.mode(self.plan.nodes[node].mode.map_or(0o777, |mode| mode & 0o777 | 0o700));
            if found == Found::Other {
                self.within(node, |folder, name| folder.remove_file(name))?;
            }
            if found != Found::Folder {
                self.within(node, |folder, name| folder.create_dir_with(name, &builder))?;
            }
        }
        Ok(())
    }

    /// Goes from the inside out, since a mode may bar the way to what is below it.
    pub(crate) fn set_folder_modes(&mut self) -> Result<(), Error> {
        #[cfg(unix)]
        for node in self.folders().rev() {
            let is_ours = self.force || self.found[node] != Found::Folder;
            if let Some(mode) = self.plan.nodes[node].mode.filter(|_| is_ours) {
                let mode = Permissions::from_mode(mode);
                self.within(node, |folder, name| {
                    unless_modeless(folder.set_permissions(name, mode))
                })?;
            }
        }
        Ok(())
    }

    pub(crate) fn make_links(&mut self) -> Result<(), Error> {
        for (number, node) in self.plan.nodes.iter().enumerate() {
            let Kind::Link(link) = node.kind else { continue };
            let target = name::as_path(&link.target);
            #[cfg(not(windows))]
            let make = |folder: &Dir, name: &str| folder.symlink_contents(&target, name);
            #[cfg(windows)]
            let make = |folder: &Dir, name: &str| folder.symlink_file(&target, name);
            let ((), draft) = self.draft(number, make)?;
            self.finish(draft)?;
        }
        Ok(())
    }

    /// An empty file with the mode that it is to have.
    pub(crate) fn begin_file(&mut self, node: usize) -> Result<(File, Draft), Error> {
        let (mode, mut options) = (self.plan.nodes[node].mode, OpenOptions::new());
        options.write(true).create_new(true);
        #[cfg(unix)]
        options.mode(mode.map_or(0o666, |_| 0o600));
        let (file, draft) = self.draft(node, |folder, name| folder.open_with(name, &options))?;
        #[cfg(unix)]
        if let Some(mode) = mode {
            let set = unless_modeless(file.set_permissions(Permissions::from_mode(mode)));
            set.map_err(|cause| self.failure(node, cause))?;
        }
        Ok((file, draft))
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
    pub(crate) fn finish(&mut self, Draft { node, name, guard }: Draft) -> Result<(), Error> {
        let was_free = self.found[node] == Found::Nothing;
        self.within(node, |folder, target| {
            // Where case does not count, `README` may have taken the place of `Readme` by now.
            if was_free && look(folder, target)? != Found::Nothing {
                let cause = "another file has taken this name, perhaps in other case";
                return Err(io::Error::new(ErrorKind::AlreadyExists, cause));
            }
            guard.finish(|| folder.rename(&name, folder, target))
        })
    }
}

fn look(folder: &Dir, name: &Path) -> io::Result<Found> {
    match folder.symlink_metadata(name) {
        Ok(metadata) => Ok(if metadata.is_dir() { Found::Folder } else { Found::Other }),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Found::Nothing),
        Err(error) => Err(error),
    }
}

/// Lets off a file system without modes, such as FAT.
#[cfg(unix)]
fn unless_modeless(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| match error.kind() {
        ErrorKind::PermissionDenied | ErrorKind::Unsupported => Ok(()),
        _ => Err(error),
    })
}
