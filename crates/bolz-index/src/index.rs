//! The arrays that answer `lcp(i, j)`.

use std::sync::OnceLock;

use crate::range_min::RangeMin;
use crate::{Buffer, IndexError, SuffixArray, Symbol, prefetch};

/// The suffix and LCP arrays of a text, with longest common prefixes in constant time.
///
/// It takes 8 bytes a symbol. The ranks (4 more) and the range minima (at most 8 more) are built
/// when first asked for.
#[derive(Debug)]
pub struct Index {
    suffixes: Buffer<u32>,
    lcps: Buffer<u32>,
    ranks: OnceLock<Vec<u32>>,
    minima: OnceLock<RangeMin<u32>>,
}

impl Index {
    /// Indexes `text` in linear time.
    ///
    /// # Errors
    /// As [`SuffixArray::new`].
    pub fn new<S: Symbol>(text: &[S]) -> Result<Self, IndexError> {
        const AHEAD: usize = 32;
        let (suffixes, permuted_lcps) = SuffixArray::new(text)?.into_parts();
        let mut lcps = Buffer::zeroed(text.len())?;
        let (order, permuted) = (&*suffixes, &*permuted_lcps);
        for (rank, lcp) in lcps.iter_mut().enumerate() {
            if let Some(&later) = order.get(rank + AHEAD) {
                prefetch(permuted, later as usize);
            }
            *lcp = permuted[order[rank] as usize];
        }
        Ok(Self { suffixes, lcps, ranks: OnceLock::new(), minima: OnceLock::new() })
    }

    /// The length of the text.
    pub fn len(&self) -> usize {
        self.suffixes.len()
    }

    /// Whether the text is empty.
    pub fn is_empty(&self) -> bool {
        self.suffixes.is_empty()
    }

    /// The suffix array: the start of each suffix, in sorted order.
    pub fn suffixes(&self) -> &[u32] {
        &self.suffixes
    }

    /// The LCP array: each sorted suffix's common prefix length with the one before it, and 0 for
    /// the first.
    pub fn lcps(&self) -> &[u32] {
        &self.lcps
    }

    /// The length of the longest substring that occurs twice, found by one scan.
    pub fn longest_repeat(&self) -> usize {
        self.lcps.iter().copied().max().unwrap_or(0) as usize
    }

    /// The inverse of the suffix array: where each position's suffix stands in sorted order.
    pub fn ranks(&self) -> &[u32] {
        self.ranks.get_or_init(|| {
            let mut ranks = vec![0; self.len()];
            for (rank, &position) in (0..).zip(self.suffixes()) {
                ranks[position as usize] = rank;
            }
            ranks
        })
    }

    /// The length of the longest common prefix of the suffixes at positions `i` and `j`.
    ///
    /// A position at or past the end stands for the empty suffix.
    pub fn lcp(&self, i: usize, j: usize) -> usize {
        let ranks = self.ranks();
        match (ranks.get(i), ranks.get(j)) {
            (Some(_), Some(_)) if i == j => self.len() - i,
            (Some(&a), Some(&b)) => {
                let minima = self.minima.get_or_init(|| RangeMin::new(&self.lcps, self.len()));
                minima.min(&self.lcps, a.min(b) as usize + 1, a.max(b) as usize) as usize
            }
            _ => 0,
        }
    }
}
