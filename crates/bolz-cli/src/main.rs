#![doc = include_str!("../README.md")]

#[cfg(not(any(unix, windows)))]
compile_error!("the bolz command needs Unix or Windows; the library crates do not");

mod advice;
mod args;
mod batch;
mod budget;
mod console;
mod convert;
mod files;
mod history;
mod plan;
mod report;
mod suffix;
mod system;
mod train;
mod transfer;
mod values;
mod verify;

use std::io::Write;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::CommandFactory;

use crate::args::Args;
use crate::console::Console;
use crate::plan::{Plan, Task};

fn main() -> ExitCode {
    let plan = Plan::from_call(system::call()).unwrap_or_else(|wrong| wrong.exit());
    let console = Console::new(plan.verbosity, plan.shows_progress);
    if let Err(error) = run(&plan, &console) {
        console.fail(&error);
    }
    if console.has_failed() { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

fn run(plan: &Plan, console: &Console) -> Result<()> {
    system::watch_signals().context("cannot watch for signals")?;
    let mut text = Vec::new();
    match &plan.task {
        Task::Convert(conversions) => return batch::run(plan, conversions, console),
        Task::List { json, suffix } => return report::list(plan, *json, suffix, console),
        Task::Study(study) => return report::study(plan, study, console),
        Task::Explain { conversion, prints_phrases, json } => {
            return report::explain(plan, conversion, *prints_phrases, *json, console);
        }
        Task::Train(training) => return train::run(plan, training, console),
        Task::Completions(shell) => {
            clap_complete::generate(*shell, &mut Args::command(), "bolz", &mut text);
        }
        Task::ShortHelp => text.extend(args::SHORT_HELP.as_bytes()),
        Task::ManPage => clap_mangen::Man::new(Args::command()).render(&mut text)?,
    }
    system::text_writer(files::stdout()?).write_all(&text).context(files::STDOUT)
}
