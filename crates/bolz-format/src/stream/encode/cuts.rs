//! Cutting blocks by content, so that a local change to the input is a local change to the output.

/// The length of the next block of `text`, from half of it to all of it.
///
/// The block ends where a rolling hash of the last 64 bytes is largest. After an insertion or a deletion
/// that is nearly always the same place in the content as before, so all later blocks stay as they were.
pub(super) fn by_content(text: &[u8]) -> usize {
    let half = text.len() / 2;
    let (mut hash, mut best) = (0_u64, (0, text.len()));
    for (end, &byte) in (half + 1..).zip(&text[half..]) {
        let mixed = (u64::from(byte) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        hash = (hash << 1).wrapping_add(mixed ^ mixed >> 29);
        // The first hashes cover fewer bytes, and so depend on where the search starts.
        if hash >= best.0 && end > half + 64 {
            best = (hash, end);
        }
    }
    best.1
}
