//! Searching the spans of one block on several threads.

use std::sync::{Mutex, PoisonError};

use bolz_sssp::ParseError;
use bolz_sssp::beam::{Span, Spans};
use rayon::prelude::*;

/// The results of `search` on consecutive spans of `span_len` bytes, in order.
///
/// The frontier can only go from left to right, so threads take turns to draw a span from it. No
/// more than `most_at_once` spans exist at a time.
pub(crate) fn search_spans<T: Send>(
    spans: Spans,
    span_len: usize,
    most_at_once: usize,
    search: impl Fn(&Span) -> Result<T, ParseError> + Sync,
) -> Result<Vec<T>, ParseError> {
    let spans = Mutex::new(spans);
    let work = |_| {
        let mut results = Vec::new();
        loop {
            let span = spans.lock().unwrap_or_else(PoisonError::into_inner).next_span(span_len)?;
            if span.positions().is_empty() {
                return Ok(results);
            }
            results.push((span.positions().start, search(&span)?));
        }
    };
    let workers = 0..rayon::current_num_threads().min(most_at_once).max(1);
    let results: Result<Vec<Vec<_>>, ParseError> =
        workers.into_par_iter().with_max_len(1).map(work).collect();
    let mut results: Vec<_> = results?.into_iter().flatten().collect();
    results.sort_by_key(|(start, _)| *start);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}
