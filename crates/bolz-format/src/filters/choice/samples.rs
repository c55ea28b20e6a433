//! Telling arrays of numbers: their planes have far less entropy than their bytes.

use std::ops::Range;

use bolz_codes::price::{self, BIT};

use crate::filters::filter::{Filter, Filtered};
use crate::filters::numbers::{LONGEST_RANGE, Numbers};
use crate::prescan::PIECE;

/// The bytes that every reading of a piece is ranked on, by the lengths of its differences.
const GLANCE: usize = 768;
/// The readings that are then judged by entropy, beside those with no prediction.
const FINALISTS: usize = 2;
/// They are judged on this many strips of this many bytes. Every number's width divides that.
const STRIPS: usize = 4;
const STRIP: usize = 3 << 10;
/// The planes must beat the bytes by one part in this many, since they spoil short copies.
const CLEAR_GAIN: u64 = 20;
/// A range goes on unless another reading gains one part in this many. Each range has its own tables.
const LOYALTY: u64 = 40;
/// While a range's reading pays, others are tried on one piece in this many. Ranking them is slow.
const PIECES_A_CHALLENGE: usize = 4;

/// A way to read a piece as numbers, the first of which starts at `phase`.
#[derive(Clone, Copy)]
struct Reading {
    numbers: Numbers,
    phase: usize,
}

/// Whether `next` can be added to `last`, which it follows.
pub(super) fn continues(last: &Filtered, next: &Filtered) -> bool {
    let Filter::Numbers(numbers) = next.filter else { return last.filter == next.filter };
    last.filter == next.filter
        && (next.range.start - last.range.start).is_multiple_of(numbers.width)
        && next.range.end - last.range.start <= LONGEST_RANGE
}

/// The numbers in the piece `range` of `text`, if filtering them saves more than `toll` bits.
pub(super) fn best(
    text: &[u8],
    range: Range<usize>,
    last: Option<&Filtered>,
    toll: u64,
) -> Option<Filtered> {
    let piece = Some(&text[range.clone()]).filter(|piece| piece.len() > STRIPS * STRIP + 8)?;
    let spacing = (piece.len() - 8) / STRIPS / 24 * 24;
    let strips =
        |phase: usize| (0..STRIPS).map(move |strip| &piece[phase + strip * spacing..][..STRIP]);
    let mut bytes = [0; 256];
    strips(0).flatten().for_each(|&byte| bytes[usize::from(byte)] += 1);
    let plain = entropy(&bytes);

    let price = |Reading { numbers, phase }: Reading| {
        let mut planes = vec![[0; 256]; numbers.width];
        for strip in strips(phase) {
            numbers.for_each_difference(strip, |_, folded| {
                planes
                    .iter_mut()
                    .zip(folded.to_le_bytes())
                    .for_each(|(plane, byte)| plane[usize::from(byte)] += 1);
            });
        }
        planes.iter().map(entropy).sum::<u64>()
    };
    let going_on = last.and_then(|last| match last.filter {
        Filter::Numbers(numbers) => Some(Reading {
            numbers,
            phase: (numbers.width - last.range.len() % numbers.width) % numbers.width,
        }),
        _ => None,
    });
    let toll = toll * u64::from(BIT) * (STRIPS * STRIP) as u64 / piece.len() as u64;
    let pays = |price: u64| price + toll + plain / CLEAR_GAIN < plain;
    let loyal = going_on.map(|reading| (price(reading) * (LOYALTY - 1) / LOYALTY, reading));
    let is_challenged = loyal.is_none_or(|(price, _)| !pays(price))
        || (range.start / PIECE).is_multiple_of(PIECES_A_CHALLENGE);
    let others = is_challenged.then(|| finalists(&piece[spacing..][..GLANCE + 8], plain));
    let others = others.into_iter().flatten().map(|reading| (price(reading), reading));
    let (least, Reading { numbers, phase }) =
        loyal.into_iter().chain(others).min_by_key(|(price, _)| *price)?;
    let filtered =
        Filtered { filter: Filter::Numbers(numbers), range: range.start + phase..range.end };
    pays(least).then_some(filtered)
}

/// With the usual correction for a small sample, whose counts are more uneven than its source.
fn entropy(counts: &[u32; 256]) -> u64 {
    price::entropy(counts)
        + counts.iter().filter(|&&count| count > 0).count() as u64 * u64::from(3 * BIT / 4)
}

/// The readings of `glance` that might beat the price `plain` for all strips.
fn finalists(glance: &[u8], plain: u64) -> Vec<Reading> {
    let readings = Numbers::all()
        .flat_map(|numbers| (0..numbers.width).map(move |phase| Reading { numbers, phase }));
    let rough = |reading: Reading| {
        let (Reading { numbers, phase }, mut bits, mut highest) = (reading, 0, [0; 256]);
        numbers.for_each_difference(&glance[phase..][..GLANCE], |_, folded| {
            bits += u64::from(2 + (folded | 1).ilog2());
            highest[(folded >> (8 * numbers.width - 8)) as usize % 256] += 1;
        });
        let noise = (8 * (GLANCE - GLANCE / numbers.width)) as u64 * u64::from(BIT);
        (
            if numbers.order == 0 { entropy(&highest) + noise } else { bits * u64::from(BIT) },
            reading,
        )
    };
    let most = plain * GLANCE as u64 / (STRIPS * STRIP) as u64;
    let mut ranked: Vec<_> =
        readings.map(rough).filter(|(price, _)| *price < most + most / 16).collect();
    ranked.sort_by_key(|(price, _)| *price);
    let (plain, predicted): (Vec<_>, Vec<_>) = ranked
        .into_iter()
        .map(|(_, reading)| reading)
        .partition(|reading| reading.numbers.order == 0);
    plain.into_iter().take(1).chain(predicted.into_iter().take(FINALISTS)).collect()
}
