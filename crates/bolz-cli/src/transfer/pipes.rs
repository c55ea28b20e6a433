//! Counting, peeking at and copying the bytes of readers and writers.

use std::fs::File;
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};

use bolz_format::Format;

use crate::system::Blocking;

/// A reader or writer that counts its bytes, and remembers whether its last call failed.
pub(super) struct Counted<T> {
    inner: T,
    pub(super) bytes: u64,
    pub(super) has_failed: bool,
}

impl<T> Counted<T> {
    pub(super) fn new(inner: T) -> Self {
        Self { inner, bytes: 0, has_failed: false }
    }

    fn count(&mut self, result: io::Result<usize>) -> io::Result<usize> {
        self.bytes += *result.as_ref().unwrap_or(&0) as u64;
        self.has_failed = result.is_err();
        result
    }
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let result = self.inner.read(buffer);
        self.count(result)
    }
}

impl Seek for Counted<Blocking<&File>> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.inner.0.seek(to)
    }
}

impl<W: Write> Write for Counted<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let result = self.inner.write(bytes);
        self.count(result)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// The first bytes of `source`, which tell its format.
pub(super) fn take_start(source: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    source.take(Format::MAGIC_LEN as u64).read_to_end(&mut start).map(|_| start)
}

/// Copies all of `reader` to `writer` straight from the reader's buffer, and returns the byte count.
pub(super) fn copy(mut reader: impl BufRead, writer: &mut impl Write) -> io::Result<u64> {
    let mut total = 0;
    loop {
        let count = match reader.fill_buf() {
            Ok([]) => return Ok(total),
            Ok(bytes) => writer.write_all(bytes).map(|()| bytes.len())?,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
            Err(error) => return Err(error),
        };
        reader.consume(count);
        total += count as u64;
    }
}
