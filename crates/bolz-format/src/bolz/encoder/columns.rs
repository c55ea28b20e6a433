//! Tables of numbers, where each byte is near the one a row before though few bytes repeat.

use std::ops::Range;

use bolz_codes::ans;
use bolz_codes::price::BIT;
use bolz_sssp::Sequence;

/// The usual sizes of a number or a small record.
const WIDTHS: [usize; 8] = [1, 2, 3, 4, 6, 8, 12, 16];
/// The bytes that each width is judged on. More would cost time on every section of every file.
const SAMPLE: usize = 1 << 15;
/// Equal rows for this many bytes are quicker to copy than to spell, and no dearer.
const WORTH_COPYING: usize = 24;

/// A parse whose first copy sets the echo to the row before, so that literals can be relative to
/// it. `None` unless a sample promises fewer than `most` bytes.
pub(super) fn parse(text: &[u8], range: Range<usize>, most: usize) -> Option<Vec<Sequence>> {
    let sample = &text[range.start..range.end.min(range.start + SAMPLE)];
    let price = |width: usize| {
        let mut counts = [[0; 256]; 4];
        for (at, (byte, echo)) in sample.iter().skip(width).zip(sample).enumerate() {
            counts[at % 4][usize::from(byte.wrapping_sub(*echo))] += 1;
        }
        (counts.iter().map(ans::estimate).sum::<u64>(), width)
    };
    let (price, width) = WIDTHS.map(price).into_iter().min()?;
    if price * range.len() as u64 / sample.len() as u64 / u64::from(8 * BIT) >= most as u64 {
        return None;
    }
    let (mut sequences, mut copied, mut at) = (Vec::new(), range.start, range.start.max(width));
    while at < range.end {
        let length = (at..range.end).take_while(|&at| text[at] == text[at - width]).count();
        if length >= WORTH_COPYING || (length > 0 && sequences.is_empty()) {
            let (run, distance) = ((at - copied) as u32, width as u32);
            sequences.push(Sequence { run, length: length as u32, distance });
            copied = at + length;
        }
        at += length + 1;
    }
    Some(sequences).filter(|sequences| !sequences.is_empty())
}
