//! Suffix sorting, through `libsais`.

use bytemuck::cast_slice_mut;
use libsais::SuffixArrayConstruction;

use crate::symbol::sealed::Text;
use crate::{Buffer, IndexError, Symbol};

/// The longest text that is sorted by plain comparison, which beats setting up the buckets of
/// `libsais`.
const SORTED_PLAINLY: usize = 64;

/// The suffix array and the permuted LCP array of a text: 8 bytes a symbol, built in linear time.
#[derive(Debug)]
pub struct SuffixArray {
    suffixes: Buffer<u32>,
    permuted_lcps: Buffer<u32>,
}

impl SuffixArray {
    /// Sorts the suffixes of `text`. Sparse `u32` symbols are first renumbered in order.
    ///
    /// # Errors
    /// If the text is longer than [`MAX_TEXT_LEN`](crate::MAX_TEXT_LEN), or memory runs out.
    pub fn new<S: Symbol>(text: &[S]) -> Result<Self, IndexError> {
        IndexError::check_length(text.len())?;
        let mut permuted_lcps = Buffer::zeroed(text.len())?;
        let suffixes = sort(text, Some(&mut permuted_lcps))?;
        Ok(Self { suffixes, permuted_lcps })
    }

    /// The start of each suffix, in sorted order.
    pub fn suffixes(&self) -> &[u32] {
        &self.suffixes
    }

    /// The permuted LCP array: for each text position, its suffix's LCP with the one sorted just
    /// before it.
    pub fn permuted_lcps(&self) -> &[u32] {
        &self.permuted_lcps
    }

    /// The [suffixes](Self::suffixes) and the [permuted LCPs](Self::permuted_lcps), to reuse.
    #[doc(hidden)]
    pub fn into_parts(self) -> (Buffer<u32>, Buffer<u32>) {
        (self.suffixes, self.permuted_lcps)
    }
}

/// The [suffix array](SuffixArray::suffixes) of `text`, without LCPs.
///
/// # Errors
/// As [`SuffixArray::new`].
pub fn sorted_suffixes<S: Symbol>(text: &[S]) -> Result<Buffer<u32>, IndexError> {
    IndexError::check_length(text.len())?;
    sort(text, None)
}

fn sort<S: Symbol>(
    text: &[S],
    permuted_lcps: Option<&mut [u32]>,
) -> Result<Buffer<u32>, IndexError> {
    let mut suffixes = Buffer::zeroed(text.len())?;
    if text.len() <= SORTED_PLAINLY && permuted_lcps.is_none() {
        (0..).zip(&mut *suffixes).for_each(|(start, suffix)| *suffix = start);
        suffixes.sort_unstable_by_key(|&start| &text[start as usize..]);
        return Ok(suffixes);
    }
    // The builder's types differ by alphabet.
    macro_rules! run {
        ($construction:expr) => {{
            let order = cast_slice_mut::<u32, i32>(&mut suffixes);
            $construction.in_borrowed_buffer(order).single_threaded().run().and_then(|sorted| {
                let Some(lcps) = permuted_lcps.map(cast_slice_mut::<u32, i32>) else {
                    return Ok(());
                };
                sorted
                    .plcp_construction()
                    .in_borrowed_buffer(lcps)
                    .single_threaded()
                    .run()
                    .map(drop)
            })
        }};
    }
    let sorted = match S::text(text) {
        _ if text.len() < 2 => Ok(()),
        Text::Bytes(text) => run!(SuffixArrayConstruction::for_text(text)),
        Text::Short(text) => run!(SuffixArrayConstruction::for_text(text)),
        Text::Wide(text) => run!(SuffixArrayConstruction::for_text_mut(&mut renumber(text)?)),
    };
    // The arguments are valid, so libsais can fail only to allocate its buckets.
    sorted.map_err(|_| IndexError::OutOfMemory { bytes: 4 * text.len() })?;
    Ok(suffixes)
}

/// `text` with its symbols renumbered to be less than its length, keeping their order.
fn renumber(text: &[u32]) -> Result<Buffer<i32>, IndexError> {
    let mut dense = Buffer::<i32>::zeroed(text.len())?;
    if text.iter().all(|&symbol| (symbol as usize) < text.len()) {
        dense.copy_from_slice(bytemuck::cast_slice(text));
        return Ok(dense);
    }
    let mut by_symbol = Buffer::<u64>::zeroed(text.len())?;
    for (position, (key, &symbol)) in by_symbol.iter_mut().zip(text).enumerate() {
        *key = u64::from(symbol) << 32 | position as u64;
    }
    by_symbol.sort_unstable();
    let numbers = &mut *dense;
    for (number, same) in by_symbol.chunk_by(|a, b| a >> 32 == b >> 32).enumerate() {
        for &key in same {
            numbers[key as u32 as usize] = number as i32;
        }
    }
    Ok(dense)
}
