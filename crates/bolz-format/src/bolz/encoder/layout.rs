//! Cutting a block into the spans that are searched apart. Only the content has a say in that.

use std::ops::RangeInclusive;

use crate::bolz::section::SHORTEST_SECTION;
use crate::filters::Filtered;
use crate::scout::{BARREN, PIECE, Survey};

/// A block is cut into about this many spans, so that each thread gets several.
const SPANS_A_BLOCK: usize = 8;
/// Shorter spans cannot pay for rich tables, and longer ones take more memory and follow changes in
/// the data less well.
const SPAN_LENS: RangeInclusive<usize> = 1 << 19..=1 << 21;
/// So many barren pieces in a row are worth a span of their own, which needs no parse.
const LEAST_BARREN_PIECES: usize = 4;

pub(super) fn longest_span(block_len: usize) -> usize {
    (block_len / SPANS_A_BLOCK).clamp(*SPAN_LENS.start(), *SPAN_LENS.end())
}

/// The lengths of the spans of a block of `len` bytes.
pub(super) fn span_lens(len: usize, filters: &[Filtered], survey: &Survey) -> Vec<usize> {
    let mut seams: Vec<_> = filters.iter().flat_map(Filtered::seams).collect();
    let mut start = 0;
    for pieces in survey.gains.chunk_by(|a, b| (*a < BARREN) == (*b < BARREN)) {
        let end = start + pieces.len() * PIECE;
        seams.extend(
            [start, end]
                .into_iter()
                .filter(|_| pieces[0] < BARREN && pieces.len() >= LEAST_BARREN_PIECES),
        );
        start = end;
    }
    seams.retain(|&seam| seam + SHORTEST_SECTION <= len);
    seams.sort_unstable();

    let (mut lens, mut start) = (Vec::new(), 0);
    for seam in seams.into_iter().chain([len]) {
        if seam >= start + SHORTEST_SECTION || seam == len {
            let (whole, spans) = (seam - start, (seam - start).div_ceil(longest_span(len)));
            lens.extend((0..spans).map(|span| whole / spans + usize::from(span < whole % spans)));
            start = seam;
        }
    }
    lens
}
