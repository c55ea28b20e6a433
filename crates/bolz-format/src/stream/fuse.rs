//! Making a failure final.

use std::io;

use crate::error::Error;

/// Makes a stream's first failure final, so that no later call looks like success.
#[derive(Debug, Default)]
pub(crate) struct Fuse(Option<Error>);

impl Fuse {
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.0.as_ref().map_or(Ok(()), |error| Err(error.duplicate()))
    }

    pub(crate) fn watch<T>(&mut self, result: Result<T, Error>) -> Result<T, Error> {
        result.inspect_err(|error| {
            self.0 = Some(match error.kind() {
                // A caller would retry `WouldBlock` for ever.
                io::ErrorKind::WouldBlock => Error::Io(io::Error::other(error.to_string())),
                _ => error.duplicate(),
            });
        })
    }
}
