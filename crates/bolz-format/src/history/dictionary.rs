//! A prepared dictionary: history that many inputs share, with everything that is built from it once.

use std::any::Any;
use std::ops::{Deref, DerefMut};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex, OnceLock};
use std::{fmt, io};

use crate::error::HistoryId;
use crate::memory::Bytes;
use crate::threads::lock;

/// Every buffer has space for a text of this length, so that one buffer serves most texts.
const USUAL_TEXT: usize = (1 << 18) + (1 << 10);

/// What many small inputs have in common, so that none has to hold it.
///
/// Any bytes can serve as content that copies come from. A [trained](crate::train) dictionary also
/// holds entropy tables, so that an input needs none of its own. A dictionary is prepared once, and its
/// clones share that work, across threads too.
///
/// ```
/// # #[cfg(feature = "encoder")] {
/// use bolz_format::{DecodeOptions, Dictionary, Options};
///
/// let dictionary = Dictionary::new(br#"{"name": "Ada", "language": "English", "born": 1815}"#)?;
/// let record = br#"{"name": "Alan", "language": "English", "born": 1912}"#;
/// let packed = bolz_format::compress_with(record, &Options::default().dictionary(&dictionary))?;
/// assert!(packed.len() < record.len());
/// let options = DecodeOptions::new().dictionary(&dictionary);
/// assert_eq!(bolz_format::decompress_with(&packed, &options)?, record);
/// # }
/// # Ok::<(), bolz_format::Error>(())
/// ```
#[derive(Clone)]
pub struct Dictionary(Arc<Shared>);

#[derive(Default)]
struct Shared {
    id: u32,
    is_trained: bool,
    content: Vec<u8>,
    /// Idle buffers that start with a copy of `content`.
    buffers: Mutex<Vec<Bytes>>,
    cache: Cache,
}

/// A list with at most one value of each type. Reading it takes no lock.
#[derive(Default)]
struct Cache {
    value: OnceLock<Box<dyn Any + Send + Sync>>,
    next: OnceLock<Box<Self>>,
}

// A value is never changed once it is in the list.
impl UnwindSafe for Cache {}
impl RefUnwindSafe for Cache {}

impl Dictionary {
    /// The largest size of a dictionary: 256 MiB.
    pub const MAX_SIZE: usize = 1 << 28;

    /// A dictionary that files name by `id`.
    pub(crate) fn named(id: u32, is_trained: bool, content: Vec<u8>) -> Self {
        Self(Arc::new(Shared { id, is_trained, content, ..Shared::default() }))
    }

    /// A dictionary that is no file of its own, and so has no ID.
    pub(crate) fn unnamed(content: Vec<u8>) -> Self {
        Self::named(0, false, content)
    }

    /// The ID by which a compressed file names this dictionary.
    pub fn id(&self) -> HistoryId {
        HistoryId::Dictionary { id: self.0.id }
    }

    /// A deprecated name for [`id`](Self::id).
    #[deprecated(note = "it is now `id`")]
    pub fn as_need(&self) -> HistoryId {
        self.id()
    }

    /// The dictionary's content: the bytes that copies may come from.
    pub fn history(&self) -> &[u8] {
        &self.0.content
    }

    /// Whether the dictionary came from [`train`](crate::train). Only `.bolz` can use such a dictionary.
    pub fn is_trained(&self) -> bool {
        self.0.is_trained
    }

    /// The dictionary's one value of type `T`, such as its index or a format's tables. The first call
    /// builds it with `build`, which must not call this function.
    #[inline]
    pub(crate) fn cached<T: Any + Send + Sync>(&self, mut build: impl FnMut() -> T) -> &T {
        let mut cache = &self.0.cache;
        loop {
            match cache.value.get_or_init(|| Box::new(build())).downcast_ref() {
                Some(value) => return value,
                None => cache = cache.next.get_or_init(Box::default),
            }
        }
    }

    /// Lends a buffer that holds the content, which must not be changed, and then `len` bytes of scratch.
    #[inline]
    pub(crate) fn buffer(&self, len: usize) -> io::Result<DictionaryBuffer<'_>> {
        let Shared { content, buffers, .. } = &*self.0;
        let start = content.len();
        // A buffer for a text longer than the content is not pooled: copying the content costs little
        // beside it.
        let longest_kept = start.max(USUAL_TEXT);
        let home = (len <= longest_kept).then_some(buffers);
        let idle = home.and_then(|buffers| lock(buffers).pop());
        let bytes = match idle.filter(|bytes| bytes.len() >= start + len) {
            Some(bytes) => bytes,
            None => {
                // Doubling keeps a series of growing texts from each needing a new buffer.
                let most = (2 * len).clamp(USUAL_TEXT, longest_kept).max(len);
                let mut bytes = Bytes::zeroed(start + most)?;
                bytes[..start].copy_from_slice(content);
                bytes
            }
        };
        Ok(DictionaryBuffer { bytes, len: start + len, home })
    }
}

impl fmt::Debug for Dictionary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Dictionary").field(&self.id()).finish()
    }
}

/// A buffer that goes back to its dictionary when it is dropped.
pub(crate) struct DictionaryBuffer<'a> {
    bytes: Bytes,
    len: usize,
    home: Option<&'a Mutex<Vec<Bytes>>>,
}

impl Deref for DictionaryBuffer<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

impl DerefMut for DictionaryBuffer<'_> {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[..self.len]
    }
}

impl Drop for DictionaryBuffer<'_> {
    fn drop(&mut self) {
        self.home.inspect(|buffers| lock(buffers).push(std::mem::take(&mut self.bytes)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ever_longer_texts_take_few_copies() {
        let dictionary = Dictionary::unnamed((0..=u8::MAX).cycle().take(8 * USUAL_TEXT).collect());
        let start = dictionary.history().len();
        let is_new = |&len: &usize| {
            let mut buffer = dictionary.buffer(len).unwrap();
            assert!(buffer.len() == start + len && buffer.starts_with(dictionary.history()));
            std::mem::replace(&mut buffer[start], 1) == 0
        };
        assert_eq!((1..start).step_by(10_000).filter(is_new).count(), 4);
        assert_eq!([start + 1, start + 1, 1].iter().filter(|len| is_new(len)).count(), 2);
    }

    #[test]
    fn each_type_of_value_is_built_once_for_all_clones() {
        let dictionary = Dictionary::unnamed(Vec::new());
        assert_eq!((dictionary.cached(|| 1_u8), dictionary.cached(|| "a")), (&1, &"a"));
        let clone = dictionary.clone();
        assert_eq!((clone.cached(|| "b"), clone.cached(|| 2_u8)), (&"a", &1));
    }
}
