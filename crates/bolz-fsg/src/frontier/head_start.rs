//! A head start: while one thread sorts the suffixes, another yields the first stars from a small index of its own.
//!
//! A star depends only on the text before it and on the copies that it holds. So the frontier of a prefix is that of the
//! whole text, as long as no copy reaches the prefix's end.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bolz_index::{IndexError, Symbol, sorted_suffixes};

use super::Frontier;
use crate::{Edge, ForwardStars, Generator, Threads};

/// The part of a text that is indexed and parsed in about the time that all of it is sorted.
const HEAD_PART: usize = 4;
const BATCH: usize = if cfg!(test) { 3 } else { 1 << 11 };

impl<'a> Frontier<'a> {
    /// As [`on`](Self::on), but a free thread gives `take` the first batches meanwhile. The frontier goes on after those.
    ///
    /// For `bolz-sssp`, which pins this crate's version. It is not part of the API.
    #[doc(hidden)]
    pub fn with_head_start<S: Symbol, E: From<IndexError> + Send>(
        text: &'a [S],
        threads: Threads,
        take: impl FnMut(&ForwardStars) -> Result<(), E> + Send,
    ) -> Result<Self, E> {
        let is_sorted = AtomicBool::new(false);
        let sort = || (sorted_suffixes(text), is_sorted.store(true, Relaxed)).0;
        let head = &text[..text.len() / HEAD_PART];
        let (suffixes, taken) = threads.join(sort, || run_head(head, &is_sorted, take));
        let (suffixes, (count, last)) = (suffixes?, taken?);
        Ok(Self::from_suffixes(text, suffixes, count, last, threads)?)
    }
}

/// Gives `take` the stars of `head` until `stop` is set or a copy may go on beyond it. Returns their number, and the last.
fn run_head<S: Symbol, E: From<IndexError>>(
    head: &[S],
    stop: &AtomicBool,
    mut take: impl FnMut(&ForwardStars) -> Result<(), E>,
) -> Result<(usize, Vec<Edge>), E> {
    let (mut stars, mut taken) = (ForwardStars::new(), (0, Vec::new()));
    if stop.load(Relaxed) {
        return Ok(taken);
    }
    let mut frontier = Frontier::on(head, Threads::Caller)?;
    while !stop.load(Relaxed) && frontier.fill(&mut stars, BATCH) {
        // No earlier position's copy ends later than the last one's longest.
        let last = stars.positions().end - 1;
        let star = stars.get(last).unwrap_or_default();
        if last + star.last().map_or(0, |edge| edge.length as usize) >= head.len() {
            break;
        }
        take(&stars)?;
        taken = (last + 1, star.to_vec());
    }
    Ok(taken)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn append(all: &mut Vec<Vec<Edge>>, stars: &ForwardStars) {
        assert_eq!(stars.positions().start, all.len());
        all.extend(stars.iter().map(<[Edge]>::to_vec));
    }

    fn finish(mut all: Vec<Vec<Edge>>, mut frontier: Frontier) -> Vec<Vec<Edge>> {
        let mut stars = ForwardStars::new();
        while frontier.fill(&mut stars, 50) {
            append(&mut all, &stars);
        }
        all
    }

    #[test]
    fn the_stars_are_the_same_wherever_the_head_stops() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let mut skipped = 0;
        for seed in 0..1000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (letters, mut text) = (rng.u8(1..5), Vec::new());
            for _ in 0..rng.u8(..60) {
                text.push(rng.u8(..letters));
                let from = rng.usize(..text.len());
                (from..from + (rng.usize(..40) >> rng.u8(..6))).for_each(|at| text.push(text[at]));
            }
            let (stop, enough, mut all) = (AtomicBool::new(false), rng.usize(..600), Vec::new());
            let take = |stars: &ForwardStars| {
                append(&mut all, stars);
                stop.store(all.len() >= enough, Relaxed);
                Ok::<_, IndexError>(())
            };
            let (count, last) = run_head(&text[..rng.usize(..=text.len())], &stop, take).unwrap();
            let threads = if rng.bool() { Threads::Pool } else { Threads::Caller };
            let suffixes = sorted_suffixes(&text).unwrap();
            let rest =
                pool.install(|| Frontier::from_suffixes(&text, suffixes, count, last, threads));
            let whole = Frontier::on(&text, Threads::Caller).unwrap();
            assert_eq!(finish(all, rest.unwrap()), finish(Vec::new(), whole), "seed {seed}");
            skipped += count;
        }
        assert!(skipped > 30_000, "{skipped}");
    }
}
