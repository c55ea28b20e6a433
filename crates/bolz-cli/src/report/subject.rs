//! What `--analyze` and `--phrases` are told of a file.

use bolz_sssp::Parser;

use crate::console::Console;
use crate::files::Input;
use crate::plan::Study;

/// One file to report on.
pub(super) struct Subject<'a> {
    pub(super) study: &'a Study,
    pub(super) input: &'a Input,
    pub(super) parser: Parser<'a>,
    /// The symbols of history before the file's own.
    pub(super) start: usize,
    pub(super) console: &'a Console,
    /// Whether there are other files, so that this one's phrases need its name.
    pub(super) has_company: bool,
}
