//! Clustering contexts into groups that share a table, which gives the context map.
//!
//! A table for every context would cost more than it saves. Contexts are taken largest first, and
//! each joins the group whose entropy it raises least, or starts one if that pays for its table.
//! Then each is taken out and placed again.

use bolz_codes::price::{BIT, weighted_log};

use super::histogram::{Context, Counts};

/// How often each context is placed. A third time seldom moves any.
const PASSES: usize = 2;
/// The rough price of a run in the map, which a context saves by joining the one before it.
const MAP_RUN: i64 = 5 * BIT as i64;

#[derive(Clone, Debug)]
pub(crate) struct Clusters {
    /// The context map: each context's group. Groups are numbered in order of first appearance.
    pub(crate) map: Vec<u8>,
    pub(crate) groups: Vec<Counts>,
}

#[derive(Clone)]
struct Group {
    counts: Counts,
    /// `weighted_log` of each count, less the price of its entry.
    worth: [i64; 256],
    total: u32,
}

/// The price of a table and of each entry in it, for both the bits to store it and the time to
/// build it.
#[derive(Clone, Copy)]
pub(crate) struct TableOverhead {
    pub(crate) entry: u64,
    pub(crate) table: u64,
}

impl TableOverhead {
    fn worth(self, count: u32) -> i64 {
        weighted_log(count) as i64 - if count > 0 { self.entry as i64 } else { 0 }
    }
}

impl Group {
    const EMPTY: Self = Self { counts: [0; 256], worth: [0; 256], total: 0 };

    fn price_of_adding(&self, context: &Context, overhead: TableOverhead) -> i64 {
        let gain = |&(token, count): &(u8, u32)| {
            let sum = weighted_log(self.counts[usize::from(token)] + count) as i64;
            sum - overhead.entry as i64 - self.worth[usize::from(token)]
        };
        let whole =
            weighted_log(self.total + context.total) as i64 - weighted_log(self.total) as i64;
        whole - context.counts.iter().map(gain).sum::<i64>()
            + if self.total == 0 { overhead.table as i64 } else { 0 }
    }

    fn change(&mut self, context: &Context, overhead: TableOverhead, by: fn(u32, u32) -> u32) {
        self.total = by(self.total, context.total);
        for &(token, count) in &context.counts {
            let token = usize::from(token);
            self.counts[token] = by(self.counts[token], count);
            self.worth[token] = overhead.worth(self.counts[token]);
        }
    }
}

impl Clusters {
    /// One table for all tokens.
    pub(crate) fn single(counts: Counts) -> Self {
        Self { map: vec![0], groups: vec![counts] }
    }

    /// Clusters `contexts`, which are those of the 2^`width` that occur, in ascending order.
    pub(crate) fn new(
        contexts: &[Context],
        width: u32,
        overhead: TableOverhead,
        most_groups: usize,
    ) -> Self {
        let mut largest_first: Vec<usize> = (0..contexts.len()).collect();
        largest_first.sort_by_key(|&at| std::cmp::Reverse(contexts[at].total));

        let mut groups: Vec<Group> = Vec::new();
        let mut placed: Vec<Option<usize>> = vec![None; contexts.len()];
        for &at in largest_first.iter().cycle().take(PASSES * contexts.len()) {
            let context = &contexts[at];
            if let Some(group) = placed[at] {
                groups[group].change(context, overhead, u32::wrapping_sub);
            }
            if groups.len() < most_groups && groups.iter().all(|group| group.total > 0) {
                groups.push(Group::EMPTY);
            }
            let neighbours =
                [at.wrapping_sub(1), at + 1].map(|at| placed.get(at).copied().flatten());
            let price = |group: &usize| {
                let shared_runs = neighbours.iter().filter(|&&other| other == Some(*group)).count();
                groups[*group].price_of_adding(context, overhead) - MAP_RUN * shared_runs as i64
            };
            let best = (0..groups.len()).min_by_key(price).unwrap_or(0);
            groups[best].change(context, overhead, u32::wrapping_add);
            placed[at] = Some(best);
        }

        // A context that does not occur takes the group before it, which extends a run of the map.
        let mut order = Vec::new();
        let mut map = Vec::with_capacity(1 << width);
        for (context, group) in contexts.iter().zip(placed.into_iter().flatten()) {
            let number = order.iter().position(|&known| known == group).unwrap_or(order.len());
            order.extend((number == order.len()).then_some(group));
            map.resize(context.number, map.last().copied().unwrap_or(0));
            map.push(number as u8);
        }
        map.resize(1 << width, map.last().copied().unwrap_or(0));
        Self { map, groups: order.iter().map(|&group| groups[group].counts).collect() }
    }
}
