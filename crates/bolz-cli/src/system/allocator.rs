//! Running out of memory as an error like any other: with a message, status 1 and nothing left over.
//! The standard library would abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use super::unfinished::{UNFINISHED, remove_all};

/// How long to wait for the list of temporary files. The thread that ran out may hold it itself.
const PATIENCE: Duration = Duration::from_millis(200);

#[global_allocator]
static ALLOCATOR: Tidy = Tidy;

struct Tidy;

// SAFETY: every call goes to the system's allocator unchanged. Only a null result is treated
// otherwise, and that path neither returns nor unwinds.
unsafe impl GlobalAlloc for Tidy {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` asks for.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() { give_up() } else { block }
}

#[cold]
fn give_up() -> ! {
    static IS_GIVING_UP: AtomicBool = AtomicBool::new(false);
    if IS_GIVING_UP.swap(true, Relaxed) {
        std::thread::sleep(5 * PATIENCE);
    } else {
        let files = UNFINISHED.try_lock().or_else(|_| {
            std::thread::sleep(PATIENCE);
            UNFINISHED.try_lock()
        });
        let files = files.as_ref().map_or(&[][..], |files| files);
        remove_all(files);
        let names = files.iter().flat_map(|file| [&file.name, ": "]);
        let cause = "out of memory; try a smaller --block-size or --memory\n";
        for part in ["bolz: "].into_iter().chain(names).chain([cause]) {
            super::complain(part);
        }
        // Leaving from here keeps the list locked, so that no other thread makes a new file.
        super::leave(1)
    }
    super::leave(1)
}
