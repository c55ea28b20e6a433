//! The content of a stream that later blocks may still copy from.
//!
//! It is kept in memory as far as that is allowed. The oldest part then goes to a temporary file, which is
//! a ring as long as the reach. With no such file it is dropped, and only a block that needs it fails.

use std::collections::VecDeque;
use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex};

use super::ReadAt;
use crate::error::Error;
use crate::memory::Bytes;
use crate::threads::lock;

/// Content that is copied is kept in parts of this length, so up to this much more than is needed.
pub(crate) const PART: usize = 1 << 20;
/// The most bytes that a shared buffer has for each byte of its content.
const MOST_WASTE: usize = 3;

/// The caller's way to make a temporary file.
#[derive(Clone)]
pub(crate) struct TemporaryFiles(pub(crate) Arc<dyn Fn() -> io::Result<File> + Send + Sync>);

// It is only called, and a panic in it leaves nothing of ours half changed.
impl UnwindSafe for TemporaryFiles {}
impl RefUnwindSafe for TemporaryFiles {}

impl fmt::Debug for TemporaryFiles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("TemporaryFiles")
    }
}

#[derive(Debug)]
struct Part {
    positions: Range<u64>,
    storage: Storage,
}

#[derive(Debug)]
enum Storage {
    Copied(Vec<u8>),
    /// The buffer that a block was decoded in, and where its content starts there.
    Shared(Arc<Bytes>, usize),
}

impl Part {
    fn bytes(&self) -> &[u8] {
        match &self.storage {
            Storage::Copied(bytes) => bytes,
            Storage::Shared(buffer, start) => {
                &buffer[*start..][..(self.positions.end - self.positions.start) as usize]
            }
        }
    }

    fn memory(&self) -> u64 {
        match &self.storage {
            Storage::Copied(bytes) => bytes.len() as u64,
            Storage::Shared(buffer, _) => buffer.len() as u64,
        }
    }
}

/// Content by its position in the frame. It is added in order, but there may be gaps.
#[derive(Debug, Default)]
pub(crate) struct EarlierContent {
    reach: u64,
    /// The most bytes that stay in memory.
    allowance: u64,
    end: u64,
    parts: VecDeque<Part>,
    memory: u64,
    /// The positions that are in `file`, in order. They come before those of `parts`.
    spilled: VecDeque<Range<u64>>,
    file: Option<Mutex<File>>,
    temporary_files: Option<TemporaryFiles>,
    /// A shared buffer that has gone out of reach, for a later block to be decoded in.
    spare: Option<Bytes>,
}

impl EarlierContent {
    pub(crate) fn new(reach: u64, temporary_files: Option<TemporaryFiles>) -> Self {
        Self::within(u64::MAX, reach, temporary_files)
    }

    /// Keeps no more than `allowance` bytes in memory.
    pub(super) fn within(
        allowance: u64,
        reach: u64,
        temporary_files: Option<TemporaryFiles>,
    ) -> Self {
        Self { reach, allowance, temporary_files, ..Self::default() }
    }

    /// The position after the last byte that was added.
    pub(crate) fn end(&self) -> u64 {
        self.end
    }

    /// Keeps no more than `bytes` in memory from now on.
    pub(crate) fn allow(&mut self, bytes: u64) -> Result<(), Error> {
        self.allowance = bytes;
        self.shrink()
    }

    /// Adds a copy of `content`, which stands at `position`.
    pub(crate) fn push(&mut self, mut position: u64, mut content: &[u8]) -> Result<(), Error> {
        while !content.is_empty() {
            let is_open = |last: &mut Part| {
                last.positions.end == position
                    && matches!(&last.storage, Storage::Copied(own) if own.len() < PART)
            };
            let mut bytes = match self.parts.pop_back_if(is_open) {
                Some(Part { storage: Storage::Copied(bytes), .. }) => bytes,
                _ => Vec::new(),
            };
            let start = position - bytes.len() as u64;
            let more =
                content.split_off(..content.len().min(PART - bytes.len())).unwrap_or_default();
            bytes.try_reserve(more.len()).map_err(io::Error::from)?;
            bytes.extend_from_slice(more);
            position += more.len() as u64;
            self.memory += more.len() as u64;
            self.parts
                .push_back(Part { positions: start..position, storage: Storage::Copied(bytes) });
            self.shrink()?;
        }
        Ok(())
    }

    /// Adds the `content` of `buffer`. If memory is ample it keeps the buffer itself, and copies nothing.
    pub(crate) fn share(
        &mut self,
        position: u64,
        buffer: &Arc<Bytes>,
        content: Range<usize>,
    ) -> Result<(), Error> {
        let len = buffer.len() as u64;
        let most = match self.temporary_files {
            Some(_) => self.memory + 2 * len,
            None => MOST_WASTE as u64 * self.reach + 3 * len,
        };
        if most > self.allowance || content.len() < PART.max(buffer.len() / MOST_WASTE) {
            return self.push(position, &buffer[content]);
        }
        let positions = position..position + content.len() as u64;
        self.parts.push_back(Part {
            positions,
            storage: Storage::Shared(Arc::clone(buffer), content.start),
        });
        self.memory += len;
        self.shrink()
    }

    /// A buffer that was shared, and is no longer needed.
    pub(crate) fn take_spare(&mut self) -> Option<Bytes> {
        self.spare.take()
    }

    /// Lets go of what is out of reach, and then of what the allowance has no space for.
    fn shrink(&mut self) -> Result<(), Error> {
        self.end = self.parts.back().map_or(self.end, |last| last.positions.end);
        let first = self.end.saturating_sub(self.reach);
        while let Some(part) = self
            .parts
            .pop_front_if(|part| part.positions.end <= first || self.memory > self.allowance)
        {
            self.memory -= part.memory();
            if part.positions.end > first {
                self.spill(&part, first).map_err(Error::TemporaryFile)?;
            } else if let Storage::Shared(buffer, _) = part.storage {
                self.spare = Arc::into_inner(buffer);
            }
        }
        while self.spilled.pop_front_if(|range| range.end <= first).is_some() {}
        self.spilled.front_mut().into_iter().for_each(|range| range.start = range.start.max(first));
        Ok(())
    }

    /// Writes `part` from the position `first` on to the temporary file, if there may be one.
    fn spill(&mut self, part: &Part, first: u64) -> io::Result<()> {
        let Some(TemporaryFiles(create)) = &self.temporary_files else { return Ok(()) };
        if self.file.is_none() {
            self.file = Some(Mutex::new(create()?));
        }
        let mut range = part.positions.start.max(first)..part.positions.end;
        let bytes = &part.bytes()[(range.start - part.positions.start) as usize..];
        self.in_ring(range.start, bytes.len(), |file, own| file.write_all(&bytes[own]))?;
        if let Some(last) = self.spilled.pop_back_if(|last| last.end == range.start) {
            range.start = last.start;
        }
        self.spilled.push_back(range);
        Ok(())
    }

    /// Seeks to each stretch of the file that holds some of the `len` bytes at `position`, and tells
    /// `transfer` which of them those are.
    fn in_ring(
        &self,
        position: u64,
        len: usize,
        mut transfer: impl FnMut(&mut File, Range<usize>) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut file = lock(self.file.as_ref().expect("the file was made for the first spill"));
        let offset = position % self.reach;
        let wrap = (self.reach - offset).min(len as u64) as usize;
        [(offset, 0..wrap), (0, wrap..len)]
            .into_iter()
            .filter(|(_, own)| !own.is_empty())
            .try_for_each(|(offset, own)| {
                file.seek(SeekFrom::Start(offset)).and_then(|_| transfer(&mut file, own))
            })
    }

    /// The stretch that holds `position`, and its bytes unless they are in the file.
    fn find(&self, position: u64) -> Option<(&Range<u64>, Option<&[u8]>)> {
        let part =
            self.parts.get(self.parts.partition_point(|part| part.positions.end <= position));
        let spilled = self.spilled.get(self.spilled.partition_point(|range| range.end <= position));
        let found = spilled
            .map(|range| (range, None))
            .or(part.map(|part| (&part.positions, Some(part.bytes()))));
        found.filter(|(range, _)| range.start <= position)
    }

    /// The first position of `range` that is not kept, if there is one.
    pub(crate) fn first_missing(&self, mut range: Range<u64>) -> Option<u64> {
        while let Some((own, _)) = self.find(range.start).filter(|_| !range.is_empty()) {
            range.start = own.end;
        }
        range.next()
    }

    /// Forgets all content, for a frame with this `reach`.
    pub(crate) fn restart(&mut self, reach: u64) {
        *self = Self::within(self.allowance, reach, self.temporary_files.take());
    }
}

impl ReadAt for EarlierContent {
    fn read_at(&self, mut position: u64, mut bytes: &mut [u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let dropped =
                "the memory limit leaves no space for earlier content that a block copies from";
            let found = self.find(position);
            let (range, held) =
                found.ok_or_else(|| io::Error::new(io::ErrorKind::OutOfMemory, dropped))?;
            let count = (range.end - position).min(bytes.len() as u64) as usize;
            let own = bytes.split_off_mut(..count).unwrap_or_default();
            match held {
                Some(held) => {
                    own.copy_from_slice(&held[(position - range.start) as usize..][..count])
                }
                None => self
                    .in_ring(position, count, |file, part| file.read_exact(&mut own[part]))
                    .map_err(Error::TemporaryFile)?,
            }
            position += count as u64;
        }
        Ok(())
    }
}

impl ReadAt for Mutex<EarlierContent> {
    fn read_at(&self, position: u64, bytes: &mut [u8]) -> io::Result<()> {
        lock(self).read_at(position, bytes)
    }
}
