//! What the adapters share: calls on readers and writers, which go on after an interruption.

use std::io::{self, BufRead, Read, Write};

use crate::error::Error;

/// The size of an adapter's read buffer. A larger one makes fewer system calls, but overflows the cache.
pub(crate) const READ_AHEAD: usize = 1 << 16;

/// Whether `error` only means that the reader has no data yet, so that the call may be retried.
pub(crate) fn is_pause(error: &Error) -> bool {
    error.kind() == io::ErrorKind::WouldBlock
}

/// Flushes `writer`.
pub(crate) fn flush_whole(writer: &mut impl Write) -> io::Result<()> {
    uninterrupted(|| writer.flush())
}

/// [`Read::read`] for a reader that has a buffer of its own.
pub(crate) fn read_buffered(reader: &mut impl BufRead, buffer: &mut [u8]) -> io::Result<usize> {
    if buffer.is_empty() {
        return Ok(0);
    }
    let count = reader.fill_buf()?.read(buffer)?;
    reader.consume(count);
    Ok(count)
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

/// Repeats `call` while a signal interrupts it.
pub(crate) fn uninterrupted<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
