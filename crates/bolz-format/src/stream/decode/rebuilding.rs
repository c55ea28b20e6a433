//! The second stage of an inflated frame: from its blocks' content to the archive that it was made from.

use std::ops::Range;

use crate::bolz::Block;
use crate::bolz::reader::Rules;
use crate::error::{Damage, Error};
use crate::history::{OldFile, Store};
use crate::inflate::{self, Failure, Heartbeat, Rebuilder};

/// The caller's old file, with the contents of the streams in the `list` of this `record`.
pub(super) fn old_file(
    record: &Block,
    list: &[u8],
    rules: &Rules,
    heartbeat: Heartbeat,
) -> Result<OldFile, Error> {
    let old = rules.history.old_file.as_ref().expect("the record was admitted");
    let store = Store::new(rules.old_contents_memory(record), rules.temporary_files.clone());
    let lens = record.inflated.unwrap_or_default().old_lens;
    inflate::with_contents(old, list, lens, store, heartbeat)?
        .ok_or(Damage::Archive.at(record.offset))
}

#[derive(Debug)]
pub(super) struct Rebuilding {
    rebuilder: Rebuilder,
    memory_limit: u64,
    /// The part of the archive that is handed out, and the length of all that has been rebuilt.
    wanted: Range<u64>,
    len: u64,
    /// Where the current block starts in the input, and how much of its content has not been taken.
    offset: u64,
    left: usize,
}

impl Rebuilding {
    /// For an archive of `len` bytes.
    pub(super) fn new(len: u64, wanted: Range<u64>, memory_limit: u64) -> Self {
        Self {
            rebuilder: Rebuilder::new(len, memory_limit),
            memory_limit,
            wanted,
            len: 0,
            offset: 0,
            left: 0,
        }
    }

    /// Turns to the next `block`.
    pub(super) fn start(&mut self, block: &Block) {
        (self.offset, self.left) = (block.offset, block.content_len);
    }

    /// Whether some of the current block has not been taken.
    pub(super) fn is_busy(&self) -> bool {
        self.left > 0
    }

    /// Takes some more of the current block's `content`.
    pub(super) fn step(&mut self, content: &[u8]) -> Result<(), Error> {
        let (mut rest, offset, limit) =
            (&content[content.len() - self.left..], self.offset, self.memory_limit);
        self.rebuilder.step(&mut rest).map_err(|failure| match failure {
            Failure::Corrupt => Damage::Archive.at(offset),
            Failure::Memory(needed) => Error::BlockExceedsMemory { offset, needed, limit },
        })?;
        self.left = rest.len();
        self.len += self.rebuilder.output().len() as u64;
        Ok(())
    }

    /// The wanted part of what the last step has rebuilt.
    pub(super) fn output(&self) -> &[u8] {
        let output = self.rebuilder.output();
        let first = self.len - output.len() as u64;
        let [start, end] =
            [self.wanted.start, self.wanted.end].map(|at| at.clamp(first, self.len) - first);
        &output[start as usize..end as usize]
    }

    /// Fails unless the archive is whole, and has passed its hash.
    pub(super) fn finish(self) -> Result<(), Error> {
        self.rebuilder.is_finished().then_some(()).ok_or(Damage::Archive.at(self.offset))
    }
}
