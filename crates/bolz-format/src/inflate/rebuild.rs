//! From an expanded form, given in pieces of any size, back to the file.

use std::fmt;
use std::hash::Hasher;

use bolz_codes::bits::BitSink;
use twox_hash::XxHash3_64;

use super::items::{Batch, FormItem, LONGEST_ITEM, MOST_WAITING};
use super::model::{Model, Predictor};
use super::syntax::WINDOW;
use super::unpacker::Packing;
use super::{DEEPEST, MOST_EXPANSION, corrections, png};
use crate::error::Corrupt;

/// One step ends once it has read or packed this many bytes.
const STEP: u64 = 1 << 20;
/// The most bytes that are read or packed, with their windows, for each byte of the file.
const MOST_WORK: u64 = 4 * MOST_EXPANSION;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// The form breaks a rule, or does not give the file that it was made from.
    Corrupt,
    /// The content that waits in the open streams would take this many bytes, which is beyond the limit.
    Memory(u64),
}

impl From<Corrupt> for Failure {
    fn from(_: Corrupt) -> Self {
        Self::Corrupt
    }
}

/// A stream that is being rebuilt.
#[derive(Default)]
struct Stream {
    /// Some content that has been packed, and from `start` on the content that waits.
    text: Vec<u8>,
    start: usize,
    /// The bits after the last whole byte, and their count.
    carry: (u8, u32),
    predictor: Predictor,
}

impl Stream {
    /// Packs a batch, and returns the bytes that it completes.
    fn pack(&mut self, batch: Batch, model: Model, corrections: &[u8]) -> Result<Vec<u8>, Corrupt> {
        let window = self.start.min(WINDOW);
        let text = self.text.get(self.start - window..self.start + batch.len).ok_or(Corrupt)?;
        let packed = match batch.packing {
            Packing::Idat => png::chunk(&text[window..]),
            Packing::Deflate => {
                let mut sink = BitSink::new();
                sink.put(self.carry.0.into(), self.carry.1);
                corrections::apply(
                    corrections,
                    (model, &mut self.predictor),
                    (text, window),
                    batch.is_last,
                    &mut sink,
                )?;
                let (count, mut bytes) = ((sink.bits() % 8) as u32, sink.into_bytes());
                self.carry = bytes
                    .pop_if(|_| count > 0 && !batch.is_last)
                    .map_or((0, 0), |byte| (byte, count));
                bytes
            }
        };
        self.start += batch.len;
        // Moving the waiting content costs no more than packing what is dropped has.
        if self.start > WINDOW + self.text.len() / 2 {
            self.text.drain(..self.start - WINDOW);
            self.start = WINDOW;
        }
        Ok(packed)
    }
}

pub(crate) struct Rebuilder {
    /// The open streams from the outermost on, and then closed ones, whose buffers later ones take over.
    streams: Vec<Stream>,
    /// The packing of each open stream, once it has had a batch.
    open: Vec<Option<Packing>>,
    model: Model,
    /// The item whose bytes are coming, and how many of them are left.
    current: Option<(FormItem, u64)>,
    /// The start of an item, or the bytes after one that are needed whole.
    partial: Vec<u8>,
    /// What the last step has rebuilt.
    output: Vec<u8>,
    hasher: XxHash3_64,
    /// The bytes of the file that are still to come, and the work that may still be done.
    left: u64,
    work_left: u64,
    memory_limit: u64,
    is_finished: bool,
}

impl Rebuilder {
    /// For a file of `len` bytes. No more than `memory_limit` bytes of content may wait.
    pub(crate) fn new(len: u64, memory_limit: u64) -> Self {
        let (streams, open, current, partial, output, hasher, is_finished) = Default::default();
        let (model, left, work_left) = (Model::DEFAULT, len, len.saturating_mul(MOST_WORK));
        Self {
            streams,
            open,
            model,
            current,
            partial,
            output,
            hasher,
            left,
            work_left,
            memory_limit,
            is_finished,
        }
    }

    /// Whether the form has ended, and the file has passed its hash.
    pub(crate) fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// The part of the file that the last step has rebuilt.
    pub(crate) fn output(&self) -> &[u8] {
        &self.output
    }

    /// Takes bytes off `input`, until those end or a step's work is done.
    pub(crate) fn step(&mut self, input: &mut &[u8]) -> Result<(), Failure> {
        self.output.clear();
        let before = self.work_left;
        while !input.is_empty() && before - self.work_left < STEP {
            let (item, left) = match self.current.take() {
                _ if self.is_finished => return Err(Failure::Corrupt),
                Some(current) => current,
                None => match self.item(input)? {
                    Some(item) => (item, item.tail_len()),
                    None => break,
                },
            };
            let piece = input
                .split_off(..left.min(STEP).min(input.len() as u64) as usize)
                .unwrap_or_default();
            self.spend(piece.len())?;
            match item {
                FormItem::Bytes(_) => self.append(self.open.len(), piece)?,
                _ => self.partial.extend(piece),
            }
            match left - piece.len() as u64 {
                0 => self.run(item)?,
                left => self.current = Some((item, left)),
            }
        }
        Ok(())
    }

    fn spend(&mut self, work: usize) -> Result<(), Corrupt> {
        self.work_left = self.work_left.checked_sub(work as u64).ok_or(Corrupt)?;
        Ok(())
    }

    /// Takes an item off `input`, or all of that if the item goes on after it.
    fn item(&mut self, input: &mut &[u8]) -> Result<Option<FormItem>, Corrupt> {
        let had = self.partial.len();
        self.partial.extend(input.iter().take(LONGEST_ITEM - had));
        let mut rest = &self.partial[..];
        let item = match FormItem::take(&mut rest) {
            Err(_) if rest.is_empty() && self.partial.len() < LONGEST_ITEM => None,
            item => Some(item?),
        };
        let len = self.partial.len() - rest.len();
        *input = &input[len - had..];
        self.partial.truncate(if item.is_some() { 0 } else { len });
        self.spend(len - had).map(|()| item)
    }

    /// Does what `item` says, once all of its bytes have come.
    fn run(&mut self, item: FormItem) -> Result<(), Failure> {
        let tail = std::mem::take(&mut self.partial);
        match item {
            FormItem::Bytes(_) => {}
            FormItem::Model(model) => self.model = model,
            FormItem::Open if self.open.len() == DEEPEST => return Err(Failure::Corrupt),
            FormItem::Open => {
                self.streams
                    .resize_with(self.streams.len().max(self.open.len() + 1), Stream::default);
                let stream = &mut self.streams[self.open.len()];
                stream.text.clear();
                stream.predictor.restart();
                stream.start = 0;
                self.open.push(None);
            }
            FormItem::Batch(batch) => self.batch(batch, &tail)?,
            FormItem::End => {
                self.is_finished = self.open.is_empty()
                    && self.left == 0
                    && tail == self.hasher.finish().to_le_bytes();
                return self.is_finished.then_some(()).ok_or(Failure::Corrupt);
            }
        }
        Ok(())
    }

    fn batch(&mut self, batch: Batch, corrections: &[u8]) -> Result<(), Failure> {
        if *self.open.get_mut(batch.depth).ok_or(Corrupt)?.get_or_insert(batch.packing)
            != batch.packing
        {
            return Err(Failure::Corrupt);
        }
        let window = if batch.packing == Packing::Deflate {
            self.streams[batch.depth].start.min(WINDOW)
        } else {
            0
        };
        self.spend(window + batch.len)?;
        let stream = &mut self.streams[batch.depth];
        let packed = stream.pack(batch, self.model, corrections)?;
        if batch.is_last {
            if stream.start < stream.text.len() || batch.depth + 1 < self.open.len() {
                return Err(Failure::Corrupt);
            }
            self.open.pop();
        }
        self.append(batch.depth, &packed)
    }

    /// Appends `bytes` to the content of the stream that has `depth` − 1 around it, or else to the file.
    fn append(&mut self, depth: usize, bytes: &[u8]) -> Result<(), Failure> {
        let Some(own) = depth.checked_sub(1) else {
            self.left = self.left.checked_sub(bytes.len() as u64).ok_or(Corrupt)?;
            self.hasher.write(bytes);
            self.output.extend_from_slice(bytes);
            return Ok(());
        };
        let waiting = |stream: &Stream| stream.text.len() - stream.start;
        let needed = (self.streams.iter().map(waiting).sum::<usize>() + bytes.len()) as u64;
        if waiting(&self.streams[own]) + bytes.len() > MOST_WAITING {
            return Err(Failure::Corrupt);
        } else if needed > self.memory_limit {
            return Err(Failure::Memory(needed));
        }
        self.streams[own].text.extend_from_slice(bytes);
        Ok(())
    }
}

impl fmt::Debug for Rebuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rebuilder").field("left", &self.left).finish_non_exhaustive()
    }
}
