//! The run-length code for a context map or a grouping. Each run's number is one that has been
//! seen, or the next new one.

use bolz_codes::bits::BitSource;

use crate::error::Corrupt;

fn number_bits(seen: usize) -> u32 {
    usize::BITS - seen.leading_zeros()
}

/// Fills `map` with at most `most` distinct numbers, and returns how many there are.
pub(crate) fn read(
    source: &mut BitSource,
    mut map: &mut [u8],
    most: usize,
) -> Result<usize, Corrupt> {
    let mut seen = 0;
    while !map.is_empty() {
        let number = source.take(number_bits(seen)) as usize;
        let more = if map.len() > 1 { source.take_golomb(0) as usize } else { 0 };
        if number > seen || number >= most || more >= map.len() {
            return Err(Corrupt);
        }
        seen = seen.max(number + 1);
        map.split_off_mut(..=more).ok_or(Corrupt)?.fill(number as u8);
    }
    Ok(seen)
}

#[cfg(feature = "encoder")]
pub(crate) fn write(map: &[u8], sink: &mut bolz_codes::bits::BitSink) {
    let mut left = map.len();
    let mut seen = 0;
    for run in map.chunk_by(u8::eq) {
        sink.put(run[0].into(), number_bits(seen));
        if left > 1 {
            sink.put_golomb(run.len() as u32 - 1, 0);
        }
        seen = seen.max(usize::from(run[0]) + 1);
        left -= run.len();
    }
}
