//! Feeding a generator's stars to a parser, and reporting progress.

use std::ops::{ControlFlow, Range};

use bolz_fsg::{ForwardStars, Generator, Threads};

use crate::ParseError;

/// A progress callback. It gets the number of symbols newly done, and may stop the parse by
/// returning [`ControlFlow::Break`]. It is called from any thread: every few thousand symbols once
/// the text is indexed, and by greedy LZ78 only at its end.
pub type Observer<'a> = dyn Fn(usize) -> ControlFlow<()> + Sync + 'a;

/// The batch size on one thread: small, to stay in cache.
const LONE_BATCH: usize = 1 << 11;
/// The batch size on two threads: large, for few handovers.
const SHARED_BATCH: usize = 1 << 15;

pub(crate) fn report(observer: &Observer, symbols: usize) -> Result<(), ParseError> {
    observer(symbols).continue_value().ok_or(ParseError::Cancelled)
}

/// Gives `parser` the stars of `positions`, in batches. With a second thread, the next batch is made meanwhile.
pub(crate) fn drive(
    generator: &mut dyn Generator,
    positions: Range<usize>,
    threads: Threads,
    observer: &Observer,
    mut parser: impl FnMut(&ForwardStars) -> Result<(), ParseError> + Send,
) -> Result<(), ParseError> {
    let overlap = threads.count() > 1;
    let mut batch = if overlap { SHARED_BATCH } else { LONE_BATCH };
    let (mut stars, mut next) = (ForwardStars::new(), ForwardStars::new());
    let mut has_stars = generator.fill(&mut stars, batch);
    let mut done = positions.start;
    while has_stars {
        let count = stars.positions().len();
        assert_eq!(stars.positions().start, done, "the generator is not fresh, or skips positions");
        done += count;
        if overlap {
            let (parsed, helped);
            (has_stars, (parsed, helped)) = rayon::join_context(
                |_| generator.fill(&mut next, batch),
                |context| (parser(&stars), context.migrated()),
            );
            parsed?;
            // The pool's other threads may all be busy with texts of their own.
            batch = if helped { SHARED_BATCH } else { LONE_BATCH.max(batch / 2) };
            std::mem::swap(&mut stars, &mut next);
        } else {
            parser(&stars)?;
            has_stars = generator.fill(&mut stars, batch);
        }
        report(observer, count)?;
    }
    assert_eq!(done, positions.end, "the generator is not that of the text");
    Ok(())
}
