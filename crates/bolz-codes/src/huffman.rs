//! Length-limited Huffman codes.
//!
//! ```
//! use bolz_codes::huffman;
//!
//! let lengths = huffman::lengths(&[9, 0, 4, 2, 1], 3);
//! assert_eq!(lengths, [1, 0, 2, 3, 3]);
//! assert_eq!(huffman::codewords(&lengths), [0b0, 0, 0b01, 0b011, 0b111]);
//! ```

/// The optimal codeword lengths for `counts`, with none above `limit`. A symbol that does not occur
/// gets 0, and a lone symbol 1.
///
/// # Panics
/// If more than 2^`limit` symbols occur, or `limit` is 0.
pub fn lengths(counts: &[u32], limit: u8) -> Vec<u8> {
    let occurring = (0_u64..).zip(counts).filter(|(_, count)| **count > 0);
    let mut leaves: Vec<u64> =
        occurring.map(|(symbol, &count)| u64::from(count) << 32 | symbol).collect();
    leaves.sort_unstable();
    assert!(
        leaves.len().max(2).next_power_of_two().ilog2() <= limit.into(),
        "too many symbols for the limit"
    );
    let weights: Vec<u64> = leaves.iter().map(|leaf| leaf >> 32).chain([u64::MAX]).collect();
    let mut depths = unlimited_depths(&weights);
    if depths.first().is_some_and(|&deepest| deepest > limit) {
        depths = limited_depths(&weights, limit);
    }
    let mut lengths = vec![0; counts.len()];
    leaves.iter().zip(depths).for_each(|(&leaf, depth)| lengths[leaf as u32 as usize] = depth);
    lengths
}

/// Huffman's algorithm on sorted weights that end with a sentinel. The lightest leaf is the deepest.
fn unlimited_depths(weights: &[u64]) -> Vec<u8> {
    let count = weights.len() - 1;
    if count < 2 {
        return vec![1; count];
    }
    // Inner nodes are made in order of weight, so they form a second sorted queue.
    let mut inner = vec![u64::MAX; count];
    let mut parents = vec![0; 2 * count - 1];
    let (mut leaf, mut taken) = (0, 0);
    for made in 0..count - 1 {
        let mut sum = 0;
        for _ in 0..2 {
            let is_leaf = weights[leaf] <= inner[taken];
            sum += weights[leaf].min(inner[taken]);
            parents[if is_leaf { leaf } else { count + taken }] = count + made;
            (leaf, taken) = (leaf + usize::from(is_leaf), taken + usize::from(!is_leaf));
        }
        inner[made] = sum;
    }
    let mut depths = vec![0; 2 * count - 1];
    (0..2 * count - 2).rev().for_each(|node| depths[node] = depths[parents[node]] + 1);
    depths.truncate(count);
    depths
}

/// The package-merge algorithm of Larmore and Hirschberg. Each level merges the leaves with the pairs
/// of the level below, and keeps only how many leaves precede each place.
fn limited_depths(weights: &[u64], limit: u8) -> Vec<u8> {
    let count = weights.len() - 1;
    let mut packages = vec![u64::MAX];
    let mut merged = Vec::with_capacity(2 * count);
    let mut leaves_before = vec![0_u32; usize::from(limit) * (2 * count + 1)];
    for level in leaves_before.chunks_mut(2 * count + 1) {
        let (mut leaf, mut package) = (0, 0);
        merged.clear();
        merged.extend(level[1..count + packages.len()].iter_mut().map(|before| {
            let weight = weights[leaf].min(packages[package]);
            let is_leaf = weights[leaf] <= packages[package];
            (leaf, package) = (leaf + usize::from(is_leaf), package + usize::from(!is_leaf));
            *before = leaf as u32;
            weight
        }));
        packages.clear();
        packages.extend(merged.as_chunks().0.iter().map(|[a, b]| a + b).chain([u64::MAX]));
    }
    let mut depths = vec![0; count];
    let mut taken = 2 * count - 2;
    for level in leaves_before.chunks(2 * count + 1).rev() {
        let own = level[taken] as usize;
        depths[..own].iter_mut().for_each(|depth| *depth += 1);
        taken = 2 * (taken - own);
    }
    depths
}

/// The canonical codewords for `lengths`, which are at most 32, bit-reversed so that a
/// [`BitSink`](crate::bits::BitSink) writes their first bit first.
pub fn codewords(lengths: &[u8]) -> Vec<u32> {
    // For each length, the room that its codewords take, and then the next of them.
    let room = |length: u8| 1_u32 << 32_u8.saturating_sub(length);
    let mut next = [0_u32; 1 << u8::BITS];
    for &length in lengths.iter().filter(|&&length| length > 0) {
        next[usize::from(length)] = next[usize::from(length)].wrapping_add(room(length));
    }
    next.iter_mut().fold(0_u32, |first, own| first.wrapping_add(std::mem::replace(own, first)));
    let take = |&length: &u8| {
        let (own, step) = (next[usize::from(length)], if length > 0 { room(length) } else { 0 });
        next[usize::from(length)] = own.wrapping_add(step);
        own.reverse_bits()
    };
    lengths.iter().map(take).collect()
}

/// `counts` with each long run of similar counts set to its mean. Their code is a little worse for the symbols,
/// but has longer runs of equal lengths, which DEFLATE and Brotli describe cheaply.
///
/// A count is similar if it is within `tolerance` halves of a standard deviation of the run so far. `gap` zeros
/// in a row end a run.
#[doc(hidden)]
pub fn smoothed(counts: &[u32], tolerance: u64, gap: usize) -> Vec<u32> {
    /// A length and three repeats take as few bits as two lengths.
    const SHORTEST_RUN: usize = 4;
    let mut smoothed = counts.to_vec();
    let mut start = 0;
    while start < counts.len() {
        let (mut end, mut sum) = (start + 1, u128::from(counts[start]));
        while end < counts.len() && counts[start] > 0 {
            let (len, count) = ((end - start) as u128, u128::from(counts[end]));
            let spread = u128::from(tolerance).pow(2).saturating_mul(sum * len);
            if 4 * (count * len).abs_diff(sum).pow(2) > spread
                || counts[end..].iter().take(gap).all(|&count| count == 0)
            {
                break;
            }
            (end, sum) = (end + 1, sum + count);
        }
        if end - start >= SHORTEST_RUN {
            smoothed[start..end].fill(sum.div_ceil((end - start) as u128) as u32);
        }
        start = end;
    }
    smoothed
}
