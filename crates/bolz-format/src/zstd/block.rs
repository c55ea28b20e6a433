//! Encoding one block (RFC 8878, 3.1.1.2 and 3.1.1.3).

use bolz_codes::bits::BitSink;
use bolz_sssp::Sequence;

use super::fse::{self, Encoder};
use super::huffman::Huffman;
use super::symbols::{Coded, Counts, LENGTH, OFFSET, RUN};
use super::tables::{Mode, Pick, State};
use crate::settings::Bits;

/// `RAW`, `RLE` and `COMPRESSED` are types of both blocks and literals sections. Only literals are
/// `TREELESS`.
const RAW: u64 = 0;
const RLE: u64 = 1;
const COMPRESSED: u64 = 2;
const TREELESS: u64 = 3;
/// The bytes of a block's header.
pub(super) const HEADER: usize = 3;
/// The fewest literals that are split into four Huffman streams.
const FOUR_STREAMS: usize = 1 << 10;
/// libzstd up to 1.4.0 refuses a block with fewer bytes than this after its count of sequences.
const FEWEST_CODE_BYTES: usize = 4;
/// libzstd up to 1.3.4 refuses a block with fewer bytes than this from its last FSE table
/// description on.
const FEWEST_TABLE_BYTES: usize = 4;
/// An accuracy log that meets [`FEWEST_TABLE_BYTES`]: the description takes two bytes, and so do
/// the bits that hold the first state.
const SAFE_LOG: u32 = 8;

/// A block's content, with a parse whose runs and lengths fit in a block.
pub(super) struct Block<'a> {
    pub(super) text: &'a [u8],
    pub(super) sequences: Vec<Sequence>,
}

/// For each field that is due a new table, the counts of all blocks that the table is meant for.
pub(super) type Plan = [Option<Vec<u32>>; 4];

fn number(value: u64, bytes: usize) -> Vec<u8> {
    value.to_le_bytes()[..bytes].to_vec()
}

/// An empty raw block that is marked as the last.
pub(super) fn empty_last() -> Vec<u8> {
    number(1 | RAW << 1, HEADER)
}

impl Block<'_> {
    /// Appends the block to `out` as raw, RLE or compressed, whichever is smallest. Only a
    /// compressed one changes the tables and offsets of `state`, and has bits to return.
    pub(super) fn write(
        &self,
        plan: &Plan,
        state: &mut State,
        is_last: bool,
        out: &mut Vec<u8>,
    ) -> Option<Bits> {
        // The zstd command up to 1.4.3 fails on a first block that is RLE, if others follow.
        let may_be_rle = !std::mem::take(&mut state.is_fresh) || is_last;
        let mut after = state.clone();
        let mut literals = Vec::new();
        let mut rest = self.text;
        let mut counts = Counts::NONE;
        let code = |sequence: &Sequence| {
            literals.extend(&rest[..sequence.run as usize]);
            rest = &rest[(sequence.run + sequence.length) as usize..];
            after.offsets.code(sequence)
        };
        let codes: Vec<_> = self.sequences.iter().map(code).collect();
        literals.extend(rest);
        counts.add_literals(&literals);
        codes.iter().for_each(|&codes| counts.add_codes(codes));

        let mut body =
            write_literals(&literals, &counts.literals, plan[3].as_deref(), &mut after.huffman);
        let own_code = after.huffman.as_ref().filter(|_| u64::from(body[0] & 3) == COMPRESSED);
        let tables = 8 * own_code.map_or(0, |code| code.description.len() as u64);
        let mut bits = Bits { literals: 8 * body.len() as u64 - tables, tables, ..Bits::default() };
        bits += write_sequences(&codes, &counts, plan, &mut after, &mut body);
        let (kind, size, body) = match self.text {
            [first, others @ ..] if may_be_rle && others.iter().all(|byte| byte == first) => {
                (RLE, self.text.len(), &self.text[..1])
            }
            text if text.len() <= body.len() => (RAW, text.len(), text),
            _ => {
                *state = after;
                (COMPRESSED, body.len(), &body[..])
            }
        };
        out.extend(number(u64::from(is_last) | kind << 1 | (size as u64) << 3, HEADER));
        out.extend(body);
        (kind == COMPRESSED).then_some(bits)
    }
}

fn write_literals(
    literals: &[u8],
    counts: &[u32],
    planned: Option<&[u32]>,
    before: &mut Option<Huffman>,
) -> Vec<u8> {
    let len = literals.len() as u64;
    let header = |kind: u64| match len {
        ..32 => number(kind | len << 3, 1),
        32..4096 => number(kind | 1 << 2 | len << 4, 2),
        _ => number(kind | 3 << 2 | len << 4, 3),
    };
    if len > 0 && counts.contains(&(len as u32)) {
        return [header(RLE), vec![literals[0]]].concat();
    }
    let raw = [&header(RAW), literals].concat();
    let planned = planned.filter(|planned| planned.iter().zip(counts).all(|(all, own)| all >= own));
    let bits_before = before.as_ref().and_then(|code| code.bits(planned.unwrap_or(counts)));
    let is_better = |own: &Huffman| {
        bits_before.is_none_or(|before| {
            own.bits(planned.unwrap_or(counts))
                .is_some_and(|bits| bits + 8 * (own.description.len() as u64) < before)
        })
    };
    let own = (planned.is_some() || bits_before.is_none())
        .then(|| Huffman::fit(planned.unwrap_or(counts)))
        .flatten()
        .filter(is_better);
    let Some(code) =
        own.as_ref().or(before.as_ref().filter(|_| bits_before.is_some())).filter(|_| len > 0)
    else {
        return raw;
    };

    let streams = code.streams(literals.chunks(if literals.len() < FOUR_STREAMS {
        FOUR_STREAMS
    } else {
        literals.len().div_ceil(4)
    }));
    let mut body = own.as_ref().map_or(Vec::new(), |own| own.description.clone());
    streams[..streams.len() - 1]
        .iter()
        .for_each(|stream| body.extend(number(stream.len() as u64, 2)));
    body.extend(streams.concat());
    let (format, bits, bytes) = match len {
        ..0x400 => (0, 10, 3),
        0x400..0x4000 => (2, 14, 4),
        _ => (3, 18, 5),
    };
    if bytes + body.len() >= raw.len() {
        return raw;
    }
    let kind = if own.is_some() { COMPRESSED } else { TREELESS };
    *before = own.or(before.take());
    [number(kind | format << 2 | len << 4 | (body.len() as u64) << (4 + bits), bytes), body]
        .concat()
}

fn write_sequences(
    codes: &[[Coded; 3]],
    counts: &Counts,
    plan: &Plan,
    state: &mut State,
    out: &mut Vec<u8>,
) -> Bits {
    match codes.len() {
        count @ ..0x80 => out.push(count as u8),
        count @ ..0x7f00 => out.extend((0x8000 | count as u16).to_be_bytes()),
        count => out.extend(number(0xff | (count as u64 - 0x7f00) << 8, 3)),
    }
    let start = out.len();
    let mut before = state.tables.clone();
    let mut least_log = 0;
    loop {
        let (last_table, bits) = write_codes(codes, counts, plan, least_log, state, out);
        if (1..FEWEST_CODE_BYTES).contains(&(out.len() - start)) {
            // Without repeat mode, any three tables take enough bytes.
            before = Default::default();
        } else if last_table.is_some_and(|at| out.len() - at < FEWEST_TABLE_BYTES) {
            least_log = SAFE_LOG;
        } else {
            return bits;
        }
        out.truncate(start);
        state.tables = before.clone();
    }
}

/// Writes the compression modes, the FSE tables and the bitstream of `codes`, if there are any. A
/// described table has an accuracy log of `least_log` or more. Returns where the last one starts, and where the bits go.
fn write_codes(
    codes: &[[Coded; 3]],
    counts: &Counts,
    plan: &Plan,
    least_log: u32,
    state: &mut State,
    out: &mut Vec<u8>,
) -> (Option<usize>, Bits) {
    let Some((last, others)) = codes.split_last() else { return Default::default() };
    let mut last_table = None;
    let modes = out.len();
    out.push(0);
    let mut encoders = [RUN, OFFSET, LENGTH].map(|field| {
        let own = &counts.codes[field];
        let before = &mut state.tables[field];
        // If an earlier block fell back to raw or RLE, the repeat offsets differ from the plan's.
        let planned = plan[field]
            .as_deref()
            .filter(|planned| planned.iter().zip(own).all(|(all, own)| all >= own));
        let (mode, mut table) = match before.take() {
            Some(table) if plan[field].is_none() && table.price(own).is_some() => {
                (Mode::Repeat, table)
            }
            table => {
                let Pick { mode, table, .. } =
                    Pick::best(field, planned.unwrap_or(own), table.as_ref());
                (mode, table)
            }
        };
        out[modes] |= (mode as u8) << (6 - 2 * field);
        if mode == Mode::Compressed {
            last_table = Some(out.len());
            table.raise_log(least_log);
        }
        if let Mode::Rle | Mode::Compressed = mode {
            out.extend(table.describe());
        }
        Encoder::new(before.insert(table), last[field].code)
    });

    let mut sink = BitSink::new();
    let put_extra = |codes: &[Coded; 3], sink: &mut BitSink| {
        [RUN, LENGTH, OFFSET]
            .into_iter()
            .for_each(|field| sink.put(codes[field].extra.into(), codes[field].bits.into()));
    };
    put_extra(last, &mut sink);
    let mut distances: u64 = codes.iter().map(|codes| u64::from(codes[OFFSET].bits)).sum();
    for codes in others.iter().rev() {
        let before = sink.bits();
        encoders[OFFSET].put(codes[OFFSET].code, &mut sink);
        distances += sink.bits() - before;
        [LENGTH, RUN]
            .into_iter()
            .for_each(|field| encoders[field].put(codes[field].code, &mut sink));
        put_extra(codes, &mut sink);
    }
    let bits = Bits {
        lengths: sink.bits() - distances,
        distances,
        tables: 8 * (out.len() - modes) as u64,
        ..Bits::default()
    };
    [LENGTH, OFFSET, RUN].into_iter().for_each(|field| encoders[field].finish(&mut sink));
    out.extend(fse::close(sink));
    (last_table, bits)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::zstd::fse::Table;
    use crate::zstd::symbols::Offsets;
    use crate::zstd::tables::MOST_LOGS;

    /// Runs of one letter each make the shortest tables and bit streams there are.
    #[test]
    fn old_decoders_find_enough_bytes_after_the_count_and_after_each_table() {
        let mut described = 0;
        for seed in 0..3000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (mut text, mut sequences) = (Vec::new(), Vec::new());
            for letter in (b'A'..).take(rng.usize(1..12)) {
                let [run, length] = [1, 3].map(|least| least + u32::from(rng.u8(..6) == 0));
                text.extend(std::iter::repeat_n(letter, (run + length) as usize));
                sequences.push(Sequence { run, length, distance: 1 });
            }
            let mut offsets = Offsets::FIRST;
            let counts = Counts::of(&text, &sequences, &mut offsets.clone());
            let codes: Vec<_> = sequences.iter().map(|own| offsets.code(own)).collect();
            let mut out = Vec::new();
            write_sequences(&codes, &counts, &Plan::default(), &mut State::default(), &mut out);

            assert!(out[1..].len() >= FEWEST_CODE_BYTES);
            let mut rest = &out[2..];
            for field in [RUN, OFFSET, LENGTH] {
                let mode = out[1] >> (6 - 2 * field) & 3;
                if mode == Mode::Rle as u8 {
                    rest = &rest[1..];
                } else if mode == Mode::Compressed as u8 {
                    assert!(rest.len() >= FEWEST_TABLE_BYTES, "seed {seed}");
                    Table::read(&mut rest, MOST_LOGS[field], 53).unwrap();
                    described += 1;
                }
            }
        }
        assert!(described > 100);
    }
}
