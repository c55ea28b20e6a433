//! Range minimum queries in constant time and linear space.
//!
//! The array is cut into blocks of 32. A sparse table over the blocks' minima answers for whole
//! blocks; it has at most 26 rows of n / 32 entries. Within a block, each entry keeps one word that
//! marks the places before it which are smaller than everything after them, so the minimum of a
//! range that ends there is at the first mark inside the range.

const BLOCK: usize = u32::BITS as usize;

#[derive(Debug)]
pub(crate) struct RangeMin {
    marks: Vec<u32>,
    /// Row k holds the minimum of each run of 2^k blocks.
    rows: Vec<Vec<u32>>,
}

impl RangeMin {
    pub(crate) fn new(values: &[u32]) -> Self {
        let mut marks = Vec::with_capacity(values.len());
        let mut row = Vec::with_capacity(values.len().div_ceil(BLOCK));
        for block in values.chunks(BLOCK) {
            let mut marked = 0_u32;
            for (place, &value) in block.iter().enumerate() {
                while let Some(last) = marked.checked_ilog2()
                    && block[last as usize] >= value
                {
                    marked ^= 1 << last;
                }
                marked |= 1 << place;
                marks.push(marked);
            }
            row.push(block[marked.trailing_zeros() as usize]);
        }
        let mut rows = Vec::new();
        while !row.is_empty() {
            let later = row.iter().skip(1 << rows.len());
            let next = row.iter().zip(later).map(|(&a, &b)| a.min(b)).collect();
            rows.push(std::mem::replace(&mut row, next));
        }
        Self { marks, rows }
    }

    /// The minimum of `values[first..=last]`, for the `values` this was built from.
    pub(crate) fn min(&self, values: &[u32], first: usize, last: usize) -> u32 {
        let within = |first: usize, last: usize| {
            values[first + (self.marks[last] >> (first % BLOCK)).trailing_zeros() as usize]
        };
        let after_first = first / BLOCK + 1;
        let last_block = last / BLOCK;
        if after_first > last_block {
            return within(first, last);
        }
        let ends = within(first, after_first * BLOCK - 1).min(within(last_block * BLOCK, last));
        (last_block - after_first).checked_ilog2().map_or(ends, |k| {
            let row = &self.rows[k as usize];
            ends.min(row[after_first]).min(row[last_block - (1 << k)])
        })
    }
}
