//! What the reader of a standard format is given.

use std::io::{self, BufRead, Read};

use super::OldFile;
use crate::error::Error;

pub(crate) type Source<'a> = Box<dyn BufRead + 'a>;
/// Starts to read a format. Damage is an error of the kind `InvalidData`, `InvalidInput` or `Other`, and
/// an early end one of `UnexpectedEof`.
pub(crate) type OpenReader = for<'a> fn(Source<'a>, &Reading) -> Result<Box<dyn Read + 'a>, Error>;

/// The history at hand, and the limit on memory.
pub(crate) struct Reading<'a> {
    pub(crate) dictionary: Option<&'a [u8]>,
    pub(crate) old_file: Option<&'a OldFile>,
    pub(crate) memory_limit: u64,
}

/// Passes over the zeros that tapes and archivers add, and tells whether anything follows them.
pub(crate) fn skip_padding(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = source.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => source.consume(zeros),
        }
    }
}
