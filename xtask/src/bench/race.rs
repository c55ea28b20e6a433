//! Timing decoders in memory.
//!
//! The decoders take turns on one file and into one buffer, and each one's least time counts. On a
//! busy machine the slow runs are those where memory is slow. That hurts zstd more than bolz, so a
//! mean or a median would flatter us.

use std::time::Instant;

use anyhow::{Result, ensure};

use super::codecs::Codec;
use super::corpus::Sample;
use super::runner::Runner;

/// The turns that each decoder gets for each `--repeat`, and more on a file shorter than `LONG`.
const TURNS: usize = 8;
const LONG: usize = 2 << 20;
const MOST_TURNS_MORE: usize = 20;

/// One codec on one file.
#[derive(Clone, Debug)]
pub(super) struct Lap {
    pub(super) packed: Vec<u8>,
    /// Into a buffer that has been written before.
    pub(super) seconds: f64,
    /// Into a new one, with a new context.
    pub(super) seconds_anew: f64,
}

/// The lap of each of `codecs` on `sample`, unless that fails.
pub(super) fn race(runner: &Runner, codecs: &mut [Codec], sample: &Sample) -> Option<Vec<Lap>> {
    runner.keep(&format!("reading {} in memory", sample.name), try_race(runner, codecs, sample))
}

fn try_race(runner: &Runner, codecs: &mut [Codec], sample: &Sample) -> Result<Vec<Lap>> {
    let content = sample.read()?;
    let write = |codec: &Codec| {
        runner.step(&format!("{} on {}", codec.name, sample.name));
        let packed = (codec.write)(sample, &content)?;
        Ok(Lap { packed, seconds: f64::INFINITY, seconds_anew: f64::INFINITY })
    };
    let mut laps = codecs.iter().map(write).collect::<Result<Vec<_>>>()?;
    let mut out = vec![0; content.len()];
    let turns = TURNS
        * usize::from(runner.args.repeat)
        * (LONG / content.len().max(1)).clamp(1, MOST_TURNS_MORE);
    for _ in 0..turns {
        for (codec, lap) in codecs.iter_mut().zip(&mut laps) {
            out.fill(0xff);
            let started = Instant::now();
            (codec.read_into)(&lap.packed, &mut out)?;
            lap.seconds = lap.seconds.min(started.elapsed().as_secs_f64());
            let started = Instant::now();
            let anew = (codec.read_anew)(&lap.packed, content.len())?;
            lap.seconds_anew = lap.seconds_anew.min(started.elapsed().as_secs_f64());
            ensure!(
                out == content && anew == content,
                "{} does not give the input back",
                codec.name
            );
        }
    }
    Ok(laps)
}
