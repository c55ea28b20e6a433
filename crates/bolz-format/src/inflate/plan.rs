//! Which streams of the new file and of the old one are unpacked. One that both files have stays as it is.

use std::ops::Range;

use foldhash::HashSet;

use super::scan::{Found, Scanner, Streams};
use super::unpacker::{Fault, Unpacker};
use super::{DEEPEST, Heartbeat, MOST_EXPANSION, old};
use crate::error::Error;
use crate::history::{Extended, OldFile, ReadAt, Store, TemporaryFiles};
use crate::settings::ArchiveHeader;

/// Where contents are kept: in so many bytes of memory, and beyond that in a temporary file.
#[derive(Clone, Debug)]
pub(crate) struct Allowance {
    pub(crate) memory: u64,
    pub(crate) temporary_files: Option<TemporaryFiles>,
}

impl Allowance {
    pub(crate) fn store(&self) -> Store {
        Store::new(self.memory, self.temporary_files.clone())
    }
}

/// A stream whose content has been appended to its file.
pub(super) struct Opened {
    pub(super) stream: Found,
    pub(super) content: Range<u64>,
}

/// One file, with the contents so far.
pub(super) struct Side<R> {
    pub(super) bytes: Extended<R>,
    /// In the order of their addresses.
    pub(super) opened: Vec<Opened>,
    /// The streams of the depth that is next.
    next: Vec<Found>,
    scanner: Scanner,
}

impl<R: ReadAt> Side<R> {
    fn new(bytes: Extended<R>, Streams { found, scanner, .. }: Streams) -> Self {
        Self { bytes, opened: Vec::new(), next: found, scanner }
    }

    /// Unpacks the next streams, but for those in `closed`. With `looks_inside`, it finds the streams in their contents.
    fn open(
        &mut self,
        closed: &HashSet<u64>,
        looks_inside: bool,
        heartbeat: Heartbeat,
    ) -> Result<(), Error> {
        let mut unpacker = Unpacker::default();
        for stream in
            std::mem::take(&mut self.next).into_iter().filter(|own| !closed.contains(&own.hash))
        {
            let (start, [own_len, contents_len]) = (self.bytes.len(), self.bytes.lens());
            if contents_len + stream.content_len > MOST_EXPANSION * own_len {
                continue;
            }
            unpacker.open(stream.packing, stream.range.clone());
            while !unpacker.has_ended {
                unpacker.advance(&self.bytes).map_err(Fault::after_scan)?;
                self.bytes.push(unpacker.content())?;
                heartbeat()?;
            }
            let content = start..self.bytes.len();
            if looks_inside {
                self.next.extend(
                    self.scanner.scan(&self.bytes, content.clone(), false, heartbeat)?.found,
                );
            }
            self.opened.push(Opened { stream, content });
        }
        Ok(())
    }
}

impl Fault {
    /// The error for a stream that could be read before.
    pub(super) fn after_scan(self) -> Error {
        match self {
            Self::Io(error) => error.into(),
            _ => Error::TemporaryFile(std::io::Error::other("it has changed")),
        }
    }
}

pub(crate) struct Plan<'a> {
    pub(super) new: Side<&'a Store>,
    /// The old file with its contents.
    pub(crate) old: Option<OldFile>,
    pub(crate) archive: ArchiveHeader,
}

impl<'a> Plan<'a> {
    /// The plan for the first `len` bytes of `new`, which hold `streams`, and perhaps a range of an `old` file. It is `None`
    /// if nothing is worth unpacking.
    pub(crate) fn new(
        (new, len, streams): (&'a Store, u64, Streams),
        old: Option<(&OldFile, Range<u64>)>,
        allowance: &Allowance,
        heartbeat: Heartbeat,
    ) -> Result<Option<Self>, Error> {
        let mut new = Side::new(Extended::new(new, 0..len, allowance.store()), streams);
        let (file, old_start) =
            old.as_ref().map_or((None, 0), |(file, range)| (Some(*file), range.start));
        let side = |(old, range): (&OldFile, _)| -> Result<_, Error> {
            let bytes = Extended::new(old.clone(), range, allowance.store());
            let streams = Streams::of(&bytes, bytes.len(), false, heartbeat)?;
            Ok(Side::new(bytes, streams))
        };
        let (mut old, had_streams) = (old.map(side).transpose()?, !new.next.is_empty());
        let (mut in_old, mut in_both) = (HashSet::default(), HashSet::default());
        for depth in 1..=DEEPEST {
            in_old.extend(old.iter().flat_map(|old| &old.next).map(|own| own.hash));
            in_both
                .extend(new.next.iter().map(|own| own.hash).filter(|hash| in_old.contains(hash)));
            new.open(&in_both, depth < DEEPEST, heartbeat)?;
            if had_streams && new.opened.is_empty() {
                return Ok(None);
            }
            old.iter_mut().try_for_each(|old| old.open(&in_both, depth < DEEPEST, heartbeat))?;
        }
        if new.opened.is_empty() && old.as_ref().is_none_or(|old| old.opened.is_empty()) {
            return Ok(None);
        }
        let mut plan =
            Self { new, old: None, archive: ArchiveHeader { len, ..ArchiveHeader::default() } };
        let Some((file, Side { bytes, opened, .. })) = file.zip(old) else { return Ok(Some(plan)) };
        let streams = opened.iter().map(|own| (own.stream.packing, &own.stream.range));
        let (list, lens) = (old::list(old_start, streams), bytes.lens());
        drop(bytes);
        // The patch copies from what the reader will make of the list, so the two cannot differ.
        plan.old = old::with_contents(file, &list, lens, allowance.store(), heartbeat)?;
        (plan.archive.old_streams, plan.archive.old_lens) = (Some(list), lens);
        Ok(Some(plan).filter(|plan| plan.old.is_some()))
    }

    /// The length of the contents of the new file, and of the old one.
    pub(crate) fn contents_lens(&self) -> [u64; 2] {
        [self.new.bytes.lens()[1], self.archive.old_lens[1]]
    }

    /// About the length of the expanded form.
    pub(crate) fn expanded_len(&self) -> u64 {
        self.new.bytes.len()
            - self
                .new
                .opened
                .iter()
                .map(|own| own.stream.range.end - own.stream.range.start)
                .sum::<u64>()
    }
}
