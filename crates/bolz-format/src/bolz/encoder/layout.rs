//! Cutting a block into spans that are searched independently. The cuts depend only on the content.

use std::ops::RangeInclusive;

use crate::bolz::section::{LONGEST_SECTION, SHORTEST_SECTION};
use crate::filters::Filtered;
use crate::prepare::Text;
use crate::prescan::{LEAST_USEFUL_GAIN, PIECE};

/// A block is cut into about this many spans, so that each thread gets several.
const SPANS_A_BLOCK: usize = 8;
/// The range of span lengths. Shorter spans cannot pay for rich tables, and longer ones take more
/// memory and follow changes in the data less well.
const SPAN_LENS: RangeInclusive<usize> = 1 << 19..=1 << 21;
/// The longest span of a fast level. Its tokens stay in the cache while codes are fitted to them.
pub(super) const FAST_SPAN: usize = 1 << 20;
/// This many pieces in a row without matches get a span of their own, which needs no parse.
const LEAST_MATCHLESS_PIECES: usize = 4;

/// The longest span in a block of `len` bytes. A patch has too few phrases to pay for many tables.
pub(super) fn longest_span(len: usize, is_patch: bool) -> usize {
    match is_patch {
        true => LONGEST_SECTION,
        false => (len / SPANS_A_BLOCK).clamp(*SPAN_LENS.start(), *SPAN_LENS.end()),
    }
}

/// The lengths of the spans of the block in `text`. `gains` are the pre-scan's, or empty without one.
pub(super) fn span_lens(text: &Text, filters: &[Filtered], gains: &[u32]) -> Vec<usize> {
    lens_up_to(longest_span(text.block().len(), text.is_patch()), text, filters, gains)
}

/// The same for the fast levels.
pub(super) fn fast_span_lens(text: &Text, filters: &[Filtered]) -> Vec<usize> {
    lens_up_to(FAST_SPAN, text, filters, &[])
}

fn lens_up_to(longest: usize, text: &Text, filters: &[Filtered], gains: &[u32]) -> Vec<usize> {
    let content = text.block();
    let mut seams: Vec<_> =
        filters.iter().flat_map(Filtered::seams).map(|seam| content.start + seam).collect();
    let mut start = 0;
    for pieces in gains.chunk_by(|a, b| (*a < LEAST_USEFUL_GAIN) == (*b < LEAST_USEFUL_GAIN)) {
        let end = start + pieces.len() * PIECE;
        seams.extend(
            [start, end].into_iter().filter(|_| {
                pieces[0] < LEAST_USEFUL_GAIN && pieces.len() >= LEAST_MATCHLESS_PIECES
            }),
        );
        start = end;
    }
    seams.retain(|&seam| seam + SHORTEST_SECTION <= content.end);
    seams.sort_unstable();

    let mut lens = Vec::new();
    let mut start = content.start;
    for seam in seams.into_iter().chain([content.end]) {
        if seam >= start + SHORTEST_SECTION || seam == content.end {
            let whole = seam - start;
            let spans = (seam - start).div_ceil(longest);
            lens.extend((0..spans).map(|span| whole / spans + usize::from(span < whole % spans)));
            start = seam;
        }
    }
    lens
}
