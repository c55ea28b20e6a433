//! A column's move-to-front lists of recent values, one for each key.

/// The input chooses the keys, so a hash table needs a random seed. WebAssembly has none.
#[cfg(not(target_family = "wasm"))]
type KeyMap = foldhash::HashMap<u64, u32>;
#[cfg(target_family = "wasm")]
type KeyMap = std::collections::BTreeMap<u64, u32>;

/// The most values in a list.
pub(super) const MOST_WAYS: usize = 8;

/// A stand-in for a value's bytes, which is exact for short ones.
#[inline(always)]
pub(super) fn fingerprint(text: &[u8], start: usize, len: usize) -> u64 {
    match text[start..].first_chunk() {
        _ if len > 8 => twox_hash::XxHash3_64::oneshot(&text[start..][..len]),
        Some(&word) => u64::from_le_bytes(word) & ((1_u128 << (8 * len)) - 1) as u64,
        None => text[start..][..len].iter().rfold(0, |word, &byte| (word << 8) | u64::from(byte)),
    }
}

/// Adds a value's fingerprint to a key, which starts as 0.
#[inline(always)]
pub(super) fn extend_key(key: u64, fingerprint: u64) -> u64 {
    key.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(fingerprint)
}

pub(super) struct Lists<T> {
    ways: usize,
    /// Each key's list. Keys that come after the lists have run out take turns at the last one.
    numbers: KeyMap,
    lens: Vec<u8>,
    values: Vec<T>,
    /// The selected list, and its key.
    current: usize,
    key: Option<u64>,
}

impl<T: Copy + Default> Lists<T> {
    /// Lists of up to `ways` values, for the first `keys` keys. A column with no keys needs none.
    pub(super) fn new(ways: usize, keys: usize) -> Self {
        let (lens, values) = (vec![0; keys + 1], vec![T::default(); (keys + 1) * ways]);
        Self { ways, numbers: KeyMap::default(), lens, values, current: 0, key: None }
    }

    #[inline(always)]
    pub(super) fn select(&mut self, key: u64) {
        if self.key != Some(key) {
            self.key = Some(key);
            self.current = match self.numbers.get(&key) {
                Some(&number) => number as usize,
                None => self.add(key),
            };
        }
    }

    fn add(&mut self, key: u64) -> usize {
        let number = self.numbers.len();
        if number + 1 < self.lens.len() {
            self.numbers.insert(key, number as u32);
        }
        self.lens[number] = 0;
        number
    }

    /// The number of keys that have a list of their own.
    #[cfg(feature = "encoder")]
    pub(super) fn keys(&self) -> usize {
        self.numbers.len()
    }

    /// The length of the selected list.
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.lens[self.current].into()
    }

    #[inline(always)]
    pub(super) fn front(&self) -> Option<T> {
        if self.ways > 0 { self.list().first().copied() } else { None }
    }

    /// The selected list, newest first.
    #[inline(always)]
    pub(super) fn list(&self) -> &[T] {
        &self.values[self.current * self.ways..][..self.len()]
    }

    /// Moves the value at `rank` to the front, and returns it.
    #[inline(always)]
    pub(super) fn promote(&mut self, rank: usize) -> Option<T> {
        let value = *self.list().get(rank)?;
        if rank > 0 {
            self.shift_in(value, rank + 1);
        }
        Some(value)
    }

    /// Puts `value` in front. A full list drops its last.
    #[inline(always)]
    pub(super) fn push(&mut self, value: T) {
        let len = self.ways.min(self.len() + 1);
        self.lens[self.current] = len as u8;
        self.shift_in(value, len);
    }

    #[inline(always)]
    fn shift_in(&mut self, mut value: T, len: usize) {
        for place in &mut self.values[self.current * self.ways..][..len] {
            value = std::mem::replace(place, value);
        }
    }
}
