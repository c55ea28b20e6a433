//! A small least-recently-used cache.

use std::sync::{Arc, Mutex};

use crate::threads::lock;

/// Values by key, each with its size, the newest last. No lock is held while a value is made, so two
/// threads may make the same value.
#[derive(Debug)]
pub(super) struct Cache<T> {
    entries: Mutex<Vec<(u64, u64, Arc<T>)>>,
    most_entries: usize,
    most_bytes: u64,
}

impl<T> Cache<T> {
    /// An empty cache with these limits. The newest entry is kept whatever its size.
    pub(super) fn new(most_entries: usize, most_bytes: u64) -> Self {
        Self { entries: Mutex::default(), most_entries, most_bytes }
    }

    /// The value for `key`. If there is none, `make` gives it and its size.
    pub(super) fn get<E>(
        &self,
        key: u64,
        make: impl FnOnce() -> Result<(T, u64), E>,
    ) -> Result<Arc<T>, E> {
        let mut entries = lock(&self.entries);
        if let Some(at) = entries.iter().position(|entry| entry.0 == key) {
            entries[at..].rotate_left(1);
            return Ok(Arc::clone(&entries[entries.len() - 1].2));
        }
        drop(entries);
        let (value, size) = make()?;
        let value = Arc::new(value);
        let mut entries = lock(&self.entries);
        entries.retain(|entry| entry.0 != key);
        while !entries.is_empty()
            && (entries.len() >= self.most_entries
                || entries.iter().map(|entry| entry.1).sum::<u64>() + size > self.most_bytes)
        {
            entries.remove(0);
        }
        entries.push((key, size, Arc::clone(&value)));
        Ok(value)
    }
}
