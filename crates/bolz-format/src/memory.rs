//! Room for a block, whose bytes are read at random.
//!
//! `bolz-index` has the like for its arrays, but the decoder must build without that crate's C code.

use std::io;
use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;

const HUGE_PAGE: usize = 2 << 20;

/// Zeroed bytes. Large ones lie on huge pages, and take memory only as they are written.
#[derive(Debug)]
pub(crate) enum Bytes {
    Heap(Vec<u8>),
    Mapped { map: MmapMut, len: usize },
}

impl Bytes {
    pub(crate) fn zeroed(len: usize) -> io::Result<Self> {
        if len < HUGE_PAGE {
            return Ok(Self::Heap(vec![0; len]));
        }
        let map = MmapMut::map_anon(len.next_multiple_of(HUGE_PAGE))?;
        // Advice only: without it the bytes are slower to reach, and no less correct.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self::Mapped { map, len })
    }

    #[cfg(feature = "encoder")]
    pub(crate) fn truncate(&mut self, new_len: usize) {
        match self {
            Self::Heap(bytes) => bytes.truncate(new_len),
            Self::Mapped { len, .. } => *len = new_len.min(*len),
        }
    }
}

impl Default for Bytes {
    fn default() -> Self {
        Self::Heap(Vec::new())
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Heap(bytes) => bytes,
            Self::Mapped { map, len } => &map[..*len],
        }
    }
}

impl DerefMut for Bytes {
    fn deref_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Heap(bytes) => bytes,
            Self::Mapped { map, len } => &mut map[..*len],
        }
    }
}

/// Hints that `bytes[at]` is needed soon. Any `at` is allowed, and nothing is read.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch(bytes: &[u8], at: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch never faults, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(bytes.as_ptr().wrapping_add(at).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (bytes, at);
}
