//! Seeded inputs, and other programs.
#![allow(dead_code, reason = "no test file needs all of them")]

use std::io::{Seek, Write};
use std::process::Command;

use fastrand::Rng;

/// What `command`, which must succeed, makes of `input`.
pub(crate) fn filter(command: &mut Command, input: &[u8]) -> Vec<u8> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input).and_then(|()| file.rewind()).unwrap();
    let output = command.stdin(file).output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// Up to `most` bytes in stretches of noise, few letters, copies, counters and x86 calls.
pub(crate) fn mixture(seed: u64, most: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    let (len, mut text) = (rng.usize(most / 2..=most) >> (seed % 4 * 2), vec![rng.u8(..)]);
    while text.len() < len {
        let (stretch, letters) = (rng.usize(1..=len / 4 + 1), rng.u8(1..20));
        let (kind, end) = (rng.u8(0..8), text.len() + stretch);
        while text.len() < end {
            let here = text.len();
            match kind {
                0 => text.push(rng.u8(..)),
                1 => text.push(rng.u8(..letters)),
                2 => text.extend((7 * here as u32).to_le_bytes()),
                3 => text.extend(
                    [0xe8].into_iter().chain((64 * rng.i32(0..9) - here as i32).to_le_bytes()),
                ),
                _ => {
                    let from = here - 1 - (rng.usize(..here) >> rng.u8(..12));
                    (from..from + (rng.usize(..400) >> rng.u8(..7)))
                        .for_each(|at| text.push(text[at]));
                    text.extend((0..rng.u8(..3)).map(|_| b'a' + rng.u8(..letters)));
                }
            }
        }
    }
    text.truncate(len);
    text
}

pub(crate) fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(1).fill(&mut bytes);
    bytes
}

/// `len` bytes of made-up words, some far more common than others.
pub(crate) fn words(len: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(2);
    let word = |number: u64| {
        let mut rng = Rng::with_seed(number);
        (0..rng.u8(2..9)).map(move |_| rng.u8(b'a'..=b'z')).chain([b' '])
    };
    std::iter::repeat_with(|| rng.u64(..4000) >> rng.u8(..8)).flat_map(word).take(len).collect()
}
