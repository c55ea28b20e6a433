//! `--train`: from sample files to a dictionary.

use std::io::{IsTerminal, Read, Write};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use bolz_format::{TrainOptions, Trained};

use crate::console::{Console, Verbosity};
use crate::files::{Input, Outputs, Wanted, find_inputs};
use crate::plan::{Plan, Sample, Training};
use crate::system::Blocking;
use crate::values::{Size, size_argument};

/// The most bytes that are read from all inputs together.
const MOST_BYTES: u64 = 256 << 20;
/// The memory for one entry in the list of samples, whose capacity may be twice its length.
const MEMORY_A_SAMPLE: u64 = 32;

impl Sample {
    fn split(self, bytes: &[u8]) -> Box<dyn Iterator<Item = &[u8]> + '_> {
        match self {
            Self::File => Box::new([bytes].into_iter()),
            Self::Line => Box::new(bytes.split_inclusive(|&byte| byte == b'\n')),
            Self::Bytes(len) => Box::new(bytes.chunks(len)),
        }
    }
}

pub(crate) fn run(plan: &Plan, training: &Training, console: &Console) -> Result<()> {
    let started = Instant::now();
    let inputs = find_inputs(&plan.operands, Wanted::All, console);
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

    let most = longest_start(&inputs, MOST_BYTES);
    if inputs.iter().any(|input| input.len.is_some_and(|len| len > most)) {
        console.say(
            Verbosity::Normal,
            format_args!(
                "bolz: the samples are more than 256M, so only the first {} of each are read",
                Size(most)
            ),
        );
    }
    let options = TrainOptions::new(training.size);
    // Less memory must not mean fewer samples, which would change the dictionary.
    let check_memory = |count: u64, bytes: u64| {
        let needed = bytes + MEMORY_A_SAMPLE * count + options.memory_needed(count, bytes);
        let [limit, enough] = [plan.resources.memory, needed].map(size_argument);
        ensure!(
            needed <= plan.resources.memory,
            "the memory budget of {limit} is too small for these samples; pass fewer, or --memory {enough}"
        );
        Ok(())
    };
    let known = |input: &Input| input.len.unwrap_or(0).min(most);
    let mut total = inputs.iter().map(known).sum();
    check_memory(inputs.len() as u64, total)?;
    let mut files = Vec::new();
    for input in &inputs {
        let mut bytes = Vec::with_capacity(known(input) as usize);
        let most = if input.len.is_some() { most } else { most.min(plan.resources.memory / 2) };
        input
            .open()
            .and_then(|file| Blocking(file).take(most).read_to_end(&mut bytes))
            .with_context(|| input.name())?;
        total = total - known(input) + bytes.len() as u64;
        // A stream that the memory budget cut short is assumed to have `MOST_BYTES`.
        let is_cut = input.len.is_none() && bytes.len() as u64 == plan.resources.memory / 2;
        check_memory(inputs.len() as u64, if is_cut { MOST_BYTES } else { total })?;
        files.push(bytes);
    }
    let samples = || files.iter().flat_map(|bytes| training.sample.split(bytes));
    check_memory(samples().count() as u64, total)?;
    let samples = Vec::from_iter(samples());
    let trained = bolz_format::train_with(&samples, &options)
        .with_context(|| format!("{}: not written", output.name))?;
    let Trained { bytes, tried_samples, tried_bytes, packed_without, packed_with, .. } = trained;

    let name = output.name.clone();
    output.writer(false).write_all(&bytes).with_context(|| name.clone())?;
    output.commit(None, None, false)?;
    let sizes = [bytes.len() as u64, total, tried_bytes, packed_without, packed_with];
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

/// The most bytes to read of each input, for all to fit in `budget`. Short inputs leave more to the others.
fn longest_start(inputs: &[Input], mut budget: u64) -> u64 {
    let mut lens: Vec<_> = inputs.iter().map(|input| input.len.unwrap_or(u64::MAX)).collect();
    lens.sort_unstable();
    for (len, left) in lens.iter().zip((1..=lens.len() as u64).rev()) {
        if *len > budget / left {
            return budget / left;
        }
        budget -= len;
    }
    u64::MAX
}
