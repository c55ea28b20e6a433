//! The heavy paths, each laid out as one record.

use bolz_index::{Buffer, IndexError, SuffixArray, Symbol, share};
use bytemuck::{Pod, Zeroable};

use super::intervals::Forest;

/// A depth in the tree, with the record, position or index that goes with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Slot {
    pub(super) depth: u32,
    pub(super) value: u32,
}

/// Stack entries that are read at once.
pub(super) const LANES: usize = 4;
/// The slots of a record before its stack: the link to the parent path, then the stack's floor,
/// which is infinitely deep and holds the index of the top entry.
const HEADER: usize = 2;

#[derive(Debug)]
pub(super) struct HeavyPaths {
    /// For each position, the node above its leaf.
    pub(super) leaves: Buffer<u32>,
    /// For each node, its depth and the record of its path. The root has depth 0 and record 0,
    /// which links to itself.
    pub(super) nodes: Buffer<Slot>,
    /// The records, with `LANES` spare slots at both ends so that wide reads stay inside.
    pub(super) records: Buffer<Slot>,
    pub(super) longest_repeat: u32,
}

impl HeavyPaths {
    pub(super) fn new<S: Symbol>(text: &[S], sorted: SuffixArray) -> Result<Self, IndexError> {
        let (suffixes, mut leaves) = sorted.into_parts();
        let longest_repeat = leaves.iter().copied().max().unwrap_or(0);
        let mut nodes = Buffer::<Slot>::zeroed(text.len() + 1)?;

        // A forest has fewer nodes than leaves, so node numbers can start at its first rank.
        let split = split_rank(text, &suffixes);
        let (left, right) = nodes[1..].split_at_mut(split);
        let cells = share(&mut leaves);
        let (left, right) = both(
            split > 0,
            || Forest::new(text, &suffixes[..split], cells, left, 1),
            || Forest::new(text, &suffixes[split..], cells, right, 1 + split as u32),
        );
        drop(suffixes);
        let (mut left, mut right) = (left?, right?);

        let size = |forest: &Forest| forest.node_count + HEADER * forest.path_count;
        let middle = LANES + size(&left);
        let mut records = Buffer::<Slot>::zeroed(middle + size(&right) + LANES)?;
        both(split > 0, || place(&mut left, LANES), || place(&mut right, middle));

        let [left, right] = [left, right].map(|forest| (forest.paths, forest.path_count));
        let write_headers = |(paths, count): &(Buffer<_>, usize), records: &mut [Slot], base| {
            for path in &paths[..*count] {
                let &super::intervals::Path { nodes: record, parent } = path;
                records[record as usize - base] = nodes[parent as usize];
                records[record as usize - base + 1] = Slot { depth: u32::MAX, value: record + 1 };
            }
        };
        let (low, high) = records.split_at_mut(middle);
        both(split > 0, || write_headers(&left, low, 0), || write_headers(&right, high, middle));
        Ok(Self { leaves, nodes, records, longest_repeat })
    }
}

fn both<A: Send, B: Send>(
    parallel: bool,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if parallel { rayon::join(first, second) } else { (first(), second()) }
}

/// The rank nearest the middle at which the first symbol changes, or 0 to work on one thread.
fn split_rank<S: Symbol>(text: &[S], suffixes: &[u32]) -> usize {
    const WORTH_A_THREAD: usize = if cfg!(test) { 2 } else { 1 << 17 };
    if text.len() < WORTH_A_THREAD || rayon::current_num_threads() == 1 {
        return 0;
    }
    let middle = text.len() / 2;
    let symbol = text[suffixes[middle] as usize];
    let below = suffixes.partition_point(|&start| text[start as usize] < symbol);
    let above = suffixes.partition_point(|&start| text[start as usize] <= symbol);
    if middle - below <= above - middle { below } else { above }
}

/// Gives each path its record, from `next` on, in place of its node count, and tells its nodes.
fn place(forest: &mut Forest, mut next: usize) {
    let paths = &mut forest.paths[..forest.path_count];
    for path in paths.iter_mut() {
        next += HEADER + std::mem::replace(&mut path.nodes, next as u32) as usize;
    }
    for node in &mut forest.nodes[..forest.node_count] {
        node.value = paths[node.value as usize].nodes;
    }
}
