//! The file that a patch starts from.

use std::fmt;
use std::hash::Hasher;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex};

use twox_hash::XxHash3_64;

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
    source: Mutex<Box<dyn Source>>,
    id: u64,
    len: u64,
    page_len: usize,
    /// The low half of each page's hash.
    checks: Vec<u32>,
    #[cfg(feature = "encoder")]
    sketch: Mutex<Option<Arc<super::sketch::Sketch>>>,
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
        Ok(Self(Arc::new(Shared {
            source: Mutex::new(Box::new(source)),
            id: hasher.finish(),
            len,
            page_len,
            checks,
            #[cfg(feature = "encoder")]
            sketch: Mutex::default(),
        })))
    }

    /// The ID by which a patch names this file.
    pub fn id(&self) -> HistoryId {
        HistoryId::OldFile { id: self.0.id, len: self.0.len }
    }

    /// A deprecated name for [`id`](Self::id).
    #[deprecated(note = "it is now `id`")]
    pub fn as_need(&self) -> HistoryId {
        self.id()
    }

    pub(crate) fn len(&self) -> u64 {
        self.0.len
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

    /// Fills `bytes` from `offset` on. The range must lie within the file.
    pub(crate) fn read_at(&self, mut offset: u64, mut bytes: &mut [u8]) -> io::Result<()> {
        let page_len = self.0.page_len;
        while !bytes.is_empty() {
            let skipped = (offset % page_len as u64) as usize;
            let mut count = bytes.len() / page_len * page_len;
            if skipped == 0 && count > 0 {
                self.read_pages(offset, &mut bytes[..count])?;
            } else {
                let start = offset - skipped as u64;
                let mut page = vec![0; (self.len() - start).min(page_len as u64) as usize];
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
        let Shared { source, page_len, checks, .. } = &*self.0;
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

fn check(page: &[u8]) -> u32 {
    XxHash3_64::oneshot(page) as u32
}

impl fmt::Debug for OldFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("OldFile").field(&self.id()).finish()
    }
}
