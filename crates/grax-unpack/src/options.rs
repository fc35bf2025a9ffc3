//! What the caller chooses.

use grax_archive::{Attributes, Node, NodeKind};

const SET_ID_BITS: u32 = 0o6000;

/// The settings of [`unpack`](crate::unpack). Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Whether to replace the files and links that are in the way, and to set the modes of folders
    /// that exist. No folder is ever removed.
    pub force: bool,
    /// How many leading parts each path loses. What has no more is left out.
    pub strip_components: usize,
    /// Whether to leave the times at now.
    pub touch: bool,
    /// Whether to restore stored owners, and with them set-user-ID and set-group-ID bits.
    pub same_owner: bool,
}

impl Options {
    /// Those that a node is to have on the disk.
    pub(crate) fn attributes(&self, node: &Node) -> Attributes {
        let mut attributes = node.attributes;
        attributes.modified.take_if(|_| self.touch);
        attributes.owner.take_if(|_| !self.same_owner);
        if node.kind != NodeKind::Folder && attributes.owner.is_none() {
            attributes.mode = attributes.mode.map(|mode| mode & !SET_ID_BITS);
        }
        attributes
    }
}
