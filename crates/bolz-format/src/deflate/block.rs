//! A block from the end of its search to its bits.

use std::ops::Range;

use bolz_codes::bits::BitSink;
use bolz_sssp::Sequence;

use super::codes::Codes;
use super::symbols::tokens;
use crate::inflate::syntax::{self, LONGEST_STORED};

/// Where stored blocks of `len` bytes end if they start at bit `start`.
pub(super) fn stored_end(start: u64, len: usize) -> u64 {
    (start + 3).next_multiple_of(8) - 8
        + 40 * len.div_ceil(LONGEST_STORED).max(1) as u64
        + 8 * len as u64
}

pub(super) fn write_stored(bytes: &[u8], is_last: bool, sink: &mut BitSink) {
    sink.put(is_last.into(), 3);
    syntax::write_stored(bytes, sink);
}

/// The parse and the codes of a `range` of some text.
pub(super) struct Block {
    pub(super) range: Range<usize>,
    pub(super) sequences: Vec<Sequence>,
    pub(super) codes: Codes,
}

impl Block {
    /// Whether it is smaller as it is than coded.
    pub(super) fn is_stored(&self) -> bool {
        self.codes.bits > stored_end(0, self.range.len())
    }

    /// The bit at which the block ends if it starts at bit `start`.
    pub(super) fn end(&self, start: u64) -> u64 {
        if self.is_stored() { stored_end(start, self.range.len()) } else { start + self.codes.bits }
    }

    pub(super) fn finish(self, text: &[u8]) -> Finished {
        let encode = || self.codes.encode(&tokens(&text[self.range.clone()], &self.sequences));
        Finished { len: self.range.len(), encoded: (!self.is_stored()).then(encode) }
    }
}

/// An encoded block that can be written at any bit offset.
pub(super) struct Finished {
    pub(super) len: usize,
    /// The block's bits after BFINAL, or `None` for a stored block.
    encoded: Option<BitSink>,
}

impl Finished {
    pub(super) fn write(&self, text: &[u8], is_last: bool, sink: &mut BitSink) {
        if let Some(encoded) = &self.encoded {
            sink.put(is_last.into(), 1);
            return sink.append(encoded);
        }
        let mut parts = text.chunks(LONGEST_STORED).peekable();
        while let Some(part) = parts.next() {
            write_stored(part, is_last && parts.peek().is_none(), sink);
        }
    }
}
