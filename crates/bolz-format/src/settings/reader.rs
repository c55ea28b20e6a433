//! What the reader of a standard format is given.

use std::io::{self, BufRead, Read};

use crate::error::Error;
use crate::history::History;

pub(crate) type Source<'a> = Box<dyn BufRead + 'a>;
pub(crate) type Opened<'a> = Result<Box<dyn Read + 'a>, Error>;
/// Opens a format's decoder, under a memory limit. Damage is an error of kind `InvalidData`,
/// `InvalidInput` or `Other`, and truncation is `UnexpectedEof`.
pub(crate) type OpenReader = for<'a> fn(Source<'a>, &History, u64) -> Opened<'a>;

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
