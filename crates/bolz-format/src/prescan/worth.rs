//! What short copies would save in one piece, judged by the matches at its anchors.
//!
//! A small alphabet gives many matches by chance, which cost as much as their literals. So a match
//! saves the price of its bytes, each priced by its frequency at its position modulo 4, less the price
//! of a copy.

use std::ops::Range;

use bolz_codes::price::{self, BIT};

use super::anchors::{KEY, SPACING};

/// The number of 4-byte words sampled for the byte frequencies.
const WORDS: usize = 1 << 10;
/// A shorter piece has too few anchors to judge by.
const SHORTEST_PIECE: usize = 1 << 15;
/// The least entropy of a key, in bits. Below it, a key's last occurrence is seldom a true repeat.
const LEAST_KEY_BITS: u64 = 24;
/// A copy's cost in bits beyond its distance, with a margin so that chance matches seldom pay.
const COPY_BITS: u32 = 12;
/// A longer match counts as this long. It is recorded anyway, but suggests shorter ones that are not.
const LONGEST: usize = 16;

pub(super) struct GainEstimate<'a> {
    text: &'a [u8],
    prices: [[u16; 256]; 4],
    /// The price of the whole piece as literals. `saved` is how much of it copies would save.
    plain: u64,
    saved: u64,
}

impl<'a> GainEstimate<'a> {
    /// Starts an estimate for `piece`. `None` if the piece is too short or its keys have too little entropy.
    pub(super) fn new(text: &'a [u8], piece: Range<usize>) -> Option<Self> {
        let words = Some(text[piece.clone()].as_chunks::<4>().0)
            .filter(|_| piece.len() >= SHORTEST_PIECE)?;
        let mut counts = [[0; 256]; 4];
        // An odd step samples every word position of a wider record.
        for word in words.iter().step_by((words.len() / WORDS - 1) | 1).take(WORDS) {
            counts.iter_mut().zip(word).for_each(|(counts, &byte)| counts[usize::from(byte)] += 1);
        }
        let word = counts.iter().map(|counts| price::entropy(counts)).sum::<u64>() / WORDS as u64;
        let prices = counts.map(|counts| {
            counts.map(|count| price::of(u64::from(count) + 1, WORDS as u64 + 1) as u16)
        });
        let can_tell = word * KEY as u64 / 4 >= LEAST_KEY_BITS * u64::from(BIT);
        can_tell.then_some(Self { text, prices, plain: word * words.len() as u64, saved: 0 })
    }

    #[inline]
    pub(super) fn add(&mut self, found: Range<usize>, distance: u32) {
        let counted = found.start..found.end.min(found.start + LONGEST);
        let spelled: u32 = counted
            .clone()
            .map(|at| u32::from(self.prices[at % 4][usize::from(self.text[at])]))
            .sum();
        let saved = spelled.saturating_sub((distance.ilog2() + COPY_BITS) * BIT);
        // Scale up for the matches of this length that contain no anchor.
        self.saved += u64::from(saved * SPACING / (counted.len() as u32 - 3));
    }

    pub(super) fn thousandths(&self) -> u32 {
        (1000 * self.saved / self.plain) as u32
    }
}
