//! The file that a patch starts from.

use std::fmt;
use std::hash::Hasher;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex};

use twox_hash::XxHash3_64;

use super::{Extended, ReadAt};
use crate::error::{Error, HistoryId};
use crate::threads::lock;

/// The read size for hashing the whole file.
const PIECE: usize = 1 << 18;
/// The most pages, each with its own checksum. A larger file gets longer pages.
const MOST_PAGES: u64 = 1 << 20;
const SHORTEST_PAGE: u64 = 1 << 12;

trait Source: Read + Seek + Send {}

impl<S: Read + Seek + Send> Source for S {}

/// What a patch is made from and applied to. It may be of any size, since only the parts that a
/// block resembles are in memory at once. Clones share it.
///
/// Every later read is checked against what [`new`](Self::new) hashed. If the file has changed, the
/// call that reads it fails with [`Error::OldFileChanged`].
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
    id: HistoryId,
    bytes: Bytes,
    #[cfg(feature = "encoder")]
    sketch: Mutex<Option<Arc<super::sketch::Sketch>>>,
}

enum Bytes {
    File(Pages),
    /// Another old file, whose ID this one has, with the contents of some of its streams.
    Extended(Extended<OldFile>),
}

/// A file that is read in whole pages.
struct Pages {
    source: Mutex<Box<dyn Source>>,
    len: u64,
    page_len: usize,
    /// The low half of each page's hash.
    checks: Vec<u32>,
}

impl OldFile {
    /// Reads all of `source` once, from its start, to learn its hash.
    ///
    /// # Errors
    /// If reading or seeking fails.
    pub fn new(mut source: impl Read + Seek + Send + 'static) -> Result<Self, Error> {
        let page_len = (source.seek(SeekFrom::End(0))? / MOST_PAGES)
            .max(SHORTEST_PAGE)
            .next_power_of_two() as usize;
        source.rewind()?;
        let mut hasher = XxHash3_64::new();
        let mut len = 0;
        let mut checks = Vec::new();
        let mut piece = Vec::new();
        while source.by_ref().take(PIECE.max(page_len) as u64).read_to_end(&mut piece)? > 0 {
            if len % page_len as u64 != 0 {
                // An earlier read ended within a page, so the file has grown since.
                return Err(Error::OldFileChanged);
            }
            hasher.write(&piece);
            checks.extend(piece.chunks(page_len).map(check));
            len += piece.len() as u64;
            piece.clear();
        }
        let pages = Pages { source: Mutex::new(Box::new(source)), len, page_len, checks };
        Ok(Self::of(HistoryId::OldFile { id: hasher.finish(), len }, Bytes::File(pages)))
    }

    /// The old file that the blocks of an inflated patch copy from.
    pub(crate) fn extended(bytes: Extended<Self>) -> Self {
        Self::of(bytes.file.id(), Bytes::Extended(bytes))
    }

    fn of(id: HistoryId, bytes: Bytes) -> Self {
        Self(Arc::new(Shared {
            id,
            bytes,
            #[cfg(feature = "encoder")]
            sketch: Mutex::default(),
        }))
    }

    /// The ID by which a patch names this file.
    pub fn id(&self) -> HistoryId {
        self.0.id
    }

    /// A deprecated name for [`id`](Self::id).
    #[deprecated(note = "it is now `id`")]
    pub fn as_need(&self) -> HistoryId {
        self.id()
    }

    pub(crate) fn len(&self) -> u64 {
        match &self.0.bytes {
            Bytes::File(pages) => pages.len,
            Bytes::Extended(bytes) => bytes.len(),
        }
    }

    /// Whether the file has `text` at `offset`.
    #[cfg(feature = "encoder")]
    pub(crate) fn has_at(&self, offset: u64, text: &[u8]) -> io::Result<bool> {
        if offset + text.len() as u64 > self.len() {
            return Ok(false);
        }
        let mut own = vec![0; text.len().min(PIECE)];
        for (offset, piece) in (offset..).step_by(PIECE).zip(text.chunks(PIECE)) {
            self.read_at(offset, &mut own[..piece.len()])?;
            if !own.starts_with(piece) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Reads the whole file.
    #[cfg(feature = "encoder")]
    pub(crate) fn to_vec(&self) -> io::Result<Vec<u8>> {
        let mut bytes = crate::memory::zeroed_vec(self.len())?;
        self.read_at(0, &mut bytes).map(|()| bytes)
    }

    /// The file's sketch. The first call builds it, in one pass over the file.
    #[cfg(feature = "encoder")]
    pub(super) fn sketch(&self) -> Result<Arc<super::sketch::Sketch>, Error> {
        let mut kept = lock(&self.0.sketch);
        if let Some(sketch) = &*kept {
            return Ok(Arc::clone(sketch));
        }
        let sketch = super::sketch::Sketch::of_file(self.len(), |offset, bytes| {
            self.read_at(offset, bytes)
        })?;
        Ok(Arc::clone(kept.insert(Arc::new(sketch))))
    }
}

impl ReadAt for OldFile {
    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        match &self.0.bytes {
            Bytes::File(pages) => pages.read_at(offset, bytes),
            Bytes::Extended(extended) => extended.read_at(offset, bytes),
        }
    }
}

impl Pages {
    /// Fills `bytes` from `offset` on. The range must lie within the file.
    fn read_at(&self, mut offset: u64, mut bytes: &mut [u8]) -> io::Result<()> {
        let page_len = self.page_len;
        while !bytes.is_empty() {
            let skipped = (offset % page_len as u64) as usize;
            let mut count = bytes.len() / page_len * page_len;
            if skipped == 0 && count > 0 {
                self.read_pages(offset, &mut bytes[..count])?;
            } else {
                let start = offset - skipped as u64;
                let mut page = vec![0; (self.len - start).min(page_len as u64) as usize];
                self.read_pages(start, &mut page)?;
                count = bytes.len().min(page_len - skipped);
                bytes[..count].copy_from_slice(&page[skipped..][..count]);
            }
            offset += count as u64;
            bytes = &mut bytes[count..];
        }
        Ok(())
    }

    /// Reads whole pages, and fails unless they are as they were when the file was hashed.
    fn read_pages(&self, offset: u64, pages: &mut [u8]) -> io::Result<()> {
        let Self { source, page_len, checks, .. } = self;
        let mut source = lock(source);
        let read = source.seek(SeekFrom::Start(offset)).and_then(|_| source.read_exact(pages));
        drop(source);
        read.map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => Error::OldFileChanged.into(),
            kind => io::Error::new(kind, format!("the old file cannot be read: {error}")),
        })?;
        let checks = &checks[(offset / *page_len as u64) as usize..];
        let is_same = pages.chunks(*page_len).zip(checks).all(|(page, &own)| check(page) == own);
        if is_same { Ok(()) } else { Err(Error::OldFileChanged.into()) }
    }
}

fn check(page: &[u8]) -> u32 {
    XxHash3_64::oneshot(page) as u32
}

impl fmt::Debug for OldFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("OldFile").field(&self.id()).finish()
    }
}
