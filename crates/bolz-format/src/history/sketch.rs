//! A hash table of where things are, in an old file or a stream of any length, in bounded memory.
//!
//! The [`KEY`] bytes at every multiple of a *stride* are entered, and a text is looked up at every
//! position. So a repeat is found once it is as long as a stride and a key together.
//!
//! When a stream has filled the table, entries are thinned out by age. One at a multiple of twice the
//! stride is kept twice as long, and so on. Short repeats are then still found nearby, and long ones at
//! any distance.

use std::io;

use bolz_index::{Buffer, prefetch};

use crate::error::Error;

/// The bytes that are hashed.
pub(super) const KEY: usize = 16;
/// The stride of a stream, and the least of an old file.
pub(super) const STRIDE: usize = 32;
/// The entries that share a hash's cache line.
const WAYS: usize = 8;
/// The most entries: enough for every stride of 128 MiB.
const MOST_ENTRIES: u64 = 1 << 22;
/// An entry holds some bits of its hash above this many of its offset. It is 0 if it is free.
const OFFSET_BITS: u32 = 44;
const OFFSET_MASK: u64 = (1 << OFFSET_BITS) - 1;
/// The bytes of an old file that are read at a time.
const CHUNK: u64 = 1 << 18;

#[derive(Debug)]
pub(crate) struct Sketch(Buffer<[u64; WAYS]>);

/// The hash of the first [`KEY`] bytes of `bytes`.
#[inline(always)]
pub(super) fn hash(bytes: &[u8]) -> u64 {
    let key = u128::from_le_bytes(*bytes.first_chunk().expect("the caller leaves space for a key"));
    let low = (key as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (low.rotate_left(29) ^ (key >> 64) as u64).wrapping_mul(0xc2b2_ae3d_27d4_eb4f)
}

impl Sketch {
    /// The memory of a sketch for `len` bytes.
    pub(crate) fn memory(len: u64) -> u64 {
        8 * (2 * len / STRIDE as u64).clamp(WAYS as u64, MOST_ENTRIES).next_power_of_two()
    }

    /// An empty sketch for a stream whose copies may reach `len` bytes back.
    pub(crate) fn new(len: u64) -> Result<Self, Error> {
        let buckets = Buffer::zeroed(Self::memory(len) as usize / size_of::<[u64; WAYS]>());
        Ok(Self(buckets.map_err(bolz_sssp::ParseError::from)?))
    }

    /// The sketch of a file of `len` bytes. Of equal keys it holds the first.
    pub(super) fn of_file(
        len: u64,
        read_at: impl Fn(u64, &mut [u8]) -> io::Result<()>,
    ) -> Result<Self, Error> {
        let stride = (len / (MOST_ENTRIES * 7 / 8)).max(STRIDE as u64).next_power_of_two();
        let (mut sketch, mut chunk) = (Self::new(len)?, vec![0; CHUNK as usize]);
        for start in (0..len).step_by(CHUNK.max(stride) as usize) {
            chunk.truncate((len - start).min(CHUNK) as usize);
            read_at(start, &mut chunk)?;
            let hashes = Vec::from_iter(chunk.windows(KEY).step_by(stride as usize).map(hash));
            for (number, &hash) in hashes.iter().enumerate() {
                hashes.get(number + 16).inspect(|&&later| sketch.prefetch(later));
                let (bucket, check) = sketch.place(hash);
                let is_taken = |entry: &&mut u64| **entry != 0 && **entry & !OFFSET_MASK != check;
                if let Some(free @ 0) = sketch.0[bucket].iter_mut().find(|entry| !is_taken(entry)) {
                    *free = check | (start + number as u64 * stride) & OFFSET_MASK;
                }
            }
        }
        Ok(sketch)
    }

    /// The bucket of `hash`, and the bits that its entry has above the offset.
    #[inline(always)]
    fn place(&self, hash: u64) -> (usize, u64) {
        ((hash >> OFFSET_BITS) as usize & (self.0.len() - 1), (hash >> 24 | 1) << OFFSET_BITS)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, hash: u64) {
        prefetch(&self.0, self.place(hash).0);
    }

    /// Where a key with this hash stands, most likely. All offsets that were entered are below `end`.
    #[inline(always)]
    pub(super) fn get(&self, hash: u64, end: u64) -> Option<u64> {
        let (bucket, check) = self.place(hash);
        // At most one entry has these bits. A search with no early exit takes no branch that is hard to predict.
        let found =
            |found: u64, &entry: &u64| if entry & !OFFSET_MASK == check { entry } else { found };
        let entry = Some(self.0[bucket].iter().fold(0, found)).filter(|&entry| entry != 0)?;
        end.checked_sub(end.wrapping_sub(entry) & OFFSET_MASK)
    }

    /// Enters the key at `offset` of a stream, in place of an earlier one with the same hash.
    #[inline]
    pub(super) fn insert(&mut self, hash: u64, offset: u64, reach: u64) {
        let (bucket, check) = self.place(hash);
        let staleness = |entry: &&mut u64| match offset.wrapping_sub(**entry) & OFFSET_MASK {
            _ if **entry & !OFFSET_MASK == check => u64::MAX,
            age if **entry == 0 || age > reach => u64::MAX - 1,
            age => age >> (**entry | 1 << 20).trailing_zeros(),
        };
        let victim = self.0[bucket].iter_mut().max_by_key(staleness).expect("a bucket has entries");
        *victim = check | offset & OFFSET_MASK;
    }
}
