//! How a call ends: with a code, a message, and never a panic.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::io::{self, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};

use bolz_format::{Damage, Error};

use self::bolz_status::*;

/// How a call ended. Later versions may add failures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub enum bolz_status {
    /// Success.
    BOLZ_OK = 0,
    /// A pointer is null, input and output overlap, a number is out of range, or two options cannot go together.
    BOLZ_INVALID_ARGUMENT = 1,
    /// The input is in another format.
    BOLZ_NOT_BOLZ = 2,
    /// The input needs a newer version of bolz.
    BOLZ_NEWER = 3,
    /// The input is damaged.
    BOLZ_DAMAGED = 4,
    /// The input ends early.
    BOLZ_TRUNCATED = 5,
    /// The input needs a dictionary or an old file that the options lack.
    BOLZ_NEEDS_HISTORY = 6,
    /// The bytes are no usable dictionary, or none can be trained on the samples.
    BOLZ_BAD_DICTIONARY = 7,
    /// The output is longer than its buffer or its limit.
    BOLZ_OUTPUT_TOO_LONG = 8,
    /// The work needs more memory than the limit allows, or than the system gives.
    BOLZ_MEMORY = 9,
    /// A range starts past the end of the content.
    BOLZ_PAST_THE_END = 10,
    /// A callback has failed.
    BOLZ_CALLBACK = 11,
    /// A fault in bolz itself. Free the encoder, decoder or file that the call was given.
    BOLZ_INTERNAL = 12,
    /// A failure that no other status names, such as one of the system. The message gives the cause.
    BOLZ_OTHER = 13,
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Why the last failed call of this thread failed, in words. The text lasts until the thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn bolz_last_error() -> *const c_char {
    LAST_ERROR.try_with(|text| text.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// The status and the message of a call that has failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Failure(bolz_status, String);

impl Failure {
    pub(crate) fn argument(message: impl Into<String>) -> Self {
        Self(BOLZ_INVALID_ARGUMENT, message.into())
    }
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        let message = error.to_string();
        Self(status_of(error), message)
    }
}

/// The `ErrorKind` that marks a callback's failure. The standard library never uses it for a system error.
pub(crate) const CALLBACK_FAILED: ErrorKind = ErrorKind::Other;

fn status_of(error: Error) -> bolz_status {
    let unless_out_of_memory = |error, status| match io::Error::from(error).kind() {
        ErrorKind::OutOfMemory => BOLZ_MEMORY,
        _ => status,
    };
    match error {
        Error::Conflict { .. } | Error::OutOfRange { .. } => BOLZ_INVALID_ARGUMENT,
        Error::NotBolz { .. } => BOLZ_NOT_BOLZ,
        Error::Newer { .. } => BOLZ_NEWER,
        Error::Damaged { damage: Damage::Truncated, .. } => BOLZ_TRUNCATED,
        Error::Damaged { .. } => BOLZ_DAMAGED,
        Error::Needs { .. } => BOLZ_NEEDS_HISTORY,
        Error::BadDictionary { .. } => BOLZ_BAD_DICTIONARY,
        Error::OutputExceedsLimit { .. } => BOLZ_OUTPUT_TOO_LONG,
        Error::BlockExceedsMemory { .. } | Error::BudgetTooSmall { .. } => BOLZ_MEMORY,
        Error::PastTheEnd { .. } => BOLZ_PAST_THE_END,
        Error::Io(ref cause) if cause.kind() == CALLBACK_FAILED => BOLZ_CALLBACK,
        Error::Io(_) => unless_out_of_memory(error, BOLZ_OTHER),
        // A C caller cannot state a length, cancel, or choose the parser's codes.
        Error::WrongLength { .. } | Error::Cancelled => BOLZ_INTERNAL,
        #[cfg(feature = "encoder")]
        Error::Parse(_) => unless_out_of_memory(error, BOLZ_INTERNAL),
        _ => unless_out_of_memory(error, BOLZ_OTHER),
    }
}

/// Runs `body`, and turns a panic into BOLZ_INTERNAL.
pub(crate) fn catch(body: impl FnOnce() -> Result<(), Failure>) -> Result<(), Failure> {
    catch_unwind(AssertUnwindSafe(body))
        .unwrap_or_else(|_| Err(Failure(BOLZ_INTERNAL, "internal error".to_owned())))
}

/// Runs the body of an exported function, and keeps a failure's message for `bolz_last_error`.
pub(crate) fn guard(body: impl FnOnce() -> Result<(), Failure>) -> bolz_status {
    let Err(Failure(status, message)) = catch(body) else { return BOLZ_OK };
    // While a thread exits, `LAST_ERROR` may be gone already, and the message is dropped.
    let _ = LAST_ERROR.try_with(|text| text.replace(CString::new(message).unwrap_or_default()));
    status
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guard(|| panic!("on purpose")), BOLZ_INTERNAL);
        // SAFETY: the message is a C string that lasts until the next failure on this thread.
        assert_eq!(unsafe { CStr::from_ptr(bolz_last_error()) }, c"internal error");
    }

    #[test]
    fn an_error_of_the_system_is_not_blamed_on_a_callback() {
        let status = |kind: ErrorKind| status_of(Error::Io(kind.into()));
        assert_eq!(status(ErrorKind::PermissionDenied), BOLZ_OTHER);
        assert_eq!(status(ErrorKind::InvalidInput), BOLZ_OTHER);
        assert_eq!(status(ErrorKind::OutOfMemory), BOLZ_MEMORY);
    }

    #[test]
    #[cfg(feature = "encoder")]
    fn an_error_that_c_cannot_cause_is_not_blamed_on_the_caller() {
        use std::io::Write;

        use bolz_format::{Encoder, Level, Method, Options, ParseError, Zstd};

        let options = Options::new(Method::Zstd(Zstd::new(Level::FASTEST)));
        let mut encoder =
            Encoder::with_options(io::sink(), &options.block_size(100).content_size(1000)).unwrap();
        encoder.write_all(&[0; 300]).and_then(|()| encoder.flush()).unwrap();
        let wrong_length = encoder.finish().unwrap_err();
        assert!(matches!(wrong_length, Error::WrongLength { .. }));
        for error in [wrong_length, Error::Cancelled, Error::Parse(ParseError::Cancelled)] {
            assert_eq!(status_of(error), BOLZ_INTERNAL);
        }
    }
}
