//! Work for a second thread while the first sorts a block's suffixes.
//!
//! Sorting is serial, and no span can be searched before it ends. But the first spans copy only from the start of
//! the text. So an idle thread indexes that start alone and searches them meanwhile. Both indexes give those spans
//! the same copies, and the output does not change.

use bolz_sssp::beam::Spans;
use bolz_sssp::{ParseError, Threads};

use crate::prescan::{self, Excerpt};

/// The most of the indexed bytes that are indexed twice, in percent. Indexing and searching so many takes about as
/// long as indexing all.
const LARGEST_SHARE: usize = 35;

pub(super) struct HeadStart<'a> {
    excerpt: &'a Excerpt<'a>,
    /// The number of bytes in the smaller index.
    prefix: usize,
    /// The lengths of the spans that it serves, and of the others.
    head: &'a [usize],
    rest: &'a [usize],
}

impl<'a> HeadStart<'a> {
    /// A head start on as many as possible of the spans of these `lens`, which begin at `start`.
    pub(super) fn new(
        excerpt: &'a Excerpt,
        start: usize,
        lens: &'a [usize],
        spare_memory: u64,
    ) -> Option<Self> {
        (1..lens.len()).rev().find_map(|count| {
            let (head, rest) = lens.split_at(count);
            let longest = excerpt.len() / 100 * LARGEST_SHARE;
            let prefix = excerpt.prefix_for(start + head.iter().sum::<usize>(), longest)?;
            let fits = prescan::memory(0, prefix as u64, 0) <= spare_memory;
            fits.then_some(Self { excerpt, prefix, head, rest })
        })
    }

    /// The results of `search` on all spans, in order.
    pub(super) fn search<T: Send>(
        self,
        threads: Threads,
        search: impl Fn(Spans, &[usize]) -> Result<Vec<T>, ParseError> + Sync,
    ) -> Result<Vec<T>, ParseError> {
        let Self { excerpt, prefix, head, rest } = self;
        let (rest, head) = rayon::join(
            || {
                let mut spans = excerpt.spans(excerpt.len(), threads)?;
                spans.skip(head.iter().sum());
                search(spans, rest)
            },
            || search(excerpt.spans(prefix, Threads::Caller)?, head),
        );
        Ok(head?.into_iter().chain(rest?).collect())
    }
}
