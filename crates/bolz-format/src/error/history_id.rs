//! The ID of the dictionary or old file that a frame needs.

use std::fmt;

/// Identifies the dictionary or old file that a frame needs, by the XXH3 hash of its bytes, which
/// `xxhsum -H3` prints too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum HistoryId {
    /// A [`Dictionary`](crate::Dictionary).
    #[non_exhaustive]
    Dictionary {
        /// The low 32 bits of the dictionary's hash.
        id: u32,
    },
    /// The [`OldFile`](crate::OldFile) that a patch was made from.
    #[non_exhaustive]
    OldFile {
        /// The old file's hash.
        id: u64,
        /// The old file's length.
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

/// The end of an error message that names the dictionary or old file given instead, if any.
pub(super) struct Given(pub(super) Option<HistoryId>);

impl fmt::Display for Given {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(given) => write!(f, "but was given {given}, which is another or has changed"),
            None => f.write_str("and none was given"),
        }
    }
}
