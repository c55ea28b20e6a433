//! What the searches of all formats share.

mod share;
mod spans;

pub(crate) use self::share::Share;
pub(crate) use self::spans::search_spans;
