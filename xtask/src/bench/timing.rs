//! Timed decoders in memory.
//!
//! The decoders take turns on one file and into one buffer, and each one's least time counts. On a busy
//! machine the slow runs are those where memory is slow. Slow memory hurts zstd more than bolz, so a mean
//! or a median would flatter bolz.

use std::time::Instant;

use anyhow::{Result, ensure};

use super::codecs::Codec;
use super::corpus::Sample;
use super::runner::Runner;

/// The turns that each decoder gets for each `--repeat`. A file shorter than `LONG` gets more.
const TURNS: usize = 8;
const LONG: usize = 2 << 20;
const MOST_TURNS_MORE: usize = 20;

/// One codec's output for one file, and its least decoding times.
#[derive(Clone, Debug)]
pub(super) struct Timed {
    pub(super) packed: Vec<u8>,
    /// The seconds to decode into a buffer that has been written before.
    pub(super) seconds: f64,
    /// The seconds to decode into a new buffer, with a new context.
    pub(super) seconds_anew: f64,
}

/// Times each of `codecs` on `sample`. A failure is noted in `runner`, and gives `None`.
pub(super) fn time(runner: &Runner, codecs: &mut [Codec], sample: &Sample) -> Option<Vec<Timed>> {
    runner.keep(&format!("reading {} in memory", sample.name), try_time(runner, codecs, sample))
}

fn try_time(runner: &Runner, codecs: &mut [Codec], sample: &Sample) -> Result<Vec<Timed>> {
    let content = sample.read()?;
    let write = |codec: &Codec| {
        runner.step(&format!("{} on {}", codec.name, sample.name));
        let packed = (codec.write)(sample, &content)?;
        Ok(Timed { packed, seconds: f64::INFINITY, seconds_anew: f64::INFINITY })
    };
    let mut runs = codecs.iter().map(write).collect::<Result<Vec<_>>>()?;
    let mut out = vec![0; content.len()];
    let turns = TURNS
        * usize::from(runner.args.repeat)
        * (LONG / content.len().max(1)).clamp(1, MOST_TURNS_MORE);
    for _ in 0..turns {
        for (codec, run) in codecs.iter_mut().zip(&mut runs) {
            out.fill(0xff);
            let started = Instant::now();
            (codec.read_into)(&run.packed, &mut out)?;
            run.seconds = run.seconds.min(started.elapsed().as_secs_f64());
            let started = Instant::now();
            let anew = (codec.read_anew)(&run.packed, content.len())?;
            run.seconds_anew = run.seconds_anew.min(started.elapsed().as_secs_f64());
            ensure!(
                out == content && anew == content,
                "{} does not give the input back",
                codec.name
            );
        }
    }
    Ok(runs)
}
