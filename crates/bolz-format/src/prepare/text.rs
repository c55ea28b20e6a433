//! A block's text, laid directly after its history.

use std::io;
use std::ops::{Deref, Range};

use crate::filters::Filtered;
use crate::filters::choice::filter_of;
use crate::history::windows::{Selection, find};
use crate::history::{Dictionary, DictionaryBuffer, Matches, Sources, windows_len};
use crate::memory::Bytes;
use crate::prescan::LongCopy;

/// History is not filtered, so a block is filtered only if it is this many times as long as its history.
const FILTERED_IF_LONGER: usize = 8;

/// Whether a block of `len` bytes may be filtered after so much `history`.
pub(crate) fn may_filter(len: usize, history: usize) -> bool {
    len / FILTERED_IF_LONGER >= history
}

/// A block's history and then its own bytes, as one slice.
pub(crate) struct Text<'a> {
    storage: Storage<'a>,
    /// Where the history ends and the block starts.
    pub(crate) start: usize,
    /// Whether the block may be an edited version of its history, as with an old file or a dictionary.
    /// Its spans then get [`Alignments`](crate::search::Alignments).
    pub(crate) is_revision: bool,
    /// The parts of the history that are searched for long copies, in order. By default, all of it.
    pub(crate) scanned: Vec<Range<usize>>,
    /// The parts of `scanned` that may also be indexed, for short copies.
    pub(crate) indexed: Vec<Range<usize>>,
    /// The long copies that picking the history has found, in order. `None` if nothing was picked.
    pub(super) known: Option<Vec<LongCopy>>,
}

enum Storage<'a> {
    Borrowed(&'a [u8]),
    Owned(Bytes),
    Dictionary(DictionaryBuffer<'a>),
}

impl<'a> Text<'a> {
    fn new(storage: Storage<'a>, start: usize, is_revision: bool) -> Self {
        let all = Vec::from_iter(Some(0..start));
        Self { storage, start, is_revision, scanned: all.clone(), indexed: all, known: None }
    }

    /// A block with no history.
    pub(crate) fn alone(block: &'a [u8]) -> Self {
        Self::new(Storage::Borrowed(block), 0, false)
    }

    /// A block after the `earlier` bytes of its own stream.
    pub(crate) fn after(earlier: &[u8], block: &[u8]) -> io::Result<Self> {
        let bytes = Bytes::joined(&[earlier, block])?;
        Ok(Self::new(Storage::Owned(bytes), earlier.len(), false))
    }

    pub(crate) fn after_dictionary(dictionary: &'a Dictionary, block: &[u8]) -> io::Result<Self> {
        let (mut buffer, start) = (dictionary.buffer(block.len())?, dictionary.history().len());
        buffer[start..].copy_from_slice(block);
        Ok(Self::new(Storage::Dictionary(buffer), start, start > 0))
    }

    pub(crate) fn after_windows(
        sources: Sources,
        windows: &[Range<u64>],
        block: &[u8],
    ) -> io::Result<Self> {
        let start = windows_len(windows);
        let mut bytes = Bytes::zeroed(start + block.len())?;
        sources.gather(windows.iter().cloned(), &mut bytes)?;
        bytes[start..].copy_from_slice(block);
        Ok(Self::new(Storage::Owned(bytes), start, start > 0))
    }

    /// Narrows the search to what `selection` has picked for the block's `matches`, and makes copies of those.
    /// The history is the addresses `laid`, one range after another.
    pub(crate) fn narrow(&mut self, laid: &[Range<u64>], matches: &Matches, selection: &Selection) {
        let place = |start: &mut usize, own: &Range<u64>| {
            Some((own.clone(), std::mem::replace(start, *start + (own.end - own.start) as usize)))
        };
        let block = matches.address..matches.address + matches.len as u64;
        let mut places = Vec::from_iter(laid.iter().chain([&block]).scan(0, place));
        places.sort_unstable_by_key(|(own, _)| own.start);
        let position = |range: &Range<u64>| {
            let (window, start) = find(&places, |(own, _)| own, range)?;
            let start = start + (range.start - window.start) as usize;
            Some(start..start + (range.end - range.start) as usize)
        };
        [self.scanned, self.indexed] = [&selection.windows, &selection.pages].map(|ranges| {
            let mut positions = Vec::from_iter(ranges.iter().filter_map(position));
            positions.sort_unstable_by_key(|own| own.start);
            positions
        });
        let copies = matches.all.iter().filter_map(|own| {
            let start = self.start + own.range.start;
            let distance = (start - position(&own.sources())?.start) as u32;
            Some(LongCopy { start: start as u32, length: own.range.len() as u32, distance })
        });
        self.known = Some(copies.collect());
        self.is_revision = selection.is_revision;
    }

    /// The same text, which leaves this one as it is.
    pub(crate) fn borrowed(&self) -> Text<'_> {
        let (scanned, indexed, known) =
            (self.scanned.clone(), self.indexed.clone(), self.known.clone());
        Text { storage: Storage::Borrowed(self), scanned, indexed, known, ..*self }
    }

    /// The same text without these `ranges` of the block, which are in order. The history stays if it `has_history`.
    pub(crate) fn without(
        &self,
        ranges: &[Range<usize>],
        has_history: bool,
    ) -> io::Result<Text<'static>> {
        let starts = [0].into_iter().chain(ranges.iter().map(|own| self.start + own.end));
        let ends = ranges.iter().map(|own| self.start + own.start).chain([self.len()]);
        let mut kept = Vec::from_iter(starts.zip(ends).map(|(start, end)| start..end));
        kept[0].start = if has_history { 0 } else { self.start };
        let storage = Storage::Owned(Bytes::joined(&Vec::from_iter(
            kept.iter().map(|own| &self[own.clone()]),
        ))?);
        if !has_history {
            return Ok(Text::new(storage, 0, false));
        }
        let places = Vec::from_iter(
            kept.iter().scan(0, |end, own| Some(std::mem::replace(end, *end + own.len()))),
        );
        let moved = |range: Range<usize>| {
            let at = kept.partition_point(|own| own.end < range.end);
            Some((places[at] + range.start.checked_sub(kept[at].start)?) as u32)
        };
        let copy = |own: &LongCopy| {
            let start = moved(own.range())?;
            Some(LongCopy { start, distance: start - moved(own.source())?, ..*own })
        };
        let known = self.known.as_ref().map(|known| known.iter().filter_map(copy).collect());
        Ok(Text {
            storage,
            known,
            scanned: self.scanned.clone(),
            indexed: self.indexed.clone(),
            ..*self
        })
    }

    /// How many bytes in these `ranges` of the block are in known copies of at least `shortest` bytes.
    pub(crate) fn known_bytes(&self, ranges: &[Range<usize>], shortest: usize) -> usize {
        let known = self.known.as_deref().unwrap_or_default();
        let within = |range: &Range<usize>| -> usize {
            let (start, end) = (self.start + range.start, self.start + range.end);
            let copies = known[known.partition_point(|own| own.range().end <= start)..]
                .iter()
                .map(LongCopy::range);
            copies
                .take_while(|own| own.start < end)
                .filter(|own| own.len() >= shortest)
                .map(|own| (own.start.max(start)..own.end.min(end)).len())
                .sum()
        };
        ranges.iter().map(within).sum()
    }

    /// The positions of the block itself.
    pub(crate) fn block(&self) -> Range<usize> {
        self.start..self.len()
    }

    /// Whether the block is a revision, and its history is long enough to cover much of it.
    pub(crate) fn is_patch(&self) -> bool {
        self.is_revision && self.start > self.block().len() / 2
    }

    /// Whether filters may pay: the history is short, or it was picked for the block and is no older version of it.
    pub(super) fn may_be_filtered(&self) -> bool {
        (self.known.is_some() && !self.is_revision) || may_filter(self.block().len(), self.start)
    }

    /// Applies `filters`, whose ranges count from the start of the block.
    pub(super) fn filter(&mut self, filters: &[Filtered]) -> io::Result<()> {
        let is_filtered = |own: Range<usize>| {
            let in_block = own.start.saturating_sub(self.start)..own.end.saturating_sub(self.start);
            !in_block.is_empty() && filter_of(filters, in_block).is_some()
        };
        let stays = |copy: &LongCopy| !is_filtered(copy.range()) && !is_filtered(copy.source());
        self.known.iter_mut().for_each(|known| known.retain(stays));
        for Filtered { filter, range } in filters {
            if let Storage::Borrowed(bytes) = self.storage {
                self.storage = Storage::Owned(Bytes::joined(&[bytes])?);
            }
            let bytes: &mut [u8] = match &mut self.storage {
                Storage::Borrowed(_) => unreachable!("the bytes have just been copied"),
                Storage::Owned(bytes) => bytes,
                Storage::Dictionary(buffer) => buffer,
            };
            filter.apply(&mut bytes[self.start..][range.clone()], range.start, |_, _| {});
        }
        Ok(())
    }
}

impl Deref for Text<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &self.storage {
            Storage::Borrowed(bytes) => bytes,
            Storage::Owned(bytes) => bytes,
            Storage::Dictionary(buffer) => buffer,
        }
    }
}

impl std::fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Text").field("block", &self.block()).finish_non_exhaustive()
    }
}
