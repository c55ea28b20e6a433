//! The parse that a search starts from.

use std::ops::Range;

use bolz_sssp::Sequence;
use bolz_sssp::beam::Span;

use super::flat::FlatPrices;
use super::guess::{ALPHABET, Guess};
use super::schedule::FIRST;
use super::tokens::Tokens;
use crate::search::SpanParser;
use crate::settings::TimePrice;

/// A span this long has enough in a few strips to guess its prices from.
const LONG_SPAN: usize = 1 << 17;
/// The strips of a long span that are parsed for a better guess. More of them see more kinds of
/// data.
const STRIPS: usize = 8;
/// The strips together are this many times shorter than the span. Longer ones cost time.
const STRIP_SHARE: usize = 32;
/// How often strips are parsed, each time at other places and under the guess before.
const STRIP_ROUNDS: usize = 2;

/// Parses the whole span under `guess`, or under a better guess if the span is long.
pub(super) fn parse(
    text: &[u8],
    parser: &mut SpanParser,
    guess: &Guess,
    time: TimePrice,
) -> Vec<Sequence> {
    let range = parser.positions();
    let informed = (range.len() >= LONG_SPAN).then(|| try_on_strips(text, parser, guess, time));
    parser.parse(&range, &FlatPrices::new(text, informed.as_ref().unwrap_or(guess), time), FIRST)
}

/// A better guess, from parsing a small part of a long span. The bytes that are left as literals
/// can be quite unlike the whole, as in records with long padding.
fn try_on_strips(text: &[u8], parser: &mut SpanParser, guess: &Guess, time: TimePrice) -> Guess {
    let range = parser.positions();
    let spacing = range.len() / STRIPS;
    let mut informed = guess.clone();
    for round in 1..=STRIP_ROUNDS {
        let prices = FlatPrices::new(text, &informed, time);
        let strips = Vec::from_iter((0..STRIPS).map(|strip| {
            let start = range.start + strip * spacing + round * spacing / (STRIP_ROUNDS + 1);
            let strip = start..start + spacing / STRIP_SHARE;
            (parser.parse(&strip, &prices, FIRST), strip)
        }));
        let tokens = strips
            .iter()
            .map(|(sequences, strip)| Tokens::new(text, strip.clone(), sequences, Some(ALPHABET)));
        informed = guess.informed_by(&Vec::from_iter(tokens));
    }
    informed
}

/// The greedy parse, which always takes the longest copy.
pub(super) fn longest_copies(span: &Span) -> Vec<Sequence> {
    let (mut sequences, Range { start: mut copied, end }) = (Vec::new(), span.positions());
    while let Some(start) = span.next_with_copies(copied)
        && let Some(copy) = span.copies(start).last()
    {
        let length = copy.length.min((end - start) as u32);
        sequences.push(Sequence { run: (start - copied) as u32, length, distance: copy.distance });
        copied = start + length as usize;
    }
    sequences
}
