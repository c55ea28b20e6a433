//! Removing unfinished outputs when a signal ends the process.

use std::ffi::c_int;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use signal_hook::consts::signal::*;
use signal_hook::iterator::Signals;
use signal_hook::low_level;

use crate::system::unfinished::{UNFINISHED, remove_all, unfinished};

/// The signals that end the process, and on which it first removes its temporary files.
const FATAL: [c_int; 9] =
    [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGALRM, SIGVTALRM, SIGUSR1, SIGUSR2];

static WAS_SIGPIPE_IGNORED: AtomicBool = AtomicBool::new(false);

/// Records before `main` whether the parent ignored SIGPIPE. By `main`, the standard library ignores it.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static AT_START: extern "C" fn() = {
    extern "C" fn note_sigpipe() {
        WAS_SIGPIPE_IGNORED.store(is_ignored(SIGPIPE), Relaxed);
    }
    note_sigpipe
};

/// Starts the thread that waits for signals. A signal that the parent ignored, as `nohup` does,
/// stays ignored.
pub(crate) fn watch_signals() -> io::Result<()> {
    // SIGXFSZ is only caught, so that the write that passes the size limit fails like any other.
    let caught = FATAL.into_iter().chain([SIGXFSZ]).filter(|&signal| !is_ignored(signal));
    let mut signals = Signals::new(caught.clone())?;
    let wait = move || signals.forever().find(|&signal| signal != SIGXFSZ).map(die_of);
    if std::thread::Builder::new().stack_size(1 << 16).spawn(wait).is_ok() {
        return Ok(());
    }
    caught.filter(|&signal| signal != SIGXFSZ).try_for_each(|signal| {
        // SAFETY: the action never waits for a lock, and ends the process. Removing a file allocates only
        // for a path of hundreds of bytes, and the allocator of a process with one thread takes no lock.
        unsafe { low_level::register(signal, move || die_in_handler(signal)) }.map(drop)
    })
}

/// The signal handler of a process that can start no thread: removes the temporary files and exits.
/// The files stay if the signal interrupted a change to their list.
fn die_in_handler(signal: c_int) {
    UNFINISHED.try_lock().iter().for_each(|files| remove_all(files));
    let _ = low_level::emulate_default_handler(signal);
    super::exit_now(128 + signal)
}

/// Ends the process quietly, unless the parent ignored SIGPIPE and so expects an error.
pub(crate) fn die_of_closed_pipe() {
    if !WAS_SIGPIPE_IGNORED.load(Relaxed) {
        die_of(SIGPIPE);
    }
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Removes the temporary files, and ends the process as `signal` would have.
fn die_of(signal: c_int) -> ! {
    let files = unfinished();
    remove_all(&files);
    // SAFETY: the default action runs no code of ours.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
    let _ = low_level::raise(signal);
    // Process 1 of a container cannot be killed from within. This is the status a shell would show.
    super::exit_now(128 + signal)
}
