//! The few values that were used last.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) struct Recent<K, V> {
    /// The latest first.
    entries: Mutex<VecDeque<(K, Arc<V>)>>,
    most: usize,
}

impl<K: PartialEq, V> Recent<K, V> {
    pub(crate) fn new(most: usize) -> Self {
        Self { entries: Mutex::default(), most }
    }

    /// The value for a key, or else what `make` gives. Others wait for that, so it must be quick.
    pub(crate) fn get_or(&self, key: K, make: impl FnOnce() -> Option<V>) -> Option<Arc<V>> {
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        let value = match entries.iter().position(|entry| entry.0 == key) {
            Some(place) => entries.remove(place)?.1,
            None => Arc::new(make()?),
        };
        entries.push_front((key, value.clone()));
        entries.truncate(self.most);
        Some(value)
    }

    pub(crate) fn get_or_insert(&self, key: K, make: impl FnOnce() -> V) -> Arc<V> {
        self.get_or(key, || Some(make())).expect("it was made")
    }

    pub(crate) fn remove(&self, key: K) {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner).retain(|entry| entry.0 != key);
    }
}
