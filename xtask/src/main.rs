//! `cargo xtask`.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::os::fd::AsFd;
use std::process::ExitCode;

use clap::Parser;
use xtask::{bench, dist, stopwatch};

#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask", max_term_width = 100)]
enum Task {
    Bench(Box<bench::Args>),
    Dist(dist::Args),
    #[command(hide = true)]
    Stopwatch(stopwatch::Args),
    /// The stock Snappy encoder as a filter, since few systems have a command for it
    #[command(hide = true)]
    Snap {
        #[arg(long)]
        decompress: bool,
    },
}

fn snap(decompress: bool) -> anyhow::Result<()> {
    let input = io::stdin().lock();
    let mut output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    let filter: Box<dyn Read> = match decompress {
        true => Box::new(snap::read::FrameDecoder::new(input)),
        false => Box::new(snap::read::FrameEncoder::new(input)),
    };
    io::copy(&mut BufReader::with_capacity(1 << 17, filter), &mut output)?;
    Ok(())
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Bench(args) => bench::run(&args),
        Task::Dist(args) => dist::run(&args),
        Task::Stopwatch(args) => stopwatch::serve(&args),
        Task::Snap { decompress } => snap(decompress),
    };
    result.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
