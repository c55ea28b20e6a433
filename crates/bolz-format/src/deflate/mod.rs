//! Writing DEFLATE (RFC 1951), and its gzip and zlib wrappers.
//!
//! The input is cut into *pieces* that are searched side by side, each with the window before it. A
//! piece alternates between parsing its blocks, fitting their Huffman codes and moving their
//! boundaries, and keeps the smallest real encoding seen. No optimality is claimed.

mod block;
mod header;
mod prices;
mod schedule;
mod search;
mod split;
mod stream;
mod symbols;

use bolz_codes::bits::BitSink;
use bolz_sssp::Observer;
use rayon::prelude::*;

pub(crate) use self::stream::{Place, Stream};
use crate::{Error, Level};

const WINDOW: usize = 1 << 15;
const PIECE: usize = 1 << 20;
/// The most memory for searching a piece: for each of its bytes, and in all.
const MEMORY_A_BYTE: u64 = 100;
pub(crate) const PIECE_MEMORY: u64 = MEMORY_A_BYTE * (PIECE + WINDOW) as u64;

/// The most memory for a block of `len` bytes on one thread.
pub(crate) fn memory_needed(len: u64) -> u64 {
    6 * len + PIECE_MEMORY.min(MEMORY_A_BYTE * (len + WINDOW as u64))
}

/// Encodes `text` as whole bytes. Unless it is the last, it ends with an
/// empty stored block, which is how DEFLATE reaches the end of a byte.
pub(crate) fn encode(
    text: &[u8],
    &Place { ref history, is_last }: &Place,
    level: Level,
    observer: &Observer,
) -> Result<Vec<u8>, Error> {
    let piece_len = text.len().div_ceil(text.len().div_ceil(PIECE));
    let search = |(number, piece): (usize, &[u8])| {
        let before = &text[(number * piece_len).saturating_sub(WINDOW)..number * piece_len];
        let before = if number == 0 { history } else { before };
        search::piece(&[before, piece].concat(), before.len(), level, observer)
    };
    let pieces: Result<Vec<_>, _> =
        text.par_chunks(piece_len).enumerate().with_max_len(1).map(search).collect();
    let (mut blocks, mut sink, mut rest) =
        (pieces?.into_iter().flatten().peekable(), BitSink::new(), text);
    while let Some(block) = blocks.next() {
        let own = rest.split_off(..block.len).unwrap_or_default();
        block.write(own, is_last && blocks.peek().is_none(), &mut sink);
    }
    if !is_last {
        block::write_stored(&[], false, &mut sink);
    }
    Ok(sink.into_bytes())
}
