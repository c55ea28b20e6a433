//! Comparing byte strings directly, without an index.

/// The length of the common prefix of `a` and `b`.
#[inline(always)]
pub fn common_prefix(a: &[u8], b: &[u8]) -> u32 {
    let mut same = 0;
    for (&a, &b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let difference = u64::from_le_bytes(a) ^ u64::from_le_bytes(b);
        if difference != 0 {
            return same as u32 + difference.trailing_zeros() / 8;
        }
        same += 8;
    }
    (same + a[same..].iter().zip(&b[same..]).take_while(|(a, b)| a == b).count()) as u32
}
