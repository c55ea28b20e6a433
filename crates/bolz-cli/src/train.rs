//! `--train`: from sample files to a dictionary.

use std::io::{IsTerminal, Read, Write};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use bolz_format::Trained;

use crate::console::{Console, Verbosity};
use crate::files::{Input, Outputs, Wanted, find_inputs};
use crate::plan::{Plan, Training};
use crate::system::Patient;
use crate::values::Size;

/// No more than this is read in all, nor more than this share of the memory.
const MOST_BYTES: u64 = 256 << 20;
const MEMORY_SHARE: u64 = 4;

pub(crate) fn run(plan: &Plan, training: &Training, console: &Console) -> Result<()> {
    let started = Instant::now();
    let inputs = find_inputs(plan, Wanted::All, console);
    ensure!(!console.has_failed(), "no dictionary was trained");
    let outputs = Outputs::new(&inputs, training.force);
    let output = training
        .output
        .as_ref()
        .map_or_else(|| outputs.stdout(), |path| outputs.create(path, true))?;
    ensure!(
        training.force || !output.file.is_terminal(),
        "{}: a dictionary is not written to a terminal without -f",
        output.name
    );

    let most = longest_start(&inputs, MOST_BYTES.min(plan.resources.memory / MEMORY_SHARE));
    if inputs.iter().any(|input| input.len.is_some_and(|len| len > most)) {
        console.say(
            Verbosity::Normal,
            format_args!(
                "bolz: the samples are too large to hold, so only the first {} of each are read",
                Size(most)
            ),
        );
    }
    let read = |input: &Input| {
        let mut bytes = Vec::new();
        let read = input.open().and_then(|file| Patient(file).take(most).read_to_end(&mut bytes));
        read.map(|_| bytes).with_context(|| input.name())
    };
    let samples = inputs.iter().map(read).collect::<Result<Vec<_>>>()?;
    let trained = bolz_format::train(&samples, training.size)
        .with_context(|| format!("{}: not written", output.name))?;
    let Trained { bytes, tried_samples, tried_bytes, packed_without, packed_with, .. } = trained;

    let name = output.name.clone();
    output.writer(false).write_all(&bytes).with_context(|| name.clone())?;
    output.commit(None, false)?;
    let sizes = [
        bytes.len() as u64,
        samples.iter().map(|sample| sample.len() as u64).sum(),
        tried_bytes,
        packed_without,
        packed_with,
    ];
    let ([size, total, tried, without, with], seconds) =
        (sizes.map(Size), started.elapsed().as_secs_f64());
    let gain = 100.0 - 100.0 * packed_with as f64 / packed_without as f64;
    console.say(Verbosity::Normal, format_args!(
        "{name}: {size} from {} samples ({total}), {seconds:.2} s\n\
         {tried_samples} held back ({tried}): {without} without it, {with} with it, a gain of {gain:.1}%",
        samples.len()
    ));
    Ok(())
}

/// The most to read of each of `inputs`, for all to fit in `room`. Short ones leave more to the others.
fn longest_start(inputs: &[Input], mut room: u64) -> u64 {
    let mut lens: Vec<_> = inputs.iter().map(|input| input.len.unwrap_or(u64::MAX)).collect();
    lens.sort_unstable();
    for (len, left) in lens.iter().zip((1..=lens.len() as u64).rev()) {
        if *len > room / left {
            return room / left;
        }
        room -= len;
    }
    u64::MAX
}
