//! What a coder gets from the stream that runs it.

use bolz_sssp::{Observer, ParseError, Parser, Threads};
use rayon::prelude::*;

use crate::error::Error;

/// The threads, progress observer and memory limit for coding one block.
#[derive(Clone, Copy)]
pub(crate) struct Work<'a> {
    pub(crate) threads: Threads,
    /// Whether no other block keeps the threads busy.
    pub(crate) has_idle_threads: bool,
    pub(crate) observer: &'a Observer<'a>,
    /// The most memory that the block may take.
    pub(crate) memory_limit: u64,
}

impl<'a> Work<'a> {
    /// Counts `bytes` more of the block as done, and fails if the stream was cancelled.
    pub(crate) fn report(&self, bytes: usize) -> Result<(), ParseError> {
        (self.observer)(bytes).continue_value().ok_or(ParseError::Cancelled)
    }

    /// Fails unless the block may take `needed` bytes of memory in all.
    pub(crate) fn reserve(&self, needed: u64) -> Result<(), Error> {
        let limit = self.memory_limit;
        let refusal = Error::BudgetTooSmall { block: 0, needed, limit, fitting_block_size: None };
        if needed <= limit { Ok(()) } else { Err(refusal) }
    }

    /// An exact parser that reports its own progress.
    pub(crate) fn parser(&self) -> Parser<'a> {
        Parser::new().threads(self.threads).observer(self.observer)
    }

    /// The results of `job` on each of `items`, in order. Each job keeps to one thread, so no more of
    /// them hold memory at once than there are threads.
    pub(crate) fn map<I: Sync, T: Send>(
        &self,
        items: &[I],
        job: impl Fn(&I, &Work) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let alone = Work { threads: Threads::Caller, has_idle_threads: false, ..*self };
        match self.threads.count() {
            1 => items.iter().map(|item| job(item, &alone)).collect(),
            _ => items.par_iter().with_max_len(1).map(|item| job(item, &alone)).collect(),
        }
    }

    /// Like [`map`](Self::map), over chunks of `len` bytes of `text`. `job` also gets each chunk's offset.
    pub(crate) fn map_chunks<T: Send>(
        &self,
        text: &[u8],
        len: usize,
        job: impl Fn(usize, &[u8], &Work) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let chunks: Vec<_> = (0..).step_by(len).zip(text.chunks(len)).collect();
        self.map(&chunks, |&(start, chunk), work| job(start, chunk, work))
    }

    /// Runs `job` with the same threads. It reports no progress, but can still be cancelled.
    pub(crate) fn aside<T>(&self, job: impl FnOnce(&Work) -> T) -> T {
        job(&Work { observer: &|_| (self.observer)(0), ..*self })
    }
}
