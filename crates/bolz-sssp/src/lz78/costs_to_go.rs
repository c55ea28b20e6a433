//! Range minima over the costs of the next few positions, as they are found from right to left.

/// The bits of a position kept in a cell. An entry of n symbols follows n − 1 shorter ones, so
/// within 2^30 symbols no phrase is 2^16 long.
const POSITION_BITS: u32 = 16;

/// A sparse table on a ring just longer than the longest phrase.
pub(super) struct CostsToGo {
    /// For each position, one cell a level: the least of the 2^level costs from there on, packed
    /// above the low bits of its position.
    cells: Vec<u64>,
    levels: usize,
    mask: usize,
}

/// The position in a range with the least cost to the end of the text.
pub(super) struct Cheapest {
    pub(super) bits: u64,
    pub(super) position: usize,
}

impl CostsToGo {
    pub(super) fn new(longest_phrase: usize) -> Self {
        let size = (longest_phrase + 1).next_power_of_two();
        let levels = longest_phrase.ilog2() as usize + 1;
        Self { cells: vec![u64::MAX; size * levels], levels, mask: size - 1 }
    }

    fn cell(&self, position: usize, level: usize) -> usize {
        (position & self.mask) * self.levels + level
    }

    /// Records the cost from `position`, which is just before the last one recorded.
    pub(super) fn record(&mut self, position: usize, bits: u64) {
        let mut least = bits << POSITION_BITS | u64::from(position as u16);
        for level in 0..self.levels {
            let own = self.cell(position, level);
            let next = self.cell(position + (1 << level), level);
            self.cells[own] = least;
            least = least.min(self.cells[next]);
        }
    }

    pub(super) fn cheapest(&self, first: usize, last: usize) -> Cheapest {
        let level = (last + 1 - first).ilog2() as usize;
        let halves = [first, last + 1 - (1 << level)].map(|at| self.cells[self.cell(at, level)]);
        let least = halves[0].min(halves[1]);
        let offset = (least as u16).wrapping_sub(first as u16);
        Cheapest { bits: least >> POSITION_BITS, position: first + usize::from(offset) }
    }
}
