//! The table of zstd's seekable format as bytes.

use std::io::{BufReader, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex};

use super::frame::{SKIPPABLE_HEADER, skippable};
use crate::error::{Error, check_range};
use crate::settings::SeekTable;
use crate::threads::lock;

const MAGIC: [u8; 4] = 0x8f92_eab1_u32.to_le_bytes();
/// The footer's length: the count of frames, a byte of flags, and the magic.
const FOOTER: u64 = 9;
const HAS_CHECKSUMS: u8 = 0x80;
/// Readers take no more frames than this.
const MOST_FRAMES: u64 = 1 << 27;

impl SeekTable {
    /// The table of a new file.
    pub fn new() -> Self {
        Self::default()
    }

    /// The table for appending to `file`. It lists the existing frames, and their seek table as one
    /// more frame.
    ///
    /// # Errors
    /// If reading fails, or `file` is not empty and does not end in a table that lists all of it.
    pub fn after(mut file: impl Read + Seek) -> Result<Self, Error> {
        let unlisted =
            || Error::Conflict { option: "a seek table", with: "earlier data that no table lists" };
        let len = file.seek(SeekFrom::End(0))?;
        if len == 0 {
            return Ok(Self::new());
        }
        let mut footer = [0; FOOTER as usize];
        file.seek(SeekFrom::Start(len.checked_sub(FOOTER).ok_or_else(unlisted)?))?;
        file.read_exact(&mut footer)?;
        let [a, b, c, d, flags, magic @ ..] = footer;
        let count = u64::from(u32::from_le_bytes([a, b, c, d]));
        let entry_len = if flags & HAS_CHECKSUMS == 0 { 8 } else { 12 };
        let table_len = SKIPPABLE_HEADER as u64 + count * entry_len + FOOTER;
        if magic != MAGIC || count > MOST_FRAMES || table_len > len {
            return Err(unlisted());
        }
        file.seek(SeekFrom::Start(len - table_len + SKIPPABLE_HEADER as u64))?;
        let mut file = BufReader::new(file);
        let mut frames = Vec::new();
        for _ in 0..count {
            let mut entry = [[0; 4]; 3];
            file.read_exact(&mut entry.as_flattened_mut()[..entry_len as usize])?;
            frames.push([entry[0], entry[1]].map(u32::from_le_bytes));
        }
        frames.push([table_len as u32, 0]);
        let listed: u64 = frames.iter().map(|&[len, _]| u64::from(len)).sum();
        (listed == len).then(|| Self { frames: Arc::new(Mutex::new(frames)) }).ok_or_else(unlisted)
    }

    /// The table as a skippable frame.
    ///
    /// # Errors
    /// If the table has more than 2^27 frames.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let frames = lock(&self.frames);
        let count = frames.len() as u64;
        check_range("the number of seekable frames", count, [0, MOST_FRAMES])?;
        let numbers = frames.as_flattened().iter().copied().chain([count as u32]);
        // No flag is set, since the frames have checksums of their own.
        let table: Vec<_> = numbers.flat_map(u32::to_le_bytes).chain([0]).chain(MAGIC).collect();
        Ok(skippable(&table))
    }
}
