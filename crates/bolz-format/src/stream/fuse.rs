//! Making a failure final.

use std::io;

use crate::error::Error;

/// Makes a stream's first failure final, so that no later call looks like success.
#[derive(Debug, Default)]
pub(crate) struct Fuse(Option<(io::ErrorKind, String)>);

impl Fuse {
    pub(crate) fn check(&self) -> Result<(), Error> {
        match &self.0 {
            Some((kind, message)) => Err(Error::Io(io::Error::new(*kind, message.clone()))),
            None => Ok(()),
        }
    }

    pub(crate) fn watch<T>(&mut self, result: Result<T, Error>) -> Result<T, Error> {
        result.inspect_err(|error| {
            // A caller would retry `WouldBlock` for ever.
            let retried = error.kind() == io::ErrorKind::WouldBlock;
            let kind = if retried { io::ErrorKind::Other } else { error.kind() };
            self.0 = Some((kind, error.to_string()));
        })
    }
}
