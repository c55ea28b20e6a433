//! From a span's sections to its blocks: cutting them to zstd's size, and sharing tables among them.
//!
//! The search gives each section four tables of its own. But a block may keep any of them from the block
//! before, so each field gets its own choice of where a new table starts.

use std::ops::Range;

use bolz_sssp::Sequence;

use super::block::{Block, HEADER, Plan};
use super::symbols::{Counts, SHORTEST, add};
use super::tables::{State, estimate};
use crate::settings::{Account, EntryKind};

/// A copy that crosses a block's end is cut in two, unless ending before it loses no more than one part
/// in this many of the block.
const SHORT_END: usize = 16;
/// The most blocks that one table is planned for. Later ones may repeat it, if it suits them.
const LONGEST_SHARING: usize = 32;

/// Appends the blocks, each of at most `longest` bytes, for this parse of `range`.
pub(super) fn cut<'a>(
    text: &'a [u8],
    range: Range<usize>,
    sequences: &[Sequence],
    longest: usize,
    blocks: &mut Vec<Block<'a>>,
) {
    let copies = sequences.iter().scan(range.start, |end, own| {
        *end += (own.run + own.length) as usize;
        Some((*end - own.length as usize..*end, own.distance))
    });
    let mut copies = copies.peekable();
    let mut start = range.start;
    while start < range.end {
        let mut end = range.end.min(start + longest);
        let mut copied = start;
        let mut sequences = Vec::new();
        while let Some((copy, distance)) =
            copies.peek().filter(|(copy, _)| copy.start < end).cloned()
        {
            let first = copy.start.max(start);
            if copy.end > end {
                // Both parts must be long enough for a copy.
                end = end.min(copy.end - SHORTEST as usize);
                if end < first + longest / SHORT_END && first > start {
                    end = first;
                    break;
                }
            }
            sequences.push(Sequence {
                run: (first - copied) as u32,
                length: (copy.end.min(end) - first) as u32,
                distance,
            });
            copied = copy.end;
            if copy.end > end {
                break;
            }
            copies.next();
        }
        blocks.push(Block { text: &text[start..end], sequences });
        start = end;
    }
}

/// Encodes `blocks` for a decoder in `state`, and adds them to the `account`, if there is one.
pub(super) fn write(
    blocks: &[Block],
    mut state: State,
    has_last: bool,
    mut account: Option<&mut Account>,
) -> Vec<u8> {
    let mut offsets = state.offsets;
    let counts: Vec<_> =
        blocks.iter().map(|block| Counts::of(block.text, &block.sequences, &mut offsets)).collect();
    let mut fields = [0, 1, 2, 3].map(|field| {
        let mut plans = vec![None; blocks.len()];
        let counts: Vec<_> = counts.iter().map(|counts| counts.fields()[field]).collect();
        for sharing in partition(&counts) {
            let mut pooled = vec![0; counts[0].len()];
            counts[sharing.clone()].iter().for_each(|counts| add(&mut pooled, counts));
            let first =
                sharing.into_iter().find(|&block| counts[block].iter().any(|&count| count > 0));
            first.into_iter().for_each(|first| plans[first] = Some(std::mem::take(&mut pooled)));
        }
        plans.into_iter()
    });
    let mut out = Vec::new();
    for (number, block) in (1..).zip(blocks) {
        let plan: Plan = fields.each_mut().map(|plans| plans.next().flatten());
        let (start, len) = (out.len(), block.text.len());
        match (
            block.write(&plan, &mut state, has_last && number == blocks.len(), &mut out),
            &mut account,
        ) {
            (_, None) => {}
            (Some(bits), Some(account)) => {
                account.add_parse(block.sequences.iter().copied(), len);
                account.bits += bits;
            }
            (None, Some(account)) if out.len() - start == HEADER + len => account.add_stored(len),
            // A block of one byte repeated is that byte and a copy of it.
            (None, Some(account)) => {
                account.add_stored(1);
                account.add(len - 1, EntryKind::Copy { distance: 1 });
            }
        }
    }
    out
}

/// Partitions the blocks into runs that share one field's table, for the least estimated price.
fn partition(counts: &[&[u32]]) -> Vec<Range<usize>> {
    // For each prefix of the blocks, its least price, and where its last run starts.
    let mut best = vec![(0, 0)];
    for end in 1..=counts.len() {
        let mut pooled = vec![0; counts[0].len()];
        let run = |start: usize| {
            add(&mut pooled, counts[start]);
            (best[start].0 + estimate(&pooled, 16), start)
        };
        let least = (end.saturating_sub(LONGEST_SHARING)..end).rev().map(run).min();
        best.extend(least);
    }
    let last = |end: usize| (end > 0).then(|| best[end].1..end);
    std::iter::successors(last(counts.len()), |run| last(run.start)).collect()
}
