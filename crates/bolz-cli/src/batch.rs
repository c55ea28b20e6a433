//! Converting all the files of a call: small ones side by side, large ones with every thread.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use anyhow::{Result, bail};
use bolz_format::{Format, Zstd};
use rayon::prelude::*;

use crate::advice::OverBudget;
use crate::budget::Resources;
use crate::console::{Console, Verbosity};
use crate::convert::Converter;
use crate::files::{self, Input, Wanted, find_inputs};
use crate::history::HistoryFile;
use crate::plan::{Conversion, Destination, Plan};
use crate::transfer::Converted;
use crate::values::{Size, size_argument};

/// A file up to this size cannot keep several threads busy.
const SMALL: u64 = 8 << 20;

pub(crate) fn run(plan: &Plan, conversion: &Conversion, console: &Console) -> Result<()> {
    let started = Instant::now();
    let mut conversion = conversion.clone();
    let history = HistoryFile::open(plan, &mut conversion)?;
    let conversion = &conversion;
    conversion.warnings.iter().for_each(|(option, warning)| console.warn(option, warning));
    warn_of_a_large_window(conversion, history.as_ref(), console);
    let wanted = match conversion.encoding {
        Some(_) if conversion.decodes => Wanted::InOtherFormats(&conversion.suffix),
        Some(_) => Wanted::Sources(&conversion.suffix),
        None => Wanted::With(&conversion.suffix),
    };
    let inputs = find_inputs(plan, wanted, console);
    if inputs.is_empty() && conversion.destination == Destination::Nowhere && !console.has_failed()
    {
        bail!("nothing was tested");
    }
    let outputs = HistoryFile::outputs(plan, &inputs, conversion.force)?;
    let has_stream = inputs.iter().any(|input| input.path.is_none());
    let prints = conversion.prints(has_stream);
    // In a pipeline the terminal may be another program's: tar's, or a pager's.
    let is_piped = prints && (has_stream || files::stdout_is_pipe());
    let is_in_the_way = prints && io::stdout().is_terminal();
    if !is_in_the_way && (!is_piped || console.verbosity == Verbosity::Verbose) {
        console.start_bar(inputs.iter().map(|input| input.len).sum());
    }

    // A reader takes the last seek table to cover the whole file, so all streams on stdout share one table.
    let tabled = conversion.encoding.as_ref().filter(|options| prints && options.has_seek_table());
    let seek_table = tabled.map(|_| files::begin_seek_table(console)).transpose()?;
    let encoding =
        tabled.zip(seek_table.as_ref()).map(|(options, table)| options.clone().seek_table(table));
    let printed =
        &Conversion { encoding: encoding.or(conversion.encoding.clone()), ..conversion.clone() };
    let has_printed = AtomicBool::new(false);

    let convert = |input: &Input, resources: Resources| {
        let is_printed = conversion.prints(input.path.is_none());
        let converted = Converter {
            conversion: if is_printed { printed } else { conversion },
            is_alone: inputs.len() == 1,
            history: history.as_ref(),
            outputs: &outputs,
            console,
            resources,
        }
        .convert(input);
        has_printed.fetch_or(is_printed && converted.is_ok(), Relaxed);
        if let Some(converted) = converted.as_ref().ok().filter(|_| inputs.len() > 1) {
            console.say(Verbosity::Verbose, describe(conversion, &input.name(), converted));
        }
        converted
    };
    // The library counts neither a dictionary nor its first copy.
    let copy_len = history.as_ref().and_then(|history| history.dictionary_len).unwrap_or(0);
    let resources = plan.resources.less(2 * copy_len);
    // Recompression runs one file at a time: the content length, and so the memory needed, is unknown.
    let is_in_turn = prints || (conversion.decodes && conversion.encoding.is_some());
    let is_small = |input: &&Input| !is_in_turn && input.len.is_some_and(|len| len <= SMALL);
    let (small, mut in_turn): (Vec<_>, Vec<_>) = inputs.iter().partition(is_small);
    let largest = small.iter().filter_map(|input| input.len).max().unwrap_or(0);
    let each = conversion
        .encoding
        .as_ref()
        .map_or(copy_len.max(1), |options| options.memory_needed(largest));
    let affordable = (resources.memory_for_threads / each).try_into().unwrap_or(usize::MAX);
    let workers = resources.threads.min(small.len()).min(affordable);

    let mut done = Vec::new();
    if workers > 1
        && let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(workers).build()
    {
        let share = resources.share(workers);
        let attempt = |input| match convert(input, share) {
            // The file may still fit when it has the whole memory budget.
            Err(error) if error.is::<OverBudget>() => Err(input),
            converted => Ok(converted.map_err(|error| console.fail(&error)).ok()),
        };
        let attempts =
            pool.install(|| small.into_par_iter().with_max_len(1).map(attempt).collect());
        for attempt in Vec::<Result<_, _>>::into_iter(attempts) {
            match attempt {
                Ok(converted) => done.extend(converted),
                Err(input) => in_turn.push(input),
            }
        }
    } else {
        in_turn = inputs.iter().collect();
    }
    for input in in_turn {
        done.extend(convert(input, resources).map_err(|error| console.fail(&error)));
    }
    console.bar.finish_and_clear();
    seek_table
        .filter(|_| has_printed.into_inner())
        .as_ref()
        .map_or(Ok(()), files::end_seek_table)?;

    let summary = match (&inputs[..], &done[..]) {
        (_, []) => return Ok(()),
        ([input], [converted]) => describe(conversion, &input.name(), converted),
        _ => {
            let read = done.iter().map(|converted| converted.read).sum();
            let written = done.iter().map(|converted| converted.written).sum();
            let files = match done.len() {
                1 => "1 file".to_owned(),
                count => format!("{count} files"),
            };
            describe(conversion, &files, &Converted { read, written, ..Converted::default() })
        }
    };
    let least = if prints { Verbosity::Verbose } else { Verbosity::Normal };
    let failures =
        if console.has_failed() && !conversion.salvages { "; others failed" } else { "" };
    let seconds = started.elapsed().as_secs_f64();
    console.say(least, format_args!("{summary}, {seconds:.2} s{failures}"));
    Ok(())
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

fn describe(conversion: &Conversion, subject: &str, converted: &Converted) -> String {
    let Converted { read, written, output_name, .. } = converted;
    let mut line = format!("{subject}: {} -> {}", Size(*read), Size(*written));
    if conversion.encoding.is_some() && *read > 0 {
        line += &format!(" ({:.2}%)", 100.0 * *written as f64 / *read as f64);
    }
    match output_name {
        Some(name) => format!("{line} in {name}"),
        None if conversion.destination == Destination::Nowhere && !conversion.salvages => {
            format!("{line}, intact")
        }
        None => line,
    }
}
