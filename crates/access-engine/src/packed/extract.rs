//! The substrings of `cor:substring`.

use std::ops::Range;

use succinct_child::Probe;

use super::PackedAccess;
use crate::{Error, PackedString, memory};

impl PackedAccess {
    /// The `count` characters from `start` on.
    pub fn extract(&self, start: u64, count: u64) -> Result<Vec<u32>, Error> {
        self.check_range(start, count)?;
        let mut values = memory::zeros(count).ok_or(Error::OutOfMemory(count))?;
        self.extract_into(start, &mut values)?;
        Ok(values)
    }

    /// Fills `values` with the characters from `start` on.
    pub fn extract_into(&self, start: u64, values: &mut [u32]) -> Result<(), Error> {
        self.fill(start, values, |value| value)
    }

    /// [`extract`](Self::extract) for a text of bytes. For any other, it is [`Error::NotBytes`].
    ///
    /// ```
    /// use access_engine::{PackedAccess, Space, grammar_core::classic};
    ///
    /// let text = PackedAccess::new(&classic::fibonacci(80), Space::default())?;
    /// assert_eq!(text.extract_bytes(0, 8)?, b"abaababa");
    /// # Ok::<(), access_engine::Error>(())
    /// ```
    pub fn extract_bytes(&self, start: u64, count: u64) -> Result<Vec<u8>, Error> {
        self.check_range(start, count)?;
        let mut bytes = memory::zeros(count).ok_or(Error::OutOfMemory(count))?;
        self.extract_bytes_into(start, &mut bytes)?;
        Ok(bytes)
    }

    /// Fills `bytes` with the characters from `start` on, or fails with [`Error::NotBytes`].
    pub fn extract_bytes_into(&self, start: u64, bytes: &mut [u8]) -> Result<(), Error> {
        let alphabet = &self.pool.alphabet;
        if alphabet.width() > u8::BITS {
            return Err(Error::NotBytes(alphabet.get(alphabet.len() - 1, &mut ()) as u32));
        }
        self.fill(start, bytes, |value| value as u8)
    }

    /// `cor:substring`: the `count` characters from `start` on, copied a word at a time.
    pub fn extract_packed(&self, start: u64, count: u64) -> Result<PackedString, Error> {
        self.extract_probed(start, count, &mut ())
    }

    /// [`extract_packed`](Self::extract_packed), with a step for each `child` query and each leaf.
    pub fn extract_probed(
        &self,
        start: u64,
        count: u64,
        probe: &mut impl Probe,
    ) -> Result<PackedString, Error> {
        self.check_range(start, count)?;
        let mut string = PackedString::zeroed(count, self.pool.widths.code)?;
        self.pieces(start..start + count, probe, |to, places, probe| {
            self.pool.copy(places, &mut string, to, probe);
        });
        Ok(string)
    }

    /// The characters of a string that was read from this structure.
    ///
    /// # Panics
    /// If the string is from a text with a larger alphabet.
    pub fn decode(&self, codes: &PackedString) -> impl DoubleEndedIterator<Item = u32> {
        codes.iter().map(|code| self.pool.alphabet.get(code as usize, &mut ()) as u32)
    }

    fn fill<T>(&self, start: u64, out: &mut [T], narrow: impl Fn(u32) -> T) -> Result<(), Error> {
        self.check_range(start, out.len() as u64)?;
        let (width, letters) = (self.pool.widths.code, self.alphabet());
        self.pieces(start..start + out.len() as u64, &mut (), |to, places, probe| {
            let mut rest = &mut out[to as usize..];
            for (mut codes, count) in self.pool.words(places, probe) {
                for value in rest.split_off_mut(..count as usize).expect("the range was checked") {
                    *value = narrow(letters[(codes % (1 << width)) as usize]);
                    codes >>= width;
                }
            }
        });
        Ok(())
    }

    /// Shows `piece` each part of a leaf within `range`: its place in the range, and its places in
    /// the pool.
    ///
    /// Every rule branches, so the nodes over k leaves are two paths from the root and fewer than
    /// 2k others. A stack thus meets the bound of the paper's pointers, without their forests.
    fn pieces<P: Probe>(
        &self,
        range: Range<u64>,
        probe: &mut P,
        mut piece: impl FnMut(u64, Range<u64>, &mut P),
    ) {
        let (index, mut at) = (&self.top.index, range.start);
        // The nodes that cover `at`, from the root down, each with its weight and value.
        let mut path = vec![(index.root(), index.describe(index.root().symbol, probe))];
        while let Some(&(node, (weight, value))) = path.last().filter(|_| at < range.end) {
            let within = at - node.offset;
            if within >= weight {
                path.pop();
            } else if let Some(leaf) = value {
                let (from, count) =
                    (self.pool.start(leaf) + within, (weight - within).min(range.end - at));
                probe.step();
                piece(at - range.start, from..from + count, probe);
                at += count;
            } else {
                let child = index.child(node, at, probe).expect("the variable covers the position");
                path.push((child.node, (child.weight, child.value)));
            }
        }
    }

    fn check_range(&self, start: u64, count: u64) -> Result<(), Error> {
        match start.checked_add(count) {
            Some(end) if end <= self.len => Ok(()),
            _ => Err(Error::OutOfRange { start, count, length: self.len }),
        }
    }
}
