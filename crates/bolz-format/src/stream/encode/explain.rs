//! The parse that a level really writes, and where its bits go.

use super::options::Options;
use super::whole::compress_with;
use crate::error::Error;
use crate::formats::Method;
use crate::settings::{Account, Entry, EntryKind, Ledger};

/// What [`explain`] has found. The bits of all parts add up to the output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The length of the output.
    pub compressed_bytes: u64,
    /// The bits of literals, and of bytes that are stored as they are.
    pub literal_bits: u64,
    /// The bits of the lengths of copies, and of runs of literals.
    pub length_bits: u64,
    /// The bits of distances.
    pub distance_bits: u64,
    /// The bits that describe entropy codes and context maps.
    pub table_bits: u64,
    /// The bits of content that is coded by column or as a script of edits, and so has no phrases.
    pub transformed_bits: u64,
    /// All other bits: headers, checksums, ends of blocks and padding.
    pub framing_bits: u64,
    account: Account,
}

/// A literal or a copy in an [`Explanation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WrittenPhrase {
    /// Where it starts in the input.
    pub position: usize,
    /// Its length in bytes.
    pub length: usize,
    /// How far back its source starts, or 0 for a literal. A source in an old file counts through the parts of that which the block uses.
    pub distance: usize,
    /// Whether it is a word of Brotli's dictionary, which the distance names.
    pub is_word: bool,
    /// Its bits, if it has whole ones of its own, as in DEFLATE and Snappy.
    pub bits: Option<u8>,
}

impl Explanation {
    /// The phrases, from left to right. Where a `.bolz` block is filtered, they spell the filtered bytes.
    pub fn phrases(&self) -> impl Iterator<Item = WrittenPhrase> + '_ {
        let placed = self.account.entries.iter().scan(0, |end, entry| {
            Some((std::mem::replace(end, *end + entry.len as usize), *entry))
        });
        placed.flat_map(|(start, Entry { len, kind, bits })| {
            let (count, length, distance) = match kind {
                EntryKind::Literals => (len as usize, 1, 0),
                EntryKind::Copy { distance } | EntryKind::Word { distance } => {
                    (1, len as usize, distance as usize)
                }
                EntryKind::Transformed => (0, 0, 0),
            };
            let is_word = matches!(kind, EntryKind::Word { .. });
            (start..start + count).map(move |position| WrittenPhrase {
                position,
                length,
                distance,
                is_word,
                bits,
            })
        })
    }

    /// For each DEFLATE block at level 9: its bits after the beam search, and after each exact parse and each fit. It is for
    /// the benchmarks, and no part of the API.
    #[doc(hidden)]
    pub fn settlings(&self) -> &[Vec<u64>] {
        &self.account.settlings
    }
}

/// Compresses `data` as one block, and tells what was written. It is never inflated, seekable or rsyncable.
///
/// ```
/// use bolz_format::{Level, Method, Options, explain};
///
/// let explanation = explain(b"to be, or not to be", &Options::new(Method::Gzip(Level::SMALLEST)))?;
/// assert_eq!(explanation.phrases().last().map(|copy| (copy.length, copy.distance)), Some((5, 14)));
/// # Ok::<(), bolz_format::Error>(())
/// ```
///
/// # Errors
/// As [`compress_with`], or if the method is an exact one. `bolz-sssp` gives those parses.
pub fn explain(data: &[u8], options: &Options) -> Result<Explanation, Error> {
    if matches!(options.method, Method::Exact(_) | Method::Lz78(_)) {
        return Err(Error::Conflict { option: "an explanation", with: "the exact mode" });
    }
    let mut options = options.clone().inflate(false).rsyncable(false).block_size(data.len().max(1));
    (options.parameters.seekable, options.parameters.ledger) = (None, Some(Ledger::default()));
    let output = compress_with(data, &options)?;
    let account = options.format().account(&output)?;
    let (bits, compressed_bytes) = (account.bits, output.len() as u64);
    Ok(Explanation {
        compressed_bytes,
        literal_bits: bits.literals,
        length_bits: bits.lengths,
        distance_bits: bits.distances,
        table_bits: bits.tables,
        transformed_bits: bits.transformed,
        framing_bits: 8 * compressed_bytes
            - bits.literals
            - bits.lengths
            - bits.distances
            - bits.tables
            - bits.transformed,
        account,
    })
}
