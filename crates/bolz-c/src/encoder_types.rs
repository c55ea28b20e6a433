//! The types that the encoder's functions take. The decoder-only library declares them too, so a program
//! for both libraries needs `#ifdef` only around its calls.

/// Bytes that the library has allocated.
#[repr(C)]
pub struct bolz_buffer {
    /// The first byte, or null after a failure.
    pub data: *mut u8,
    /// The number of bytes.
    pub len: usize,
}

/// Compresses input that comes in pieces, in bounded memory.
pub struct bolz_encoder(
    #[cfg(feature = "encoder")]
    pub(crate)  crate::stream::Stream<bolz_format::Encoder<crate::pointers::Sink>>,
);
