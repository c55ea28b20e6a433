//! Reading a part of an inflated frame. No block of it has content of its own, so it is decoded as a stream.

use std::io::{Read, Seek};
use std::sync::Mutex;

use super::source::Source;
use crate::bolz::Inflated;
use crate::error::{Damage, Error};
use crate::stream::decode::blocks::{Blocks, Next};
use crate::stream::decode::options::DecodeOptions;
use crate::stream::io::READ_AHEAD;
use crate::threads::lock;

/// The content is cached in parts of this length.
pub(super) const PART: u64 = 1 << 20;

/// A stream that has stopped after a part.
#[derive(Debug)]
struct Stopped {
    frame: Inflated,
    blocks: Blocks,
    /// The length of the content so far, and its bytes after that part.
    len: u64,
    ahead: Vec<u8>,
}

/// The frame that was read last, so that reading in order decodes it once. Threads take turns here.
#[derive(Debug, Default)]
pub(super) struct InflatedFrames(Mutex<Option<Stopped>>);

impl InflatedFrames {
    /// The part at `start` of the content of `frame`, and its size.
    pub(super) fn part(
        &self,
        source: &Source<impl Read + Seek>,
        frame: Inflated,
        start: u64,
        options: &DecodeOptions,
    ) -> Result<(Vec<u8>, u64), Error> {
        let mut last = lock(&self.0);
        let is_before =
            |own: &Stopped| own.frame == frame && own.len - own.ahead.len() as u64 <= start;
        let Stopped { mut blocks, mut len, mut ahead, .. } =
            last.take().filter(is_before).unwrap_or_else(|| {
                let blocks =
                    Blocks::of_frame(&options.clone().output_limit(u64::MAX), frame.offset);
                Stopped { frame, blocks, len: 0, ahead: Vec::new() }
            });
        let end = start + PART;
        loop {
            ahead.drain(..ahead.len().saturating_sub(len.saturating_sub(start) as usize));
            // The last part waits for the end of the frame, and so for its hash.
            if len >= end && len < frame.len {
                break;
            }
            match blocks.advance()? {
                Next::Content => {
                    ahead.extend(blocks.content());
                    len += blocks.content().len() as u64;
                }
                Next::Starved if blocks.offset() == source.len => {
                    return Err(Damage::Truncated.at(source.len));
                }
                Next::Starved => {
                    _ = blocks.feed(&source.read(
                        blocks.offset()..source.len.min(blocks.offset() + READ_AHEAD as u64),
                    )?)
                }
                Next::End => break,
            }
        }
        let part = Vec::from_iter(ahead.drain(..ahead.len().min(PART as usize)));
        *last = Some(Stopped { frame, blocks, len, ahead });
        Ok((part, PART))
    }
}
