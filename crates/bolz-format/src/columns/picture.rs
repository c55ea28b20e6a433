//! Pictures, as in COBOL: how a number is printed.
//!
//! A picture has groups of digits with fixed text around them. The groups are the digits of one number in a mixed radix,
//! so one picture serves for `-12.50`, another for `23:59:07`, and a third for `10.0.3.17`.

use bolz_codes::bits::BitSource;

use super::binning::{MOST_RAW_BITS, signed, take_number};
use crate::error::Corrupt;

pub(super) const MOST_GROUPS: usize = 8;
pub(super) const LONGEST_LITERAL: usize = 16;
/// The most digits that a group is padded to. No 64-bit number has more.
const WIDEST: usize = 20;
/// The most bytes that blanks pad a number to.
pub(super) const WIDEST_FIELD: usize = 64;
/// More than the bytes that any picture prints.
const LONGEST: usize = 512;
/// The most bytes that printing may write to.
pub(super) const ROOM: usize = LONGEST + LONGEST_LITERAL;

/// For each number below 1000, its three digits from the lowest byte on, and in the highest byte how many zeros lead.
static SMALL: [u32; 1000] = {
    let (mut all, mut number) = ([0; 1000], 0_u32);
    while number < 1000 {
        let zeros = (number < 100) as u32 + (number < 10) as u32;
        let digits = 0x30_3030 + number / 100 + ((number / 10 % 10) << 8) + ((number % 10) << 16);
        all[number as usize] = digits | (zeros << 24);
        number += 1;
    }
    all
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Literal {
    pub(super) bytes: [u8; LONGEST_LITERAL],
    pub(super) len: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Group {
    /// The least number of digits. Zeros make up the rest.
    pub(super) width: u8,
    /// What the group shows for a digit of 0.
    pub(super) first: u64,
    pub(super) suffix: Literal,
}

/// A digit of the mixed radix, other than the most significant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Digit {
    /// The group that shows it.
    pub(super) group: u8,
    pub(super) radix: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Style {
    /// Digits, and nothing else.
    Whole,
    /// Digits, a point, and a fixed number of decimals.
    Decimal,
    #[default]
    Any,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Picture {
    /// The least number of bytes. Blanks in front make up the rest.
    pub(super) width: u8,
    pub(super) prefix: Literal,
    pub(super) groups: Vec<Group>,
    /// Least significant first. The one group that is not here shows what is left of the number.
    pub(super) digits: Vec<Digit>,
    /// What follows from the other fields, for printing the usual pictures quickly.
    pub(super) style: Style,
    /// A count is multiplied by this before it is printed.
    pub(super) step: u64,
    /// Whether the number went through a 32-bit float, whose error shows in its last decimals.
    pub(super) is_float: bool,
    /// What one step is worth on the scale that the column's pictures share, or 0 if the picture is not on it.
    pub(super) unit: u64,
    /// What is added to each residual.
    pub(super) bias: i64,
    /// How many low bits of a residual are always raw.
    pub(super) shift: u32,
}

/// The eight digits of `number`, which is below 10^8, with the first in the lowest byte.
#[inline(always)]
fn eight_digits(number: u64) -> u64 {
    let fours = (number / 10_000) | ((number % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((twos * 103) >> 10) & 0xf_000f_000f_000f;
    tens | ((twos - 10 * tens) << 8)
}

/// Prints `number` with at least `width` digits at `at`, and returns where it ends.
#[inline(always)]
fn print_digits(number: u64, width: u8, out: &mut [u8; ROOM], at: usize) -> usize {
    if let (Some(&digits), ..=3) = (SMALL.get(number.min(1000) as usize), width) {
        let zeros = (digits >> 24).min(3 - u32::from(width));
        out[at % LONGEST..][..4].copy_from_slice(&(digits >> (8 * zeros)).to_le_bytes());
        return at + 3 - zeros as usize;
    } else if number >= 100_000_000 || width > 8 {
        return print_many_digits(number, width, out, at);
    }
    let digits = eight_digits(number);
    let zeros = (digits.trailing_zeros() / 8).min(8 - u32::from(width));
    out[at % LONGEST..][..8]
        .copy_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes());
    at + 8 - zeros as usize
}

fn print_many_digits(number: u64, width: u8, out: &mut [u8; ROOM], at: usize) -> usize {
    let at = print_digits(number / 100_000_000, width.max(9) - 8, out, at);
    print_digits(number % 100_000_000, 8, out, at)
}

/// `number` / `scale` as the nearest 32-bit float, times `scale`, to the nearest whole number.
pub(super) fn through_float(number: u64, scale: u64) -> u64 {
    let bits = ((number as f64 / scale as f64) as f32).to_bits();
    let mantissa = u128::from((bits & 0x7f_ffff) | 0x80_0000);
    let Some(shift @ 1..=100) = 150_u32.checked_sub(bits >> 23) else { return number };
    let exact = mantissa * u128::from(scale);
    ((exact + (1 << (shift - 1)) - 1 + ((exact >> shift) & 1)) >> shift) as u64
}

impl Literal {
    #[inline(always)]
    fn print(&self, out: &mut [u8; ROOM], at: usize) -> usize {
        out[at % LONGEST..][..LONGEST_LITERAL].copy_from_slice(&self.bytes);
        at + usize::from(self.len)
    }

    fn read(source: &mut BitSource) -> Result<Self, Corrupt> {
        let (mut bytes, len) = ([0; LONGEST_LITERAL], source.take_golomb(0) as usize);
        bytes.get_mut(..len).ok_or(Corrupt)?.fill_with(|| source.take(8) as u8);
        Ok(Self { bytes, len: len as u8 })
    }
}

/// Reads a number that is likely to end in zeros, and is at least 1.
fn take_round(source: &mut BitSource) -> Result<u64, Corrupt> {
    let power = 10_u64.checked_pow(source.take_golomb(0)).ok_or(Corrupt)?;
    let number = take_number(source)?.checked_add(1).and_then(|own| own.checked_mul(power));
    number.filter(|&number| number <= i64::MAX as u64).ok_or(Corrupt)
}

impl Picture {
    /// The whole steps in `number`, which is on the column's scale. It is 0 if the picture is not on that scale.
    #[inline(always)]
    pub(super) fn count_of(&self, number: i64) -> i64 {
        if self.unit == 1 { number } else { number.checked_div(self.unit as i64).unwrap_or(0) }
    }

    /// Prints `count` steps at the start of `out`, and returns the length.
    #[inline(always)]
    pub(super) fn print(&self, count: i64, out: &mut [u8; ROOM]) -> usize {
        out[0] = b'-';
        let (at, number) = (usize::from(count < 0), count.unsigned_abs());
        match (self.style, &self.groups[..], &self.digits[..]) {
            (Style::Whole, ..) => print_digits(number, 1, out, at),
            (Style::Decimal, [whole, decimals], [Digit { radix, .. }]) => {
                let number = number.wrapping_mul(self.step);
                let at = print_digits(number / radix, 1, out, at);
                out[at % LONGEST] = whole.suffix.bytes[0];
                print_digits(number % radix, decimals.width, out, at + 1)
            }
            _ => self.print_padded(count, out),
        }
    }

    fn style(&self) -> Style {
        let is_bare = |group: &Group, suffix: u8| group.first == 0 && group.suffix.len == suffix;
        match (&self.groups[..], &self.digits[..]) {
            _ if self.width > 0
                || self.prefix.len > 0
                || self.is_float
                || self.groups[0].width > 1 =>
            {
                Style::Any
            }
            ([whole], _) if is_bare(whole, 0) && self.step == 1 => Style::Whole,
            ([whole, decimals], [Digit { group: 1, .. }])
                if is_bare(whole, 1) && is_bare(decimals, 0) =>
            {
                Style::Decimal
            }
            _ => Style::Any,
        }
    }

    #[inline(never)]
    fn print_padded(&self, count: i64, out: &mut [u8; ROOM]) -> usize {
        let (len, width) = (self.print_unpadded(count, out), usize::from(self.width));
        if len < width {
            out.copy_within(..len, width - len);
            out[..width - len].fill(b' ');
        }
        len.max(width)
    }

    #[inline(always)]
    fn print_unpadded(&self, count: i64, out: &mut [u8; ROOM]) -> usize {
        let mut at = self.prefix.print(out, 0);
        out[at] = b'-';
        at += usize::from(count < 0);
        let mut rest = count.unsigned_abs().wrapping_mul(self.step);
        if let [group] = &self.groups[..] {
            at = print_digits(rest.wrapping_add(group.first), group.width, out, at);
            return group.suffix.print(out, at);
        }
        if self.is_float {
            rest = through_float(rest, self.digits[0].radix);
        }
        let (mut shown, mut top) = ([0; MOST_GROUPS], self.groups.len() * self.digits.len() / 2);
        for &Digit { group, radix } in &self.digits {
            (shown[usize::from(group) % MOST_GROUPS], rest) = (rest % radix, rest / radix);
            top -= usize::from(group);
        }
        shown[top % MOST_GROUPS] = rest;
        for (group, digit) in self.groups.iter().zip(shown) {
            at = print_digits(digit.wrapping_add(group.first), group.width, out, at);
            at = group.suffix.print(out, at);
        }
        at
    }

    pub(super) fn read(source: &mut BitSource) -> Result<Self, Corrupt> {
        let width = source.take_golomb(0) as usize;
        let (prefix, more) = (Literal::read(source)?, source.take_golomb(0) as usize);
        if more >= MOST_GROUPS || width > WIDEST_FIELD {
            return Err(Corrupt);
        }
        let group = |_| match source.take_golomb(0) as usize {
            padding @ ..WIDEST => Ok(Group {
                width: padding as u8 + 1,
                first: take_number(source)?,
                suffix: Literal::read(source)?,
            }),
            _ => Err(Corrupt),
        };
        let groups = (0..=more).map(group).collect::<Result<_, _>>()?;
        let mut left = Vec::from_iter((0..=more as u8).rev());
        let digit = |_| match source.take_golomb(0) as usize {
            place if place < left.len() => {
                Ok(Digit { group: left.remove(place), radix: take_round(source)? })
            }
            _ => Err(Corrupt),
        };
        let picture = Self {
            style: Style::Any,
            width: width as u8,
            prefix,
            groups,
            digits: (0..more).map(digit).collect::<Result<_, _>>()?,
            step: take_round(source)?,
            is_float: more == 1 && source.take(1) == 1,
            unit: if source.take(1) == 1 { take_round(source)? } else { 0 },
            bias: signed(take_number(source)?),
            shift: Some(source.take_golomb(0))
                .filter(|&shift| shift <= MOST_RAW_BITS)
                .ok_or(Corrupt)?,
        };
        Ok(Self { style: picture.style(), ..picture })
    }
}

#[cfg(feature = "encoder")]
mod write {
    use bolz_codes::bits::BitSink;

    use super::super::binning::{put_number, zigzag};
    use super::{Literal, Picture};

    fn put_literal(sink: &mut BitSink, literal: &Literal) {
        sink.put_golomb(literal.len.into(), 0);
        sink.put_bytes(&literal.bytes[..literal.len.into()]);
    }

    fn put_round(sink: &mut BitSink, number: u64) {
        let zeros =
            (1..19).take_while(|&zeros| number.is_multiple_of(10_u64.pow(zeros))).count() as u32;
        sink.put_golomb(zeros, 0);
        put_number(sink, number / 10_u64.pow(zeros) - 1);
    }

    impl Picture {
        pub(in crate::columns) fn write(&self, sink: &mut BitSink) {
            sink.put_golomb(self.width.into(), 0);
            put_literal(sink, &self.prefix);
            sink.put_golomb(self.digits.len() as u32, 0);
            for group in &self.groups {
                sink.put_golomb(u32::from(group.width) - 1, 0);
                put_number(sink, group.first);
                put_literal(sink, &group.suffix);
            }
            let mut left = Vec::from_iter((0..self.groups.len() as u8).rev());
            for digit in &self.digits {
                sink.put_golomb(
                    left.iter().take_while(|&&own| own != digit.group).count() as u32,
                    0,
                );
                left.retain(|&own| own != digit.group);
                put_round(sink, digit.radix);
            }
            put_round(sink, self.step);
            sink.put(self.is_float.into(), (self.groups.len() == 2).into());
            sink.put((self.unit > 0).into(), 1);
            if self.unit > 0 {
                put_round(sink, self.unit);
            }
            put_number(sink, zigzag(self.bias));
            sink.put_golomb(self.shift, 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_and_floats_are_printed_as_the_standard_library_does() {
        let (mut rng, mut out) = (fastrand::Rng::with_seed(1), [0; ROOM]);
        let plain = Picture { style: Style::Whole, ..Picture::default() };
        for turn in 0..20_000 {
            let (number, width) = (
                if turn < 2000 { turn } else { rng.u64(..) >> rng.u8(..64) },
                rng.usize(1..=WIDEST),
            );
            let len = print_digits(number, width as u8, &mut out, 0);
            assert_eq!(out[..len], *format!("{number:0width$}").as_bytes());
            let len = plain.print(1000_i64.wrapping_sub(number as i64), &mut out);
            assert_eq!(out[..len], *1000_i64.wrapping_sub(number as i64).to_string().as_bytes());
            let cents = number % 10_000_000;
            let printed = format!("{:.9}", (cents as f64 / 100.0) as f32).replace('.', "");
            assert_eq!(through_float(cents * 10_000_000, 1_000_000_000), printed.parse().unwrap());
        }
    }
}
