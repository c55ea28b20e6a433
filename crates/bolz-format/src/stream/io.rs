//! Calls on readers and writers that go on after an interruption, as `write_all` does.

use std::io::{self, BufRead, Write};

use crate::error::Error;

/// The buffer that an adapter reads into. A larger one makes fewer system calls, and leaves the cache.
pub(crate) const READ_AHEAD: usize = 1 << 16;

/// Whether a reader only has nothing for now, so that the same call may be made again later.
pub(crate) fn is_pause(error: &Error) -> bool {
    error.kind() == io::ErrorKind::WouldBlock
}

/// Flushes `writer`.
pub(crate) fn flush_whole(writer: &mut impl Write) -> io::Result<()> {
    uninterrupted(|| writer.flush())
}

/// Gives `take` the next bytes of `reader`, or none at its end, and consumes as many as it returns.
pub(crate) fn offer_next<E: From<io::Error>>(
    reader: &mut impl BufRead,
    mut take: impl FnMut(&[u8]) -> Result<usize, E>,
) -> Result<(), E> {
    let taken = uninterrupted(|| reader.fill_buf().map(&mut take))??;
    reader.consume(taken);
    Ok(())
}

fn uninterrupted<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
