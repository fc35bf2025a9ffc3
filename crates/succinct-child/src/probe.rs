//! Counting the work of a query.

/// Told of a query's work as it happens. Pass `&mut ()` to count nothing, at no cost.
pub trait Probe {
    /// One constant-time operation of the paper, such as a `child` query or a look into a leaf.
    fn step(&mut self);

    /// A read from the structure's arrays of a field that lies in this many 64-bit words.
    fn read(&mut self, words: usize);
}

impl Probe for () {
    #[inline(always)]
    fn step(&mut self) {}

    #[inline(always)]
    fn read(&mut self, _: usize) {}
}

/// A [`Probe`] that adds up what it is told.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The number of steps.
    pub steps: u64,
    /// The number of words read. A word that is read twice counts twice.
    pub words: u64,
}

impl Probe for Counts {
    #[inline]
    fn step(&mut self) {
        self.steps += 1;
    }

    #[inline]
    fn read(&mut self, words: usize) {
        self.words += words as u64;
    }
}
