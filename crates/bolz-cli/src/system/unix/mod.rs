//! Linux, macOS and the other Unix systems.

mod descriptor;
mod files;
mod memory;
mod signals;

pub(crate) use self::descriptor::{
    Blocking, can_have_holes, close, duplicate, is_ready_within, reopen,
};
pub(crate) use self::files::{Access, changed_at, is_untouched, regular, sync_folder};
pub(crate) use self::memory::free_memory;
pub(crate) use self::signals::{die_of_closed_pipe, watch_signals};

/// Writes to standard error, with no lock and no allocation.
pub(super) fn write_stderr(text: &str) {
    let _ = rustix::io::write(std::io::stderr(), text.as_bytes());
}

/// Ends the process at once, whatever other threads are doing.
pub(super) fn exit_now(status: i32) -> ! {
    signal_hook::low_level::exit(status)
}
