//! The tANS decoder with eight lanes to a vector.
//!
//! A token for each of eight lanes takes one gather from the tables, and one more if there is a
//! context map. The lanes read 96 bits at most, so one load holds them all, and a shuffle hands
//! each lane its bytes. With 32 lanes, four vectors are in flight, which hides the latency of the
//! gathers.
#![allow(unsafe_code)]

use std::array::from_fn;

use bolz_codes::bits::BitSource;

use super::order::GROUP;
use super::reader::{LaneStates, Reader};
use super::tables::DecodeEntry;
use crate::bolz::fitted::field::MOST_LOG;
use crate::bolz::section::literals::MOST_CONTEXTS;
use crate::cpu::{Simd, U32x8};

const WIDTH: usize = 8;
/// The bytes that one vector's bits are taken from.
const WINDOW: usize = 16;

/// Decodes the first rounds if the lanes fill vectors. Returns how many.
pub(super) fn start(
    reader: &Reader,
    current: &mut LaneStates,
    source: &mut BitSource,
    tokens: &mut [u8],
    simd: Simd,
) -> usize {
    macro_rules! run {
        ($($shape:literal),*) => {
            simd.run(
                #[inline(always)]
                || rounds::<$($shape),*>(reader, current, source, tokens, simd),
            )
        };
    }
    macro_rules! with {
        ($vectors:literal) => {
            match (reader.has_known, reader.order.has_pieces, reader.starts.is_some()) {
                (false, false, _) => run!($vectors, false, false, false),
                (true, false, false) => run!($vectors, true, false, false),
                (true, false, true) => run!($vectors, true, false, true),
                (false, true, false) => run!($vectors, false, true, false),
                (false, true, true) => run!($vectors, false, true, true),
                (true, true, _) => run!($vectors, true, true, true),
            }
        };
    }
    match reader.order.lanes / WIDTH {
        1 => with!(1),
        4 => with!(4),
        _ => 0,
    }
}

/// Decodes whole groups of rounds, and returns how many rounds. It stops before the last group, or
/// where a load might pass the end of the bits.
#[inline(always)]
fn rounds<
    const VECTORS: usize,
    const HAS_KNOWN: bool,
    const LOOKS_BACK: bool,
    const IS_MAPPED: bool,
>(
    reader: &Reader,
    current: &mut LaneStates,
    source: &mut BitSource,
    tokens: &mut [u8],
    simd: Simd,
) -> usize {
    let Reader { entries: tables, order, log, own_width, own, .. } = *reader;
    let bytes = source.bytes();
    let starts = reader.starts.unwrap_or(&[0; MOST_CONTEXTS]);
    assert!(order.lanes == VECTORS * WIDTH && order.rounds <= tokens.len() / order.lanes);
    assert!(tokens.len().max(tables.len()) < 1 << 30 && log <= MOST_LOG);
    let last_entry = simd.splat(tables.len().checked_sub(1).expect("there is a table") as u32);
    let pieces = simd.u32x8(from_fn(|lane| (lane * order.rounds) as u32));
    let vectors = |lanes: &[u32]| -> [U32x8; VECTORS] {
        from_fn(|vector| simd.u32x8(lanes.as_chunks().0[vector]))
    };
    let mut states = vectors(&current.states);
    let mut histories = vectors(&current.histories);

    let reach = GROUP * order.lanes * MOST_LOG as usize / 8 + WINDOW;
    let mut bit = source.position() as usize;
    let mut round = 0;
    let tokens = tokens.as_mut_ptr();
    while round + GROUP < order.rounds && bit / 8 + reach <= bytes.len() {
        // If lanes take pieces, each holds its next four known bytes in a word, and shifts its
        // tokens in as it uses those up.
        let piece = |vector: usize| tokens.wrapping_add(vector * WIDTH * order.rounds + round);
        let mut words = [simd.splat(0); VECTORS];
        for (vector, words) in words.iter_mut().enumerate().filter(|_| LOOKS_BACK && HAS_KNOWN) {
            // SAFETY: lane `l` reads four bytes at `l * rounds + round`. By the loop's condition
            // they end before `lanes * rounds`, which is at most `tokens.len()`. That is below
            // 2^30, as asserted.
            *words = unsafe { pieces.gather::<1>(piece(vector)) };
        }
        for round in round..round + GROUP {
            // Each stage is done for all vectors before the next, or the processor would not see
            // far enough ahead to overlap them.
            let in_order = |vector: usize| {
                tokens.wrapping_add((round * VECTORS + vector) * WIDTH).cast::<[u8; WIDTH]>()
            };
            let mut entries = [simd.splat(0); VECTORS];
            for (vector, table_starts) in entries.iter_mut().enumerate() {
                let mut contexts = match (HAS_KNOWN, LOOKS_BACK) {
                    (false, _) => simd.splat(0),
                    // SAFETY: `round < rounds`, so these eight bytes end within `lanes * rounds`,
                    // which is at most `tokens.len()`.
                    (true, false) => simd.widen(unsafe { in_order(vector).read() }),
                    (true, true) => (words[vector] & 0xff) << own_width,
                };
                for &(shift, mask) in &own[..usize::from(LOOKS_BACK) << usize::from(IS_MAPPED)] {
                    contexts = contexts | histories[vector] >> shift & mask;
                }
                *table_starts = match IS_MAPPED {
                    // SAFETY: the mask keeps each index below `MOST_CONTEXTS`, the length of
                    // `starts`.
                    true => unsafe {
                        (contexts & (MOST_CONTEXTS as u32 - 1)).gather::<4>(starts.as_ptr().cast())
                    },
                    false => contexts << log,
                };
            }
            for (entries, &states) in entries.iter_mut().zip(&states) {
                let places = (*entries + states).min(last_entry);
                // SAFETY: the `min` keeps each index within the slice, whose length is asserted to
                // be below 2^30. An entry is a transparent `u32`.
                *entries = unsafe { places.gather::<4>(tables.as_ptr().cast()) };
            }
            for (&entries, states) in entries.iter().zip(&mut states) {
                // SAFETY: only `tables.rs` can make an entry, and none reads more than `MOST_LOG`
                // bits. So this group's loads end within `reach` bytes of where it began, and the
                // loop's condition keeps those within `bytes`.
                let window = unsafe { &*bytes.as_ptr().add(bit / 8).cast::<[u8; WINDOW]>() };
                let counts = entries >> DecodeEntry::BITS_SHIFT & 15;
                *states =
                    (entries >> DecodeEntry::BASE_SHIFT) + counts.read_short(window, &mut bit);
            }
            for (vector, &entries) in entries.iter().enumerate() {
                if LOOKS_BACK {
                    histories[vector] =
                        histories[vector] << 8 | entries >> DecodeEntry::OWN_SHIFT & 0xff;
                    words[vector] = words[vector] >> 8 | entries << 24;
                } else {
                    // SAFETY: `round < rounds`, so these eight bytes end within `lanes * rounds`,
                    // which is at most `tokens.len()`.
                    unsafe { in_order(vector).write(entries.narrow()) };
                }
            }
        }
        for (vector, &words) in words.iter().enumerate().filter(|_| LOOKS_BACK) {
            for (lane, word) in words.to_array().into_iter().enumerate() {
                // SAFETY: `round + GROUP < rounds`, so these four bytes lie in the lane's piece,
                // which ends within `lanes * rounds <= tokens.len()`.
                unsafe {
                    piece(vector).add(lane * order.rounds).cast::<u32>().write_unaligned(word)
                };
            }
        }
        round += GROUP;
    }
    *source = source.at(bit as u64);
    for vector in 0..VECTORS {
        current.states.as_chunks_mut().0[vector] = states[vector].to_array();
        current.histories.as_chunks_mut().0[vector] = histories[vector].to_array();
    }
    round
}
