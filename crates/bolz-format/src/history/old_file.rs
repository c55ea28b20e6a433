//! The file that a patch starts from.

use std::fmt;
use std::hash::Hasher;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::{Arc, Mutex};

use crate::error::{Error, Need};
use crate::sync::lock;

/// The bytes that are read at a time when all are.
const PIECE: usize = 1 << 18;

trait Source: Read + Seek + Send {}

impl<S: Read + Seek + Send> Source for S {}

/// What a patch is made from and applied to. It may be of any size, since only the parts that a
/// block resembles are in memory at once. Clones share it.
///
/// ```
/// # #[cfg(feature = "encoder")] {
/// use bolz_format::{DecodeOptions, OldFile, Options};
///
/// let old = OldFile::new(std::io::Cursor::new("last week's release, word for word"))?;
/// let new = b"this week's release, word for word";
/// let patch = bolz_format::compress_with(new, &Options::default().patch_from(&old))?;
/// assert_eq!(bolz_format::decompress_with(&patch, &DecodeOptions::new().patch_from(&old))?, new);
/// # }
/// # Ok::<(), bolz_format::Error>(())
/// ```
#[derive(Clone)]
pub struct OldFile(Arc<Shared>);

struct Shared {
    source: Mutex<Box<dyn Source>>,
    id: u64,
    len: u64,
    #[cfg(feature = "encoder")]
    sketch: Mutex<Option<Arc<super::sketch::Sketch>>>,
}

impl OldFile {
    /// Reads all of `source` once, from its start, to learn its hash.
    ///
    /// # Errors
    /// If reading or seeking fails.
    pub fn new(mut source: impl Read + Seek + Send + 'static) -> Result<Self, Error> {
        source.rewind()?;
        let mut hasher = twox_hash::XxHash3_64::new();
        let mut len = 0;
        let mut piece = Vec::new();
        while source.by_ref().take(PIECE as u64).read_to_end(&mut piece)? > 0 {
            hasher.write(&piece);
            len += piece.len() as u64;
            piece.clear();
        }
        Ok(Self(Arc::new(Shared {
            source: Mutex::new(Box::new(source)),
            id: hasher.finish(),
            len,
            #[cfg(feature = "encoder")]
            sketch: Mutex::default(),
        })))
    }

    /// How a patch names it.
    pub fn as_need(&self) -> Need {
        Need::OldFile { id: self.0.id, len: self.0.len }
    }

    pub(crate) fn len(&self) -> u64 {
        self.0.len
    }

    /// Fills `bytes` with those from `offset` on.
    pub(crate) fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        let mut source = lock(&self.0.source);
        let read = source.seek(SeekFrom::Start(offset)).and_then(|_| source.read_exact(bytes));
        read.map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other("the old file has become shorter"),
            kind => io::Error::new(kind, format!("the old file cannot be read: {error}")),
        })
    }

    /// The first call takes a pass over the file.
    #[cfg(feature = "encoder")]
    pub(super) fn sketch(&self) -> io::Result<Arc<super::sketch::Sketch>> {
        let mut kept = lock(&self.0.sketch);
        if let Some(sketch) = &*kept {
            return Ok(Arc::clone(sketch));
        }
        let sketch =
            super::sketch::Sketch::new(self.len(), |offset, bytes| self.read_at(offset, bytes))?;
        Ok(Arc::clone(kept.insert(Arc::new(sketch))))
    }
}

/// Parts of an old file. One after another, they are a block's history.
#[derive(Debug, Default)]
pub(crate) struct Windows(pub(crate) Vec<Range<u64>>);

impl Windows {
    #[cfg(feature = "encoder")]
    pub(crate) fn one(window: Range<u64>) -> Self {
        Self(Vec::from_iter([window]))
    }

    pub(crate) fn len(&self) -> usize {
        self.0.iter().map(|window| (window.end - window.start) as usize).sum()
    }

    /// Reads them to the start of `room`.
    pub(crate) fn read(&self, old: &OldFile, mut room: &mut [u8]) -> io::Result<()> {
        self.0.iter().try_for_each(|window| {
            let own = room.split_off_mut(..(window.end - window.start) as usize);
            old.read_at(window.start, own.expect("the room holds all windows"))
        })
    }
}

impl fmt::Debug for OldFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("OldFile").field(&self.as_need()).finish()
    }
}
