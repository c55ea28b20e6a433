//! Huge-page buffers for blocks, whose bytes are read at random.
//!
//! `bolz-index` has a similar buffer for its typed arrays. This one exists because the decoder must
//! build without that crate and its C code, also for WebAssembly.

use std::io;
use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;

/// The most content in one block: 1 GiB.
pub const MAX_BLOCK_SIZE: usize = 1 << 30;

const HUGE_PAGE: usize = 2 << 20;

/// A zeroed buffer. A large one lies on huge pages, and takes memory only as it is written.
#[derive(Debug)]
pub(crate) enum Bytes {
    Heap(Vec<u8>),
    Mapped { map: MmapMut, len: usize },
}

impl Bytes {
    pub(crate) fn zeroed(len: usize) -> io::Result<Self> {
        // WebAssembly maps no memory.
        if len < HUGE_PAGE || cfg!(target_family = "wasm") {
            return zeroed_vec(len as u64).map(Self::Heap);
        }
        let map = MmapMut::map_anon(len.next_multiple_of(HUGE_PAGE))?;
        // Advice only: without it the bytes are slower to reach, and no less correct.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self::Mapped { map, len })
    }

    /// A copy of `parts`, one after another.
    #[cfg(feature = "encoder")]
    pub(crate) fn joined(parts: &[&[u8]]) -> io::Result<Self> {
        let mut bytes = Self::zeroed(parts.iter().map(|part| part.len()).sum())?;
        let mut rest = &mut bytes[..];
        parts.iter().try_for_each(|part| io::Write::write_all(&mut rest, part))?;
        Ok(bytes)
    }

    /// Makes it at least `new_len` bytes long. What it held may be lost.
    pub(crate) fn grow(&mut self, new_len: usize) -> io::Result<()> {
        let old_len = self.len();
        match self {
            _ if old_len >= new_len => {}
            Self::Mapped { map, len } if map.len() >= new_len => *len = new_len,
            _ => {
                drop(std::mem::take(self));
                *self = Self::zeroed(new_len)?;
            }
        }
        Ok(())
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

/// A `Vec` of `len` zeros, to hand to a caller. A large one asks for huge pages, which make the
/// first touch about seven times cheaper.
#[allow(unsafe_code)]
pub(crate) fn zeroed_vec(len: u64) -> io::Result<Vec<u8>> {
    let bytes = usize::try_from(len).ok().and_then(|len| bytemuck::try_zeroed_vec(len).ok());
    let bytes: Vec<u8> = bytes.ok_or(io::ErrorKind::OutOfMemory)?;
    #[cfg(target_os = "linux")]
    if let Some(pages) = bytes.get(bytes.as_ptr().align_offset(HUGE_PAGE)..)
        && pages.len() >= HUGE_PAGE
    {
        let len = pages.len() / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: these pages lie within the vector, and this advice changes none of their bytes.
        unsafe { libc::madvise(pages.as_ptr().cast_mut().cast(), len, libc::MADV_HUGEPAGE) };
    }
    Ok(bytes)
}

/// Hints that the byte at `address` is needed soon. Any address is allowed, and nothing is read.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch never faults, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: every ARM64 processor has this hint, which never faults and changes nothing.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = address;
}
