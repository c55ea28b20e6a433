//! Huge-page buffers for large typed arrays that are read at random.
//!
//! `bolz-format` has its own buffer for plain bytes, because its decoder must build without this
//! crate and the C code of `libsais`. Only this one can reuse its pages for another type, or
//! release them early.

use std::ops::{Deref, DerefMut, Range};
use std::sync::atomic::AtomicU32;

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::IndexError;

const HUGE_PAGE: usize = 2 << 20;

/// A zeroed array of fixed length that lives on huge pages where the system has them.
///
/// Huge pages make first touches about seven times cheaper and spare most TLB misses. Pages of a
/// large buffer that are never touched take no memory, and all go back to the system on drop.
#[derive(Debug)]
pub struct Buffer<T>(Storage<T>);

#[derive(Debug)]
enum Storage<T> {
    Heap(Vec<T>),
    Mapped { map: MmapMut, len: usize },
}

impl<T: Pod> Buffer<T> {
    /// An array of `len` zeros.
    ///
    /// # Errors
    /// If the system refuses the memory.
    pub fn zeroed(len: usize) -> Result<Self, IndexError> {
        let bytes = len.saturating_mul(size_of::<T>());
        if bytes < HUGE_PAGE {
            return Ok(Self(Storage::Heap(vec![T::zeroed(); len])));
        }
        let map = bytes
            .checked_next_multiple_of(HUGE_PAGE)
            .and_then(|rounded| MmapMut::map_anon(rounded).ok())
            .ok_or(IndexError::OutOfMemory { bytes })?;
        // Advice only: without it the buffer is slower, and no less correct.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self(Storage::Mapped { map, len }))
    }

    /// Turns this buffer into one of `len` items with unspecified content, reusing its pages if
    /// possible.
    ///
    /// # Errors
    /// If the system refuses the memory.
    #[allow(unsafe_code)]
    pub fn recycle<U: Pod>(self, len: usize) -> Result<Buffer<U>, IndexError> {
        #[cfg(target_os = "linux")]
        if let Storage::Mapped { mut map, .. } = self.0
            && let Some(bytes) = len.saturating_mul(size_of::<U>()).checked_next_multiple_of(HUGE_PAGE)
            // SAFETY: every byte of the new length must be backed. The map is anonymous, so there
            // is no end of file to run past.
            && unsafe { map.remap(bytes, memmap2::RemapOptions::new().may_move(true)) }.is_ok()
        {
            return Ok(Buffer(Storage::Mapped { map, len }));
        }
        Buffer::zeroed(len)
    }

    /// Returns to the system the huge pages that end within `passed`. All items before `passed.end`
    /// may become 0.
    #[allow(unsafe_code)]
    pub fn release(&mut self, passed: Range<usize>) {
        let pages = |items: usize| items.min(self.len()) * size_of::<T>() / HUGE_PAGE * HUGE_PAGE;
        let bytes = pages(passed.start)..pages(passed.end);
        #[cfg(target_os = "linux")]
        if let Storage::Mapped { map, .. } = &mut self.0
            && !bytes.is_empty()
        {
            let advice = memmap2::UncheckedAdvice::DontNeed;
            // SAFETY: the range lies within the map and reads as zeros afterwards, which `Pod`
            // allows. The exclusive borrow rules out a reference that could see it change.
            let _ = unsafe { map.unchecked_advise_range(advice, bytes.start, bytes.len()) };
        }
        #[cfg(not(target_os = "linux"))]
        let _ = bytes;
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Storage::Heap(items) => items,
            Storage::Mapped { map, len } => bytemuck::cast_slice(&map[..len * size_of::<T>()]),
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Storage::Heap(items) => items,
            Storage::Mapped { map, len } => {
                bytemuck::cast_slice_mut(&mut map[..*len * size_of::<T>()])
            }
        }
    }
}

/// Hints that `items[at]` is needed soon. Any `at` is allowed, and nothing is read.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch<T>(items: &[T], at: usize) {
    let address = items.as_ptr().wrapping_add(at);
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

/// Views `items` as atomics, so that several threads can write to scattered indices.
#[inline]
#[allow(unsafe_code)]
pub fn share(items: &mut [u32]) -> &[AtomicU32] {
    const { assert!(align_of::<AtomicU32>() == align_of::<u32>()) };
    // SAFETY: the two types have the same size and bit patterns and, as just asserted, the same
    // alignment. The exclusive borrow keeps every plain access out while the result lives.
    unsafe { &*(std::ptr::from_mut(items) as *const [AtomicU32]) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_release_keeps_every_item_that_is_not_passed() {
        let page = HUGE_PAGE / size_of::<u32>();
        let mut buffer = Buffer::<u32>::zeroed(2 * page + 9).unwrap();
        buffer.fill(7);
        for passed in [0..page - 1, page - 1..page + 1, page + 1..2 * page + 9] {
            buffer.release(passed.clone());
            assert!(buffer[passed.end..].iter().all(|&item| item == 7));
        }
        assert_eq!(buffer[2 * page - 1] == 0, cfg!(target_os = "linux"));
    }
}
