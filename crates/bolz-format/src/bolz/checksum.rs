//! The hash of a block's content. The block's header holds the low 32 bits, and the end mark covers all 64.

use std::hash::Hasher;

use twox_hash::XxHash3_64;

pub(crate) fn content_hash(content: &[u8]) -> u64 {
    XxHash3_64::oneshot(content)
}

/// Computes [`content_hash`] incrementally, while the content grows.
#[derive(Default)]
pub(crate) struct GrowingHash {
    hasher: XxHash3_64,
    len: usize,
}

impl GrowingHash {
    /// Takes in what is new in `content`, which starts with all that was given before.
    pub(crate) fn grow(&mut self, content: &[u8]) {
        self.hasher.write(&content[self.len..]);
        self.len = content.len();
    }

    pub(crate) fn finish(mut self, content: &[u8]) -> u64 {
        self.grow(content);
        self.hasher.finish()
    }
}
