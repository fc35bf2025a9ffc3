//! The character pointers of `lemma:char_pointers_in_tn`.

use succinct_child::Probe;

use crate::{NodePointer, Side};

/// `cor:char_ptrs`: a pointer to one character, which moves either way in four steps at most.
///
/// A move returns a new pointer and leaves this one valid. The text is cyclic.
///
/// ```
/// use access_engine::{Space, WeightedAccess};
///
/// let grammar = access_engine::grammar_core::classic::literal(b"ring");
/// let text = WeightedAccess::new(&grammar, Space::default())?;
/// let first = text.pointer(0).unwrap();
/// assert_eq!((first.backward().offset(), first.backward().value()), (3, b'g'.into()));
/// assert_eq!(first.forward().value(), b'i'.into());
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CharPointer<'a> {
    leaf: NodePointer<'a>,
}

impl<'a> CharPointer<'a> {
    pub(crate) fn new(root: NodePointer<'a>, offset: u64, probe: &mut impl Probe) -> Option<Self> {
        let mut node = Some(root).filter(|root| offset < root.weight())?;
        while node.value().is_none() {
            node = node.push_child(offset, probe)?;
        }
        Some(Self { leaf: node })
    }

    /// The character.
    pub fn value(&self) -> u32 {
        self.leaf.value().expect("a character pointer is at a leaf")
    }

    /// The weight of the text before the character.
    pub fn offset(&self) -> u64 {
        self.leaf.node().offset
    }

    /// The weight of the character.
    pub fn weight(&self) -> u64 {
        self.leaf.weight()
    }

    /// The next character.
    #[must_use]
    pub fn forward(&self) -> Self {
        self.step_probed(Side::Right, &mut ())
    }

    /// The previous character.
    #[must_use]
    pub fn backward(&self) -> Self {
        self.step_probed(Side::Left, &mut ())
    }

    /// The neighbour on this side, with a step for each operation on a node pointer.
    #[must_use]
    pub fn step_probed(&self, side: Side, probe: &mut impl Probe) -> Self {
        let turn = self.leaf.pop_until_sibling(side, probe);
        let sibling = match turn.pop(probe) {
            // The root is its own sibling, which makes the text cyclic.
            None => turn,
            Some(parent) => {
                let beside = match side {
                    Side::Left => turn.node().offset - 1,
                    Side::Right => turn.node().offset + turn.weight(),
                };
                parent.push_child(beside, probe).expect("the node has a sibling on this side")
            }
        };
        Self { leaf: sibling.push(side.opposite(), probe) }
    }
}
