//! The list of frames that several streams add to.

use std::sync::{Arc, Mutex};

/// The table that ends a file in zstd's seekable format, for a file that is written as several streams.
///
/// A reader looks only at a file's last table, so that must list every frame before it. Give one of
/// these to [`Options::seek_table`](crate::Options::seek_table), finish the streams in the order of the
/// file, and write [`to_bytes`](Self::to_bytes) after the last. Clones share the list.
///
/// ```
/// use bolz_format::{Method, Options, SeekTable, Zstd, compress_with};
///
/// let table = SeekTable::new();
/// let options = Options::new(Method::Zstd(Zstd::default())).seekable(1 << 16).seek_table(&table);
/// let mut file = compress_with(b"one part, ", &options)?;
/// file.extend(compress_with(b"and another", &options)?);
/// file.extend(table.to_bytes()?);
/// assert_eq!(zstd::decode_all(&file[..])?, b"one part, and another");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SeekTable {
    /// Each frame's compressed length and content length.
    pub(crate) frames: Arc<Mutex<Vec<[u32; 2]>>>,
}
