//! Choosing a BCJ filter: in machine code, absolute targets repeat more often than relative offsets.

use crate::filters::filter::{FOR_CODE, Filter};

/// The log2 of the size of each hash table of recent addresses.
const MEMORY_LOG: u32 = 12;
/// To start a range, targets must repeat more often by one part in `CLEAR_LEAD` and by `LEAST_LEAD`
/// times, so that chance does not turn a filter on in other data.
const CLEAR_LEAD: u64 = 4;
const LEAST_LEAD: u64 = 8;
/// Another filter must lead the current one by one part in this many to replace it. A change breaks
/// copies.
const SWITCH_MARGIN: u64 = 8;
/// The approximate bits that an instruction saves if its address has been seen before.
const BITS_A_REPEAT: u64 = 12;

/// Scores the BCJ filters. It keeps each one's recent offsets and targets from piece to piece.
#[derive(Default)]
pub(super) struct BcjScorer {
    seen: [[Vec<u32>; 2]; FOR_CODE.len()],
    copy: Vec<u8>,
}

impl BcjScorer {
    /// The BCJ filter that gains most on `piece`, if one saves more than `min_saving` bits. The
    /// piece is at position `start`, and `last` is the previous piece's filter.
    pub(super) fn best(
        &mut self,
        piece: &[u8],
        start: usize,
        last: Option<Filter>,
        min_saving: u64,
    ) -> Option<Filter> {
        let log = MEMORY_LOG.min((piece.len() | 2).ilog2());
        let lead = |(filter, seen): (Filter, &mut [Vec<u32>; 2])| {
            seen.iter_mut().for_each(|seen| seen.resize(seen.len().max(1 << log), 0));
            let mut repeats = [0, 0];
            piece.clone_into(&mut self.copy);
            filter.apply(&mut self.copy, start, |offset, target| {
                for ((seen, repeats), value) in
                    seen.iter_mut().zip(&mut repeats).zip([offset, target])
                {
                    let slot =
                        (value.wrapping_mul(0x9e37_79b1) >> (32 - seen.len().ilog2())) as usize;
                    *repeats += u64::from(std::mem::replace(&mut seen[slot], value) == value);
                }
            });
            let [offsets, targets] = repeats;
            let lead = targets.checked_sub(offsets + min_saving / BITS_A_REPEAT + 1)?;
            match last == Some(filter) {
                true => Some((lead + lead / SWITCH_MARGIN, filter)),
                false => (lead >= offsets / CLEAR_LEAD + LEAST_LEAD).then_some((lead, filter)),
            }
        };
        let leads: Vec<_> = FOR_CODE.into_iter().zip(&mut self.seen).filter_map(lead).collect();
        leads.into_iter().rev().max_by_key(|(lead, _)| *lead).map(|(_, filter)| filter)
    }
}
