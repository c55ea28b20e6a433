//! Preparing a block for the fast levels. Only what may be numbers or machine code is pre-scanned, and nothing is indexed.

use std::ops::Range;

use super::Text;
use crate::error::Error;
use crate::filters::{Filtered, choice};
use crate::history::{Density, Matches};
use crate::prescan::{LongCopy, PIECE};

/// The quick match finders reach about this far by themselves.
const NEAR: usize = 1 << 20;
/// A shorter copy from the long-distance match finder is left to the quick ones, which may know a nearer source.
const SHORTEST_LONG_COPY: u32 = 1 << 7;
/// A piece is taken for text unless more than one in `BINARY_SHARE` of its sampled bytes are control codes.
const SAMPLING: usize = 127;
const BINARY_SHARE: usize = 16;
/// Filters are chosen for this many bytes at a time.
const STRETCH: usize = 16 * PIECE;

pub(crate) struct QuickBlock<'a> {
    pub(crate) text: Text<'a>,
    /// The filters that the block has been through.
    pub(crate) filters: Vec<Filtered>,
    /// The long copies in the block, in order.
    pub(crate) long: Vec<LongCopy>,
}

impl<'a> QuickBlock<'a> {
    /// Prepares `text` with the filters that pay at this `price`, or with none.
    pub(crate) fn new(
        mut text: Text<'a>,
        price: Option<&dyn Fn(usize) -> u64>,
    ) -> Result<Self, Error> {
        let may_filter = text.may_be_filtered();
        if text.known.is_none() && text.len() > NEAR {
            let matches = Matches::within(&text, Density::Sparse)?.all.into_iter();
            let copies = matches.filter(|own| own.range.end > text.start).map(|own| {
                let (start, distance) =
                    (own.range.start.max(text.start), own.range.start as u32 - own.source as u32);
                LongCopy { start: start as u32, length: (own.range.end - start) as u32, distance }
            });
            text.known = Some(copies.collect());
        }
        let filters = price
            .filter(|_| may_filter)
            .map_or(Ok(Vec::new()), |price| quick_filters(&text, price))?;
        text.filter(&filters)?;
        let mut long = text.known.take().unwrap_or_default();
        long.retain(|copy| {
            copy.length >= SHORTEST_LONG_COPY
                || (text.is_revision && copy.source().start < text.start)
        });
        Ok(Self { text, filters, long })
    }
}

/// The filters that pay in the block of `text`. Pieces of text, and those in a long copy, are not looked at.
fn quick_filters(text: &Text, price: &dyn Fn(usize) -> u64) -> Result<Vec<Filtered>, Error> {
    let block = &text[text.start..];
    let is_control = |byte: &&u8| **byte < b' ' && !byte.is_ascii_whitespace();
    let mut is_binary = Vec::from_iter(block.chunks(PIECE).map(|piece| {
        // Padding is no sign of numbers, so a zero counts only if no run of zeros follows.
        let sampled = piece
            .windows(8)
            .step_by(SAMPLING)
            .filter(|bytes| *bytes != [0; 8])
            .map(|bytes| &bytes[0]);
        sampled.filter(is_control).count() > piece.len() / SAMPLING / BINARY_SHARE
    }));
    for range in text.known.iter().flatten().flat_map(|copy| [copy.range(), copy.source()]) {
        let [start, end] = [range.start, range.end].map(|at| at.saturating_sub(text.start));
        is_binary.get_mut(start.div_ceil(PIECE)..end / PIECE).unwrap_or_default().fill(false);
    }
    let (mut filters, mut start) = (Vec::new(), 0);
    for pieces in is_binary.chunk_by(bool::eq) {
        let end = block.len().min(start + pieces.len() * PIECE);
        for first in (start..end).step_by(STRETCH).filter(|_| pieces[0]) {
            let is_likely = first == start
                || filters.last().is_some_and(|last: &Filtered| last.range.end + STRETCH > first);
            for next in
                filters_of_stretch(block, first..end.min(first + STRETCH), is_likely, price)?
            {
                choice::append(&mut filters, next);
            }
        }
        start = end;
    }
    Ok(filters)
}

/// The filters that pay in `stretch` of `block`. If its first and last pieces agree, they speak for all, unless
/// they have no filter where one `is_likely`.
fn filters_of_stretch(
    block: &[u8],
    stretch: Range<usize>,
    is_likely: bool,
    price: &dyn Fn(usize) -> u64,
) -> Result<Vec<Filtered>, Error> {
    let choose = |part: Range<usize>| -> Result<Vec<Filtered>, Error> {
        let chosen = choice::choose(
            &block[part.clone()],
            &Text::alone(&block[part.clone()]).prescan()?,
            price,
        );
        let moved = |own: Filtered| Filtered {
            range: part.start + own.range.start..part.start + own.range.end,
            ..own
        };
        Ok(chosen.into_iter().map(moved).collect())
    };
    if stretch.len() > 3 * PIECE {
        let last = stretch.start + (stretch.len() / PIECE - 1) * PIECE;
        match [&choose(stretch.start..stretch.start + PIECE)?[..], &choose(last..last + PIECE)?[..]]
        {
            [[], []] if !is_likely => return Ok(Vec::new()),
            [[first], [last]] if choice::continues(first, last) => {
                return Ok(vec![Filtered {
                    filter: first.filter,
                    range: first.range.start..stretch.end,
                }]);
            }
            _ => {}
        }
    }
    choose(stretch)
}
