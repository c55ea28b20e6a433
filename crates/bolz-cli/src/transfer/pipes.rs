//! Readers and writers around a file, and pouring one into another.

use std::fs::File;
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};

use bolz_format::Format;

use crate::system::Patient;

/// Counts the bytes that pass, and remembers whether an error was its own.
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

impl Seek for Counted<Patient<&File>> {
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

/// Writes all of `reader` straight from its own buffer, and says how much that was.
pub(super) fn pour(mut reader: impl BufRead, writer: &mut impl Write) -> io::Result<u64> {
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
