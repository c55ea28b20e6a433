//! Reading a field's tokens.

use bolz_codes::bits::BitSource;

use super::reader::{MOST_LANES, Progress, Reader};
use super::tables::Tables;
use super::turns::Turns;
use crate::bolz::fitted::field::Codes;
use crate::bolz::section::literals::MOST_CONTEXTS;
use crate::cpu::Cpu;

/// Fills `tokens`, whose places hold the known parts of their contexts as [`Codes::terms`] gives
/// them, or their streams if the field is sorted. Any bits decode to something.
pub(crate) fn decode(
    codes: &Codes,
    tables: &Tables,
    source: &mut BitSource,
    tokens: &mut [u8],
    cpu: Cpu,
) {
    let (selector, log) = (codes.selector, tables.log());
    let starts = (codes.is_mapped() && !selector.is_sorted()).then(|| {
        let mut starts = [0; MOST_CONTEXTS];
        starts
            .iter_mut()
            .zip(&codes.map)
            .for_each(|(start, &table)| *start = u32::from(table) << log);
        starts
    });
    let mut own = selector.shifted_terms().filter_map(|(term, shift)| {
        let mask = if starts.is_some() { ((1 << term.width) - 1) << shift } else { 0xff };
        Some((8 * (term.own_lag()? as u32 - 1), mask))
    });
    let own_width = selector.own_width();
    let reader = Reader {
        steps: tables.steps(),
        log,
        turns: Turns::new(tokens.len(), codes.lanes, own_width > 0),
        has_known: selector.width() > own_width,
        own_width,
        own: std::array::from_fn(|_| own.next().unwrap_or_default()),
        starts: starts.as_ref(),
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
