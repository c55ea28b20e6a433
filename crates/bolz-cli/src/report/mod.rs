//! What `-l`, `--analyze` and `--phrases` print.

mod analyze;
mod costs;
mod explain;
mod list;
mod phrases;
mod printer;
mod study;
mod subject;

pub(crate) use self::explain::explain;
pub(crate) use self::list::list;
pub(crate) use self::study::study;
