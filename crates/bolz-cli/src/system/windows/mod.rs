//! The Windows side of [`system`](super).

mod files;
mod memory;
mod process;

pub(crate) use self::files::{
    Access, Blocking, can_have_holes, changed_at, check_replaceable, close, duplicate,
    is_ready_within, is_untouched, regular, reopen, replace, resolve, sync_folder, text_writer,
};
pub(crate) use self::memory::free_memory;
pub(crate) use self::process::{call, die_of_closed_pipe, watch_signals};
pub(super) use self::process::{exit_now, write_stderr};
