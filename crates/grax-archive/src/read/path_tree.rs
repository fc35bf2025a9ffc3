//! The one tree of paths: where every file, folder and link goes.

use std::collections::{HashMap, HashSet};
use std::num::NonZeroU64;
use std::ops::Range;

use hashbrown::HashTable;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::entry::{Attributes, Folder, InputFile, Link, Origin};
use crate::error::Error;
use crate::escape::Escaped;
use crate::format::tree::Tree;
use crate::packing::Packing;
use crate::read::archive::Archive;
use crate::stored_path::{content_name, relative_parts, tidy};

/// What unpacking writes, as numbered nodes. A folder's number is below those of all in it.
///
/// A path loses its root and all up to its last `..`, and a file that was decompressed loses that
/// extension. Of several versions of one stored path, the last is here. What has no place is in
/// [`PathTree::faults`]. It takes about 400 bytes a file.
///
/// ```
/// use grax_archive::{Builder, Format, NodeKind, PathTree};
///
/// let mut builder = Builder::new();
/// builder.add_file("/log/app.log", Format::Raw, &b"old\n"[..])?;
/// builder.add_file("/log/app.log", Format::Raw, &b"newer\n"[..])?;
/// let archive = builder.finish(&Default::default())?;
///
/// let tree = archive.paths()?;
/// let log = tree.child(PathTree::ROOT, b"log").unwrap();
/// let &[app] = tree.children(log) else { panic!() };
/// assert_eq!(tree.path(app), b"log/app.log");
/// assert!(matches!(tree.node(app).kind, NodeKind::File(file) if file.size == 6));
/// # Ok::<(), grax_archive::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct PathTree {
    slots: Vec<Slot>,
    names: Vec<u8>,
    by_name: HashTable<usize>,
    /// All nodes but the root, by their parent.
    children: Vec<usize>,
    /// In the archive's order: files, folders, links.
    pub(crate) members: Vec<Member>,
    faults: Vec<PathFault>,
}

/// A file, a folder or a link in a [`PathTree`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Node<'a> {
    /// The folder that holds it. The root is its own.
    pub parent: usize,
    /// Its name in that folder, which is empty only for the root.
    pub name: &'a [u8],
    /// What it is.
    pub kind: NodeKind<'a>,
    /// Its mode, time and owner, as far as they are stored.
    pub attributes: Attributes,
    /// The first of the nodes that are hard links to this file. As a rule, that is itself.
    pub inode: usize,
    /// How many nodes have that inode.
    pub link_count: u32,
    /// Whether its stored path lost a root or a `..`.
    pub is_made_relative: bool,
    /// Whether it lost the extension of its compression.
    pub is_renamed: bool,
}

/// What a [`Node`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind<'a> {
    /// A folder.
    Folder,
    /// A regular file.
    File(&'a InputFile),
    /// A symbolic link, with its target.
    Link(&'a [u8]),
}

/// Why something in an archive is not in its [`PathTree`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PathFault {
    /// A stored name or a link's target cannot be made a path.
    #[error("the stored name `{}` is no path that a file can have", Escaped(.0))]
    BadName(Vec<u8>),
    /// Two stored paths need one place. A folder has it, or else a file that was not renamed.
    #[error("`{}` and `{}` need the same path", Escaped(&.names[0]), Escaped(&.names[1]))]
    Collision {
        /// Their stored names, in the archive's order.
        names: [Vec<u8>; 2],
        /// The node that one of them has.
        node: usize,
        /// The other, if that is a file.
        hidden: Option<InputFile>,
    },
}

#[derive(Debug, Default)]
struct Slot {
    parent: usize,
    name: Range<usize>,
    children: Range<usize>,
    /// The last member with this path, which leads to the others.
    last: Option<usize>,
    /// The member that it stands for. For a folder, that is the first one in it.
    shown: usize,
    is_folder: bool,
    attributes: Attributes,
    inode: usize,
    link_count: u32,
}

#[derive(Debug)]
pub(crate) struct Member {
    pub(crate) item: Item,
    /// The member before it with the same path.
    earlier: Option<usize>,
    is_made_relative: bool,
    is_renamed: bool,
}

#[derive(Debug)]
pub(crate) enum Item {
    File(InputFile, Origin),
    Folder(Folder),
    Link(Link),
}

impl Item {
    pub(crate) fn name(&self) -> &[u8] {
        match self {
            Self::File(InputFile { name, .. }, _)
            | Self::Folder(Folder { name, .. })
            | Self::Link(Link { name, .. }) => name,
        }
    }
}

impl Archive {
    /// The tree of all paths. The first call makes it.
    pub fn paths(&self) -> Result<&PathTree, Error> {
        if let Some(paths) = self.paths.get() {
            return Ok(paths);
        }
        let tree = self.tree()?;
        let paths = PathTree::new(self, &tree, self.files(), &tree.folders, &tree.links, 0)?;
        Ok(self.paths.get_or_init(|| paths))
    }
}

/// The attributes of the folders that were noted, by the chained hash of their relative paths.
type Noted = HashMap<u64, Attributes>;

impl PathTree {
    /// The number of the folder under which all goes.
    pub const ROOT: usize = 0;

    /// The tree of some of an archive, each kind in its order. Paths lose their first `strip` parts.
    pub(crate) fn new(
        archive: &Archive,
        tree: &Tree,
        files: impl Iterator<Item = Result<InputFile, Error>>,
        folders: &[Folder],
        links: &[Link],
        strip: usize,
    ) -> Result<Self, Error> {
        let key = |name| relative_parts(name).0.iter().fold(0, chained);
        let noted = Noted::from_iter(tree.folders.iter().map(|f| (key(&f.name), f.attributes())));
        let attributes = folder_attributes(&noted, &[])[0];
        let mut paths = Self::default();
        paths.slots.push(Slot { is_folder: true, attributes, ..Slot::default() });
        for file in files {
            let file = file?;
            let origin = tree.origin(&file).map_or_else(|| guess_origin(archive, &file), Ok)?;
            paths.add(Item::File(file, origin), &noted, strip);
        }
        folders.iter().for_each(|folder| paths.add(Item::Folder(folder.clone()), &noted, strip));
        links.iter().for_each(|link| paths.add(Item::Link(link.clone()), &noted, strip));
        (1..paths.slots.len()).for_each(|node| paths.settle(node));
        paths.join_hard_links();
        paths.list_children();
        Ok(paths)
    }

    /// The number of nodes, the root included.
    pub fn node_count(&self) -> usize {
        self.slots.len()
    }

    /// The node with this number, which must be below [`PathTree::node_count`].
    pub fn node(&self, number: usize) -> Node<'_> {
        let slot = &self.slots[number];
        let member = if slot.is_folder { slot.last } else { Some(slot.shown) };
        let member = member.map(|member| &self.members[member]);
        Node {
            parent: slot.parent,
            name: self.name(number),
            kind: match member.filter(|_| !slot.is_folder).map(|member| &member.item) {
                Some(Item::File(file, _)) => NodeKind::File(file),
                Some(Item::Link(link)) => NodeKind::Link(&link.target),
                _ => NodeKind::Folder,
            },
            attributes: slot.attributes,
            inode: slot.inode,
            link_count: self.slots[slot.inode].link_count,
            is_made_relative: member.is_some_and(|member| {
                // A folder with anything in it is counted there.
                member.is_made_relative && slot.children.is_empty() && number != Self::ROOT
            }),
            is_renamed: member.is_some_and(|member| member.is_renamed),
        }
    }

    /// What has this name in a folder.
    pub fn child(&self, folder: usize, name: &[u8]) -> Option<usize> {
        let fits = |&node: &usize| self.slots[node].parent == folder && self.name(node) == name;
        self.by_name.find(hash(folder, name), fits).copied()
    }

    /// All that a folder holds, in ascending numbers.
    pub fn children(&self, folder: usize) -> &[usize] {
        &self.children[self.slots[folder].children.clone()]
    }

    /// A node's path from the root, with `/` between its parts.
    pub fn path(&self, mut node: usize) -> Vec<u8> {
        let mut names = Vec::new();
        while node != Self::ROOT {
            names.push(self.name(node));
            node = self.slots[node].parent;
        }
        names.reverse();
        names.join(&b'/')
    }

    /// What was left out, other than earlier versions of a path.
    pub fn faults(&self) -> &[PathFault] {
        &self.faults
    }

    fn name(&self, node: usize) -> &[u8] {
        &self.names[self.slots[node].name.clone()]
    }

    /// The members with a node's path, from the last to the first.
    fn members_at(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.slots[node].last, |&member| self.members[member].earlier)
    }

    /// The members at a node and below it, hidden ones too.
    pub(crate) fn members_under(&self, node: usize) -> Vec<usize> {
        let (mut members, mut waiting) = (Vec::new(), vec![node]);
        while let Some(node) = waiting.pop() {
            members.extend(self.members_at(node));
            waiting.extend(self.children(node));
        }
        members
    }

    /// The nodes whose paths end in `parts`.
    pub(crate) fn ending_in(&self, parts: &[&[u8]]) -> impl Iterator<Item = usize> {
        let up = |node, part: &&[u8]| (self.name(node) == *part).then(|| self.slots[node].parent);
        (1..self.slots.len()).filter(move |&node| parts.iter().try_rfold(node, up).is_some())
    }

    fn add(&mut self, item: Item, noted: &Noted, strip: usize) {
        let layers = if let Item::File(_, origin) = &item { origin.decompressions } else { 0 };
        let name = content_name(item.name(), layers);
        let ((parts, is_made_relative), number) = (relative_parts(&name), self.members.len());
        let (is_folder, mut earlier) = (matches!(item, Item::Folder(_)), None);
        if name.contains(&0) || parts.is_empty() && !is_folder {
            self.faults.push(PathFault::BadName(item.name().into()));
        } else if let Item::Link(Link { target, .. }) = &item
            && (target.is_empty() || target.contains(&0))
        {
            self.faults.push(PathFault::BadName(target.clone()));
        } else if parts.len() > strip || strip == 0 {
            let (mut node, mut folders) = (Self::ROOT, None);
            for depth in strip + 1..=parts.len() {
                node = self.child_or_new(node, parts[depth - 1]);
                let slot = &mut self.slots[node];
                if !slot.is_folder && (is_folder || depth < parts.len()) {
                    (slot.is_folder, slot.shown) = (true, number);
                    slot.attributes =
                        folders.get_or_insert_with(|| folder_attributes(noted, &parts))[depth];
                }
            }
            earlier = self.slots[node].last.replace(number);
        }
        let is_renamed = *name != *item.name();
        self.members.push(Member { item, earlier, is_made_relative, is_renamed });
    }

    fn child_or_new(&mut self, parent: usize, name: &[u8]) -> usize {
        self.child(parent, name).unwrap_or_else(|| {
            let Self { slots, names, by_name, .. } = self;
            let (node, place) = (slots.len(), names.len()..names.len() + name.len());
            names.extend(name);
            slots.push(Slot { parent, name: place, inode: node, ..Slot::default() });
            let rehash = |&node: &usize| hash(slots[node].parent, &names[slots[node].name.clone()]);
            by_name.insert_unique(hash(parent, name), node, rehash);
            node
        })
    }

    /// Chooses among the members with a node's path, and notes those that lose.
    fn settle(&mut self, node: usize) {
        if !self.slots[node].is_folder {
            let shown = self.members_at(node).min_by_key(|&m| self.members[m].is_renamed);
            let slot = &mut self.slots[node];
            slot.shown = shown.expect("only a folder is implied");
            slot.attributes = match &self.members[slot.shown].item {
                Item::File(_, origin) => origin.attributes(),
                Item::Link(link) => link.attributes(),
                Item::Folder(folder) => folder.attributes(),
            };
        }
        let Slot { shown, is_folder, .. } = self.slots[node];
        let item = |member: usize| &self.members[member].item;
        let key = |member| (matches!(item(member), Item::Link(_)), tidy(item(member).name()));
        let (mut seen, mut faults) = (HashSet::new(), Vec::new());
        for other in self.members_at(node).filter(|&other| other != shown) {
            let hidden = match item(other) {
                Item::Folder(_) => continue,
                Item::File(file, _) => Some(file),
                Item::Link(_) => None,
            };
            if (is_folder || key(other) != key(shown)) && seen.insert(key(other)) {
                let names = [other.min(shown), other.max(shown)].map(|m| item(m).name().to_vec());
                faults.push(PathFault::Collision { names, node, hidden: hidden.cloned() });
            }
        }
        self.faults.extend(faults);
    }

    fn join_hard_links(&mut self) {
        let mut first = HashMap::<(NonZeroU64, u64), usize>::new();
        for node in 0..self.slots.len() {
            let slot = &mut self.slots[node];
            if !slot.is_folder
                && let Item::File(file, Origin { hard_link: Some(set), .. }) =
                    &self.members[slot.shown].item
            {
                slot.inode = *first.entry((*set, file.size)).or_insert(node);
            }
            let inode = slot.inode;
            self.slots[inode].link_count += 1;
        }
    }

    fn list_children(&mut self) {
        self.children = Vec::from_iter(1..self.slots.len());
        self.children.sort_by_key(|&node| self.slots[node].parent);
        for (place, &node) in self.children.iter().enumerate() {
            let parent = self.slots[node].parent;
            let children = &mut self.slots[parent].children;
            *children = if children.end == 0 { place } else { children.start }..place + 1;
        }
    }
}

fn hash(parent: usize, name: &[u8]) -> u64 {
    xxh3_64_with_seed(name, parent as u64)
}

fn chained(above: u64, name: &&[u8]) -> u64 {
    xxh3_64_with_seed(name, above)
}

/// Those of the root and of each folder down a path. One that was not noted has the mode above it.
fn folder_attributes(noted: &Noted, parts: &[&[u8]]) -> Vec<Attributes> {
    let (mut key, mut all) = (0, vec![noted.get(&0).copied().unwrap_or_default()]);
    for (above, part) in parts.iter().enumerate() {
        key = chained(key, part);
        let own = noted.get(&key).copied().unwrap_or_default();
        all.push(Attributes { mode: own.mode.or(all[above].mode), ..own });
    }
    all
}

/// A file without an origin was decompressed if its name says it is compressed, but its bytes do not.
fn guess_origin(archive: &Archive, file: &InputFile) -> Result<Origin, Error> {
    let mut origin = Origin::default();
    if *content_name(&file.name, 1) != *file.name {
        let mut head = Vec::new();
        if let Some(record) = archive.record_at(file.records.start)?.filter(|_| file.is_raw()) {
            head.resize(record.length.min(Packing::HEAD_BYTES as u64) as usize, 0);
            archive.extract_into(&record, 0, &mut head)?;
        }
        origin.decompressions = Packing::of_head(&head).is_none().into();
    }
    Ok(origin)
}
