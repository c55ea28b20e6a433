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
use crate::stream::progress::Progress;

/// The stores that are in use at once: the input, the contents of both files, and the frame.
const STORES: u64 = 4;

/// What all frames of a stream that may be inflated have in common.
#[derive(Debug)]
pub(super) struct Surroundings {
    /// The caller's options, less the memory that the stores may take.
    pub(super) options: Options,
    pub(super) allowance: Allowance,
    pub(super) progress: Arc<Progress>,
    /// The input that has been reported as done.
    reported: Arc<AtomicU64>,
}

impl Surroundings {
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
    pub(super) surroundings: &'a Surroundings,
}

impl Segment<'_> {
    /// The inflated frame of the segment, which holds these `streams`. It is `None` unless that frame is smaller than a plain one.
    pub(super) fn inflated(&self, streams: Streams) -> Result<Option<Store>, Error> {
        let Surroundings { options, allowance, progress, .. } = self.surroundings;
        let old = options.parameters.history.old_file.as_ref().map(|old| {
            let ends =
                [self.position.saturating_sub(self.margin), self.position + self.len + self.margin];
            (old, ends[0].min(old.len())..ends[1].min(old.len()))
        });
        let plan =
            Plan::new((self.held, self.len, streams), old, allowance, &|| progress.advance(0))?;
        let Some(frame) = plan.map(|plan| self.write(&plan)).transpose()?.flatten() else {
            return Ok(None);
        };
        if self.fits_plainly(frame.len())? {
            return Ok(None);
        }
        let end = self.position + self.len;
        progress.advance(end.saturating_sub(self.surroundings.reported.fetch_max(end, Relaxed)))?;
        Ok(Some(frame))
    }

    /// The options of a trial that codes `len` bytes for this part of the `input`, beside the stores.
    fn options(&self, input: Range<u64>, len: u64) -> Options {
        let options = self.surroundings.options_for(input, len);
        let limit = options.memory_limit - STORES * self.surroundings.allowance.memory;
        options.memory_limit(limit)
    }

    /// The frame that `plan` gives, if the segment can be rebuilt from it.
    fn write(&self, plan: &Plan) -> Result<Option<Store>, Error> {
        let len = plan.expanded_len();
        let mut options =
            self.options(self.position..self.position + self.len, len).content_size(len + len / 8);
        options.parameters.history.old_file.clone_from(&plan.old);
        options.parameters.inflation = Some(plan.inflation.clone());
        let (mut blocks, mut frame) =
            (Blocks::new(options, None), self.surroundings.allowance.store());
        let mut rebuilder = Some(Rebuilder::new(self.len, u64::MAX));
        inflate::expand(plan, &mut |piece| {
            let mut rest = piece;
            while !rest.is_empty() && rebuilder.is_some() {
                rebuilder.take_if(|own| own.step(&mut rest).is_err());
            }
            self.surroundings.progress.advance(0)?;
            blocks.write_all(piece, &mut frame)
        })?;
        blocks.drain(true, &mut frame)?;
        debug_assert!(
            rebuilder.as_ref().is_some_and(Rebuilder::is_finished),
            "the scan has let an odd stream pass"
        );
        Ok(rebuilder.filter(Rebuilder::is_finished).map(|_| frame))
    }

    /// Whether a plain frame takes no more than `len` bytes. It stops coding once it has more.
    fn fits_plainly(&self, len: u64) -> Result<bool, Error> {
        let mut blocks = Blocks::new(self.options(0..0, self.len).content_size(self.len), None);
        let mut limited = Limited(Some(len));
        let written =
            self.held.pour(0..self.len, &mut |piece| blocks.write_all(piece, &mut limited));
        match written.and_then(|()| blocks.drain(true, &mut limited)) {
            Err(_) if limited.0.is_none() => Ok(false),
            written => written.map(|()| true),
        }
    }
}

/// A writer that keeps nothing, and fails once it has been given more than so many bytes.
struct Limited(Option<u64>);

impl Write for Limited {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.and_then(|left| left.checked_sub(bytes.len() as u64));
        self.0.map(|_| bytes.len()).ok_or(io::ErrorKind::StorageFull.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
