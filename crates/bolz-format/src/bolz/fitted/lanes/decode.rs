//! Reading a field's tokens.

use bolz_codes::bits::BitSource;

use super::reader::{MOST_LANES, Progress, Reader};
use super::tables::{Picking, Tables};
use super::turns::Turns;
use crate::bolz::fitted::field::Lanes;
use crate::cpu::Cpu;

/// Fills `tokens`, whose places hold the known parts of their contexts, or their streams if the field
/// is sorted. Any bits decode to something.
pub(crate) fn decode(
    tables: &Tables,
    lanes: Lanes,
    source: &mut BitSource,
    tokens: &mut [u8],
    cpu: Cpu,
) {
    let (&Picking { has_known, own_width, own, ref starts }, log) = (&tables.picking, tables.log());
    let turns = Turns::new(tokens.len(), lanes, own_width > 0);
    let reader = Reader {
        steps: tables.steps(),
        log,
        turns,
        has_known,
        own_width,
        own,
        starts: starts.first_chunk(),
    };
    let mut progress = Progress { states: [0; MOST_LANES], histories: [0; MOST_LANES] };
    progress.states[..reader.turns.lanes].fill_with(|| source.take(log));

    #[cfg(target_arch = "x86_64")]
    let done = super::avx2::start(&reader, &mut progress, source, tokens, cpu);
    #[cfg(not(target_arch = "x86_64"))]
    let done = 0;
    match reader.turns.has_pieces {
        true => cpu.run(
            #[inline(always)]
            || reader.finish::<true>(done, &mut progress, source, tokens),
        ),
        false => cpu.run(
            #[inline(always)]
            || reader.finish::<false>(done, &mut progress, source, tokens),
        ),
    }
}
