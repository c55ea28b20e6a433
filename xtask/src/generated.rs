//! Inputs that are made on the spot, the same on every run.

use std::io::Write;

use fastrand::Rng;

/// The paper's S_l = b a^l c^(2^l) ba ba² … ba^l, on which greedy loses by an unbounded factor.
pub fn gap_string(l: usize) -> Vec<u8> {
    let run = |length: usize| std::iter::once(b'b').chain(std::iter::repeat_n(b'a', length));
    run(l).chain(std::iter::repeat_n(b'c', 1 << l)).chain((1..=l).flat_map(run)).collect()
}

/// A number below `limit` whose chance falls as 1 / number, as word frequencies do.
fn zipf(rng: &mut Rng, limit: usize) -> usize {
    let octave = rng.u32(0..limit.ilog2());
    rng.usize(1 << octave..2 << octave) - 1
}

/// `len` bytes that repeat as prose does: made-up words, each of which favours a few successors.
pub fn words(len: usize) -> Vec<u8> {
    const VOCABULARY: usize = 1 << 16;
    const LETTERS: &[u8; 32] = b"etaoinshrdlcumwfgypbvkeaoijxqztn";
    let mut rng = Rng::with_seed(1);
    let spell = |rank: usize| {
        let letters = 1 + (rank + 2).ilog2() as usize / 3 + rng.usize(0..4);
        (0..letters).map(|_| LETTERS[zipf(&mut rng, LETTERS.len())]).collect()
    };
    let vocabulary: Vec<Vec<u8>> = (0..VOCABULARY).map(spell).collect();
    let mut text = Vec::with_capacity(len + 16);
    let mut word = 0;
    while text.len() < len {
        let favourite = (word * 64 + zipf(&mut rng, 64)) as u64;
        word = if rng.bool() {
            zipf(&mut rng, VOCABULARY)
        } else {
            zipf(&mut Rng::with_seed(favourite), VOCABULARY)
        };
        text.extend(&vocabulary[word]);
        text.extend(if rng.u8(0..16) == 0 { &b".\n"[..] } else { b" " });
    }
    text.truncate(len);
    text
}

/// `len` bytes of JSON lines from made-up sensors.
pub fn records(len: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(2);
    let mut text = Vec::with_capacity(len + 128);
    let mut time = 1_700_000_000_u64;
    let mut levels = [500_i32; 32];
    while text.len() < len {
        let sensor = zipf(&mut rng, levels.len());
        time += rng.u64(1..40);
        levels[sensor] += rng.i32(-3..=3);
        let state = ["steady", "rising", "falling", "offline"][zipf(&mut rng, 8) % 4];
        let level = levels[sensor];
        writeln!(
            text,
            r#"{{"time":{time},"sensor":"tank-{sensor:02}","level":{level},"state":"{state}"}}"#
        )
        .expect("a vector takes every write");
    }
    text.truncate(len);
    text
}
