//! Seeded texts and codes.
#![allow(dead_code, reason = "each test program uses a part")]

pub(crate) mod rules;

use bolz_sssp::Code;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub(crate) fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(4);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// Texts of few letters, with copies of their own pieces.
pub(crate) fn texts() -> impl Strategy<Value = Vec<u8>> {
    let piece = (any::<u8>(), any::<prop::sample::Index>(), 0..24_usize);
    let letters = prop::collection::vec(any::<u8>(), 1..5);
    (letters, prop::collection::vec(piece, 0..70)).prop_map(|(letters, pieces)| {
        let mut text = Vec::new();
        for (draw, from, length) in pieces {
            text.push(letters[usize::from(draw) % letters.len()]);
            let from = from.index(text.len());
            (from..from + length * usize::from(draw > 150)).for_each(|at| text.push(text[at]));
        }
        text
    })
}

pub(crate) fn codes() -> impl Strategy<Value = Code> {
    let plain = prop::sample::select(&["gamma", "delta", "omega", "fibonacci", "vbyte"][..]);
    let family = prop::sample::select(&["fixed", "rice", "expgolomb"][..]);
    let with_width = (family, 0..10).prop_map(|(family, width)| format!("{family}:{width}"));
    let steps = (0..5_u32, prop::collection::vec(0..4_u32, 0..8)).prop_map(|(mut width, ups)| {
        let mut name = format!("steps:{width}");
        for up in ups {
            width = (width + up).saturating_sub(1);
            name += &format!("/{width}");
        }
        name
    });
    prop_oneof![plain.prop_map(String::from), with_width, steps].prop_map(|n| n.parse().unwrap())
}

/// The same text over sparse 32-bit symbols.
pub(crate) fn widen(text: &[u8]) -> Vec<u32> {
    text.iter().map(|&byte| u32::from(byte).wrapping_mul(0x9e37_79b9)).collect()
}
