//! The modes, folders and links of an archive, and the names that stand for whole folders.

use std::collections::BTreeSet;

use crate::alias::tidy;
use crate::format::fields::Fields;
use crate::format::kind;
use crate::format::tree::Tree;
use crate::{Archive, Error, Folder, InputFile, Link, Origin, name};

impl Archive {
    /// Reads the modes, folders and links. An archive of format 1 has none.
    pub fn tree(&self) -> Result<Tree, Error> {
        let section = self.index().section(kind::TREE).map(Fields);
        section.map_or(Ok(Tree::default()), |fields| Tree::decode(fields, self.file_count()))
    }
}

impl Tree {
    /// What a file was before it was stored, if that was noted.
    pub fn origin(&self, file: &InputFile) -> Option<Origin> {
        self.origin_of(file.number)
    }
}

/// Some of what an archive holds, each kind in the archive's order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// The input files.
    pub files: Vec<InputFile>,
    /// The folders that were noted.
    pub folders: Vec<Folder>,
    /// The symbolic links.
    pub links: Vec<Link>,
    /// Whether the name was that of one file, and not of a folder or a link.
    pub is_file: bool,
}

/// Looks up names that may stand for a file, a link or a whole folder.
#[derive(Debug)]
pub struct Selector<'a> {
    archive: &'a Archive,
    /// Made for the first name that is not a file's stored path.
    paths: Option<Paths>,
}

#[derive(Debug)]
struct Paths {
    tree: Tree,
    /// Each tidy path with a `/` after it, so that a folder's are those that start as it does.
    sorted: Vec<(Vec<u8>, Member)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Member {
    File(u64),
    Folder(usize),
    Link(usize),
}

fn key(path: &[u8]) -> Vec<u8> {
    let mut key = tidy(path);
    key.extend(key.last().is_some_and(|&last| last != b'/').then_some(b'/'));
    key
}

impl<'a> Selector<'a> {
    /// A selector that has read nothing yet.
    pub fn new(archive: &'a Archive) -> Self {
        Self { archive, paths: None }
    }

    /// Everything in the archive.
    pub fn all(&self) -> Result<Selection, Error> {
        let Tree { folders, links, .. } = self.archive.tree()?;
        let files = self.archive.files().collect::<Result<_, _>>()?;
        Ok(Selection { files, folders, links, is_file: false })
    }

    /// What `name` stands for. The first of these that fits decides:
    ///
    /// 1. the stored path of a file, a link or a folder;
    /// 2. a short name of a file, as for [`Archive::file`];
    /// 3. a trailing part of the path of a link or a folder, which must fit only one.
    pub fn select(&mut self, name: impl AsRef<[u8]>) -> Result<Selection, Error> {
        let (archive, name) = (self.archive, name.as_ref());
        let file = || {
            let files = vec![archive.file(name)?];
            Ok(Selection { files, is_file: true, ..Selection::default() })
        };
        if name.is_empty() || !name::resolve(name, |n| archive.files_named_exactly(n))?.is_empty() {
            return file();
        }
        let paths = match &mut self.paths {
            Some(paths) => paths,
            none => none.insert(Paths::new(archive)?),
        };
        let key = key(&crate::escape::unescape(name).unwrap_or(name.into()));
        match paths.under(&key) {
            [] => {}
            [(path, Member::File(_)), ..] if *path == key => return file(),
            members => return paths.selection(members, archive),
        }
        match (file(), &Vec::from_iter(paths.ending_in(&key))[..]) {
            (Err(Error::UnknownFile(_)), [path]) => paths.selection(paths.under(path), archive),
            (Err(Error::UnknownFile(name)), all @ [first, second, ..]) => {
                let files = Box::new([first.to_vec(), second.to_vec()]);
                Err(Error::AmbiguousFile { name, count: all.len() as u64, files })
            }
            (result, _) => result,
        }
    }
}

impl Paths {
    fn new(archive: &Archive) -> Result<Self, Error> {
        let tree = archive.tree()?;
        let file = |file: InputFile| (key(&file.name), Member::File(file.number));
        let mut sorted = archive.files().map(|f| f.map(file)).collect::<Result<Vec<_>, _>>()?;
        sorted.extend((0..).zip(&tree.folders).map(|(n, f)| (key(&f.name), Member::Folder(n))));
        sorted.extend((0..).zip(&tree.links).map(|(n, link)| (key(&link.name), Member::Link(n))));
        sorted.sort_unstable();
        Ok(Self { tree, sorted })
    }

    fn under(&self, key: &[u8]) -> &[(Vec<u8>, Member)] {
        let rest = &self.sorted[self.sorted.partition_point(|(path, _)| &path[..] < key)..];
        &rest[..rest.partition_point(|(path, _)| path.starts_with(key))]
    }

    /// The paths, and the folders on the way to them, whose last parts are `key`.
    fn ending_in(&self, key: &[u8]) -> BTreeSet<&[u8]> {
        let tail = [b"/", key].concat();
        let (finder, mut found) = (memchr::memmem::Finder::new(&tail), BTreeSet::new());
        for (path, _) in &self.sorted {
            found.extend(finder.find_iter(path).map(|start| &path[..start + tail.len()]));
        }
        found
    }

    fn selection(
        &self,
        found: &[(Vec<u8>, Member)],
        archive: &Archive,
    ) -> Result<Selection, Error> {
        let mut members = Vec::from_iter(found.iter().map(|&(_, member)| member));
        members.sort_unstable();
        let mut selection = Selection::default();
        for member in members {
            match member {
                Member::File(number) => selection.files.push(archive.numbered_file(number)?),
                Member::Folder(number) => selection.folders.push(self.tree.folders[number].clone()),
                Member::Link(number) => selection.links.push(self.tree.links[number].clone()),
            }
        }
        Ok(selection)
    }
}
