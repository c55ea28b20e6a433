//! The wall time and peak memory of one command.
//!
//! A child's peak memory starts at its parent's, so the bench, which holds whole files, does not run
//! commands itself. It starts this program afresh, and that small process runs the command.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use nix::sys::resource::{UsageWho, getrusage};
use serde::{Deserialize, Serialize};
use wait_timeout::ChildExt;

/// The arguments of the hidden `stopwatch` subcommand.
#[derive(clap::Args)]
pub struct Args {
    timeout: u64,
    stdin: PathBuf,
    stdout: PathBuf,
    #[arg(last = true, required = true)]
    command: Vec<OsString>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) peak_bytes: u64,
}

/// Runs and measures `command` in a `stopwatch` process, from `stdin` to `stdout`, for at most
/// `timeout` seconds.
pub(crate) fn measure(
    command: &[OsString],
    stdin: &Path,
    stdout: &Path,
    timeout: u64,
) -> Result<Cost> {
    let mut stopwatch = Command::new(std::env::current_exe()?);
    stopwatch
        .arg("stopwatch")
        .arg(timeout.to_string())
        .args([stdin, stdout])
        .arg("--")
        .args(command);
    let output = stopwatch.output()?;
    let said = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{}", said.trim().replace("error: ", "").replace('\n', "; "));
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// The `stopwatch` subcommand: runs the command, and prints its time and peak memory as JSON.
///
/// # Errors
/// If the command cannot start, fails or takes too long.
pub fn serve(args: &Args) -> Result<()> {
    let mut command = Command::new(&args.command[0]);
    command
        .args(&args.command[1..])
        .stdin(File::open(&args.stdin)?)
        .stdout(File::create(&args.stdout)?);
    let started = Instant::now();
    let mut child =
        command.spawn().with_context(|| format!("cannot run {}", args.command[0].display()))?;
    let Some(status) = child.wait_timeout(Duration::from_secs(args.timeout))? else {
        child.kill()?;
        bail!("no result within --timeout {}", args.timeout);
    };
    let seconds = started.elapsed().as_secs_f64();
    ensure!(status.success(), "{status}");
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    let peak_bytes = getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() as u64 * unit;
    println!("{}", serde_json::to_string(&Cost { seconds, peak_bytes })?);
    Ok(())
}
