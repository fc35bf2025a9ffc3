//! The bytes of a file, below the meaning of its sections. See `docs/format.md`.

mod afar;
pub(crate) mod contents;
pub(crate) mod directory;
pub(crate) mod fields;
pub(crate) mod kind;
mod legacy;
pub(crate) mod mapping;
pub(crate) mod packed;
mod section;
#[cfg(feature = "build")]
pub(crate) mod sink;
mod source;

pub(crate) use afar::Afar;
pub(crate) use directory::{Container, VERSION};
pub(crate) use section::{Bytes, Row, Section};
pub use source::Source;

use mapping::View;

/// The sections of one flat form by kind, in order.
pub(crate) type Sections = [(u32, View)];

/// The first section of a kind.
pub(crate) fn find(sections: &Sections, kind: u32) -> Option<&View> {
    sections.iter().find(|section| section.0 == kind).map(|section| &section.1)
}
