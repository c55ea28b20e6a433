//! `cargo xtask bench`: experiments in, tables and plots out.

mod args;
mod baseline;
mod codecs;
mod corpus;
mod experiments;
mod machine;
mod output;
mod runner;
mod table;
mod timing;
mod tools;

use anyhow::{Result, ensure};

pub use self::args::Args;
use self::baseline::Baseline;
use self::machine::Machine;
use self::runner::Runner;
use crate::workspace;

/// Runs the chosen experiments, prints their tables and writes the result files.
///
/// # Errors
/// If the call is wrong, or any measurement failed. The others are still reported.
pub fn run(args: &Args) -> Result<()> {
    ensure!(
        !cfg!(debug_assertions) || args.bolz.is_some(),
        "run this as `cargo xtask bench`, which optimises it"
    );
    let baseline = args.baseline.as_deref().map(Baseline::read).transpose()?;
    let folder = args.out.clone().unwrap_or_else(|| workspace().join("target/bench"));
    output::prepare(&folder)?;
    let runner = Runner::new(args)?;
    let machine = Machine::describe(args);
    println!("{machine}");

    let (mut tables, mut plots) = (Vec::new(), Vec::new());
    for experiment in args.experiments() {
        let findings = experiments::run(experiment, &runner)?;
        runner.progress.suspend(|| findings.tables.iter().for_each(output::print));
        tables.extend(findings.tables);
        plots.extend(findings.plots);
    }
    runner.progress.finish_and_clear();
    if let Some(changes) = baseline.map(|baseline| baseline.compare(&tables)) {
        output::print(&changes);
        tables.push(changes);
    }
    let notes = runner.notes.take();
    output::write(&folder, &machine, &notes, &tables, &plots)?;
    println!("\nJSON, CSV, Markdown and plots are in {}", folder.display());
    ensure!(
        runner.failures.get() == 0,
        "measurements that failed are left out: {}",
        runner.failures.get()
    );
    Ok(())
}
