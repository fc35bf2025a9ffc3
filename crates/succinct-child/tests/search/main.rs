//! Every structure against a scan of its input, with every search and every kernel.

mod child;
mod sets;

/// Counts the fields that are read, however many words each lies in.
struct Fields(u64);

impl succinct_child::Probe for Fields {
    fn step(&mut self) {}

    fn read(&mut self, _: usize) {
        self.0 += 1;
    }
}
