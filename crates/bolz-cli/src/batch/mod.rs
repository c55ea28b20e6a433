//! Converting all the files of a call: small ones side by side, large ones with every thread.

mod file;
mod not_smaller;
mod summary;

use std::io::{self, IsTerminal};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use anyhow::{Result, bail};
use bolz_format::{Format, Zstd};
use rayon::prelude::*;

use self::file::Call;
use self::not_smaller::NotSmaller;
use self::summary::{Outcome, describe, total};
use crate::advice::OverBudget;
use crate::budget::Resources;
use crate::console::{Console, Verbosity};
use crate::files::{self, Input, Wanted, find_inputs};
use crate::history::HistoryFile;
use crate::plan::{Conversion, Destination, Plan};
use crate::values::size_argument;

/// A file up to this size cannot keep several threads busy.
const SMALL: u64 = 8 << 20;

pub(crate) fn run(plan: &Plan, conversions: &[Conversion], console: &Console) -> Result<()> {
    let started = Instant::now();
    let mut conversions = conversions.to_vec();
    let history = HistoryFile::of_plan(plan, &mut conversions)?;
    for conversion in &conversions {
        conversion.warnings.iter().for_each(|(option, warning)| console.warn(option, warning));
        warn_of_a_large_window(conversion, history.as_ref(), console);
    }
    // All that follows is the same for each format.
    let (first, suffixes) =
        (&conversions[0], Vec::from_iter(conversions.iter().map(|own| own.suffix.clone())));
    let wanted = match first.encoding {
        Some(_) if first.decodes => Wanted::InOtherFormats(&first.suffix),
        Some(_) => Wanted::Sources(&suffixes),
        None => Wanted::With(&first.suffix),
    };
    let inputs = find_inputs(&plan.operands, wanted, console);
    if inputs.is_empty() && first.destination == Destination::Nowhere && !console.has_failed() {
        bail!("nothing was tested");
    }
    let outputs = HistoryFile::outputs(plan, &inputs, first.force || first.updates)?;
    let has_stream = inputs.iter().any(|input| input.path.is_none());
    let prints = first.prints(has_stream);
    // In a pipeline the terminal may be another program's: tar's, or a pager's.
    let is_piped = prints && (has_stream || files::stdout_is_pipe());
    let is_in_the_way = prints && io::stdout().is_terminal();
    if !is_in_the_way && (!is_piped || console.verbosity == Verbosity::Verbose) {
        let len = inputs.iter().map(|input| input.len).sum::<Option<u64>>();
        console.start_bar(len.map(|len| len * conversions.len() as u64));
    }

    // A reader takes the last seek table to cover the whole file, so all streams on stdout share one table.
    let tabled = first.encoding.as_ref().filter(|options| prints && options.has_seek_table());
    let seek_table = tabled.map(|_| files::begin_seek_table(console)).transpose()?;
    let encoding =
        tabled.zip(seek_table.as_ref()).map(|(options, table)| options.clone().seek_table(table));
    let printed = [Conversion { encoding: encoding.or(first.encoding.clone()), ..first.clone() }];

    let not_smaller = if first.updates && first.keeps_only_smaller {
        NotSmaller::load(&plan.operands.paths)
    } else {
        NotSmaller::default()
    };
    let (history, is_alone) = (history.as_ref(), inputs.len() == 1);
    let call =
        Call { plan, history, outputs: &outputs, console, not_smaller: &not_smaller, is_alone };
    let done = Mutex::new((Vec::from_iter(conversions.iter().map(|_| Vec::new())), false));
    // Returns the conversions that failed for lack of memory, if they `may_wait` for more.
    let convert = |input: &Input, wanted: Range<usize>, resources: Resources, may_wait: bool| {
        let (is_printed, mut waiting) = (first.prints(input.path.is_none()), Vec::new());
        let own = if is_printed { &printed[..] } else { &conversions };
        call.convert(input, (own, wanted), resources, |index, outcome| match outcome {
            Err(error) if may_wait && error.is::<OverBudget>() => waiting.push(index),
            Err(error) => console.fail(&error),
            Ok(outcome) => {
                if !is_alone || own.len() > 1 {
                    console.say(Verbosity::Verbose, describe(&own[index], &input.name(), &outcome));
                }
                if !matches!(outcome, Outcome::Converted(_)) {
                    console.bar.dec_length(input.len.unwrap_or(0));
                }
                let (outcomes, has_printed) =
                    &mut *done.lock().unwrap_or_else(PoisonError::into_inner);
                outcomes[index].push(outcome);
                *has_printed |= is_printed;
            }
        });
        waiting
    };
    // The library counts neither a dictionary nor its first copy.
    let copy_len = history.and_then(|history| history.dictionary_len).unwrap_or(0);
    // Recompression runs one file at a time: the content length, and so the memory needed, is unknown.
    let is_in_turn = prints || (first.decodes && first.encoding.is_some());
    schedule(
        &inputs,
        &conversions,
        (plan.resources.less(2 * copy_len), copy_len),
        is_in_turn,
        convert,
    );
    console.bar.finish_and_clear();
    not_smaller.store();
    let (outcomes, has_printed) = done.into_inner().unwrap_or_else(PoisonError::into_inner);
    seek_table.filter(|_| has_printed).as_ref().map_or(Ok(()), files::end_seek_table)?;

    let mut lines = match (&inputs[..], &outcomes[..]) {
        _ if outcomes.iter().all(Vec::is_empty) => return Ok(()),
        ([input], [own]) => vec![describe(first, &input.name(), &own[0])],
        (_, [own]) => vec![total(first, own)],
        _ => conversions
            .iter()
            .zip(&outcomes)
            .map(|(conversion, own)| format!("{}: {}", conversion.format, total(conversion, own)))
            .collect(),
    };
    let least = if prints { Verbosity::Verbose } else { Verbosity::Normal };
    if let Some(history) = history.filter(|_| {
        console.verbosity >= least && conversions.iter().any(Conversion::is_for_a_browser)
    }) {
        lines.splice(
            ..0,
            history.available_dictionary()?.map(|hash| format!("Available-Dictionary: {hash}")),
        );
    }
    let failures = if console.has_failed() && !first.salvages { "; others failed" } else { "" };
    let seconds = started.elapsed().as_secs_f64();
    console.say(least, format_args!("{}, {seconds:.2} s{failures}", lines.join("\n")));
    Ok(())
}

/// Runs `convert` for all `inputs` and `conversions`. A reader takes at least `least` bytes of the `resources`.
fn schedule(
    inputs: &[Input],
    conversions: &[Conversion],
    (resources, least): (Resources, u64),
    is_in_turn: bool,
    convert: impl Fn(&Input, Range<usize>, Resources, bool) -> Vec<usize> + Sync,
) {
    let is_small = |input: &&Input| !is_in_turn && input.len.is_some_and(|len| len <= SMALL);
    let (mut small, large): (Vec<_>, Vec<_>) = inputs.iter().partition(is_small);
    let largest = small.iter().filter_map(|input| input.len).max().unwrap_or(0);
    let needed = conversions
        .iter()
        .flat_map(|own| &own.encoding)
        .map(|options| options.memory_needed(largest));
    let affordable = resources.memory_for_threads / needed.max().unwrap_or(least.max(1));
    let workers =
        resources.threads.min(small.len()).min(affordable.try_into().unwrap_or(usize::MAX));
    let (all, pool) = (0..conversions.len(), rayon::ThreadPoolBuilder::new().num_threads(workers));
    let in_turn = match (workers > 1).then(|| pool.build().ok()).flatten() {
        Some(pool) => {
            // The longest start first, so that no thread is left with one of those at the end.
            small.sort_by_key(|input| std::cmp::Reverse(input.len));
            let attempt =
                |input| (input, convert(input, all.clone(), resources.share(workers), true));
            let attempts: Vec<_> =
                pool.install(|| small.into_iter().par_bridge().map(attempt).collect());
            // A file may still fit when it has the whole memory budget.
            for (input, waiting) in attempts {
                waiting
                    .into_iter()
                    .for_each(|index| drop(convert(input, index..index + 1, resources, false)));
            }
            large
        }
        None => inputs.iter().collect(),
    };
    in_turn.into_iter().for_each(|input| drop(convert(input, all.clone(), resources, false)));
}

fn warn_of_a_large_window(
    conversion: &Conversion,
    history: Option<&HistoryFile>,
    console: &Console,
) {
    let is_zstd = conversion.encoding.is_some() && Format::named("zstd") == Some(conversion.format);
    if let Some((option, window)) = conversion.window.filter(|own| own.1 > Zstd::USUAL_LIMIT as u64)
    {
        let window = size_argument(window);
        console
            .warn(option, format_args!("a file above 128M will need 'zstd -d --memory={window}'"));
    } else if let Some(HistoryFile { input: old, .. }) = history.filter(|_| is_zstd)
        && old.len > Some(Zstd::USUAL_LIMIT as u64)
    {
        let window = size_argument(Zstd::MAX_WINDOW as u64);
        let warning = format_args!(
            "a new file that is longer than this, or comes from a pipe, will need 'zstd -d --memory={window}'"
        );
        console.warn(&old.name(), warning);
    }
}
