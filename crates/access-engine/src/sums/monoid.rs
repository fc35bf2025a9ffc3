//! Monoids, and two examples.

/// An associative operation with a neutral element. It need not commute or have inverses.
pub trait Monoid {
    /// The monoid's elements.
    type Element: Clone;

    /// The neutral element.
    fn zero(&self) -> Self::Element;

    /// The sum, with `left` first.
    fn add(&self, left: &Self::Element, right: &Self::Element) -> Self::Element;

    /// The sum of `count` copies of `element`.
    ///
    /// The paper's bounds for grammars with runs assume constant time. This default doubles, and
    /// takes O(log `count`) additions.
    fn times(&self, count: u64, element: &Self::Element) -> Self::Element {
        let Some(top) = count.checked_ilog2() else { return self.zero() };
        (0..top).rev().fold(element.clone(), |sum, bit| {
            let twice = self.add(&sum, &sum);
            if count >> bit & 1 == 1 { self.add(&twice, element) } else { twice }
        })
    }

    /// The element as a number, if it is one. Sums of such elements are stored in the bits that the
    /// largest needs. A monoid that has this must have [`number_to_element`](Self::number_to_element).
    fn element_to_number(&self, _element: &Self::Element) -> Option<u64> {
        None
    }

    /// The inverse of [`element_to_number`](Self::element_to_number).
    fn number_to_element(&self, _number: u64) -> Option<Self::Element> {
        None
    }
}

/// The natural numbers under addition, capped at `u64::MAX` as in `rmk:monoid`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counting;

impl Monoid for Counting {
    type Element = u64;

    #[inline]
    fn zero(&self) -> u64 {
        0
    }

    #[inline]
    fn add(&self, left: &u64, right: &u64) -> u64 {
        left.saturating_add(*right)
    }

    #[inline]
    fn times(&self, count: u64, element: &u64) -> u64 {
        count.saturating_mul(*element)
    }

    fn element_to_number(&self, element: &u64) -> Option<u64> {
        Some(*element)
    }

    #[inline]
    fn number_to_element(&self, number: u64) -> Option<u64> {
        Some(number)
    }
}

const PRIME: u64 = (1 << 61) - 1;

fn multiply(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    ((product >> 61) as u64 + (product as u64 & PRIME)) % PRIME
}

/// An element of [`KarpRabin`]. Equal strings have equal fingerprints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Fingerprint {
    /// The string as a polynomial at the base: each character plus 1, highest power first.
    pub hash: u64,
    /// The base to the power of the string's length.
    pub power: u64,
}

/// Karp–Rabin fingerprints modulo 2^61 - 1 under concatenation, which does not commute.
///
/// Two different strings of up to m characters collide for at most m of the bases. A run of k copies
/// takes O(log k) time.
///
/// ```
/// use access_engine::{KarpRabin, Monoid, PrefixSums, Space};
///
/// // A Fibonacci word starts with a square: F(49) F(49).
/// let fibonacci = access_engine::grammar_core::classic::fibonacci;
/// let half = fibonacci(49).text_length();
/// let hash = KarpRabin::new(0x1234_5678_9abc);
/// let sums = PrefixSums::new(&fibonacci(60), hash, |c| hash.letter(c), Space::default())?;
/// let [one, two] = [half, 2 * half].map(|end| sums.get(end).unwrap());
/// assert_eq!(hash.add(&one, &one), two);
/// # Ok::<(), access_engine::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct KarpRabin {
    base: u64,
}

impl KarpRabin {
    /// Fingerprints to this base, modulo the prime. Draw it at random.
    pub fn new(base: u64) -> Self {
        Self { base: base % PRIME }
    }

    /// The fingerprint of one character.
    pub fn letter(&self, value: u32) -> Fingerprint {
        Fingerprint { hash: u64::from(value) + 1, power: self.base }
    }
}

impl Monoid for KarpRabin {
    type Element = Fingerprint;

    fn zero(&self) -> Fingerprint {
        Fingerprint { hash: 0, power: 1 }
    }

    #[inline]
    fn add(&self, left: &Fingerprint, right: &Fingerprint) -> Fingerprint {
        Fingerprint {
            hash: (multiply(left.hash, right.power) + right.hash) % PRIME,
            power: multiply(left.power, right.power),
        }
    }
}
