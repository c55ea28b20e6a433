//! Reading xz, with liblzma. Nothing here writes it.

#[cfg(feature = "standard-readers")]
mod read;

#[cfg(feature = "standard-readers")]
pub(crate) use self::read::open_reader;

pub(crate) fn has_magic(start: &[u8]) -> bool {
    start.starts_with(b"\xfd7zXZ\0")
}
