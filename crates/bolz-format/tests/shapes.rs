//! Kinds of data that need more than a plain parse, each held to a size that only the right idea reaches.

mod common;

use bolz_format::{compress, decompress};
use common::{noise, words};
use fastrand::Rng;

fn size(text: &[u8]) -> usize {
    let packed = compress(text).unwrap();
    assert!(decompress(&packed, text.len()).unwrap() == text);
    packed.len()
}

#[test]
fn a_list_of_numbers_takes_under_two_bits_a_line() {
    for lines in [2_000..9_000, 1..30_000, 77_777..90_000] {
        let list: String = lines.clone().map(|line| format!("{line}\n")).collect();
        assert!(size(list.as_bytes()) < lines.len() / 4, "{lines:?}");
    }
}

#[test]
fn a_repeat_of_noise_is_found_at_any_length() {
    let first = noise(600_000);
    for len in [3_000, 50_000, 400_000] {
        let text = [&first[..], &first[12_345..][..len], b"end"].concat();
        assert!(size(&text) < first.len() + 400, "{len}");
    }
}

#[test]
fn text_between_noise_is_packed_as_well_as_alone() {
    let (text, noise) = (words(300_000), noise(1 << 20));
    let both = [&noise[..1 << 19], &text, &noise[1 << 19..], &text].concat();
    let (together, alone) = (size(&both) - noise.len(), size(&text));
    assert!(together < alone * 11 / 10, "{together} {alone}");
}

#[test]
fn smooth_samples_take_little_more_than_their_noise() {
    for (width, channels) in [(2, 1), (2, 2), (3, 2), (4, 1)] {
        let mut rng = Rng::with_seed(1);
        let sample = |at: usize| {
            let wave = ((at / channels) as f64 / 30.0 + (at % channels) as f64).sin();
            let value = (wave * 9000.0) as i32 + rng.i32(0..4) + (1 << 14);
            value.to_le_bytes().into_iter().take(width)
        };
        let text: Vec<u8> = (0..100_000).flat_map(sample).collect();
        assert!(size(&text) < 100_000 * 5 / 8, "{width} {channels}");
    }
}

/// Calls to a few targets from all over, which look like noise until they are filtered.
#[test]
fn calls_are_filtered_for_each_processor_even_after_other_data() {
    let x86 = |offset: i32| [&[0xe8][..], &(offset - 5).to_le_bytes(), &[0x90; 3]].concat();
    let arm64 =
        |offset: i32| (0x9400_0000 | (offset / 4) as u32 & 0x03ff_ffff).to_le_bytes().to_vec();
    let riscv = |offset: i32| {
        let high = (offset + 0x800) & !0xfff;
        [(high | 0x097).to_le_bytes(), (offset << 20 | 0x80e7).to_le_bytes()].concat()
    };
    for call in [&x86 as &dyn Fn(i32) -> Vec<u8>, &arm64, &riscv] {
        let (mut rng, mut text) = (Rng::with_seed(1), vec![b' '; 70_144]);
        for _ in 0..30_000 {
            text.extend(call(4000 * rng.i32(0..64) - text.len() as i32));
        }
        assert!(size(&text) < 30_000 * 5 / 4);
    }
}
