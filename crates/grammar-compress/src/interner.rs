//! Numbering distinct strings.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::Error;
use crate::pairing::MAX_LENGTH;
use crate::strings::Strings;

/// Gives equal strings one number, in order of first occurrence. It never trusts a hash alone.
#[derive(Clone, Debug)]
pub(crate) struct Interner<T> {
    strings: Strings<T>,
    /// Each string's hash and number. With the hash here, the table grows without reading strings.
    table: HashTable<(u32, u32)>,
}

/// The table takes its slot from the low bits and its tag from the high ones.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<T: Copy + Eq + Hash> Interner<T> {
    pub(crate) fn new() -> Self {
        Self { strings: Strings::new(), table: HashTable::new() }
    }

    pub(crate) fn strings(&self) -> &Strings<T> {
        &self.strings
    }

    /// The distinct strings, without the memory that finding them took.
    pub(crate) fn into_strings(self) -> Strings<T> {
        self.strings
    }

    #[inline]
    pub(crate) fn find(&self, string: &[T]) -> Option<u32> {
        self.find_by(FxBuildHasher.hash_one(string) as u32, string)
    }

    #[inline]
    fn find_by(&self, hash: u32, string: &[T]) -> Option<u32> {
        let same = |&(other, id): &(u32, u32)| other == hash && self.strings.get(id) == string;
        self.table.find(widen(hash), same).map(|&(_, id)| id)
    }

    #[inline]
    pub(crate) fn intern(&mut self, string: &[T]) -> Result<u32, Error> {
        let hash = FxBuildHasher.hash_one(string) as u32;
        if let Some(id) = self.find_by(hash, string) {
            return Ok(id);
        }
        if self.strings.len() == MAX_LENGTH {
            return Err(Error::TooMuchContent);
        }
        let id = self.strings.len() as u32;
        self.strings.push(string);
        self.table.insert_unique(widen(hash), (hash, id), |&(hash, _)| widen(hash));
        Ok(id)
    }
}
