//! Makes running out of memory an ordinary failure: a message, status 1 and no temporary files
//! left. The standard library would abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::unfinished::{UNFINISHED, remove_all};

/// How long to wait for the lock on the list of temporary files, which the failing thread may itself hold.
const LOCK_WAIT: Duration = Duration::from_millis(200);

#[global_allocator]
static ALLOCATOR: ExitOnFailure = ExitOnFailure;

struct ExitOnFailure;

// SAFETY: every call goes to the system's allocator unchanged. Only a null result is treated
// otherwise, and that path neither returns nor unwinds.
unsafe impl GlobalAlloc for ExitOnFailure {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds the contract of `GlobalAlloc::alloc`, which is all that `System` needs.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds the contract of `GlobalAlloc::alloc_zeroed`.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: `block` came from `System`, and the caller upholds the contract of `GlobalAlloc::realloc`.
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: `block` came from `System`, and the caller passes the layout that it was allocated with.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() { exit_out_of_memory() } else { block }
}

#[cold]
fn exit_out_of_memory() -> ! {
    static IS_EXITING: AtomicBool = AtomicBool::new(false);
    if IS_EXITING.swap(true, Relaxed) {
        std::thread::sleep(5 * LOCK_WAIT);
    } else {
        let files = UNFINISHED.try_lock().or_else(|_| {
            std::thread::sleep(LOCK_WAIT);
            UNFINISHED.try_lock()
        });
        let files = files.as_ref().map_or(&[][..], |files| files);
        remove_all(files);
        let names = files.iter().flat_map(|file| [&file.name, ": "]);
        let cause = "out of memory; try a smaller --block-size or --memory\n";
        for part in ["bolz: "].into_iter().chain(names).chain([cause]) {
            super::write_stderr(part);
        }
        // Exiting here keeps the list locked, so that no other thread creates a temporary file.
        super::exit_now(1)
    }
    super::exit_now(1)
}
