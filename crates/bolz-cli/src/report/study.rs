//! Reading each file as one text of symbols, for `--analyze` and `--phrases`.

use std::io::Read;
use std::ops::ControlFlow;

use anyhow::{Context, Result, bail, ensure};
use bolz_format::MAX_BLOCK_SIZE;
use bolz_sssp::{Parser, Symbol, Threads};

use super::printer::Printer;
use super::subject::Subject;
use super::{analyze, costs, phrases};
use crate::args::SymbolBytes;
use crate::console::Console;
use crate::files::{Input, Wanted, find_inputs};
use crate::history::HistoryFile;
use crate::plan::{Plan, Pricing, Study};
use crate::system::Blocking;
use crate::values::size_argument;

pub(crate) fn study(plan: &Plan, study: &Study, console: &Console) -> Result<()> {
    let inputs = find_inputs(&plan.operands, Wanted::All, console);
    let costs = match &study.pricing {
        Pricing::Costs(path) => Some(
            costs::read(path)?.with_window(study.window.map_or(usize::MAX, |own| own as usize)),
        ),
        _ => None,
    };
    // If no pool can be started, the calling thread does all the work.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(plan.resources.threads).build().ok();
    let threads = if pool.is_some() { Threads::Pool } else { Threads::Caller };
    let mut printer = Printer::new(plan, &inputs)?;
    console.start_bar(inputs.iter().map(|input| input.len).sum());
    let observer = |symbols: usize| {
        console.bar.inc(symbols as u64 * study.symbol_bytes as u64);
        ControlFlow::Continue(())
    };
    let history =
        HistoryFile::bytes(plan, (plan.resources.memory / 20).min(MAX_BLOCK_SIZE as u64))?;
    let width = study.symbol_bytes as usize;
    ensure!(
        history.len().is_multiple_of(width),
        "the history is not a whole number of {width}-byte symbols"
    );
    let start = history.len() / width;
    let parser = Parser::new()
        .threads(threads)
        .generator(study.generator)
        .history(start)
        .observer(&observer);
    for input in &inputs {
        let subject = Subject {
            study,
            costs: costs.as_ref(),
            input,
            parser,
            start,
            console,
            shows_name: inputs.len() > 1,
        };
        let mut report = || {
            let bytes = read(&history, input, study, plan.resources.memory)
                .with_context(|| input.name())?;
            match study.symbol_bytes {
                SymbolBytes::One => subject.report(&bytes, &mut printer),
                SymbolBytes::Two => subject.report(&widen(bytes, u16::from_le_bytes), &mut printer),
                SymbolBytes::Four => {
                    subject.report(&widen(bytes, u32::from_le_bytes), &mut printer)
                }
            }
        };
        let reported = match &pool {
            Some(pool) => pool.install(report),
            None => report(),
        };
        reported.unwrap_or_else(|error| console.fail(&error));
    }
    console.bar.finish_and_clear();
    Ok(())
}

impl Subject<'_> {
    fn report<S: Symbol>(&self, text: &[S], printer: &mut Printer) -> Result<()> {
        match self.study.phrases {
            Some(strategy) => phrases::print(self, text, strategy, printer),
            None => analyze::print(self, text, printer),
        }
    }
}

/// `history` followed by the bytes of `input`. Fails if they exceed one block or the memory budget.
fn read(history: &[u8], input: &Input, study: &Study, memory: u64) -> Result<Vec<u8>> {
    let width = study.symbol_bytes as u64;
    let for_parses = match study.pricing {
        Pricing::Costs(_) => 40,
        _ => (20 * study.codes.len() as u64).max(if study.goal.is_some() { 60 } else { 0 }),
    };
    let per_symbol = 20 + width + for_parses;
    let check = |bytes: u64| {
        let symbols = (bytes + history.len() as u64).div_ceil(width);
        let most = MAX_BLOCK_SIZE as u64;
        let together = if history.is_empty() { "" } else { ", with its history," };
        ensure!(
            symbols <= most,
            "has{together} more than the {most} symbols that one block can hold"
        );
        if symbols * per_symbol > memory {
            let needed = size_argument(symbols * per_symbol);
            let memory = size_argument(memory);
            bail!(
                "the memory budget of {memory} is too small for this as one block; pass --memory {needed}"
            );
        }
        Ok(())
    };
    input.len.map_or(Ok(()), check)?;
    let mut bytes = Vec::with_capacity(history.len() + input.len.unwrap_or(0) as usize);
    bytes.extend(history);
    let most = (memory / per_symbol).min(MAX_BLOCK_SIZE as u64) * width;
    let len = Blocking(input.open()?).take(most + 1).read_to_end(&mut bytes)? as u64;
    check(len)?;
    ensure!(
        len.is_multiple_of(width),
        "{len} bytes are not a whole number of {width}-byte symbols"
    );
    Ok(bytes)
}

fn widen<S, const WIDTH: usize>(bytes: Vec<u8>, symbol: fn([u8; WIDTH]) -> S) -> Vec<S> {
    bytes.as_chunks().0.iter().copied().map(symbol).collect()
}
