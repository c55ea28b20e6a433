//! The match finders of the fast levels. They build no suffix array, and parse as they go.
//!
//! | match finder | parse | wins where |
//! | --- | --- | --- |
//! | [`DoubleHash`] | nearly greedy | time counts most: two look-ups a position, and few within a copy |
//! | [`HashRows`] | lazy | short copies matter, as in text: it compares several sources of each |
//!
//! Their tables hold the last few megabytes. Repeats from farther back come from the long-distance match finder, as
//! [`LongCopy`]s, and only the text between those is searched.

mod double_hash;
mod hash_rows;
mod parse;
mod slot;

use std::ops::Range;

use bolz_sssp::Sequence;

pub(crate) use self::double_hash::DoubleHash;
pub(crate) use self::hash_rows::HashRows;
use self::parse::Parse;
use crate::cpu::Cpu;
use crate::prescan::LongCopy;

/// What is left of a long copy within a span is taken if it is this long.
const SHORTEST_PART: usize = 8;
/// The most bytes after a long copy's source that are entered again.
const LONGEST_EDIT: usize = 1 << 13;

pub(crate) trait QuickFinder {
    /// Enters the positions `range` of the history, so that copies may come from them.
    fn index(&mut self, text: &[u8], range: Range<usize>);

    /// Adds to `parse` its copies that lie in `range`, which follows all positions so far.
    fn search(&mut self, text: &[u8], range: Range<usize>, parse: &mut Parse);

    /// The parse of the next span, `range`. It takes the `long` copies, which are in order, as they are.
    fn parse(&mut self, text: &[u8], range: Range<usize>, long: &[LongCopy]) -> Vec<Sequence> {
        let (mut parse, mut last_distance) = (Parse::new(range.clone()), 0);
        let long = &long[long.partition_point(|copy| copy.range().end <= range.start)..];
        let within = long.iter().take_while(|copy| copy.range().start < range.end).map(|copy| {
            (copy.range().start.max(range.start)..copy.range().end.min(range.end), copy.distance)
        });
        for (copy, distance) in within
            .filter(|(copy, _)| copy.len() >= SHORTEST_PART)
            .chain([(range.end..range.end, 0)])
        {
            // What follows a long copy is often an edit of what follows its source.
            let source = parse.copied - std::mem::replace(&mut last_distance, distance) as usize;
            let edited = (2 * (copy.start - parse.copied) + 64).min(LONGEST_EDIT);
            self.index(text, source..parse.copied.min(source + edited));
            Cpu::detect().run(
                #[inline(always)]
                || self.search(text, parse.copied..copy.start, &mut parse),
            );
            if !copy.is_empty() {
                parse.push(copy.start, copy.len(), distance);
            }
        }
        parse.sequences
    }
}
