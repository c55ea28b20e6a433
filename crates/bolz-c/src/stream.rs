//! The state of an encoder or a decoder: open, finished or failed.

use crate::status::{Failure, catch};

/// An encoder or a decoder whose first failure, even a panic, is the result of every later call.
pub(crate) struct Stream<T> {
    /// `None` once the stream is finished.
    coder: Option<T>,
    failure: Option<Failure>,
}

impl<T> Stream<T> {
    pub(crate) fn new(coder: T) -> Self {
        Self { coder: Some(coder), failure: None }
    }

    /// Runs a call that leaves the stream open. `call` must check its arguments itself, so that a bad
    /// one fails the stream too.
    pub(crate) fn run(
        &mut self,
        call: impl FnOnce(&mut T) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.unless_failed(|coder| call(unfinished(coder.as_mut())?))
    }

    /// Runs the stream's last call.
    pub(crate) fn finish(
        &mut self,
        call: impl FnOnce(T) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.unless_failed(|coder| call(unfinished(coder.take())?))
    }

    fn unless_failed(
        &mut self,
        call: impl FnOnce(&mut Option<T>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        if self.failure.is_none() {
            self.failure = catch(|| call(&mut self.coder)).err();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }
}

fn unfinished<T>(coder: Option<T>) -> Result<T, Failure> {
    coder.ok_or_else(|| Failure::argument("the stream has been finished"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_the_result_of_every_later_call() {
        let panicked = catch(|| panic!("on purpose"));
        let (mut writing, mut finishing) = (Stream::new(()), Stream::new(()));
        assert_eq!(writing.run(|_| panic!("on purpose")), panicked);
        assert_eq!(finishing.finish(|()| panic!("on purpose")), panicked);
        for mut stream in [writing, finishing] {
            assert_eq!(stream.run(|_| Ok(())), panicked);
            assert_eq!(stream.finish(Ok), panicked);
            assert_eq!(stream.finish(Ok), panicked);
        }
    }
}
