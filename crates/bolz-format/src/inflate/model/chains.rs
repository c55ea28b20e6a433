//! Hash chains, as in zlib: each position that is entered links to the last one before it with the same hash.

use super::{Family, Model};
use crate::inflate::syntax::{LONGEST, WINDOW};

/// Positions are kept as *stamps*, which only grow. A step of this many puts all earlier ones out of reach, so that a
/// new stream needs no table cleared.
const OUT_OF_REACH: u32 = 1 << 17;
/// The multiplier of Go's hashes.
pub(super) const MULTIPLIER: u32 = 0x1e35_a7bd;

/// The length of the copy at `at` from `distance` back.
#[cfg_attr(not(target_family = "wasm"), inline(always))]
pub(in crate::inflate) fn common_len(text: &[u8], at: usize, distance: usize) -> usize {
    let own = &text[at..text.len().min(at + LONGEST as usize)];
    let (earlier, mut len) = (&text[at - distance..][..own.len()], 0);
    for (&own, &earlier) in own.as_chunks().0.iter().zip(earlier.as_chunks().0) {
        match u64::from_le_bytes(own) ^ u64::from_le_bytes(earlier) {
            0 => len += 8,
            differences => return len + differences.trailing_zeros() as usize / 8,
        }
    }
    len + own[len..].iter().zip(&earlier[len..]).take_while(|(own, earlier)| own == earlier).count()
}

/// The four bytes at `at`, with the first lowest and zeros past the end.
#[cfg_attr(not(target_family = "wasm"), inline(always))]
pub(super) fn word_at(text: &[u8], at: usize) -> u32 {
    match text.get(at..at + 4) {
        Some(&[a, b, c, d]) => u32::from_le_bytes([a, b, c, d]),
        _ => text[at..].iter().rfold(0, |word, &byte| word << 8 | u32::from(byte)),
    }
}

/// The last position with each hash.
#[derive(Clone, Default)]
pub(super) struct Heads {
    stamps: Vec<u32>,
    /// The stamps of the text's first byte, and of its end.
    origin: u32,
    end: u32,
}

impl Heads {
    /// Turns to a `text` whose bytes before `start` ended the last one, unless it `restarts` with `1 << bits` hashes.
    pub(super) fn turn_to(&mut self, text: &[u8], start: usize, restarts: Option<usize>) {
        if let Some(bits) = restarts {
            self.stamps.resize(self.stamps.len().max(1 << bits), 0);
            self.end += OUT_OF_REACH;
        }
        if self.end >= 1 << 31 {
            self.stamps.iter_mut().for_each(|stamp| *stamp = stamp.saturating_sub(1 << 30));
            self.end -= 1 << 30;
        }
        self.origin = self.end - start as u32;
        self.end = self.origin + text.len() as u32;
    }

    /// Makes `at` the last position with `hash`, and returns how far back the one before it is.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    pub(super) fn replace(&mut self, hash: u32, at: usize) -> u32 {
        let stamp = self.origin + at as u32;
        stamp - std::mem::replace(&mut self.stamps[hash as usize], stamp)
    }
}

#[derive(Clone)]
pub(super) struct Chains {
    pub(super) heads: Heads,
    /// For the low 16 bits of each stamp, those of the next in its chain. A longer step is cut to the window's length.
    links: Box<[u16; 1 << 16]>,
    /// The first position that has not been entered or passed over.
    pub(super) next: usize,
    /// How many more candidates the batch's searches may look at before they stop finding any.
    pub(super) looks_left: u64,
}

impl Default for Chains {
    fn default() -> Self {
        let links = vec![0; 1 << 16].try_into().expect("the lengths agree");
        Self { heads: Heads::default(), links, next: 0, looks_left: 0 }
    }
}

impl Chains {
    /// Enters the positions before `end` that have the bytes for a hash.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    pub(super) fn enter(&mut self, model: &Model, text: &[u8], end: usize) {
        let (bits, mask) = (model.hash_bits as u32, (1 << model.hash_bits) - 1);
        let (shift, end) =
            (bits.div_ceil(3), end.min((text.len() + 1).saturating_sub(model.hashed_bytes())));
        for at in self.next..end {
            let word = word_at(text, at);
            let hash = match model.family {
                Family::Zlib => {
                    (word & 0xff) << (2 * shift) ^ (word >> 8 & 0xff) << shift ^ (word >> 16 & 0xff)
                }
                Family::Chromium => word.wrapping_add(1).wrapping_mul(66_521) >> 16,
                Family::Go => word.swap_bytes().wrapping_mul(MULTIPLIER) >> (32 - bits),
            };
            let (stamp, step) =
                (self.heads.origin + at as u32, self.heads.replace(hash & mask, at));
            self.links[usize::from(stamp as u16)] = (stamp - step.min(WINDOW as u32)) as u16;
        }
        self.next = self.next.max(end);
    }

    /// Looks at up to `count` candidates for `at`, nearest first. It gives `found` the length and the distance of each
    /// that is longer than `len` and than those before it, and stops after one of `nice` bytes.
    #[cfg_attr(not(target_family = "wasm"), inline(always))]
    pub(super) fn search(
        &mut self,
        model: &Model,
        (text, at): (&[u8], usize),
        Limits { mut len, count, nice }: Limits,
        mut found: impl FnMut(usize, usize),
    ) {
        let most = (text.len() - at).min(LONGEST as usize);
        if at == 0 || self.looks_left == 0 || most < model.hashed_bytes().max(len + 1) {
            return;
        }
        self.enter(model, text, at + 1);
        let here = (self.heads.origin + at as u32) as u16;
        let (mut candidate, mut too_far) = (here, model.window + 1);
        // A longer copy must have the two bytes at which the best so far ends.
        let pair = |at: usize| text[at - 1..=at].try_into().map_or(0, u16::from_le_bytes);
        let mut wanted = pair(at + len);
        let mut looks = 0;
        while looks < count {
            candidate = self.links[usize::from(candidate)];
            let distance = usize::from(here.wrapping_sub(candidate));
            if distance >= std::mem::replace(&mut too_far, model.window) {
                break;
            }
            looks += 1;
            if pair(at + len - distance) != wanted {
                continue;
            }
            let own = common_len(text, at, distance);
            if own > len {
                found(own, distance);
                if own >= nice.min(most) {
                    break;
                }
                (len, wanted) = (own, pair(at + own));
            }
        }
        self.looks_left = self.looks_left.saturating_sub(looks as u64);
    }
}

/// What a search must beat, and where it stops.
pub(super) struct Limits {
    pub(super) len: usize,
    pub(super) count: usize,
    pub(super) nice: usize,
}

impl Model {
    fn hashed_bytes(&self) -> usize {
        if self.family == Family::Zlib { 3 } else { 4 }
    }
}
