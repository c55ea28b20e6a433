//! Descriptors that other programs opened, and may have set up in their own way.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, AsRawFd, IntoRawFd};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{OFlags, fcntl_getfl};
use rustix::io::{Errno, retry_on_intr};

/// A reader or writer that waits where a non-blocking one says "try again". The flag itself is left
/// alone, since other processes share it.
pub(crate) struct Patient<T>(pub(crate) T);

impl<T: AsFd> Patient<T> {
    fn persist<R>(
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

impl<R: Read + AsFd> Read for Patient<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.persist(PollFlags::IN, |reader| reader.read(buffer))
    }
}

impl<W: Write + AsFd> Write for Patient<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.persist(PollFlags::OUT, |writer| writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.persist(PollFlags::OUT, W::flush)
    }
}

/// Whether `file` has something to read, or its end, within `time`.
pub(crate) fn is_ready_within(file: &File, time: Option<Duration>) -> bool {
    let time = time.and_then(|time| Timespec::try_from(time).ok());
    // Where polling fails, reading will tell why.
    retry_on_intr(|| poll(&mut [PollFd::new(file, PollFlags::IN)], time.as_ref())) != Ok(0)
}

/// The regular `file`, which is open for writing, opened once more for reading.
pub(crate) fn reopen(file: &File) -> io::Result<File> {
    File::open(format!("/dev/fd/{}", file.as_raw_fd()))
}

/// A standard stream as a file of its own.
pub(crate) fn duplicate(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// Whether seeking past the end of a regular `file` leaves a hole. One that is appended to gets every
/// write at its end, wherever it was told to seek.
pub(crate) fn can_have_holes(file: &File) -> bool {
    fcntl_getfl(file).is_ok_and(|flags| !flags.contains(OFlags::APPEND))
}

/// Closes `file`. Network file systems tell only now that a write has failed, and `drop` would not
/// pass that on.
pub(crate) fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor was owned by `file`, and is closed this once.
    let error = (unsafe { libc::close(file.into_raw_fd()) } != 0).then(io::Error::last_os_error);
    // An interrupted close has still closed the file.
    error.filter(|error| Errno::from_io_error(error) != Some(Errno::INTR)).map_or(Ok(()), Err)
}
