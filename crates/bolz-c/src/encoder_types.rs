//! The types of the functions for writing. Every build declares them, so that a program for both builds
//! needs `#ifdef` only around its calls.

/// Bytes that the library has allocated.
#[repr(C)]
pub struct bolz_buffer {
    /// The first of them, or null after a failure.
    pub data: *mut u8,
    /// Their count.
    pub len: usize,
}

/// Compresses input that comes in pieces, in bounded memory.
pub struct bolz_encoder(
    #[cfg(feature = "encoder")]
    pub(crate)  crate::stream::Stream<bolz_format::Encoder<crate::pointers::Sink>>,
);
