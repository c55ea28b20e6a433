//! Blocks that lie in memory, a batch at a time. Threads borrow their places in the output, so they
//! start and end with each batch.

use super::options::DecodeOptions;
use crate::bolz::{Block, BlockDecoder, EndMark, Pasts, Record, Role, Scanner};
use crate::error::Error;
use crate::threads::share_out;

/// Starting a thread takes a few percent of the time of decoding this much.
const SHARE_OF_A_THREAD: usize = 1 << 21;
/// The most blocks in a batch, for each thread.
const MOST_BLOCKS: usize = 256;

/// Whose memory the output is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Caller,
    /// It counts against the memory limit.
    Decoder,
}

pub(super) enum BatchEnd<'a> {
    Full,
    /// A dictionary for the blocks after it, and its payload.
    Shared(Block, &'a [u8]),
    Frame(EndMark),
    Input,
}

/// Finds the blocks of some data, and holds them to the limits.
pub(super) struct Reader<'a> {
    data: &'a [u8],
    options: &'a DecodeOptions,
    room: usize,
    owner: Owner,
    pub(super) scanner: Scanner,
    /// That of the blocks so far.
    pub(super) content_len: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        data: &'a [u8],
        options: &'a DecodeOptions,
        room: usize,
        owner: Owner,
    ) -> Self {
        Self { data, options, room, owner, scanner: Scanner::default(), content_len: 0 }
    }

    /// Replaces `batch` with the next blocks and their payloads: enough to keep `threads` busy.
    pub(super) fn next_batch(
        &mut self,
        threads: usize,
        batch: &mut Vec<(Block, &'a [u8])>,
    ) -> Result<BatchEnd<'a>, Error> {
        batch.clear();
        let start = self.content_len;
        while let Some(record) = self.scanner.next(&mut self.data)? {
            match record {
                Record::Block(block) => {
                    self.admit(&block)?;
                    match self.data.get(..block.payload_len) {
                        Some(payload) if block.role == Role::Shared => {
                            return Ok(BatchEnd::Shared(block, payload));
                        }
                        payload => batch.extend(payload.map(|payload| (block, payload))),
                    }
                }
                Record::Payload(_) if batch.is_empty() => {}
                Record::Payload(_) => {
                    let is_enough = self.content_len - start >= threads * SHARE_OF_A_THREAD;
                    let is_full = (is_enough && batch.len() >= threads)
                        || batch.len() >= threads * MOST_BLOCKS;
                    // Blocks with memory of their own are held to the limit one by one.
                    let is_alone =
                        batch.last().is_some_and(|(block, _)| block.working_memory() > 0);
                    if threads == 1 || is_full || (is_alone && self.options.memory_limit < u64::MAX)
                    {
                        return Ok(BatchEnd::Full);
                    }
                }
                Record::End(mark) => return Ok(BatchEnd::Frame(mark)),
            }
        }
        self.scanner.finish().map(|()| BatchEnd::Input)
    }

    fn admit(&mut self, block: &Block) -> Result<(), Error> {
        let end = self.content_len as u64 + block.output_len() as u64;
        self.options.pasts.check(block.need)?;
        let output = if self.owner == Owner::Decoder { end } else { 0 };
        self.options.admit(block.offset, end, output + block.working_memory())?;
        if end > self.room as u64 {
            return Err(Error::OutputExceedsLimit { limit: self.room });
        }
        self.content_len = end as usize;
        Ok(())
    }
}

/// Decodes `batch` to the start of `out`, and returns each block's hash. There is one of `decoders`
/// for each block or for each thread, whichever are fewer.
pub(super) fn decode_batch(
    batch: &[(Block, &[u8])],
    pasts: &Pasts,
    decoders: &mut [BlockDecoder],
    mut out: &mut [u8],
    threads: usize,
) -> Vec<Result<u64, Error>> {
    if let ([(block, payload)], [decoder, ..]) = (batch, &mut *decoders) {
        return vec![decoder.decode(block, payload, pasts, out, threads)];
    }
    let len: usize = batch.iter().map(|(block, _)| block.content_len).sum();
    let lanes = threads.min(batch.len()).min(1 + 4 * len / SHARE_OF_A_THREAD);
    let mut hashes: Vec<_> = batch.iter().map(|_| Ok(0)).collect();
    let jobs = batch.iter().zip(&mut hashes).map(|((block, payload), hash)| {
        (
            block,
            payload,
            out.split_off_mut(..block.content_len).expect("the block was admitted"),
            hash,
        )
    });
    share_out(jobs, &mut decoders[..lanes], |decoder, (block, payload, place, hash)| {
        *hash = decoder.decode(block, payload, pasts, place, threads / lanes);
    });
    hashes
}
