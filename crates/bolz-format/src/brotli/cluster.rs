//! Clustering histograms into groups that share a prefix code.
//!
//! Each histogram joins the group whose size it raises least, or starts one if that pays for its description.
//! Whole groups are then joined where that pays, and the histograms are placed again. The size is an estimate
//! that knows Huffman's weakness: no codeword is shorter than a bit.

use bolz_codes::price::{BIT, weighted_log};

/// The rough price of describing a code, and of each symbol in it.
const CODE: i64 = 24 * BIT as i64;
const ENTRY: i64 = 9 * BIT as i64 / 2;
/// The rough price of a new run in the context map, which a histogram saves by joining its neighbour.
const MAP_RUN: i64 = 3 * BIT as i64;
const MOST_GROUPS: usize = 256;

/// The symbols that occur, with their counts.
#[derive(Clone, Debug, Default)]
pub(super) struct Histogram {
    pub(super) total: u32,
    pub(super) counts: Vec<(u16, u32)>,
}

/// What a group's size depends on.
#[derive(Clone, Copy, Default)]
struct Summary {
    total: u32,
    entries: u32,
    largest: u32,
    /// The sum of the `weighted_log` of each count.
    logs: i64,
}

impl Summary {
    #[inline]
    fn price(self) -> i64 {
        let Self { total, entries, largest, logs } = self;
        let log = |count| weighted_log(count) as i64;
        let symbols = match entries {
            0 => return 0,
            1 => 0,
            // A symbol with over two fifths of the count takes one bit, and the others share the rest.
            _ if 5 * u64::from(largest) > 2 * u64::from(total) => {
                i64::from(total) * i64::from(BIT) + log(total - largest) - logs + log(largest)
            }
            _ => log(total) - logs,
        };
        symbols + CODE + ENTRY * i64::from(entries)
    }
}

#[derive(Clone)]
struct Group {
    /// Each symbol's count, and its `weighted_log`.
    cells: Vec<(u32, i64)>,
    summary: Summary,
    price: i64,
}

impl Group {
    fn new(alphabet: usize) -> Self {
        Self { cells: vec![(0, 0); alphabet], summary: Summary::default(), price: 0 }
    }

    #[inline]
    fn price_of_adding(&self, histogram: &Histogram) -> i64 {
        let mut summary = Summary { total: self.summary.total + histogram.total, ..self.summary };
        for &(symbol, count) in &histogram.counts {
            let (before, log) = self.cells[usize::from(symbol)];
            summary.entries += u32::from(before == 0);
            summary.largest = summary.largest.max(before + count);
            summary.logs += weighted_log(before + count) as i64 - log;
        }
        summary.price() - self.price
    }

    fn change(&mut self, histogram: &Histogram, by: fn(u32, u32) -> u32) {
        let Self { cells, summary, .. } = self;
        let mut has_shrunk = false;
        summary.total = by(summary.total, histogram.total);
        for &(symbol, count) in &histogram.counts {
            let cell = &mut cells[usize::from(symbol)];
            let after = by(cell.0, count);
            let (before, log) = std::mem::replace(cell, (after, weighted_log(after) as i64));
            has_shrunk |= before == summary.largest && after < before;
            summary.entries = summary.entries + u32::from(after > 0) - u32::from(before > 0);
            summary.largest = summary.largest.max(after);
            summary.logs += cell.1 - log;
        }
        if has_shrunk {
            summary.largest = cells.iter().map(|cell| cell.0).max().unwrap_or(0);
        }
        self.price = summary.price();
    }

    fn histogram(&self) -> Histogram {
        let counts = (0..).zip(&self.cells).filter(|(_, cell)| cell.0 > 0);
        Histogram {
            total: self.summary.total,
            counts: counts.map(|(symbol, cell)| (symbol, cell.0)).collect(),
        }
    }
}

struct Clustering<'a> {
    histograms: &'a [Histogram],
    alphabet: usize,
    groups: Vec<Group>,
    placed: Vec<Option<usize>>,
}

/// The group of each of `histograms`, numbered in order of first appearance. It starts from the groups in
/// `earlier`, if that is not empty. An empty histogram takes the group before it, which extends a run of the map.
pub(super) fn cluster(histograms: &[Histogram], alphabet: usize, earlier: &[u8]) -> Vec<u8> {
    let mut all = Clustering {
        histograms,
        alphabet,
        groups: Vec::new(),
        placed: vec![None; histograms.len()],
    };
    let mut order = Vec::from_iter((0..histograms.len()).filter(|&at| histograms[at].total > 0));
    order.sort_by_key(|&at| std::cmp::Reverse(histograms[at].total));
    for &at in &order {
        match earlier.get(at) {
            Some(&group) => all.add(at, group.into()),
            None => all.place(at),
        }
    }
    order.iter().for_each(|&at| all.place(at));
    if all.join_groups() {
        order.iter().for_each(|&at| all.place(at));
    }
    let (mut seen, mut last) = (Vec::new(), 0);
    let number = |group: Option<usize>| {
        if let Some(group) = group {
            last = seen.iter().position(|&own| own == group).unwrap_or(seen.len());
            seen.extend((last == seen.len()).then_some(group));
        }
        last as u8
    };
    all.placed.into_iter().map(number).collect()
}

impl Clustering<'_> {
    fn add(&mut self, at: usize, group: usize) {
        self.groups.resize_with(self.groups.len().max(group + 1), || Group::new(self.alphabet));
        self.groups[group].change(&self.histograms[at], u32::wrapping_add);
        self.placed[at] = Some(group);
    }

    /// Takes the histogram `at` out of its group, if it has one, and adds it to the best.
    fn place(&mut self, at: usize) {
        let Self { histograms, groups, placed, .. } = self;
        let histogram = &histograms[at];
        placed[at].inspect(|&group| groups[group].change(histogram, u32::wrapping_sub));
        if groups.len() < MOST_GROUPS && groups.iter().all(|group| group.price > 0) {
            groups.push(Group::new(self.alphabet));
        }
        let empty = groups.iter().position(|group| group.price == 0);
        let neighbours =
            [placed[..at].iter().rev().flatten().next(), placed[at + 1..].iter().flatten().next()];
        let price = |group: &usize| {
            let shared_runs = neighbours.iter().filter(|&&other| other == Some(group)).count();
            groups[*group].price_of_adding(histogram) - MAP_RUN * shared_runs as i64
        };
        let candidates = (0..groups.len()).filter(|&group| groups[group].price > 0).chain(empty);
        let best = candidates.min_by_key(price).unwrap_or(0);
        self.add(at, best);
    }

    /// Joins each group to another where that pays, the smallest first. Tells whether it did for any.
    fn join_groups(&mut self) -> bool {
        let mut order =
            Vec::from_iter((0..self.groups.len()).filter(|&group| self.groups[group].price > 0));
        order.sort_by_key(|&group| self.groups[group].summary.total);
        let mut has_joined = false;
        for (rank, &group) in order.iter().enumerate() {
            let histogram = self.groups[group].histogram();
            let larger = order[rank + 1..]
                .iter()
                .map(|&other| (self.groups[other].price_of_adding(&histogram), other));
            if let Some((_, other)) =
                larger.min().filter(|&(price, _)| price < self.groups[group].price + 2 * MAP_RUN)
            {
                self.groups[other].change(&histogram, u32::wrapping_add);
                self.groups[group] = Group::new(self.alphabet);
                self.placed
                    .iter_mut()
                    .flatten()
                    .filter(|own| **own == group)
                    .for_each(|own| *own = other);
                has_joined = true;
            }
        }
        has_joined
    }
}
