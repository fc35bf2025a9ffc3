//! What the caller chooses about a build.

/// The most layers that an index can have.
pub const MAX_LAYERS: usize = 64;

/// A point on the trade-off between size and speed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// A layer is added only if it makes the index 3 times smaller.
    Fast,
    /// A layer is added only if it makes the index 1.6 times smaller.
    #[default]
    Balanced,
    /// The compact encoding, with every layer that saves 6%.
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
}
