//! Arrays of a monoid's elements.

use succinct_child::Probe;
use succinct_child::packed::Ints;

use crate::Monoid;

/// Elements in the bits that the largest needs, as in `rmk:monoid`, if they are numbers.
#[derive(Clone, Debug)]
pub(crate) enum Elements<E> {
    Numbers(Ints),
    Other(Vec<E>),
}

impl<E: Clone> Elements<E> {
    pub(crate) fn new(monoid: &impl Monoid<Element = E>, elements: Vec<E>) -> Self {
        let numbers = elements.iter().map(|element| monoid.element_to_number(element));
        match numbers.clone().all(|number| number.is_some()) {
            true => Self::Numbers(Ints::new(numbers.flatten())),
            false => Self::Other(elements),
        }
    }

    #[inline]
    pub(crate) fn get(
        &self,
        monoid: &impl Monoid<Element = E>,
        index: usize,
        probe: &mut impl Probe,
    ) -> E {
        match self {
            Self::Numbers(numbers) => from_number(monoid, numbers.get(index, probe)),
            Self::Other(elements) => {
                probe.read(size_of::<E>().div_ceil(8));
                elements[index].clone()
            }
        }
    }

    pub(crate) fn size_in_bytes(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.size_in_bytes(),
            Self::Other(elements) => size_of_val(&elements[..]),
        }
    }
}

#[inline]
pub(super) fn from_number<M: Monoid>(monoid: &M, number: u64) -> M::Element {
    monoid.number_to_element(number).expect("a monoid that numbers its elements can read them back")
}
