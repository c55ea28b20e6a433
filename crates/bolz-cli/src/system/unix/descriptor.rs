//! Descriptors that other programs opened, and may have set up in their own way.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, AsRawFd, IntoRawFd};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{OFlags, fcntl_getfl};
use rustix::io::{Errno, retry_on_intr};

/// A reader or writer that blocks even on a non-blocking descriptor, by polling after `WouldBlock`.
/// `O_NONBLOCK` itself is left alone, since other processes share it.
pub(crate) struct Blocking<T>(pub(crate) T);

impl<T: AsFd> Blocking<T> {
    fn retry<R>(
        &mut self,
        until: PollFlags,
        mut call: impl FnMut(&mut T) -> io::Result<R>,
    ) -> io::Result<R> {
        loop {
            match call(&mut self.0) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    retry_on_intr(|| poll(&mut [PollFd::new(&self.0, until)], None))?;
                }
                result => return result,
            }
        }
    }
}

impl<R: Read + AsFd> Read for Blocking<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(PollFlags::IN, |reader| reader.read(buffer))
    }
}

impl<W: Write + AsFd> Write for Blocking<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(PollFlags::OUT, |writer| writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.retry(PollFlags::OUT, W::flush)
    }
}

/// A writer of UTF-8 text to `stdout`.
pub(crate) fn text_writer(stdout: File) -> Box<dyn Write + Send> {
    Box::new(Blocking(stdout))
}

/// Whether `file` has data to read, or reaches its end, within `time`. `None` waits without limit.
pub(crate) fn is_ready_within(file: &File, time: Option<Duration>) -> bool {
    let time = time.and_then(|time| Timespec::try_from(time).ok());
    // If polling fails, the read that follows reports why.
    retry_on_intr(|| poll(&mut [PollFd::new(file, PollFlags::IN)], time.as_ref())) != Ok(0)
}

/// Opens for reading the regular `file`, which is open for writing.
pub(crate) fn reopen(file: &File) -> io::Result<File> {
    File::open(format!("/dev/fd/{}", file.as_raw_fd()))
}

/// Duplicates the descriptor of a standard stream, as a `File`.
pub(crate) fn duplicate(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// Whether seeking past the end of a regular `file` leaves a hole. With `O_APPEND` it does not,
/// since every write goes to the file's end.
pub(crate) fn can_have_holes(file: &File) -> bool {
    fcntl_getfl(file).is_ok_and(|flags| !flags.contains(OFlags::APPEND))
}

/// Closes `file`, and returns the error that `drop` would lose. Network file systems report a
/// failed write only on closing.
pub(crate) fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor was owned by `file`, and is closed this once.
    let error = (unsafe { libc::close(file.into_raw_fd()) } != 0).then(io::Error::last_os_error);
    // An interrupted close has still closed the file.
    error.filter(|error| Errno::from_io_error(error) != Some(Errno::INTR)).map_or(Ok(()), Err)
}
