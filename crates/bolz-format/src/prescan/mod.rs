//! The pre-scan: a quick pass over a block, to spare the index and the parse what they cannot improve.
//!
//! Sorting suffixes and parsing take about a hundred times as long as one pass with a hash table.
//! Two kinds of stretch gain nothing from them: a single long copy, and a stretch without matches
//! (*matchless*), such as noise or a model's weights, where no short copy pays. A [`Prescan`] finds
//! both, and only an [`Excerpt`] of the rest is indexed.

mod anchors;
mod excerpt;
mod scan;
mod worth;

pub(crate) use self::excerpt::Excerpt;
pub(crate) use self::scan::{LEAST_USEFUL_GAIN, LongCopy, PIECE, Prescan};

/// The most memory for each byte of a block and its history: the buffers that hold them, and the pre-scan.
const HELD_MEMORY_A_BYTE: u64 = 4;
/// The most memory for each indexed byte. A text with a large index has few copies for its spans to hold.
const INDEX_MEMORY_A_BYTE: u64 = 33;
/// The most memory that the first thread's span adds to the index's.
const FIRST_SPAN_MEMORY: u64 = 64 << 20;

/// The most memory on one thread, where `held` bytes are a block and its history, `indexed` of those are
/// indexed, and searching a span takes up to `span`.
pub(crate) fn memory(held: u64, indexed: u64, span: u64) -> u64 {
    HELD_MEMORY_A_BYTE * held + INDEX_MEMORY_A_BYTE * indexed + span.min(FIRST_SPAN_MEMORY)
}
