//! The Windows side of [`system`](super).

mod files;
mod process;

pub(crate) use self::files::{
    Access, Blocking, can_have_holes, changed_at, close, duplicate, is_ready_within, is_untouched,
    regular, reopen, sync_folder,
};
pub(crate) use self::process::{die_of_closed_pipe, free_memory, watch_signals};
pub(super) use self::process::{exit_now, write_stderr};
