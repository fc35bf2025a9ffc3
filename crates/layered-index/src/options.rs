//! What the caller chooses about a build.

/// The most layers that an index can have.
pub const MAX_LAYERS: usize = 64;

/// The most memory that a [`Writer`](crate::Writer) takes, unless it is given another limit.
pub const DEFAULT_BUILD_MEMORY: u64 = 2 << 30;
/// The least limit with which a [`Writer`](crate::Writer) works.
pub const LEAST_BUILD_MEMORY: u64 = 32 << 20;
/// The most memory that decoded pages take, unless the index is given another limit.
pub const DEFAULT_READ_MEMORY: u64 = 256 << 20;

/// A point on the trade-off between size and speed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// A flat file, in which a layer is added only if it makes the index 3 times smaller.
    Fast,
    /// Small pages. Once expanded, it has the layers that each make it 1.6 times smaller.
    #[default]
    Balanced,
    /// Large pages, with every layer that saves a few percent. If flat, the compact encoding.
    Small,
}

/// How the planner picks the layers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// By a profile.
    Profile(Profile),
    /// The fastest index whose file has at most this many bytes: the paper's M.
    Budget(u64),
    /// The smallest index with exactly this many layers. Zero layers is the packed text.
    Layers(usize),
}

impl Default for Target {
    fn default() -> Self {
        Self::Profile(Profile::default())
    }
}

/// The settings of [`Index::build`](crate::Index::build). Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BuildOptions {
    /// The size and speed to aim for.
    pub target: Target,
    /// The bytes that get [`Index::rank`](crate::Index::rank) and
    /// [`Index::select`](crate::Index::select). Each that occurs adds about 2.5 bytes a phrase.
    pub rank: Vec<u8>,
    /// The XXH3-64 hash of the text, with seed 0, for [`Index::verify`](crate::Index::verify).
    pub text_checksum: Option<u64>,
    /// The caller's own data, by kind, for [`Index::section`](crate::Index::section).
    ///
    /// Kinds start at 256, and `grax-archive` uses those below 512. The file's checksums cover
    /// these sections, and they count toward a budget.
    pub sections: Vec<(u32, Vec<u8>)>,
    /// Whether the file holds the layout that queries run on, in place of compressed pages.
    ///
    /// That is larger, but needs no decoding, and processes share it. It always does with
    /// [`Profile::Fast`], [`Target::Layers`] or [`rank`](Self::rank).
    pub flat: bool,
    /// The most memory for a [`Writer`](crate::Writer), if not [`DEFAULT_BUILD_MEMORY`].
    pub memory: Option<u64>,
}

impl BuildOptions {
    /// Whether volumes that were made with `other` suit these options too.
    pub(crate) fn stores_like(&self, other: &Self) -> bool {
        let ranks = |a: &Self, b: &Self| a.rank.iter().all(|byte| b.rank.contains(byte));
        let budgets = matches!((self.target, other.target), (Target::Budget(_), Target::Budget(_)));
        (budgets || self.target == other.target)
            && self.flat == other.flat
            && ranks(self, other)
            && ranks(other, self)
    }

    pub(crate) fn must_be_flat(&self) -> bool {
        let is_flat = matches!(self.target, Target::Profile(Profile::Fast) | Target::Layers(_));
        is_flat || self.flat || !self.rank.is_empty()
    }
}
