//! The one rule by which names stand for files, folders and links.

use std::collections::HashSet;

use fast_glob::glob_match;
use unicode_normalization::UnicodeNormalization;

use crate::escape::unescape;
use crate::read::alias::Way;
use crate::read::name;
use crate::read::path_tree::Item;
use crate::stored_path::{relative_parts, tidy};
use crate::{Archive, Error, Folder, InputFile, Link, NodeKind, PathTree, Tree};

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
    /// Whether the name was that of one file, and not of a folder or a link, or a glob.
    pub is_file: bool,
}

/// Looks up names that may stand for a file, a link, a whole folder, or all that a glob matches.
///
/// The first of these that fits anything decides. Unless it is a glob, it must fit only one.
///
/// | name | for `runs/S7/GCF_01_a.hap1.fa.gz` |
/// |---|---|
/// | A stored path, with or without `./` | `runs/S7/GCF_01_a.hap1.fa.gz`, `runs/S7` |
/// | A trailing part of a file's | `GCF_01_a.hap1.fa.gz` |
/// | A file's name without compression and last extension | `GCF_01_a.hap1` |
/// | A file's name up to any dot | `GCF_01_a` |
/// | A trailing part of a folder's or a link's path | `S7` |
/// | A file's name up to a `_` | `GCF_01` |
/// | A glob | `*.gz`, `runs/S*` |
///
/// A last `/` means a folder. A name may be [`Escaped`](crate::Escaped), in the other Unicode form,
/// or end in `#K` for the Kth version of a path. Any but a file's stored path reads all names.
#[derive(Debug)]
pub struct Selector<'a> {
    archive: &'a Archive,
    takes_versions: bool,
    /// Whether a file's short name comes before a folder's stored path.
    prefers_files: bool,
}

impl Archive {
    /// The one input file that `name` stands for, by the rule of [`Archive::files_named`].
    pub fn file(&self, name: impl AsRef<[u8]>) -> Result<InputFile, Error> {
        let name = name.as_ref();
        let mut files = self.files_named([name])?;
        match &files[..] {
            [_] => Ok(files.remove(0)),
            _ if is_folder(name) => Err(Error::UnknownFile(name.into())),
            _ => Err(several(name, &files)),
        }
    }

    /// The input files that `names` stand for, in that order and each once. Each must give some.
    ///
    /// The rule is that of [`Selector`], but a name that is both a file's short name and a
    /// folder's path means the file.
    ///
    /// ```
    /// # let mut builder = grax_archive::Builder::new();
    /// # for name in ["S1/contigs.fa", "S2/contigs.fa", "ref/GCF_01_genomic.fa"] {
    /// #     builder.add_file(name, grax_archive::Format::Raw, &b""[..])?;
    /// # }
    /// # let archive = builder.finish(&Default::default())?;
    /// let files = archive.files_named(["GCF_01", "S2", "S*"])?;
    /// let names = Vec::from_iter(files.iter().map(|file| file.name.escape_ascii().to_string()));
    /// assert_eq!(names, ["ref/GCF_01_genomic.fa", "S2/contigs.fa", "S1/contigs.fa"]);
    /// # Ok::<(), grax_archive::Error>(())
    /// ```
    pub fn files_named(
        &self,
        names: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Vec<InputFile>, Error> {
        let mut selector = Selector { prefers_files: true, ..Selector::new(self) };
        let (mut files, mut seen) = (Vec::new(), HashSet::new());
        for name in names {
            let found = selector.select(&name)?.files;
            if found.is_empty() {
                return Err(Error::UnknownFile(name.as_ref().into()));
            }
            files.extend(found.into_iter().filter(|file| seen.insert(file.number)));
        }
        Ok(files)
    }
}

impl PathTree {
    /// The tree of all that is in any of `selections`. Paths lose their first `strip` parts, and
    /// what has no more is left out.
    pub fn of(archive: &Archive, selections: &[Selection], strip: usize) -> Result<Self, Error> {
        let mut files = Vec::from_iter(selections.iter().flat_map(|s| &s.files));
        files.sort_by_key(|file| file.number);
        files.dedup();
        let folders = Vec::from_iter(selections.iter().flat_map(|s| s.folders.iter().cloned()));
        let links = Vec::from_iter(selections.iter().flat_map(|s| s.links.iter().cloned()));
        let files = files.into_iter().cloned().map(Ok);
        Self::new(archive, &archive.tree()?, files, &folders, &links, strip)
    }
}

type Found = Result<Option<Selection>, Error>;

impl<'a> Selector<'a> {
    /// A selector that has read nothing yet.
    pub fn new(archive: &'a Archive) -> Self {
        Self { archive, takes_versions: false, prefers_files: false }
    }

    /// Lets a path that is stored several times stand for all its versions, and be no error.
    pub fn with_versions(self) -> Self {
        Self { takes_versions: true, ..self }
    }

    /// Everything in the archive.
    pub fn all(&self) -> Result<Selection, Error> {
        let Tree { folders, links, .. } = self.archive.tree()?;
        let files = self.archive.files().collect::<Result<_, _>>()?;
        Ok(Selection { files, folders, links, is_file: false })
    }

    /// What `name` stands for.
    pub fn select(&mut self, name: impl AsRef<[u8]>) -> Result<Selection, Error> {
        let name = name.as_ref();
        for spelling in [name.to_vec()].into_iter().chain(other_forms(name)) {
            if let Some(selection) = self.find(&spelling)? {
                return Ok(selection);
            }
        }
        Err(Error::UnknownFile(name.into()))
    }

    fn find(&self, name: &[u8]) -> Found {
        let stored = name::resolve(name, |name| self.archive.files_named_exactly(name))?;
        if !stored.is_empty() || name.is_empty() {
            return self.files(name, &stored);
        }
        let short = |ways| move || self.by_alias(name, ways);
        let steps: [&dyn Fn() -> Found; 7] = [
            &short(&[Way::Path]),
            &|| if self.prefers_files { Ok(None) } else { self.by_path(name) },
            &short(&[Way::Tail, Way::Stem, Way::Start]),
            &|| self.by_path(name),
            &|| self.by_tail(name),
            &short(&[Way::Word]),
            &|| self.by_glob(name),
        ];
        steps.iter().find_map(|step| step().transpose()).transpose()
    }

    fn by_alias(&self, name: &[u8], ways: &[Way]) -> Found {
        if is_folder(name) {
            return Ok(None);
        }
        self.files(name, &name::resolve(name, |name| self.archive.files_with_alias(name, ways))?)
    }

    /// The files with these numbers, which must be one, or versions of one.
    fn files(&self, name: &[u8], numbers: &[u64]) -> Found {
        let read = |numbers: &[u64]| -> Result<Vec<_>, _> {
            numbers.iter().map(|&number| self.archive.numbered_file(number)).collect()
        };
        let mut files = read(numbers)?;
        let Some(path) = files.first().map(|file| tidy(&file.name)) else { return Ok(None) };
        let is_one_path = files.iter().all(|file| tidy(&file.name) == path);
        if files.len() > 1 && !(self.takes_versions && is_one_path) {
            return Err(several(name, &files));
        } else if self.takes_versions && name == files[0].name {
            // Other versions may be spelled with `./`.
            files = read(&self.archive.files_with_alias(name, &[Way::Path])?)?;
        }
        Ok(Some(Selection { is_file: files.len() == 1, files, ..Selection::default() }))
    }

    /// The folder or the link with this path.
    fn by_path(&self, name: &[u8]) -> Found {
        let (paths, path) = (self.archive.paths()?, tidy(&plain(name)));
        let (parts, _) = relative_parts(&path);
        let node = parts.iter().try_fold(PathTree::ROOT, |node, part| paths.child(node, part));
        let node = node.filter(|&node| is_wanted(paths, node, name));
        let members = match node {
            Some(PathTree::ROOT) => Vec::from_iter(0..paths.members.len()),
            node => node.map_or(Vec::new(), |node| paths.members_under(node)),
        };
        // `/log` and `log` are one folder in the tree, but each has its own stored paths.
        let is_own = |&member: &usize| {
            let stored = tidy(paths.members[member].item.name());
            let rest = stored.strip_prefix(&path[..]);
            rest.is_some_and(|rest| {
                path.is_empty() || path == b"/" || matches!(rest, [] | [b'/', ..])
            })
        };
        Ok(selection(paths, members.into_iter().filter(is_own).collect()))
    }

    /// The folder or the link whose path ends in this.
    fn by_tail(&self, name: &[u8]) -> Found {
        let (paths, path) = (self.archive.paths()?, plain(name));
        let (parts, is_cut) = relative_parts(&path);
        if parts.is_empty() || is_cut {
            return Ok(None);
        }
        let nodes = paths.ending_in(&parts).filter(|&node| is_wanted(paths, node, name));
        match Vec::from_iter(nodes)[..] {
            [] => Ok(None),
            [node] => Ok(selection(paths, paths.members_under(node))),
            ref all @ [first, second, ..] => {
                let files = Box::new([first, second].map(|node| paths.path(node)));
                Err(Error::AmbiguousFile { name: name.into(), count: all.len() as u64, files })
            }
        }
    }

    /// One without a `/` matches a name at any depth. Another is tried on whole paths first.
    fn by_glob(&self, name: &[u8]) -> Found {
        if !name.iter().any(|byte| b"*?[{".contains(byte)) {
            return Ok(None);
        }
        let (paths, mut pattern) = (self.archive.paths()?, name);
        while let [rest @ .., b'/'] = pattern {
            pattern = rest;
        }
        let starts = ["", "**/"].into_iter().skip((!pattern.contains(&b'/')).into());
        let mut starts = starts.take(if pattern.starts_with(b"./") { 1 } else { 2 });
        while let [b'.', b'/', rest @ ..] = pattern {
            pattern = rest;
        }
        // A leading `!` is part of a name, where the matcher would take it for "all but".
        let escape = if pattern.starts_with(b"!") { "\\" } else { "" };
        Ok(starts.find_map(|start| {
            let itself = [start.as_bytes(), escape.as_bytes(), pattern].concat();
            fast_glob::validate(&itself).ok()?;
            let within = [&itself[..], b"/**"].concat();
            let fits = |&member: &usize| {
                let item = &paths.members[member].item;
                let path = tidy(item.name());
                let may_be_itself = !is_folder(name) || matches!(item, Item::Folder(_));
                glob_match(&within, &path) || may_be_itself && glob_match(&itself, &path)
            };
            selection(paths, (0..paths.members.len()).filter(fits).collect())
        }))
    }
}

fn is_folder(name: &[u8]) -> bool {
    name.last().is_some_and(|&last| std::path::is_separator(last.into()))
}

fn plain(name: &[u8]) -> Vec<u8> {
    unescape(name).unwrap_or(name.into())
}

fn is_wanted(paths: &PathTree, node: usize, name: &[u8]) -> bool {
    match paths.node(node).kind {
        NodeKind::Folder => true,
        NodeKind::Link(_) => !is_folder(name),
        NodeKind::File(_) => false,
    }
}

fn selection(paths: &PathTree, mut members: Vec<usize>) -> Option<Selection> {
    members.sort_unstable();
    let mut selection = Selection::default();
    for &member in &members {
        match &paths.members[member].item {
            Item::File(file, _) => selection.files.push(file.clone()),
            Item::Folder(folder) => selection.folders.push(folder.clone()),
            Item::Link(link) => selection.links.push(link.clone()),
        }
    }
    (!members.is_empty()).then_some(selection)
}

/// The error for a name that fits two or more files.
fn several(name: &[u8], files: &[InputFile]) -> Error {
    let (name, count) = (name.to_vec(), files.len() as u64);
    match files.iter().find(|file| file.name != files[0].name) {
        Some(other) => {
            let files = Box::new([files[0].name.clone(), other.name.clone()]);
            Error::AmbiguousFile { name, count, files }
        }
        None => Error::RepeatedName { name, count },
    }
}

/// `name` with its parts composed or decomposed. A folder may be in one form, and its files in
/// the other.
fn other_forms(name: &[u8]) -> Vec<Vec<u8>> {
    const MOST: usize = 64;
    let Some(text) = str::from_utf8(name).ok().filter(|text| !text.is_ascii()) else {
        return Vec::new();
    };
    let mut forms = vec![String::new()];
    for part in text.split_inclusive('/') {
        let mut ends: Vec<String> = vec![part.nfc().collect(), part.nfd().collect()];
        ends.dedup();
        let longer = forms.iter().flat_map(|form| ends.iter().map(move |end| form.clone() + end));
        forms = longer.take(MOST).collect();
    }
    forms.push(text.nfd().collect());
    forms.into_iter().filter(|form| form != text).map(String::into_bytes).collect()
}
