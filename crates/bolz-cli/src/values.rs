//! Sizes, suffixes and pairs of codes as people type and read them.

use std::fmt;

use bolz_format::Favor;
use bolz_sssp::Code;

const UNITS: [&str; 5] = ["B", "KiB", "MiB", "GiB", "TiB"];

/// Reads `65536`, `64k`, `64KB`, `64KiB` or `32M`, in any letter case. Units are powers of 1024.
pub(crate) fn parse_size(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_ascii_lowercase();
    let (digits, unit) = lower.split_at(lower.bytes().take_while(u8::is_ascii_digit).count());
    let power = match unit.trim_start().as_bytes() {
        [] | [b'b'] => Some(0),
        [prefix] | [prefix, b'b' | b'i'] | [prefix, b'i', b'b'] => {
            b"kmgt".iter().position(|known| known == prefix).map(|place| place + 1)
        }
        _ => None,
    };
    let power = power.filter(|_| !digits.is_empty());
    let power = power.ok_or("expected a size, as in 65536, 64K or 32MiB")?;
    let size = digits.parse::<u64>().ok().and_then(|number| number.checked_mul(1 << (10 * power)));
    size.ok_or_else(|| "that is too large".to_owned())
}

/// Reads `size`, `balance`, `speed`, or a rate such as `200M` or `200MB/s`.
pub(crate) fn parse_favor(text: &str) -> Result<Favor, String> {
    match text.to_ascii_lowercase().as_str() {
        "size" => Ok(Favor::Size),
        "balance" => Ok(Favor::Balance),
        "speed" => Ok(Favor::Speed),
        rate => parse_size(rate.strip_suffix("/s").unwrap_or(rate))
            .map(Favor::Rate)
            .map_err(|_| "expected size, balance, speed, or bytes a second as in 200M".to_owned()),
    }
}

/// The value of `--range`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub(crate) start: u64,
    pub(crate) len: u64,
}

/// Reads a range such as `1M:4K`. `1M:` and `1M` mean everything from 1M on.
pub(crate) fn parse_range(text: &str) -> Result<Part, String> {
    let (start, len) = text.split_once(':').unwrap_or((text, ""));
    let len = if len.is_empty() { Ok(u64::MAX) } else { parse_size(len) };
    let part = parse_size(start).and_then(|start| Ok(Part { start, len: len? }));
    part.map_err(|_| {
        "expected a start and a length, as in 1M:4K, or 1M: for all from there on".to_owned()
    })
}

/// Reads `80` or `80%`.
pub(crate) fn parse_percent(text: &str) -> Result<u32, String> {
    let percent =
        text.strip_suffix('%').unwrap_or(text).parse().ok().filter(|&percent| percent > 0);
    percent.ok_or_else(|| "expected a whole percentage above 0, as in 80".to_owned())
}

pub(crate) fn parse_suffix(text: &str) -> Result<String, String> {
    let is_sound = !text.is_empty() && !text.contains(std::path::is_separator);
    is_sound
        .then(|| text.to_owned())
        .ok_or_else(|| "expected the end of a name, as in .lz".to_owned())
}

/// Formats `bytes` as an option's value, such as `64K`, rounded up to a whole unit.
pub(crate) fn size_argument(bytes: u64) -> String {
    match bytes {
        0..1024 => bytes.to_string(),
        1024..0x10_0000 => format!("{}K", bytes.div_ceil(1 << 10)),
        _ => format!("{}M", bytes.div_ceil(1 << 20)),
    }
}

/// A count of bytes that displays for people, to three or four digits.
pub(crate) struct Size(pub(crate) u64);

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power = (self.0.max(1).ilog(1024) as usize).min(UNITS.len() - 1);
        let value = self.0 as f64 / (1_u64 << (10 * power)) as f64;
        let decimals = if power == 0 { 0 } else { 1 + usize::from(value < 10.0) };
        write!(f, "{value:.decimals$} {}", UNITS[power])
    }
}

/// The value of `--codes`: one code or two. LZ78 needs only the first.
#[derive(Clone, Debug)]
pub(crate) struct Codes {
    pub(crate) first: Code,
    pub(crate) second: Option<Code>,
}

pub(crate) fn parse_codes(text: &str) -> Result<Codes, String> {
    let codes: Result<Vec<Code>, _> = text.split(',').map(str::parse).collect();
    match &codes.map_err(|error| error.to_string())?[..] {
        [first] => Ok(Codes { first: first.clone(), second: None }),
        [first, second] => Ok(Codes { first: first.clone(), second: Some(second.clone()) }),
        _ => Err("expected two codes, as in gamma,delta".to_owned()),
    }
}

impl fmt::Display for Codes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.first)?;
        self.second.iter().try_for_each(|second| write!(f, ",{second}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_in_every_spelling() {
        for text in ["65536", "65536b", "64k", "64K", "64kB", "64KiB", "64KIB", "64 Ki"] {
            assert_eq!(parse_size(text), Ok(65536), "{text}");
        }
        for text in ["", "K", "-1", "1.5M", "3X", "1KK", "99999999999T"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_suggested_size_is_never_too_small() {
        for bytes in [0, 1023, 1025, (1 << 20) - 1, (1 << 20) + 1, 5 << 30] {
            assert!(parse_size(&size_argument(bytes)).unwrap() >= bytes);
        }
    }
}
