//! Where everything goes, worked out from the archive alone.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;

use grax_archive::{Archive, InputFile, Link, Packing, Selection, Tree};

use crate::error::Error;
use crate::name;

/// The number of the folder under which all goes.
pub(crate) const ROOT: usize = 0;
const SET_ID_BITS: u32 = 0o6000;

/// What was written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unpacked {
    /// The files.
    pub files: u64,
    /// The symbolic links.
    pub links: u64,
    /// The stored paths that lost a leading `/`, or all up to their last `..`.
    pub made_relative: u64,
    /// The files that had been compressed, and lost that extension.
    pub renamed: u64,
    /// The files that lost a set-user-ID or set-group-ID bit.
    pub lost_set_id: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind<'a> {
    Folder,
    File(&'a InputFile),
    Link(&'a Link),
}

pub(crate) struct Node<'a> {
    pub(crate) parent: usize,
    pub(crate) name: OsString,
    pub(crate) kind: Kind<'a>,
    /// Without one, the umask decides.
    pub(crate) mode: Option<u32>,
    /// The first stored name that needed this.
    stored: &'a [u8],
}

pub(crate) struct Plan<'a> {
    /// A folder comes before all that is in it.
    pub(crate) nodes: Vec<Node<'a>>,
    children: HashMap<(usize, OsString), usize>,
    pub(crate) summary: Unpacked,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(archive: &Archive, selections: &'a [Selection]) -> Result<Self, Error> {
        let (name, kind) = (OsString::new(), Kind::Folder);
        let nodes = vec![Node { parent: ROOT, name, kind, mode: None, stored: b"." }];
        let mut plan = Self { nodes, children: HashMap::new(), summary: Unpacked::default() };
        let tree = archive.tree()?;
        for selection in selections {
            selection.files.iter().try_for_each(|file| plan.add_file(archive, &tree, file))?;
            for folder in &selection.folders {
                plan.add(&folder.name, &folder.name, Kind::Folder)?;
            }
            for link in &selection.links {
                if link.target.is_empty() || link.target.contains(&0) {
                    return Err(Error::BadName(link.target.clone()));
                }
                let is_new = plan.add(&link.name, &link.name, Kind::Link(link))?.is_some();
                plan.summary.links += u64::from(is_new);
            }
        }
        plan.choose_folder_modes(&tree);
        Ok(plan)
    }

    fn add_file(
        &mut self,
        archive: &Archive,
        tree: &Tree,
        file: &'a InputFile,
    ) -> Result<(), Error> {
        let origin = tree.origin(file);
        let layers = match origin {
            Some(origin) => origin.decompressions,
            None => was_decompressed(archive, file)?.into(),
        };
        let mut name = file.name.clone();
        for _ in 0..layers {
            name = name::decompressed(&name).unwrap_or(name);
        }
        if let Some(node) = self.add(&file.name, &name, Kind::File(file))? {
            let mode = origin.and_then(|origin| origin.mode);
            self.nodes[node].mode = mode.map(|mode| mode & !SET_ID_BITS);
            self.summary.files += 1;
            self.summary.renamed += u64::from(name != file.name);
            self.summary.lost_set_id += u64::from(mode != self.nodes[node].mode);
        }
        Ok(())
    }

    /// Adds something with the folders above it. Returns its number, unless it was there already.
    fn add(
        &mut self,
        stored: &'a [u8],
        name: &[u8],
        kind: Kind<'a>,
    ) -> Result<Option<usize>, Error> {
        let (parts, is_cut) = name::relative_parts(name);
        if name.contains(&0) || parts.is_empty() && kind != Kind::Folder {
            return Err(Error::BadName(stored.into()));
        }
        let (mut node, before, depth) = (ROOT, self.nodes.len(), parts.len());
        for (level, name) in (1..).zip(parts) {
            let (parent, kind) = (node, if level == depth { kind } else { Kind::Folder });
            node = *self.children.entry((parent, name)).or_insert_with_key(|(_, name)| {
                self.nodes.push(Node { parent, name: name.clone(), kind, mode: None, stored });
                self.nodes.len() - 1
            });
            if self.nodes[node].kind != kind {
                let names = [self.nodes[node].stored.into(), stored.into()];
                return Err(Error::Collision { names, path: self.path(node) });
            }
        }
        self.summary.made_relative += u64::from(is_cut && node >= before);
        Ok((node >= before).then_some(node))
    }

    fn choose_folder_modes(&mut self, tree: &Tree) {
        for folder in tree.folders() {
            let child = |parent, name| self.children.get(&(parent, name)).copied();
            let node = name::relative_parts(&folder.name).0.into_iter().try_fold(ROOT, child);
            if let Some(node) = node.filter(|&node| self.nodes[node].kind == Kind::Folder) {
                self.nodes[node].mode = folder.mode;
            }
        }
        for node in ROOT + 1..self.nodes.len() {
            if let Node { kind: Kind::Folder, mode: None, parent, .. } = self.nodes[node] {
                self.nodes[node].mode = self.nodes[parent].mode;
            }
        }
    }

    /// Its path within the root, which is empty for the root itself.
    pub(crate) fn path(&self, mut node: usize) -> PathBuf {
        let mut names = Vec::new();
        while node != ROOT {
            names.push(&self.nodes[node].name);
            node = self.nodes[node].parent;
        }
        names.into_iter().rev().collect()
    }
}

/// Guesses for a file without an origin: its name says that it is compressed, but its bytes do not.
fn was_decompressed(archive: &Archive, file: &InputFile) -> Result<bool, Error> {
    if name::decompressed(&file.name).is_none() {
        return Ok(false);
    }
    let Some(record) = archive.record_at(file.records.start)?.filter(|_| file.is_raw()) else {
        return Ok(true);
    };
    let mut head = vec![0; record.length.min(Packing::HEAD_BYTES as u64) as usize];
    archive.extract_into(&record, 0, &mut head)?;
    Ok(Packing::of_head(&head).is_none())
}
