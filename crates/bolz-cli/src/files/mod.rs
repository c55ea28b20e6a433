//! Finding inputs, and creating outputs so that a failure loses no data.

mod exclusions;
mod input;
mod output;
mod seek_table;
mod sparse;
mod staged;
mod stdout;
mod temporary;

pub(crate) use self::exclusions::Exclusions;
pub(crate) use self::input::{Input, Operands, Wanted, find_inputs};
pub(crate) use self::output::{Output, Outputs};
pub(crate) use self::seek_table::{begin_seek_table, end_seek_table};
pub(crate) use self::stdout::{STDOUT, stdout, stdout_is_pipe};
pub(crate) use self::temporary::{temporary_file, temporary_folder};
