//! Dictionaries, and their files.

pub(super) mod primer;

use std::sync::Arc;

use self::primer::Primer;
use crate::bolz::checksum::content_hash;
use crate::bolz::checksum::crc;
use crate::error::{Error, HistoryId};

const MAGIC: [u8; 4] = *b"\xb0LD\x1a";
const VERSION: u8 = 1;
/// The bytes of a file around its body: the magic, the version and a CRC-32.
#[cfg(feature = "encoder")]
pub(crate) const WRAPPING: usize = MAGIC.len() + 1 + 4;

/// What many small inputs have in common, so that none has to hold it.
///
/// Any bytes serve: copies may then come from them. A [trained](crate::train) dictionary also holds
/// codes, so that an input needs none of its own. It is prepared once, and its clones share that
/// work, across threads too.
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
#[derive(Clone, Debug)]
pub struct Dictionary {
    id: u32,
    is_trained: bool,
    primer: Arc<Primer>,
}

impl Dictionary {
    /// The most bytes of a dictionary: 256 MiB.
    pub const MAX_SIZE: usize = 1 << 28;

    /// Prepares the bytes of a trained dictionary, or any others.
    ///
    /// # Errors
    /// If they are more than [`MAX_SIZE`](Self::MAX_SIZE), or start as a trained dictionary does and
    /// are damaged.
    pub fn new(bytes: &[u8]) -> Result<Self, Error> {
        let refused = |reason| Error::BadDictionary { reason };
        let damaged = || refused("the dictionary is damaged or cut short");
        let primer = match bytes.strip_prefix(&MAGIC) {
            _ if bytes.len() > Self::MAX_SIZE => {
                return Err(refused("a dictionary may have at most 256 MiB"));
            }
            None => Primer::plain(bytes.to_vec()),
            Some(&[number, ..]) if number > VERSION => {
                return Err(Error::Newer {
                    offset: MAGIC.len() as u64,
                    what: "dictionary version",
                    number,
                });
            }
            Some([VERSION, body @ .., a, b, c, d])
                if crc::hash(&bytes[..bytes.len() - 4]).to_le_bytes() == [*a, *b, *c, *d] =>
            {
                Primer::read(body).map_err(|_| damaged())?
            }
            Some(_) => return Err(damaged()),
        };
        Ok(Self {
            id: content_hash(bytes) as u32,
            is_trained: bytes.starts_with(&MAGIC),
            primer: Arc::new(primer),
        })
    }

    /// How a file names it.
    pub fn id(&self) -> HistoryId {
        HistoryId::Dictionary { id: self.id }
    }

    /// The same as [`id`](Self::id).
    #[deprecated(note = "it is now `id`")]
    pub fn as_need(&self) -> HistoryId {
        self.id()
    }

    /// The bytes that copies may come from.
    pub fn history(&self) -> &[u8] {
        self.primer.preface.bytes()
    }

    /// Whether it is a file from [`train`](crate::train), which only bolz reads.
    pub fn is_trained(&self) -> bool {
        self.is_trained
    }

    pub(crate) fn primer(&self) -> &Primer {
        &self.primer
    }

    /// The file of a trained dictionary with this body.
    #[cfg(feature = "encoder")]
    pub(crate) fn wrap(body: &[u8]) -> Vec<u8> {
        let mut bytes = [&MAGIC[..], &[VERSION], body].concat();
        bytes.extend(crc::hash(&bytes).to_le_bytes());
        bytes
    }
}
