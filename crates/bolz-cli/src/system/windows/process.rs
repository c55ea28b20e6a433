//! The arguments of the process, and ending it early, on Windows.

use std::ffi::OsString;
use std::io::{self, Write};

use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::core::BOOL;

use crate::system::unfinished::{remove_all, unfinished};

/// The words of the call. No shell expands `*.log` here, so that is done now, unless it stands in quotes.
pub(crate) fn call() -> Vec<OsString> {
    wild::args_os().collect()
}

/// Installs a handler that removes the temporary files on Ctrl-C, Ctrl-Break or a closed console.
pub(crate) fn watch_signals() -> io::Result<()> {
    extern "system" fn interrupted(_: u32) -> BOOL {
        die(STATUS_CONTROL_C_EXIT)
    }
    // SAFETY: the handler runs on a thread of its own, where it may do what any thread may.
    match unsafe { SetConsoleCtrlHandler(Some(interrupted), 1) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

/// Ends the process quietly.
pub(crate) fn die_of_closed_pipe() {
    die(1);
}

fn die(status: i32) -> ! {
    let files = unfinished();
    remove_all(&files);
    exit_now(status)
}

/// Writes to standard error, with no allocation.
pub(in crate::system) fn write_stderr(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Ends the process at once, whatever other threads are doing.
pub(in crate::system) fn exit_now(status: i32) -> ! {
    std::process::exit(status)
}
