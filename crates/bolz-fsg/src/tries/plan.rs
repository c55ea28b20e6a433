//! Which block size each pass takes, and which lists lead down to it.

use std::ops::Range;

use crate::GeneratorError;

/// Positions whose small passes are run together, half on each of two threads.
const TILE: usize = if cfg!(test) { 32 } else { 1 << 16 };
/// Below this, the work of starting a block outweighs the block.
const SMALLEST_BLOCK: usize = 1;
/// Scans of the text beyond which a set of classes is refused.
const MOST_SCANS: usize = 1024;

#[derive(Clone, Copy, Debug)]
pub(super) struct Pass {
    pub(super) reach: usize,
    /// A power of two, so that blocks nest, and at most `reach + 1`, so that all of a block's
    /// earlier positions are within reach.
    pub(super) block: usize,
}

/// One block size, with the passes that use it. There may be none: then it only narrows the list.
#[derive(Clone, Debug)]
pub(super) struct Level {
    pub(super) block: usize,
    /// The positions before a block that this level's passes, or smaller ones, can reach.
    pub(super) history: usize,
    pub(super) passes: Range<usize>,
    /// False where the list would be too large to keep: the passes then filter the one above.
    pub(super) keeps_list: bool,
}

impl Level {
    /// The positions in the list for `block`.
    pub(super) fn span(&self, block: &Range<usize>) -> Range<usize> {
        block.start.saturating_sub(self.history)..block.end
    }
}

#[derive(Debug)]
pub(super) struct Plan {
    /// By growing reach.
    pub(super) passes: Vec<Pass>,
    pub(super) tile: usize,
    /// By shrinking block.
    levels: Vec<Level>,
}

impl Plan {
    pub(super) fn new(len: usize, reaches: &[usize]) -> Result<Self, GeneratorError> {
        let mut reaches: Vec<usize> = reaches.iter().map(|&reach| reach.min(len)).collect();
        reaches.retain(|&reach| reach > 0);
        reaches.sort_unstable();
        reaches.dedup();
        let block = |reach: usize, cap: usize| cap.min(1 << (reach + 1).ilog2());

        let tile = TILE.min(len.next_power_of_two().max(2));
        let mut cap = len.next_power_of_two();
        let kept = |cap| reaches.iter().map(|&reach| block(reach, cap)).sum::<usize>();
        while cap > tile && kept(cap) > len + len / 2 {
            cap /= 2;
        }
        let passes: Vec<_> =
            reaches.iter().map(|&reach| Pass { reach, block: block(reach, cap) }).collect();
        let scans: usize = passes.iter().map(|pass| 1 + pass.reach / pass.block).sum();
        if scans > MOST_SCANS || passes.len() * tile > 2 * len + (1 << 22) {
            return Err(GeneratorError::TooManyPasses { classes: passes.len(), most: MOST_SCANS });
        }

        let mut plan = Self { passes, tile, levels: Vec::new() };
        let mut room = len;
        let mut outer = len;
        for block in (SMALLEST_BLOCK.ilog2()..=cap.ilog2()).rev().map(|log| 1 << log) {
            let passes = plan.passes_within(block)..plan.passes_within(2 * block);
            let Some(last) = passes.end.checked_sub(1) else { break };
            let history = plan.passes[last].reach;
            let size = len.min(block + history);
            if passes.is_empty() && 4 * size > outer {
                continue;
            }
            let keeps_list = block < tile || (size < outer && 2 * size <= room);
            if keeps_list {
                room = room.saturating_sub(size);
                outer = size;
            }
            plan.levels.push(Level { block, history, passes, keeps_list });
        }
        Ok(plan)
    }

    /// How many passes have blocks smaller than `size`.
    pub(super) fn passes_within(&self, size: usize) -> usize {
        self.passes.partition_point(|pass| pass.block < size)
    }

    pub(super) fn above_tiles(&self) -> &[Level] {
        &self.levels[..self.levels.partition_point(|level| level.block >= self.tile)]
    }

    pub(super) fn within_tiles(&self) -> &[Level] {
        &self.levels[self.above_tiles().len()..]
    }
}
