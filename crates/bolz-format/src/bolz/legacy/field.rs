//! Reading one field of kind 4: its context function, its context map and its tANS streams.

use std::ops::Range;

use bolz_codes::ans;
use bolz_codes::bits::BitSource;

use super::context::ContextFunction;
use crate::cpu::Cpu;
use crate::error::{Corrupt, Refusal};

/// How a field's tokens are sorted into streams.
pub(super) struct Field {
    pub(super) context_fn: ContextFunction,
    /// The context map: each context's stream.
    pub(super) map: [u8; 256],
    pub(super) streams: Vec<Range<u32>>,
}

impl Field {
    /// Reads a field's header, and decodes its streams one after another into `tokens`, which must
    /// not be empty.
    pub(super) fn read(
        source: &mut BitSource,
        tokens: &mut [u8],
        decoder: &mut ans::Decoder,
        cpu: Cpu,
    ) -> Result<Self, Refusal> {
        let context_fn = ContextFunction::read(source)?;
        let mut field = Self { context_fn, map: [0; 256], streams: Vec::new() };
        let streams =
            if context_fn == ContextFunction::None { 1 } else { field.read_map(source)? };
        let order = (tokens.len() / streams + 1).ilog2();
        let mut start = 0;
        for stream in 1..=streams {
            let len = if stream == streams {
                tokens.len() - start
            } else {
                source.take_golomb(order) as usize
            };
            let tokens = tokens[start..].get_mut(..len).ok_or(Corrupt)?;
            if len > 0 && !suits_its_tokens(source, len) {
                return Err(Refusal::CostlyTables);
            }
            cpu.run(
                #[inline(always)]
                || decoder.decode(source, tokens),
            )
            .map_err(|_| Corrupt)?;
            field.streams.push(start as u32..(start + len) as u32);
            start += len;
        }
        Ok(field)
    }

    /// Reads the context map, and returns the number of streams.
    fn read_map(&mut self, source: &mut BitSource) -> Result<usize, Corrupt> {
        let streams = source.take(6) + 1;
        let mut unmapped = &mut self.map[..];
        while !unmapped.is_empty() {
            let stream = source.take(streams.next_power_of_two().ilog2());
            let run = unmapped.split_off_mut(..=source.take_golomb(0).min(256) as usize);
            run.filter(|_| stream < streams).ok_or(Corrupt)?.fill(stream as u8);
        }
        Ok(streams as usize)
    }
}

/// Whether the tANS table that `source` starts with has at most two states for each of its
/// `tokens`.
///
/// That holds for every table of [`ans::encode`], which takes at most 2^(log n + 1) states, where n
/// is the number of tokens or of distinct tokens.
fn suits_its_tokens(source: &BitSource, tokens: usize) -> bool {
    let log_of_states = { *source }.take(4);
    log_of_states <= tokens.ilog2() + 1
}
