//! Decoding a field's tokens: the vector code first, and the portable code for the rest.

use bolz_codes::bits::BitSource;

use super::order::LaneOrder;
use super::reader::{LaneStates, MOST_LANES, Reader};
use super::tables::{TableLookup, Tables};
use crate::bolz::fitted::field::Lanes;
use crate::cpu::Cpu;

/// Decodes a field into `tokens`. On entry that holds the known part of each token's context, or
/// its stream if the field is sorted. Any bits decode to something.
pub(crate) fn decode(
    tables: &Tables,
    lanes: Lanes,
    source: &mut BitSource,
    tokens: &mut [u8],
    cpu: Cpu,
) {
    let (&TableLookup { has_known, own_width, own, ref starts }, log) =
        (&tables.lookup, tables.log());
    let order = LaneOrder::new(tokens.len(), lanes, own_width > 0);
    let (entries, starts) = (tables.entries(), starts.first_chunk());
    let reader = Reader { entries, log, order, has_known, own_width, own, starts };
    let mut current = LaneStates { states: [0; MOST_LANES], histories: [0; MOST_LANES] };
    current.states[..reader.order.lanes].fill_with(|| source.take(log));

    let done = cpu
        .simd()
        .map_or(0, |simd| super::simd::start(&reader, &mut current, source, tokens, simd));
    match reader.order.has_pieces {
        true => cpu.run(
            #[inline(always)]
            || reader.finish::<true>(done, &mut current, source, tokens),
        ),
        false => cpu.run(
            #[inline(always)]
            || reader.finish::<false>(done, &mut current, source, tokens),
        ),
    }
}
