//! Cutting the input into frames. It is one frame, unless it holds archives that are [inflated](Options::inflate).
//!
//! Input passes straight to the blocks of a plain frame until a DEFLATE stream shows in it. It is then held back, and coded a
//! [`Segment`] at a time. A segment that gains nothing from inflating goes on in the plain frame.

use std::io::Write;

use super::blocks::Blocks;
use super::options::Options;
use super::segment::{Segment, Surroundings};
use super::workers::Pool;
use crate::error::Error;
use crate::history::{ReadAt, Store};
use crate::inflate::{self, Streams};

/// A segment has so many blocks' worth of input: 1 GiB by default. It grows while one stream fills most of it.
const BLOCKS_A_SEGMENT: u64 = 32;
const SHORTEST_SEGMENT: u64 = 1 << 20;

#[derive(Debug)]
pub(super) struct Frames {
    plain: Blocks,
    inflating: Option<Box<Inflating>>,
}

#[derive(Debug)]
struct Inflating {
    surroundings: Surroundings,
    /// The bytes that have been taken, and how many of the last have not been searched for a stream.
    taken: u64,
    unsearched: usize,
    /// The input that is held back, and the length at which that is a segment.
    held: Option<(Store, u64)>,
    has_written_a_frame: bool,
}

impl Frames {
    pub(super) fn new(options: Options, spare_pool: Pool) -> Self {
        if !options.inflates() {
            return Self { plain: Blocks::new(options, spare_pool), inflating: None };
        }
        let surroundings = Surroundings::new(options);
        let plain = Blocks::new(surroundings.plain_options(0), spare_pool);
        let inflating = Inflating {
            surroundings,
            taken: 0,
            unsearched: 0,
            held: None,
            has_written_a_frame: false,
        };
        Self { plain, inflating: Some(Box::new(inflating)) }
    }

    /// Takes some of `data`, and returns how many bytes.
    pub(super) fn write(&mut self, data: &[u8], writer: &mut impl Write) -> Result<usize, Error> {
        let Self { plain, inflating } = self;
        let Some(inflating) = inflating.as_mut().filter(|_| !data.is_empty()) else {
            return plain.write(data, writer);
        };
        if plain.is_full() {
            inflating.search(plain)?;
        }
        while inflating.held.as_ref().is_some_and(|(held, most)| held.len() >= *most) {
            inflating.release(true, plain, writer)?;
        }
        let count = match &mut inflating.held {
            Some((held, most)) => {
                let count = (*most - held.len()).min(data.len() as u64) as usize;
                held.push(&data[..count]).map(|()| count)?
            }
            None => plain.write(data, writer).inspect(|count| inflating.unsearched += count)?,
        };
        inflating.taken += count as u64;
        Ok(count)
    }

    /// Writes out all that was taken, and with `is_last` the end of the stream.
    pub(super) fn drain(&mut self, is_last: bool, writer: &mut impl Write) -> Result<(), Error> {
        let Self { plain, inflating } = self;
        if let Some(inflating) = inflating {
            inflating.search(plain)?;
            inflating.release(false, plain, writer)?;
            if inflating.has_written_a_frame && !plain.has_started() && plain.waiting().is_empty() {
                return Ok(());
            }
        }
        plain.drain(is_last, writer)
    }

    /// The threads that the next stream may use.
    pub(super) fn pool(&self) -> Pool {
        self.plain.pool()
    }

    /// Cancels the blocks in flight, which stop at their next progress report.
    pub(super) fn stop(&self) {
        self.plain.stop();
    }
}

impl Inflating {
    fn segment_len(&self) -> u64 {
        (BLOCKS_A_SEGMENT * self.surroundings.options.block_len() as u64).max(SHORTEST_SEGMENT)
    }

    /// Holds back the input that waits in `plain`, if a stream starts in it or the old file is an archive.
    fn search(&mut self, plain: &mut Blocks) -> Result<(), Error> {
        let (waiting, unsearched) = (plain.waiting(), std::mem::take(&mut self.unsearched));
        let mut start_of_old = [0; 4];
        let old = self.surroundings.options.parameters.history.old_file.as_ref();
        if let Some(old) = old.filter(|old| unsearched as u64 == self.taken && old.len() >= 4) {
            old.read_at(0, &mut start_of_old)?;
        }
        let new = &waiting[waiting.len() - unsearched..];
        if !new.is_empty()
            && (inflate::starts_with_stream(&start_of_old) || inflate::has_stream(new)?)
        {
            let mut held = self.surroundings.allowance.store();
            held.push(waiting)?;
            self.held = Some((held, self.segment_len()));
            plain.drop_waiting();
        }
        Ok(())
    }

    /// Codes the input that is held back. If the input `goes_on`, a stream that is cut stays held.
    fn release(
        &mut self,
        goes_on: bool,
        plain: &mut Blocks,
        writer: &mut impl Write,
    ) -> Result<(), Error> {
        let Some((held, most)) = self.held.take() else { return Ok(()) };
        let (surroundings, position) = (&self.surroundings, self.taken - held.len());
        let streams =
            Streams::of(&held, held.len(), goes_on, &|| surroundings.progress.advance(0))?;
        let len = streams.cut.unwrap_or(held.len());
        if len < held.len() / 2 {
            self.held = Some((held, 4 * most));
            return Ok(());
        }
        let segment = Segment {
            held: &held,
            len,
            position,
            margin: 2 * len.max(self.segment_len()),
            surroundings,
        };
        match segment.inflated(streams)? {
            Some(frame) => {
                if plain.has_started() || !plain.waiting().is_empty() {
                    plain.drain(true, writer)?;
                }
                frame.pour(0..frame.len(), &mut |piece| Ok(writer.write_all(piece)?))?;
                *plain = Blocks::new(surroundings.plain_options(position + len), plain.pool());
                self.has_written_a_frame = true;
            }
            None => held.pour(0..len, &mut |piece| plain.write_all(piece, writer))?,
        }
        if goes_on {
            let mut rest = surroundings.allowance.store();
            held.pour(len..held.len(), &mut |piece| rest.push(piece))?;
            self.held = Some((rest, self.segment_len()));
        }
        Ok(())
    }
}
