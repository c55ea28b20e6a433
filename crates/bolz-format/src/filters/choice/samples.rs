//! Detecting arrays of numbers: their byte planes have far less entropy than their plain bytes.

use std::ops::Range;

use bolz_codes::price::{self, BIT};

use crate::filters::filter::{Filter, Filtered};
use crate::filters::numbers::{LONGEST_RANGE, Numbers};
use crate::prescan::PIECE;

/// The number of bytes on which every layout is first ranked, by the bit lengths of its differences.
const SAMPLE: usize = 768;
/// The number of layouts with prediction that are then compared by entropy, beside the best without.
const FINALISTS: usize = 2;
/// Entropy is measured on `STRIPS` strips of `STRIP` bytes. Every number's width divides `STRIP`.
const STRIPS: usize = 4;
const STRIP: usize = 3 << 10;
/// The planes must beat the bytes by one part in this many, since they spoil short copies.
const CLEAR_GAIN: u64 = 20;
/// Another layout must gain one part in this many to replace the current one, as each range has its
/// own tables.
const SWITCH_MARGIN: u64 = 40;
/// While the current layout pays, others are tried on one piece in this many. Ranking them is slow.
const RERANK_INTERVAL: usize = 4;

/// A way to read a piece as numbers, the first of which starts at `phase`.
#[derive(Clone, Copy)]
struct Layout {
    numbers: Numbers,
    phase: usize,
}

/// Whether `next` can be merged into `last`, which it follows.
pub(crate) fn continues(last: &Filtered, next: &Filtered) -> bool {
    let Filter::Numbers(numbers) = next.filter else { return last.filter == next.filter };
    last.filter == next.filter
        && (next.range.start - last.range.start).is_multiple_of(numbers.width)
        && next.range.end - last.range.start <= LONGEST_RANGE
}

/// The best number filter for the piece `range` of `text`, if it saves more than `min_saving` bits.
pub(super) fn best(
    text: &[u8],
    range: Range<usize>,
    last: Option<&Filtered>,
    min_saving: u64,
) -> Option<Filtered> {
    let piece = Some(&text[range.clone()]).filter(|piece| piece.len() > STRIPS * STRIP + 8)?;
    let spacing = (piece.len() - 8) / STRIPS / 24 * 24;
    let strips =
        |phase: usize| (0..STRIPS).map(move |strip| &piece[phase + strip * spacing..][..STRIP]);
    let mut bytes = [0; 256];
    strips(0).flatten().for_each(|&byte| bytes[usize::from(byte)] += 1);
    let plain = entropy(&bytes);

    let price = |Layout { numbers, phase }: Layout| {
        let mut planes = vec![[0; 256]; numbers.width];
        for strip in strips(phase) {
            numbers.for_each_difference(strip, |_, zigzag| {
                planes
                    .iter_mut()
                    .zip(zigzag.to_le_bytes())
                    .for_each(|(plane, byte)| plane[usize::from(byte)] += 1);
            });
        }
        planes.iter().map(entropy).sum::<u64>()
    };
    let going_on = last.and_then(|last| match last.filter {
        Filter::Numbers(numbers) => Some(Layout {
            numbers,
            phase: (numbers.width - last.range.len() % numbers.width) % numbers.width,
        }),
        _ => None,
    });
    let min_saving = min_saving * u64::from(BIT) * (STRIPS * STRIP) as u64 / piece.len() as u64;
    let pays = |price: u64| price + min_saving + plain / CLEAR_GAIN < plain;
    let current =
        going_on.map(|layout| (price(layout) * (SWITCH_MARGIN - 1) / SWITCH_MARGIN, layout));
    let reranks = current.is_none_or(|(price, _)| !pays(price))
        || (range.start / PIECE).is_multiple_of(RERANK_INTERVAL);
    let others = reranks.then(|| finalists(&piece[spacing..][..SAMPLE + 8], plain));
    let others = others.into_iter().flatten().map(|layout| (price(layout), layout));
    let (least, Layout { numbers, phase }) =
        current.into_iter().chain(others).min_by_key(|(price, _)| *price)?;
    let filtered =
        Filtered { filter: Filter::Numbers(numbers), range: range.start + phase..range.end };
    pays(least).then_some(filtered)
}

/// The entropy of `counts` as a price, with the Miller-Madow correction for a small sample.
fn entropy(counts: &[u32; 256]) -> u64 {
    price::entropy(counts)
        + counts.iter().filter(|&&count| count > 0).count() as u64 * u64::from(3 * BIT / 4)
}

/// The layouts of `sample` that might beat `plain`, the price of all strips unfiltered.
fn finalists(sample: &[u8], plain: u64) -> Vec<Layout> {
    let layouts = Numbers::all()
        .flat_map(|numbers| (0..numbers.width).map(move |phase| Layout { numbers, phase }));
    let rough = |layout: Layout| {
        let (Layout { numbers, phase }, mut bits, mut highest) = (layout, 0, [0; 256]);
        numbers.for_each_difference(&sample[phase..][..SAMPLE], |_, zigzag| {
            bits += u64::from(2 + (zigzag | 1).ilog2());
            highest[(zigzag >> (8 * numbers.width - 8)) as usize % 256] += 1;
        });
        let noise = (8 * (SAMPLE - SAMPLE / numbers.width)) as u64 * u64::from(BIT);
        (if numbers.order == 0 { entropy(&highest) + noise } else { bits * u64::from(BIT) }, layout)
    };
    let most = plain * SAMPLE as u64 / (STRIPS * STRIP) as u64;
    let mut ranked: Vec<_> =
        layouts.map(rough).filter(|(price, _)| *price < most + most / 16).collect();
    ranked.sort_by_key(|(price, _)| *price);
    let (plain, predicted): (Vec<_>, Vec<_>) =
        ranked.into_iter().map(|(_, layout)| layout).partition(|layout| layout.numbers.order == 0);
    plain.into_iter().take(1).chain(predicted.into_iter().take(FINALISTS)).collect()
}
