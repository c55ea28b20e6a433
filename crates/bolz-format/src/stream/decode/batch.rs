//! Decoding in-memory blocks a batch at a time. Threads borrow their parts of the output, so they start
//! and end with each batch.

use crate::bolz::reader::{Event, FrameReader, Job};
use crate::bolz::{BlockDecoder, EndMark};
use crate::error::Error;
use crate::threads::share_out;

/// The content for each thread in a batch. Starting a thread takes a few percent of its decoding time.
const SHARE_OF_A_THREAD: usize = 1 << 21;
/// The most blocks in a batch, for each thread.
const MOST_BLOCKS: usize = 256;

/// What has ended a batch.
pub(super) enum BatchEnd {
    Full,
    Frame(EndMark),
    Input,
}

/// Replaces `batch` with the next blocks of `data` and their payloads: enough to keep `threads` busy.
pub(super) fn next_batch<'a>(
    reader: &mut FrameReader,
    data: &mut &'a [u8],
    threads: usize,
    batch: &mut Vec<(Job, &'a [u8])>,
) -> Result<BatchEnd, Error> {
    batch.clear();
    let mut len = 0;
    while !data.is_empty() {
        match reader.next(data)? {
            Some(Event::Block(job)) => {
                let Some(payload) = data.get(..job.block.payload_len) else { continue };
                len += job.block.content_len;
                batch.push((job, payload));
            }
            Some(Event::Payload(_)) => {
                let is_enough = len >= threads * SHARE_OF_A_THREAD && batch.len() >= threads;
                // Under a memory limit, a block with working memory ends the batch, so the limit is
                // checked for one at a time.
                let is_alone = reader.rules.memory_limit < u64::MAX
                    && batch.last().is_some_and(|(job, _)| job.block.working_memory() > 0);
                if threads == 1 || is_enough || is_alone || batch.len() >= threads * MOST_BLOCKS {
                    return Ok(BatchEnd::Full);
                }
            }
            Some(Event::End(mark)) => return Ok(BatchEnd::Frame(mark)),
            Some(Event::OldStreams(..)) => unreachable!("inflated frames are decoded as a stream"),
            None => {}
        }
    }
    reader.finish_input().map(|()| BatchEnd::Input)
}

/// Decodes `batch` to the start of `out`, and returns each block's hash. There is one of `decoders`
/// for each block or for each thread, whichever are fewer.
pub(super) fn decode_batch(
    batch: &[(Job, &[u8])],
    decoders: &mut [BlockDecoder],
    mut out: &mut [u8],
    threads: usize,
) -> Vec<Result<u64, Error>> {
    if let ([(job, payload)], [decoder, ..]) = (batch, &mut *decoders) {
        return vec![decoder.decode(&job.block, payload, &job.history, out, threads)];
    }
    let len: usize = batch.iter().map(|(job, _)| job.block.content_len).sum();
    let at_once = threads.min(batch.len()).min(1 + 4 * len / SHARE_OF_A_THREAD);
    let mut hashes: Vec<_> = batch.iter().map(|_| Ok(0)).collect();
    let jobs = batch.iter().zip(&mut hashes).map(|((job, payload), hash)| {
        let place = out.split_off_mut(..job.block.content_len).expect("the block was admitted");
        (job, payload, place, hash)
    });
    share_out(jobs, &mut decoders[..at_once], |decoder, (job, payload, place, hash)| {
        *hash = decoder.decode(&job.block, payload, &job.history, place, threads / at_once);
    });
    hashes
}
