//! The pointers of `sec:traversal`, each built on the one before: node, character and fast.

mod character;
mod fast;
mod iter;
mod node;

pub use character::CharPointer;
pub use fast::FastPointer;
pub use iter::{Chars, PackedChars};
pub use node::NodePointer;
