//! Range minimum queries in constant time and linear space.
//!
//! The array is cut into blocks of 32. A sparse table over the blocks' minima answers for whole
//! blocks; it has at most 26 rows of n / 32 entries. Within a block, each entry keeps one word that
//! marks the places before it which are smaller than everything after them, so the minimum of a
//! range that ends there is at the first mark inside the range.

const BLOCK: usize = u32::BITS as usize;

/// The minima of the ranges of an array, which may grow at its end.
#[derive(Debug, Default)]
pub struct RangeMin<T> {
    marks: Vec<u32>,
    /// Row k holds the minimum of each run of 2^k whole blocks.
    rows: Vec<Vec<T>>,
}

impl<T: Copy + Ord> RangeMin<T> {
    /// The minima of `values`, with space for `capacity` of them.
    pub fn new(values: &[T], capacity: usize) -> Self {
        let mut minima = Self { marks: Vec::with_capacity(capacity), rows: Vec::new() };
        (1..=values.len()).for_each(|len| minima.push(&values[..len]));
        minima
    }

    /// Takes in the last of `values`, whose others it has already. The time is constant on average.
    #[inline(always)]
    pub fn push(&mut self, values: &[T]) {
        let place = self.marks.len() % BLOCK;
        let block = &values[self.marks.len() - place..];
        let mut marked = self.marks.last().filter(|_| place > 0).copied().unwrap_or(0);
        while let Some(last) = marked.checked_ilog2()
            && block[last as usize] >= block[place]
        {
            marked ^= 1 << last;
        }
        marked |= 1 << place;
        self.marks.push(marked);
        if place == BLOCK - 1 {
            self.push_block(block[marked.trailing_zeros() as usize]);
        }
    }

    fn push_block(&mut self, mut least: T) {
        let levels = (self.marks.len() / BLOCK).ilog2() as usize + 1;
        self.rows.resize(levels, Vec::new());
        for (level, row) in self.rows.iter_mut().enumerate() {
            row.push(least);
            least = (row.len() - 1)
                .checked_sub(1 << level)
                .map_or(least, |before| least.min(row[before]));
        }
    }

    /// The minimum of `values[first..=last]`, for the `values` this was built from.
    #[inline(always)]
    pub fn min(&self, values: &[T], first: usize, last: usize) -> T {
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
