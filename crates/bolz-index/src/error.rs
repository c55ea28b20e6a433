//! Why an index cannot be built.

/// The most symbols in a text: 2^30.
pub const MAX_TEXT_LEN: usize = 1 << 30;

/// A text that cannot be indexed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IndexError {
    /// The text is longer than [`MAX_TEXT_LEN`].
    #[error("{len} symbols are more than the {} that one block can hold", MAX_TEXT_LEN)]
    #[non_exhaustive]
    TooLong {
        /// The text's length.
        len: usize,
    },
    /// The system refused an allocation.
    #[error("out of memory: the system refused {bytes} bytes")]
    #[non_exhaustive]
    OutOfMemory {
        /// The size asked for.
        bytes: usize,
    },
}

impl IndexError {
    /// Checks that a text of `len` symbols can be indexed.
    ///
    /// # Errors
    /// [`TooLong`](Self::TooLong) if not.
    #[doc(hidden)]
    pub fn check_length(len: usize) -> Result<(), Self> {
        if len > MAX_TEXT_LEN { Err(Self::TooLong { len }) } else { Ok(()) }
    }
}
