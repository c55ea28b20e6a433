//! What a format tells of a stream that it has written: its phrases, and where its bits go.

use std::sync::{Arc, Mutex, MutexGuard};

use bolz_sssp::Sequence;

use crate::threads::lock;

/// The bits of a stream, by what they stand for. What is left is framing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bits {
    pub(crate) literals: u64,
    /// The lengths of copies, and of runs of literals.
    pub(crate) lengths: u64,
    pub(crate) distances: u64,
    pub(crate) tables: u64,
    /// The payloads that have no phrases of the content: columns, and scripts of edits.
    pub(crate) transformed: u64,
}

impl std::ops::AddAssign for Bits {
    fn add_assign(&mut self, other: Self) {
        self.literals += other.literals;
        self.lengths += other.lengths;
        self.distances += other.distances;
        self.tables += other.tables;
        self.transformed += other.transformed;
    }
}

/// Some bytes of the content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub(crate) len: u32,
    pub(crate) kind: EntryKind,
    /// The bits of a copy or of each literal, where the format gives a phrase whole bits of its own.
    pub(crate) bits: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EntryKind {
    Literals,
    Copy {
        distance: u32,
    },
    /// A word of Brotli's dictionary, with the distance that names it.
    Word {
        distance: u32,
    },
    Transformed,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Account {
    /// In the order of the content.
    pub(crate) entries: Vec<Entry>,
    pub(crate) bits: Bits,
    /// For each DEFLATE block at level 9, in no order: its bits before the exact parse, and after each parse and fit.
    pub(crate) settlings: Vec<Vec<u64>>,
}

impl Account {
    pub(crate) fn add(&mut self, len: usize, kind: EntryKind) {
        self.entries.push(Entry { len: len as u32, kind, bits: None });
    }

    /// Adds the parse of `len` bytes, but not its bits.
    pub(crate) fn add_parse(
        &mut self,
        sequences: impl IntoIterator<Item = Sequence>,
        mut len: usize,
    ) {
        for Sequence { run, length, distance } in sequences {
            self.add(run as usize, EntryKind::Literals);
            self.add(length as usize, EntryKind::Copy { distance });
            len -= (run + length) as usize;
        }
        self.add(len, EntryKind::Literals);
    }

    /// Adds `len` bytes that are stored as they are.
    pub(crate) fn add_stored(&mut self, len: usize) {
        self.entries.push(Entry { len: len as u32, kind: EntryKind::Literals, bits: Some(8) });
        self.bits.literals += 8 * len as u64;
    }

    pub(crate) fn add_priced_literal(&mut self, bits: u32) {
        self.entries.push(Entry { len: 1, kind: EntryKind::Literals, bits: Some(bits as u8) });
        self.bits.literals += u64::from(bits);
    }

    /// Adds a copy whose length and distance take these bits.
    pub(crate) fn add_priced_copy(
        &mut self,
        len: u32,
        distance: u32,
        [of_len, of_distance]: [u32; 2],
    ) {
        self.entries.push(Entry {
            len,
            kind: EntryKind::Copy { distance },
            bits: Some((of_len + of_distance) as u8),
        });
        self.bits +=
            Bits { lengths: of_len.into(), distances: of_distance.into(), ..Bits::default() };
    }

    /// Adds the account of the content that follows.
    pub(crate) fn append(&mut self, mut other: Self) {
        self.entries.append(&mut other.entries);
        self.bits += other.bits;
    }
}

/// An account that a format's coders write to, if they cannot tell it from their output.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger(Arc<Mutex<Account>>);

impl Ledger {
    pub(crate) fn lock(&self) -> MutexGuard<'_, Account> {
        lock(&self.0)
    }

    pub(crate) fn take(&self) -> Account {
        std::mem::take(&mut self.lock())
    }
}
