//! Searching the spans of one block on several threads.
//!
//! The match finder can only go from left to right, so it is passed from task to task: a task takes
//! one span from it, hands it to a new task, and then searches that span. No task waits for a lock
//! on it, so the match finder may itself use the pool. A search does not, so a thread holds one
//! span at most.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Sender, channel};

use bolz_sssp::beam::{Span, Spans};
use bolz_sssp::{ParseError, Threads};
use rayon::Scope;

use crate::threads::lock;

/// The lengths of the fewest equal spans that cover `len` bytes and are no longer than `longest`.
pub(crate) fn equal_parts(len: usize, longest: usize) -> impl Iterator<Item = usize> {
    let parts = len.div_ceil(longest);
    (0..parts).map(move |part| (len + part) / parts)
}

/// The results of `search` on consecutive spans of these `lens`, in order.
pub(crate) fn search_spans<T: Send>(
    mut spans: Spans,
    lens: &[usize],
    threads: Threads,
    search: impl Fn(&Span) -> Result<T, ParseError> + Sync,
) -> Result<Vec<T>, ParseError> {
    let spent = SpanPool::default();
    if threads.count() == 1 {
        let next =
            |&len: &usize| spent.draw(&mut spans, len).and_then(|span| spent.after(span, &search));
        return lens.iter().map(next).collect();
    }
    let (results, receiver) = channel();
    let tasks = SpanTasks { lens, search, results, spent, has_failed: AtomicBool::new(false) };
    rayon::scope(|scope| tasks.run(spans, 0, scope));
    let mut results: Vec<_> = receiver.try_iter().collect();
    results.sort_by_key(|(number, _)| *number);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Finished spans, whose buffers the next ones reuse.
#[derive(Default)]
struct SpanPool<'t>(Mutex<Vec<Span<'t>>>);

impl<'t> SpanPool<'t> {
    fn draw(&self, spans: &mut Spans<'t>, len: usize) -> Result<Span<'t>, ParseError> {
        let spent = lock(&self.0).pop();
        match spent {
            Some(spent) => spans.next_span_in(len, spent),
            None => spans.next_span(len),
        }
    }

    fn after<R>(&self, span: Span<'t>, search: impl Fn(&Span) -> R) -> R {
        let result = search(&span);
        lock(&self.0).push(span);
        result
    }
}

struct SpanTasks<'a, 't, T, F> {
    spent: SpanPool<'t>,
    lens: &'a [usize],
    search: F,
    results: Sender<(usize, Result<T, ParseError>)>,
    has_failed: AtomicBool,
}

impl<'t, T: Send, F: Fn(&Span) -> Result<T, ParseError> + Sync> SpanTasks<'_, 't, T, F> {
    /// Takes span `number` from `spans`, spawns a task for the rest, and searches it.
    fn run<'s>(&'s self, mut spans: Spans<'t>, number: usize, scope: &Scope<'s>) {
        if self.has_failed.load(Relaxed) {
            return;
        }
        let Some(&len) = self.lens.get(number) else { return };
        let result = self.spent.draw(&mut spans, len).and_then(|span| {
            scope.spawn(move |scope| self.run(spans, number + 1, scope));
            self.spent.after(span, &self.search)
        });
        self.has_failed.fetch_or(result.is_err(), Relaxed);
        self.results.send((number, result)).expect("the receiver outlives the scope");
    }
}
