//! zstd's Huffman codes for literals, and their descriptions (RFC 8878, 4.2).

use bolz_codes::bits::{BitSink, BitSource};
use bolz_codes::huffman;

use super::fse::{self, Encoder, Table};
use crate::error::Corrupt;

const LONGEST_CODEWORD: u8 = 11;
/// The most weights in the direct representation. FSE-compressed weights must take fewer bytes than
/// this.
const MOST_PLAIN: usize = 128;
const MOST_WEIGHT_LOG: u32 = 6;

/// Each byte's codeword length, which is 0 if it has none. The code is complete.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Huffman {
    pub(super) lengths: Vec<u8>,
    pub(super) description: Vec<u8>,
}

impl Huffman {
    /// The code that takes the fewest bits together with its description, if two different bytes or
    /// more occur. A lower limit on the lengths makes them more alike, and so cheaper to describe.
    pub(super) fn fit(counts: &[u32]) -> Option<Self> {
        let present = Some(counts.iter().filter(|&&count| count > 0).count())
            .filter(|&present| present > 1)?;
        let mut best = None::<(u64, Self)>;
        let mut limit = LONGEST_CODEWORD;
        while u32::from(limit) >= present.next_power_of_two().ilog2() {
            let lengths = huffman::lengths(counts, limit);
            limit = lengths.iter().max()? - 1;
            let Some(code) = describe(&lengths).map(|description| Self { lengths, description })
            else {
                continue;
            };
            let bits = code.bits(counts)? + 8 * code.description.len() as u64;
            if best.as_ref().is_some_and(|(least, _)| bits > *least) {
                break;
            }
            best = Some((bits, code));
        }
        best.map(|(_, code)| code)
    }

    /// The size in bits of the literals in `counts`, or `None` if one has no codeword.
    pub(super) fn bits(&self, counts: &[u32]) -> Option<u64> {
        let mut occurring = counts.iter().zip(&self.lengths).filter(|(count, _)| **count > 0);
        occurring.try_fold(0, |sum, (&count, &length)| {
            (length > 0).then(|| sum + u64::from(count) * u64::from(length))
        })
    }

    /// Encodes each of `parts` as one Huffman stream.
    pub(super) fn streams<'a>(&self, parts: impl Iterator<Item = &'a [u8]>) -> Vec<Vec<u8>> {
        // The longest codewords come first, from 0 up.
        let mut order: Vec<_> = (0..256).filter(|&byte| self.lengths[byte] > 0).collect();
        order.sort_by_key(|&byte| std::cmp::Reverse(self.lengths[byte]));
        let mut codewords = [0_u32; 256];
        let mut next = 0;
        for byte in order {
            let spare = u16::BITS - u32::from(self.lengths[byte]);
            codewords[byte] = next >> spare;
            next += 1 << spare;
        }
        let stream = |part: &[u8]| {
            let mut sink = BitSink::new();
            for byte in part.iter().rev().map(|&byte| usize::from(byte)) {
                sink.put(codewords[byte].into(), self.lengths[byte].into());
            }
            fse::close(sink)
        };
        parts.map(stream).collect()
    }

    /// Reads a Huffman tree description off the front of `bytes`.
    pub(super) fn read(bytes: &mut &[u8]) -> Result<Self, Corrupt> {
        let header = usize::from(*bytes.split_off_first().ok_or(Corrupt)?);
        let mut weights = match header.checked_sub(MOST_PLAIN - 1) {
            Some(count @ 1..) => {
                let pairs = bytes.split_off(..count.div_ceil(2)).ok_or(Corrupt)?;
                pairs.iter().flat_map(|pair| [pair >> 4, pair & 15]).take(count).collect()
            }
            _ => decode_weights(bytes.split_off(..header).ok_or(Corrupt)?)?,
        };
        // The last weight is implied: it completes the code.
        let sum: u32 = weights.iter().map(|&weight| (1 << weight) >> 1).sum();
        let longest = sum
            .checked_ilog2()
            .map(|log| log + 1)
            .filter(|&longest| longest <= LONGEST_CODEWORD.into())
            .ok_or(Corrupt)?;
        let rest =
            Some((1_u32 << longest) - sum).filter(|rest| rest.is_power_of_two()).ok_or(Corrupt)?;
        weights.push(rest.ilog2() as u8 + 1);
        weights.resize(256, 0);
        let lengths =
            weights.iter().map(|&weight| if weight == 0 { 0 } else { longest as u8 + 1 - weight });
        Ok(Self { lengths: lengths.collect(), description: Vec::new() })
    }
}

/// The shortest description of `lengths`, if one is short enough.
fn describe(lengths: &[u8]) -> Option<Vec<u8>> {
    let longest = lengths.iter().max()?;
    let last = lengths.iter().rposition(|&length| length > 0)?;
    let weights: Vec<_> = lengths[..last]
        .iter()
        .map(|&length| if length == 0 { 0 } else { longest + 1 - length })
        .collect();
    let pairs = weights.chunks(2).map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0));
    let plain = (last <= MOST_PLAIN)
        .then(|| [(MOST_PLAIN - 1 + last) as u8].into_iter().chain(pairs).collect());
    let coded =
        (MOST_WEIGHT_LOG - 1..=MOST_WEIGHT_LOG).filter_map(|log| encode_weights(&weights, log));
    plain.into_iter().chain(coded).min_by_key(Vec::len)
}

/// FSE-compresses `weights` with two interleaved states. The decoder stops where a state would read
/// past the end, so the table must have two symbols, or no state would ever read.
fn encode_weights(weights: &[u8], log: u32) -> Option<Vec<u8>> {
    let (others, &[before_last, last]) = weights.split_last_chunk()?;
    let mut counts = vec![0; usize::from(*weights.iter().max()?) + 1];
    weights.iter().for_each(|&weight| counts[usize::from(weight)] += 1);
    if counts[usize::from(last)] as usize == weights.len() {
        counts.push(1);
    }
    let table = Table::normalised(&counts, log);
    let mut sink = BitSink::new();
    let mut states = [before_last, last].map(|weight| Encoder::new(&table, weight));
    states.rotate_left(others.len() % 2);
    others.iter().enumerate().rev().for_each(|(at, &weight)| states[at % 2].put(weight, &mut sink));
    states.iter().rev().for_each(|state| state.finish(&mut sink));
    let bytes = [table.describe(), fse::close(sink)].concat();
    (bytes.len() < MOST_PLAIN).then(|| [&[bytes.len() as u8], &bytes[..]].concat())
}

fn decode_weights(mut bytes: &[u8]) -> Result<Vec<u8>, Corrupt> {
    let table = Table::read(&mut bytes, MOST_WEIGHT_LOG, usize::from(LONGEST_CODEWORD) + 1)?;
    let symbols = table.spread();
    let last = bytes.last().and_then(|last| last.checked_ilog2()).ok_or(Corrupt)?;
    let mut left = 8 * (bytes.len() as u64 - 1) + u64::from(last);
    let mut take = |count: u32| {
        left = left.checked_sub(count.into())?;
        Some(BitSource::new(bytes).at(left).take(count) as usize)
    };
    let mut states = [take(table.log).ok_or(Corrupt)?, take(table.log).ok_or(Corrupt)?];
    let mut weights = Vec::new();
    while weights.len() < 254 {
        let symbol = symbols[states[0]];
        weights.push(symbol);
        let number = usize::from(table.shares[usize::from(symbol)].unsigned_abs())
            + symbols[..states[0]].iter().filter(|&&own| own == symbol).count();
        let bits = table.log - number.ilog2();
        let Some(low) = take(bits) else { return Ok([weights, vec![symbols[states[1]]]].concat()) };
        states = [states[1], (number << bits) - symbols.len() + low];
    }
    Err(Corrupt)
}
