//! Searching the spans of one block on several threads.
//!
//! The frontier can only go from left to right, so it is passed on like a baton: a task draws one
//! span, hands the frontier to a new task, and then searches its span. Nobody waits for a lock, so
//! drawing may itself use the pool. A search does not, so a thread holds one span at most.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Sender, channel};

use bolz_sssp::beam::{Span, Spans};
use bolz_sssp::{ParseError, Threads};
use rayon::Scope;

/// The results of `search` on consecutive spans of `span_len` bytes, in order.
pub(crate) fn search_spans<T: Send>(
    mut spans: Spans,
    span_len: usize,
    threads: Threads,
    search: impl Fn(&Span) -> Result<T, ParseError> + Sync,
) -> Result<Vec<T>, ParseError> {
    if threads.count() == 1 {
        let draw = || draw(&mut spans, span_len).transpose();
        return std::iter::from_fn(draw).map(|span| search(&span?)).collect();
    }
    let (results, receiver) = channel();
    let relay = Relay { span_len, search, results, has_failed: AtomicBool::new(false) };
    rayon::scope(|scope| relay.run(spans, 0, scope));
    let mut results: Vec<_> = receiver.try_iter().collect();
    results.sort_by_key(|(number, _)| *number);
    results.into_iter().map(|(_, result)| result).collect()
}

fn draw<'a>(spans: &mut Spans<'a>, len: usize) -> Result<Option<Span<'a>>, ParseError> {
    Ok(Some(spans.next_span(len)?).filter(|span| !span.positions().is_empty()))
}

struct Relay<T, F> {
    span_len: usize,
    search: F,
    results: Sender<(usize, Result<T, ParseError>)>,
    has_failed: AtomicBool,
}

impl<T: Send, F: Fn(&Span) -> Result<T, ParseError> + Sync> Relay<T, F> {
    /// Searches the next of `spans`, which has this `number`, and sees to it that the rest are.
    fn run<'s>(&'s self, mut spans: Spans<'s>, number: usize, scope: &Scope<'s>) {
        if self.has_failed.load(Relaxed) {
            return;
        }
        let Some(span) = draw(&mut spans, self.span_len).transpose() else { return };
        let result = span.and_then(|span| {
            scope.spawn(move |scope| self.run(spans, number + 1, scope));
            (self.search)(&span)
        });
        self.has_failed.fetch_or(result.is_err(), Relaxed);
        self.results.send((number, result)).expect("the receiver outlives the scope");
    }
}
