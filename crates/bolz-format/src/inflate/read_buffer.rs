//! Reading forward through bytes that are not in memory.

use std::io;
use std::ops::Range;

use crate::history::ReadAt;

/// The bytes that are read at a time. Reads grow while they follow each other.
const READS: [usize; 2] = [1 << 14, 1 << 20];

#[derive(Debug, Default)]
pub(super) struct ReadBuffer {
    /// The addresses of the first bytes in `bytes`.
    held: Range<u64>,
    bytes: Vec<u8>,
}

impl ReadBuffer {
    /// The start of `range` in `source`: at least `least` bytes, or else all of it.
    pub(super) fn get(
        &mut self,
        source: &dyn ReadAt,
        range: Range<u64>,
        least: usize,
    ) -> io::Result<&[u8]> {
        let Self { held, bytes } = self;
        let (follows, wanted_end) = (
            (held.start..=held.end).contains(&range.start),
            range.end.min(range.start + least as u64),
        );
        if !follows || held.end < wanted_end {
            let usual = if follows { 2 * (held.end - held.start) as usize } else { 0 };
            let len =
                (usual.clamp(READS[0], READS[1]).max(least) as u64).min(range.end - range.start);
            *held = 0..0;
            bytes.resize(bytes.len().max(len as usize), 0);
            source.read_at(range.start, &mut bytes[..len as usize])?;
            *held = range.start..range.start + len;
        }
        Ok(&bytes
            [(range.start - held.start) as usize..(range.end.min(held.end) - held.start) as usize])
    }
}
