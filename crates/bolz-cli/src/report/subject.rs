//! What `--analyze` and `--phrases` need to report on one file.

use bolz_sssp::{Parser, PriceTable};

use crate::console::Console;
use crate::files::Input;
use crate::plan::Study;

/// One file to report on.
pub(super) struct Subject<'a> {
    pub(super) study: &'a Study,
    /// The prices of `--costs`, if it is given.
    pub(super) costs: Option<&'a PriceTable>,
    pub(super) input: &'a Input,
    pub(super) parser: Parser<'a>,
    /// The number of history symbols before the file's first symbol.
    pub(super) start: usize,
    pub(super) console: &'a Console,
    /// Whether the call has other inputs, so that this file's phrases must be labelled with its name.
    pub(super) shows_name: bool,
}

impl Subject<'_> {
    pub(super) fn costs(&self) -> &PriceTable {
        self.costs.expect("the file of prices has been read")
    }
}
