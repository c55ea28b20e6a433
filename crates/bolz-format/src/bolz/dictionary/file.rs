//! Dictionary files: a trained dictionary with its magic and checksum, or raw content.

use super::split_body;
use crate::bolz::checksum::content_hash;
use crate::crc;
use crate::error::Error;
use crate::history::Dictionary;

const MAGIC: [u8; 4] = *b"\xb0LD\x1a";
const VERSION: u8 = 1;
/// The bytes of a file around its body: the magic, the version and a CRC-32.
#[cfg(feature = "encoder")]
pub(crate) const WRAPPING: usize = MAGIC.len() + 1 + 4;

impl Dictionary {
    /// Prepares a dictionary from `bytes`: a trained dictionary's file, or any raw content.
    ///
    /// # Errors
    /// If `bytes` is longer than [`MAX_SIZE`](Self::MAX_SIZE), or is a damaged trained dictionary.
    pub fn new(bytes: &[u8]) -> Result<Self, Error> {
        let refused = |reason| Error::BadDictionary { reason };
        let damaged = || refused("the dictionary is damaged or cut short");
        let (tables, content) = match bytes.strip_prefix(&MAGIC) {
            _ if bytes.len() > Self::MAX_SIZE => {
                return Err(refused("a dictionary may have at most 256 MiB"));
            }
            None => (&[][..], bytes),
            Some(&[number, ..]) if number > VERSION => {
                let offset = MAGIC.len() as u64;
                return Err(Error::Newer { offset, what: "dictionary version", number });
            }
            Some([VERSION, body @ .., a, b, c, d])
                if crc::hash(&bytes[..bytes.len() - 4]).to_le_bytes() == [*a, *b, *c, *d] =>
            {
                split_body(body).map_err(|_| damaged())?
            }
            Some(_) => return Err(damaged()),
        };
        let (id, is_trained) = (content_hash(bytes) as u32, bytes.starts_with(&MAGIC));
        Self::named(id, is_trained, content.to_vec()).with_tables(tables).map_err(|_| damaged())
    }
}

/// The file of a trained dictionary with this body.
#[cfg(feature = "encoder")]
pub(crate) fn wrap(body: &[u8]) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &[VERSION], body].concat();
    bytes.extend(crc::hash(&bytes).to_le_bytes());
    bytes
}
