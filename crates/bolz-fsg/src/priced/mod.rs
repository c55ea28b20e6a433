//! The match finder for any prices: for each length, the *cheapest* source, which need not be the nearest.
//!
//! Distances come in classes, and each class has a *label*: the place of its price among the distinct prices. Seen from
//! position i, each earlier suffix has the label of its distance. In sorted order, the common prefix with suffix i only
//! shrinks as one goes away from it. So a suffix matters only if its label is below those of all suffixes between, and the
//! search steps from one such suffix to the next, on either side. It takes at most one step for each label.
//!
//! From one position to the next, one suffix changes its label at each end of a class. With Q classes a position
//! thus takes O(Q) operations on the tree of [`labels`], which is log(n) / 5 levels high, and O(Q) common prefixes.
//!
//! If distances and lengths are bounded, the text is indexed in overlapping chunks, and the tree stays in the cache.

mod labels;

use std::ops::Range;

use bolz_index::{Index, IndexError, Symbol, common_prefix, with_best_instructions};

use self::labels::{Labels, NONE};

/// The fewest positions of a chunk.
const SHORTEST_CHUNK: usize = if cfg!(test) { 8 } else { 1 << 15 };
/// A common prefix is found by comparing up to this many bytes, and beyond that by the index.
const COMPARED: usize = if cfg!(test) { 8 } else { 1 << 9 };

/// A copy, and the label of its distance. Every shorter length at that distance is a copy too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LabelledEdge {
    /// How many symbols match, up to the longest copy.
    pub length: u32,
    /// How far back the source starts.
    pub distance: u32,
    /// The label of the distance's class.
    pub label: u16,
}

/// Finds each position's copies that no other beats in both length and label.
#[derive(Clone, Debug)]
pub struct PriceFrontier {
    /// The last distance and the label of each class, and of each gap before one. The first gap holds distance 0.
    lasts: Vec<u32>,
    labels: Vec<u16>,
    shortest: u32,
    longest: u32,
}

impl PriceFrontier {
    /// The most labels.
    pub const MOST_LABELS: usize = NONE as usize;

    /// For copies of `shortest` to `longest` symbols, from `classes` of distances with their labels. The classes are in order,
    /// and clear of each other and of 0.
    pub fn new(
        classes: impl IntoIterator<Item = (Range<u32>, u16)>,
        shortest: u32,
        longest: u32,
    ) -> Self {
        let mut all = vec![(0, NONE)];
        for (distances, label) in classes {
            all.extend([(distances.start - 1, NONE), (distances.end - 1, label)]);
        }
        all.dedup_by_key(|(last, _)| *last);
        let (lasts, labels) = all.into_iter().unzip();
        Self { lasts, labels, shortest: shortest.max(1), longest }
    }

    /// Gives `visit` each position of `text` from the last down to `first`, with its copies in order of growing length and label.
    ///
    /// # Errors
    /// If `visit` fails, or as [`Index::new`].
    #[inline(always)]
    pub fn run<S: Symbol, E: From<IndexError>>(
        &self,
        text: &[S],
        first: usize,
        mut visit: impl FnMut(usize, &[LabelledEdge]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (reach, longest) = (self.lasts[self.lasts.len() - 1] as usize, self.longest as usize);
        let chunk_len = (reach + longest).saturating_mul(5).div_ceil(2).max(SHORTEST_CHUNK);
        let (mut end, mut star) = (text.len(), Vec::new());
        while end > first {
            let start = end.saturating_sub(chunk_len).max(first);
            let offset = start.saturating_sub(reach);
            let text = &text[offset..text.len().min(end + longest)];
            let index = Index::new(text)?;
            let mut chunk = Chunk::new(self, text, &index, end - offset);
            with_best_instructions(
                #[inline(always)]
                || {
                    for at in (start - offset..end - offset).rev() {
                        chunk.step_to(at, &mut star);
                        visit(offset + at, &star)?;
                    }
                    Ok::<_, E>(())
                },
            )?;
            end = start;
        }
        Ok(())
    }
}

/// A part of the text with its index, and each suffix's label in sorted order.
struct Chunk<'a, S> {
    rules: &'a PriceFrontier,
    text: &'a [S],
    index: &'a Index,
    ranks: &'a [u32],
    labels: Labels,
    /// The ranks of the suffixes whose labels change.
    changed: Vec<u32>,
}

impl<'a, S: Symbol> Chunk<'a, S> {
    /// The chunk as it is seen from position `at`.
    fn new(rules: &'a PriceFrontier, text: &'a [S], index: &'a Index, at: usize) -> Self {
        let (mut by_position, mut end) = (vec![NONE; text.len() + 1], at + 1);
        for (&last, &label) in rules.lasts.iter().zip(&rules.labels) {
            let start = at.saturating_sub(last as usize);
            by_position[start..std::mem::replace(&mut end, start)].fill(label);
        }
        let labels = Labels::new(index.suffixes().iter().map(|&start| by_position[start as usize]));
        Self {
            rules,
            text,
            index,
            ranks: index.ranks(),
            labels,
            changed: vec![0; rules.lasts.len()],
        }
    }

    /// Goes from the position after `at` to `at`, and turns that one's `star` into its own.
    #[inline(always)]
    fn step_to(&mut self, at: usize, star: &mut Vec<LabelledEdge>) {
        let PriceFrontier { lasts, labels, longest, .. } = self.rules;
        while self.changed.len() > 1 && lasts[self.changed.len() - 1] as usize > at {
            self.changed.pop();
        }
        self.changed
            .iter_mut()
            .zip(lasts)
            .for_each(|(rank, &last)| *rank = self.ranks[at - last as usize]);
        self.labels.set(&mut self.changed, labels);

        // The copies that go on to the left spare the search most of its steps in a long repeat.
        let mut before = 0;
        star.retain_mut(|edge| {
            edge.length = (edge.length + 1).min(*longest);
            let goes_on = at
                .checked_sub(edge.distance as usize)
                .is_some_and(|source| self.text[source].into() == self.text[at].into());
            goes_on && std::mem::replace(&mut before, edge.length) < edge.length
        });
        self.search::<false>(at, star);
        self.search::<true>(at, star);
    }

    /// Adds the copies from one side of the suffix at `at` to `star`.
    #[inline(always)]
    fn search<const IS_AFTER: bool>(&self, at: usize, star: &mut Vec<LabelledEdge>) {
        let (mut rank, PriceFrontier { shortest, longest, .. }) =
            (self.ranks[at] as usize, self.rules);
        let mut length =
            self.index.lcps().get(rank + usize::from(IS_AFTER)).map_or(0, |&own| own.min(*longest));
        // How many edges are shorter than `length`, and the least label of the others.
        let to_beat = |star: &[LabelledEdge], length: u32| {
            let shorter = star.iter().filter(|edge| edge.length < length).count();
            (shorter, star.get(shorter).map_or(NONE, |edge| edge.label))
        };
        let mut bound = to_beat(star, length).1;
        while length >= *shortest
            && bound > 0
            && let Some(next) = self.labels.nearest::<IS_AFTER>(rank, bound)
        {
            let (source, label) = (self.index.suffixes()[next] as usize, self.labels.get(next));
            (rank, length) = (next, self.common_prefix(source, at, length));
            let (shorter, known) = to_beat(star, length);
            if length >= *shortest && label < known {
                let beaten = star[..shorter].iter().filter(|edge| edge.label < label).count()
                    ..shorter
                        + usize::from(star.get(shorter).is_some_and(|edge| edge.length == length));
                let edge = LabelledEdge { length, distance: (at - source) as u32, label };
                match beaten.is_empty() {
                    true => star.insert(beaten.start, edge),
                    false => {
                        star[beaten.start] = edge;
                        star.drain(beaten.start + 1..beaten.end);
                    }
                }
            }
            bound = known.min(label);
        }
    }

    /// The common prefix of the suffixes at `source` and `at`, up to `most` symbols.
    #[inline(always)]
    fn common_prefix(&self, source: usize, at: usize, most: u32) -> u32 {
        let width = S::BITS / 8;
        let bytes = |start: usize| bytemuck::cast_slice::<S, u8>(&self.text[start..]);
        let own = bytes(at);
        let compared =
            (most as usize * width as usize).next_multiple_of(8).min(COMPARED).min(own.len());
        match common_prefix(bytes(source), &own[..compared]) {
            len if len as usize == COMPARED => most.min(self.index.lcp(source, at) as u32),
            len => most.min(len / width),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_length_gets_its_least_label() {
        for seed in 0..1500 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (letters, len) =
                (rng.u8(1..4), if seed % 100 == 0 { 5000 } else { rng.usize(..200) });
            let text = Vec::from_iter((0..len).map(|_| rng.u8(..letters)));
            let (mut classes, mut end) = (Vec::new(), 1);
            for _ in 0..rng.u8(..9) {
                let start = end + rng.u32(..6) / 4;
                end = start + 1 + (rng.u32(..100) >> rng.u8(..7));
                classes.push((start..end, rng.u16(..6)));
            }
            let (shortest, longest) = (rng.u32(1..4), 3 + (rng.u32(..4000) >> rng.u8(..12)));
            let (first, mut next) = (rng.usize(..=len) / 3, len);
            let check = |at: usize, star: &[LabelledEdge]| {
                let copy = |(distance, label): (u32, u16)| {
                    let source = at.checked_sub(distance as usize)?;
                    Some(LabelledEdge {
                        length: common_prefix(&text[source..], &text[at..]).min(longest),
                        distance,
                        label,
                    })
                };
                let distances = classes
                    .iter()
                    .flat_map(|(own, label)| own.clone().map(|distance| (distance, *label)));
                let all = Vec::from_iter(
                    distances.filter_map(copy).filter(|edge| edge.length >= shortest),
                );
                let beats =
                    |a: &LabelledEdge, b: &LabelledEdge| a.length >= b.length && a.label <= b.label;
                assert!(
                    all.iter().all(|edge| star.iter().any(|own| beats(own, edge))),
                    "seed {seed}"
                );
                assert!(star.iter().all(|own| all.contains(own)), "seed {seed}");
                assert!(
                    star.is_sorted_by(|a, b| a.length < b.length && a.label < b.label),
                    "seed {seed}"
                );
                assert_eq!(at + 1, std::mem::replace(&mut next, at));
                Ok::<_, IndexError>(())
            };
            PriceFrontier::new(classes.clone(), shortest, longest)
                .run(&text, first, check)
                .unwrap();
            assert_eq!(next, first);
        }
    }
}
