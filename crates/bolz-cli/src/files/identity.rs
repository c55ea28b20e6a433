//! Telling files apart.

use std::fs::Metadata;
use std::os::unix::fs::{FileTypeExt, MetadataExt};

/// What a file is, whichever name or link leads to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Identity {
    device: u64,
    inode: u64,
}

impl Identity {
    /// `None` for terminals, sockets and the like, which can be read and written at once.
    pub(super) fn of(metadata: &Metadata) -> Option<Self> {
        let is_duplex = metadata.file_type().is_char_device() || metadata.file_type().is_socket();
        (!is_duplex).then(|| Self { device: metadata.dev(), inode: metadata.ino() })
    }
}
