//! What a file needs beside itself.

use std::fmt;

/// Something that must be at hand to read a frame. It is named by the XXH3 hash of its bytes, which
/// `xxhsum -H3` prints too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum HistoryId {
    /// A [`Dictionary`](crate::Dictionary).
    #[non_exhaustive]
    Dictionary {
        /// The low half of its hash.
        id: u32,
    },
    /// The [`OldFile`](crate::OldFile) that a patch was made from.
    #[non_exhaustive]
    OldFile {
        /// Its hash.
        id: u64,
        /// Its length.
        len: u64,
    },
}

impl fmt::Display for HistoryId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Dictionary { id } => write!(f, "dictionary {id:08x}"),
            Self::OldFile { id, len } => write!(f, "old file {id:016x} of {len} bytes"),
        }
    }
}

/// What to say of the one that was given in its place.
pub(super) struct Given(pub(super) Option<HistoryId>);

impl fmt::Display for Given {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(given) => write!(f, "but was given {given}, which is another or has changed"),
            None => f.write_str("and none was given"),
        }
    }
}
