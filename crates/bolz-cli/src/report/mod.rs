//! What `-l`, `--analyze` and `--phrases` print.

mod analyze;
mod list;
mod phrases;
mod printer;
mod study;
mod subject;

pub(crate) use self::list::list;
pub(crate) use self::study::study;
