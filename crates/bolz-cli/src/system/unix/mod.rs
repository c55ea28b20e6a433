//! Linux, macOS and the other Unix systems.

mod descriptor;
mod files;
mod memory;
mod signals;

pub(crate) use self::descriptor::{
    Blocking, can_have_holes, close, duplicate, is_ready_within, reopen, text_writer,
};
pub(crate) use self::files::{
    Access, changed_at, check_replaceable, is_untouched, regular, replace, resolve, sync_folder,
};
pub(crate) use self::memory::free_memory;
pub(crate) use self::signals::{die_of_closed_pipe, watch_signals};

/// The words of the call.
pub(crate) fn call() -> Vec<std::ffi::OsString> {
    std::env::args_os().collect()
}

/// Writes to standard error, with no lock and no allocation.
pub(super) fn write_stderr(text: &str) {
    let _ = rustix::io::write(std::io::stderr(), text.as_bytes());
}

/// Ends the process at once, whatever other threads are doing.
pub(super) fn exit_now(status: i32) -> ! {
    signal_hook::low_level::exit(status)
}
