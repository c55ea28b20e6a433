//! Prices: costs in fixed-point bits. They use integers alone, so every machine makes the same choices.

/// A price of one bit. Prices count 256ths of a bit.
pub const BIT: u32 = 256;

const FRACTION: u32 = 16;
const TABLE: usize = 1 << 12;

/// log2 of each index, with `FRACTION` bits after the point, by repeated squaring.
static LOG2: [u32; TABLE + 1] = {
    let mut table = [0; TABLE + 1];
    let mut x = 2;
    while x <= TABLE {
        let mut log = x.ilog2();
        let mut mantissa = (x as u64) << (30 - log);
        let mut digit = 0;
        while digit < FRACTION {
            mantissa = (mantissa * mantissa) >> 30;
            let carry = (mantissa >> 31) as u32;
            (log, mantissa) = (2 * log + carry, mantissa >> carry);
            digit += 1;
        }
        table[x] = log;
        x += 1;
    }
    table
};

#[inline]
fn fine_log2(x: u64) -> u64 {
    if x < TABLE as u64 {
        return LOG2[x as usize].into();
    }
    let shift = x.ilog2() + 1 - TABLE.ilog2();
    let top = (x >> shift) as usize;
    let rest = x & ((1 << shift) - 1);
    let between = (u64::from(LOG2[top + 1] - LOG2[top]) * rest) >> shift;
    u64::from(LOG2[top] + (shift << FRACTION)) + between
}

/// The price of an event of probability `part / whole`.
#[inline]
pub fn of(part: u64, whole: u64) -> u32 {
    (fine_log2(whole).saturating_sub(fine_log2(part)) >> (FRACTION - BIT.ilog2())) as u32
}

/// `count · log2(count)` as a price. A histogram's entropy is the `weighted_log` of its total, less
/// that of each count.
#[inline]
pub fn weighted_log(count: u32) -> u64 {
    (u64::from(count) * fine_log2(count.into())) >> (FRACTION - BIT.ilog2())
}

/// The order-0 entropy of the histogram `counts`, as the price of all its symbols. The counts must
/// sum to less than 2^32.
pub fn entropy(counts: &[u32]) -> u64 {
    let parts: u64 = counts.iter().map(|&count| weighted_log(count)).sum();
    weighted_log(counts.iter().sum()).saturating_sub(parts)
}
