//! Cutting the input into frames. It is one frame, unless it holds archives that are [inflated](Options::inflate).
//!
//! Input passes straight to the blocks of a plain frame until a DEFLATE stream shows in it. It is then held back, and coded a
//! [`Segment`] at a time. A segment that gains nothing from inflating goes on in the plain frame.

use std::io::Write;

use super::blocks::Blocks;
use super::options::Options;
use super::segment::{After, Segment, StreamContext};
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
    segmenter: Option<Box<Segmenter>>,
}

#[derive(Debug)]
struct Segmenter {
    context: StreamContext,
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
            return Self { plain: Blocks::new(options, spare_pool), segmenter: None };
        }
        let context = StreamContext::new(options);
        let plain = Blocks::new(context.plain_options(0), spare_pool);
        let segmenter =
            Segmenter { context, taken: 0, unsearched: 0, held: None, has_written_a_frame: false };
        Self { plain, segmenter: Some(Box::new(segmenter)) }
    }

    /// Takes some of `data`, and returns how many bytes.
    pub(super) fn write(&mut self, data: &[u8], writer: &mut impl Write) -> Result<usize, Error> {
        let Self { plain, segmenter } = self;
        let Some(segmenter) = segmenter.as_mut().filter(|_| !data.is_empty()) else {
            return plain.write(data, writer);
        };
        if plain.is_full() {
            segmenter.search(plain)?;
        }
        while segmenter.held.as_ref().is_some_and(|(held, most)| held.len() >= *most) {
            segmenter.release(After::More, plain, writer)?;
        }
        let count = match &mut segmenter.held {
            Some((held, most)) => {
                let count = (*most - held.len()).min(data.len() as u64) as usize;
                held.push(&data[..count]).map(|()| count)?
            }
            None => plain.write(data, writer).inspect(|count| segmenter.unsearched += count)?,
        };
        segmenter.taken += count as u64;
        Ok(count)
    }

    /// Writes out all that was taken, and with `is_last` the end of the stream.
    pub(super) fn drain(&mut self, is_last: bool, writer: &mut impl Write) -> Result<(), Error> {
        let Self { plain, segmenter } = self;
        if let Some(segmenter) = segmenter {
            segmenter.search(plain)?;
            let has_drained = segmenter.release(
                if is_last { After::End } else { After::Flush },
                plain,
                writer,
            )?;
            if has_drained
                || (segmenter.has_written_a_frame
                    && !plain.has_started()
                    && plain.waiting().is_empty())
            {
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

impl Segmenter {
    fn segment_len(&self) -> u64 {
        (BLOCKS_A_SEGMENT * self.context.options.block_len() as u64).max(SHORTEST_SEGMENT)
    }

    /// Holds back the input that waits in `plain`, if a stream starts in it or the old file is an archive.
    fn search(&mut self, plain: &mut Blocks) -> Result<(), Error> {
        let (waiting, unsearched) = (plain.waiting(), std::mem::take(&mut self.unsearched));
        let mut start_of_old = [0; 4];
        let old = self.context.options.parameters.history.old_file.as_ref();
        if let Some(old) = old.filter(|old| unsearched as u64 == self.taken && old.len() >= 4) {
            old.read_at(0, &mut start_of_old)?;
        }
        let new = &waiting[waiting.len() - unsearched..];
        if !new.is_empty()
            && (inflate::starts_with_stream(&start_of_old) || inflate::has_stream(new)?)
        {
            let mut held = self.context.allowance.store();
            held.push(waiting)?;
            self.held = Some((held, self.segment_len()));
            plain.drop_waiting();
        }
        Ok(())
    }

    /// Codes the input that is held back, and tells whether `plain` has been drained with that. A stream that is cut stays held, if
    /// more input follows.
    fn release(
        &mut self,
        after: After,
        plain: &mut Blocks,
        writer: &mut impl Write,
    ) -> Result<bool, Error> {
        let Some((held, most)) = self.held.take() else { return Ok(false) };
        let (context, position) = (&self.context, self.taken - held.len());
        let streams =
            Streams::of(&held, held.len(), after == After::More, &|| context.progress.advance(0))?;
        let len = streams.cut.unwrap_or(held.len());
        if len < held.len() / 2 {
            self.held = Some((held, 4 * most));
            return Ok(false);
        }
        let segment = Segment {
            held: &held,
            len,
            position,
            margin: 2 * len.max(self.segment_len()),
            context,
        };
        let mut has_drained = false;
        if let Some(frame) = segment.inflated(streams)? {
            plain.drain(false, writer)?;
            let ending = plain.ending()?;
            let output = match segment.plainly(plain, after, ending.len() as u64 + frame.len())? {
                Some(output) => {
                    has_drained = after != After::More;
                    output
                }
                None => {
                    writer.write_all(&ending)?;
                    *plain = Blocks::new(context.plain_options(position + len), plain.pool());
                    self.has_written_a_frame = true;
                    context.report(position + len)?;
                    frame
                }
            };
            output.read_pieces(0..output.len(), &mut |piece| Ok(writer.write_all(piece)?))?;
        } else {
            held.read_pieces(0..len, &mut |piece| plain.write_all(piece, writer))?;
        }
        if after == After::More {
            let mut rest = context.allowance.store();
            held.read_pieces(len..held.len(), &mut |piece| rest.push(piece))?;
            self.held = Some((rest, self.segment_len()));
        }
        Ok(has_drained)
    }
}
