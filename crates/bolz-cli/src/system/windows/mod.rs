//! Windows.

mod files;
mod process;

pub(crate) use self::files::{
    Access, Patient, can_have_holes, close, duplicate, is_ready_within, is_untouched, regular,
    reopen, sync_folder,
};
pub(super) use self::process::{complain, leave};
pub(crate) use self::process::{die_of_closed_pipe, free_memory, watch_signals};
