//! The permuted LCP array, with a flag on each *break* (an irreducible LCP value).
//!
//! Call the suffix sorted just before a position's suffix its neighbour (the Φ array). If a
//! position's neighbour is the previous position's neighbour plus 1, its LCP is one less, and both
//! suffixes follow the same symbol. All other positions are breaks, and only they need a
//! comparison. So one pass finds both the LCPs and the breaks, and each of its two steps can run on
//! two threads.

use std::hint::select_unpredictable;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bolz_index::{Buffer, IndexError, Symbol, common_prefix, prefetch, share};

use crate::Threads;
use crate::left_maximal::Boundary;

const CHUNK: usize = if cfg!(test) { 16 } else { 1 << u8::BITS };
const AHEAD: usize = 64;

pub(super) struct Boundaries {
    /// A [`Boundary`] for each position.
    pub(super) cells: Buffer<u32>,
    pub(super) longest_repeat: u32,
}

impl Boundaries {
    pub(super) fn new<S: Symbol>(
        text: &[S],
        suffixes: &[u32],
        threads: Threads,
    ) -> Result<Self, IndexError> {
        let mut cells = Buffer::zeroed(text.len())?;
        let split = if threads.count() > 1 { text.len() / 2 } else { 0 };
        if let Some(&least) = suffixes.first() {
            cells[least as usize] = text.len() as u32;
        }
        let shared = share(&mut cells);
        threads.join(
            || note_neighbours(&suffixes[..split], shared),
            || note_neighbours(&suffixes[split.saturating_sub(1)..], shared),
        );
        let (low, high) = cells.split_at_mut(split);
        let (left, right) = threads.join(|| measure(text, 0, low), || measure(text, split, high));
        Ok(Self { cells, longest_repeat: left.max(right) })
    }
}

/// Stores in the cell of each of `suffixes`, except the first, the suffix sorted just before it.
#[inline(never)]
fn note_neighbours(suffixes: &[u32], cells: &[AtomicU32]) {
    let note = |&[before, suffix]: &[u32; 2]| cells[suffix as usize].store(before, Relaxed);
    let coming = suffixes.get(AHEAD..).unwrap_or_default();
    for (pair, &later) in suffixes.array_windows().zip(coming) {
        prefetch(cells, later as usize);
        note(pair);
    }
    suffixes[coming.len()..].array_windows().for_each(note);
}

/// Replaces the neighbour in each cell with its [`Boundary`], and returns the largest LCP. The
/// cells start at position `first`.
fn measure<S: Symbol>(text: &[S], first: usize, cells: &mut [u32]) -> u32 {
    let mut expected = u32::MAX;
    let mut match_end = 0_usize;
    let mut depth_before = 0;
    let mut longest = 0;
    let mut breaks = [0_u8; CHUNK];
    for (start, cells) in (first..).step_by(CHUNK).zip(cells.chunks_mut(CHUNK)) {
        let mut count = 0;
        for (at, &neighbour) in cells.iter().enumerate() {
            prefetch(text, neighbour as usize);
            breaks[count % CHUNK] = at as u8;
            count += usize::from(neighbour != expected);
            expected = neighbour + 1;
        }
        for &at in &breaks[..count] {
            let position = start + usize::from(at);
            let cell = &mut cells[usize::from(at)];
            let depth = shared(text, position, *cell as usize, match_end.saturating_sub(position));
            (match_end, longest) = (position + depth as usize, longest.max(depth));
            *cell = Boundary::new(depth, true).0;
        }
        for (position, cell) in (start..).zip(cells) {
            // After an LCP of 0, the neighbours are consecutive only by chance, so this is a break.
            if !Boundary(*cell).is_break() & (depth_before == 0) {
                std::hint::cold_path();
                let depth = shared(text, position, *cell as usize, 0);
                (*cell, longest) = (Boundary::new(depth, true).0, longest.max(depth));
            }
            let inherited = u32::wrapping_sub(depth_before, 1);
            *cell = select_unpredictable(Boundary(*cell).is_break(), *cell, inherited);
            depth_before = Boundary(*cell).depth();
        }
    }
    longest
}

/// The LCP of the suffixes at `a` and `b`, which is at least `known`.
///
/// Skipping the known symbols keeps the total time linear. But most LCPs are short, and comparing
/// the first 16 bytes need not wait for the previous result.
#[inline(always)]
fn shared<S: Symbol>(text: &[S], a: usize, b: usize, known: usize) -> u32 {
    let bytes = |start: usize| bytemuck::cast_slice::<S, u8>(&text[start..]);
    let head = |start| bytes(start).first_chunk().copied().map(u128::from_le_bytes);
    match head(a).zip(head(b)) {
        Some((a, b)) if a != b => (a ^ b).trailing_zeros() / S::BITS,
        _ => known as u32 + common_prefix(bytes(a + known), bytes(b + known)) / (S::BITS / 8),
    }
}
