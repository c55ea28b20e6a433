//! The heavy paths, each laid out as one record.

use bolz_index::{Buffer, IndexError, Symbol, share};
use bytemuck::Zeroable;

use super::boundaries::Boundaries;
use super::intervals::{Forest, Path, Scan};
use super::skip::Stacks;
use super::slot::{HEADER, Slot};
use crate::Threads;
use crate::short::NO_SOURCE;

/// The number of slots in a cache line.
const LINE: usize = 8;
/// The shortest text whose tree is built on two threads. A shorter one is done before a thread
/// wakes up.
const WORTH_A_THREAD: usize = if cfg!(test) { 2 } else { 1 << 17 };

#[derive(Debug)]
pub(super) struct HeavyPaths {
    /// For each position, the node above its leaf.
    pub(super) leaves: Buffer<u32>,
    /// For each node, its depth and the record of its path. The root has depth 0 and record 0,
    /// which links to itself.
    pub(super) nodes: Buffer<Slot>,
    pub(super) records: Buffer<Slot>,
    pub(super) longest_repeat: u32,
}

impl HeavyPaths {
    /// The paths of the nodes deeper than `root_depth`, after the first `skipped` positions have visited them.
    pub(super) fn new<S: Symbol>(
        text: &[S],
        suffixes: Buffer<u32>,
        root_depth: u32,
        skipped: usize,
        threads: Threads,
    ) -> Result<Self, IndexError> {
        let is_shared = text.len() >= WORTH_A_THREAD && threads.count() > 1;
        let split = if is_shared { split_rank(text, &suffixes, root_depth) } else { 0 };
        let threads = threads.only_if(split > 0);
        let Boundaries { cells: mut leaves, longest_repeat } =
            Boundaries::new(text, &suffixes, threads)?;
        let mut nodes = Buffer::<Slot>::zeroed(text.len() + 1)?;

        // A forest has fewer nodes than leaves, so node numbers can start at its first rank.
        let (left, right) = nodes[1..].split_at_mut(split);
        let cells = share(&mut leaves);
        let scan = |suffixes| Scan { suffixes, cells, root_depth };
        let (left, right) = threads.join(
            || Forest::new(&scan(&suffixes[..split]), left, 1),
            || Forest::new(&scan(&suffixes[split..]), right, 1 + split as u32),
        );
        let (mut left, mut right) = (left?, right?);

        let (left_size, right_size) = threads.join(|| lay_out(&mut left), || lay_out(&mut right));
        let middle = LINE + left_size;
        let mut records = suffixes.recycle(middle + right_size)?;
        records[0] = Slot::zeroed();
        threads.join(|| link_nodes(&mut left, LINE), || link_nodes(&mut right, middle));

        let [left, right] = [left, right].map(|forest| (forest.paths, forest.path_count));
        let write_headers = |(paths, count): &(Buffer<Path>, usize), base, records: &mut [Slot]| {
            for &Path { nodes: offset, parent, depth } in &paths[..*count] {
                records[offset as usize..][..HEADER + 1].copy_from_slice(&[
                    nodes[parent as usize],
                    Slot { depth, value: offset + (base + HEADER) as u32 },
                    Slot { depth, value: NO_SOURCE },
                ]);
            }
        };
        let fill = |paths, base: usize, records: &mut [Slot], own| {
            write_headers(paths, base, records);
            Stacks { records, base: base as u32 }.fill(&leaves[..skipped], &nodes, own);
        };
        let (low, high) = records[LINE..].split_at_mut(left_size);
        threads.join(
            || fill(&left, LINE, low, 1..1 + split as u32),
            || fill(&right, middle, high, 1 + split as u32..u32::MAX),
        );
        Ok(Self { leaves, nodes, records, longest_repeat })
    }
}

/// The rank nearest the middle that lies between two children of the root.
fn split_rank<S: Symbol>(text: &[S], suffixes: &[u32], root_depth: u32) -> usize {
    let middle = text.len() / 2;
    let child =
        |start: u32| &text[start as usize..text.len().min((start + root_depth + 1) as usize)];
    let own = child(suffixes[middle]);
    let below = suffixes.partition_point(|&start| child(start) < own);
    let above = suffixes.partition_point(|&start| child(start) <= own);
    if middle - below <= above - middle { below } else { above }
}

/// Replaces each path's node count with the offset of its record, and returns the number of slots used.
///
/// Stacks are nearly always short, so a visit costs one cache line if the record starts early
/// enough in one.
fn lay_out(forest: &mut Forest) -> usize {
    let mut next = 0;
    for path in &mut forest.paths[..forest.path_count] {
        let size = HEADER + path.nodes as usize;
        let straddles = next % LINE + size.min(LINE) > LINE;
        next = std::hint::select_unpredictable(straddles, next.next_multiple_of(LINE), next);
        path.nodes = next as u32;
        next += size;
    }
    next.next_multiple_of(LINE)
}

/// Replaces each node's path number with the index of the path's record.
fn link_nodes(forest: &mut Forest, base: usize) {
    let paths = &forest.paths[..forest.path_count];
    for node in &mut forest.nodes[..forest.node_count] {
        node.value = base as u32 + paths[node.value as usize].nodes;
    }
}
