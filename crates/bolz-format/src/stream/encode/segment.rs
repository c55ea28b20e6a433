//! Coding a *segment* of the input, which holds whole DEFLATE streams, as an inflated frame.

use std::io::{self, Write};
use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::blocks::Blocks;
use super::options::Options;
use crate::error::Error;
use crate::history::{ReadAt, Store};
use crate::inflate::{self, Allowance, Plan, Rebuilder, Streams};
use crate::stream::progress::{Callback, Progress};

/// The stores that are in use at once: the input, the contents of both files, and the frame.
const STORES: u64 = 4;

/// What all frames of a stream that may be inflated have in common.
#[derive(Debug)]
pub(super) struct StreamContext {
    /// The caller's options, less the memory that the stores may take.
    pub(super) options: Options,
    pub(super) allowance: Allowance,
    pub(super) progress: Arc<Progress>,
    /// The input that has been reported as done.
    reported: Arc<AtomicU64>,
}

impl StreamContext {
    pub(super) fn new(mut options: Options) -> Self {
        let progress = Arc::new(Progress::new(options.progress.take()));
        let (temporary_files, limit) =
            (options.parameters.temporary_files.clone(), options.memory_limit);
        // With a temporary file, the stores get half of what one block leaves. Without one they cannot give way.
        let memory = match temporary_files {
            Some(_) => limit.saturating_sub(options.memory_needed(u64::MAX)) / 2,
            None => limit / 2,
        };
        let allowance = Allowance { memory: memory / STORES, temporary_files };
        Self { options, allowance, progress, reported: Arc::default() }
    }

    /// The options of a frame that codes `len` bytes for this part of the `input`, and reports its progress through that.
    fn options_for(&self, input: Range<u64>, len: u64) -> Options {
        let (progress, reported) = (Arc::clone(&self.progress), Arc::clone(&self.reported));
        self.options.clone().progress(move |done| {
            let share = u128::from(done.min(len)) * u128::from(input.end - input.start)
                / u128::from(len.max(1));
            let done = input.start + share as u64;
            match progress.advance(done.saturating_sub(reported.fetch_max(done, Relaxed))) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        })
    }

    /// Counts the input up to `position` as done.
    pub(super) fn report(&self, position: u64) -> Result<(), Error> {
        self.progress.advance(position.saturating_sub(self.reported.fetch_max(position, Relaxed)))
    }

    /// The options of a plain frame that starts at `position` of the input.
    pub(super) fn plain_options(&self, position: u64) -> Options {
        self.options_for(position..u64::MAX, u64::MAX - position)
    }
}

/// The first `len` bytes of `held`, which stand at `position` of the input.
pub(super) struct Segment<'a> {
    pub(super) held: &'a Store,
    pub(super) len: u64,
    pub(super) position: u64,
    /// How far before and after the same place an old file is used.
    pub(super) margin: u64,
    pub(super) context: &'a StreamContext,
}

/// What follows a segment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum After {
    More,
    Flush,
    End,
}

impl Segment<'_> {
    /// The inflated frame of the segment, which holds these `streams`, if any of them is worth unpacking.
    pub(super) fn inflated(&self, streams: Streams) -> Result<Option<Store>, Error> {
        let StreamContext { options, allowance, progress, .. } = self.context;
        let old = options.parameters.history.old_file.as_ref().map(|old| {
            let ends =
                [self.position.saturating_sub(self.margin), self.position + self.len + self.margin];
            (old, ends[0].min(old.len())..ends[1].min(old.len()))
        });
        let heartbeat = || progress.advance(0);
        let Some(plan) = Plan::new((self.held, self.len, streams), old, allowance, &heartbeat)?
        else {
            return Ok(None);
        };
        let options = self.options(&plan);
        match (self.write(&plan, options.clone()), &options.smaller_block) {
            (
                Err(Error::BudgetTooSmall { fitting_block_size: Some(size), .. }),
                Some(Callback(warn)),
            ) => {
                _ = warn(size as u64);
                self.write(&plan, options.block_size(size))
            }
            (written, _) => written,
        }
    }

    /// The options of the frame that `plan` gives. It has the memory that the stores leave.
    fn options(&self, plan: &Plan) -> Options {
        let (len, [new, old]) = (plan.expanded_len(), plan.contents_lens());
        let mut options = self.context.options_for(self.position..self.position + self.len, len);
        options.memory_limit -= [self.held.len(), new, old, self.len]
            .map(|own| own.min(self.context.allowance.memory))
            .iter()
            .sum::<u64>();
        options.parameters.history.old_file.clone_from(&plan.old);
        options.parameters.archive = Some(plan.archive.clone());
        options.content_size(len + len / 8)
    }

    /// The frame that `plan` gives, if the segment can be rebuilt from it.
    fn write(&self, plan: &Plan, options: Options) -> Result<Option<Store>, Error> {
        let (mut blocks, mut frame) = (Blocks::new(options, None), self.context.allowance.store());
        let mut rebuilder = Some(Rebuilder::new(self.len, u64::MAX));
        inflate::expand(plan, &mut |piece| {
            let mut rest = piece;
            while !rest.is_empty() && rebuilder.is_some() {
                rebuilder.take_if(|own| own.step(&mut rest).is_err());
            }
            self.context.progress.advance(0)?;
            blocks.write_all(piece, &mut frame)
        })?;
        blocks.drain(true, &mut frame)?;
        debug_assert!(
            rebuilder.as_ref().is_some_and(Rebuilder::is_finished),
            "the scan has let an odd stream pass"
        );
        Ok(rebuilder.filter(Rebuilder::is_finished).map(|_| frame))
    }

    /// What `plain` writes for the segment, unless that is more than `most` bytes. It is of no use after that.
    pub(super) fn plainly(
        &self,
        plain: &mut Blocks,
        after: After,
        most: u64,
    ) -> Result<Option<Store>, Error> {
        let mut output = Limited { store: Some(self.context.allowance.store()), most };
        let mut written =
            self.held.read_pieces(0..self.len, &mut |piece| plain.write_all(piece, &mut output));
        if after != After::More {
            written = written.and_then(|()| plain.drain(after == After::End, &mut output));
        }
        output.store.map(|store| written.map(|()| store)).transpose()
    }
}

/// A writer that drops its store and fails once it has been given more than `most` bytes.
struct Limited {
    store: Option<Store>,
    most: u64,
}

impl Write for Limited {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.store.take_if(|store| store.len() + bytes.len() as u64 > self.most);
        self.store.as_mut().ok_or(io::ErrorKind::StorageFull)?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
