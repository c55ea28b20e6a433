//! Timing a tool on a file, and checking that the file comes back.

use std::cell::{Cell, RefCell};
use std::ffi::OsString;
use std::fs;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use tempfile::TempDir;

use super::corpus::{self, Sample};
use super::table::printable;
use super::tools::Tool;
use super::{Args, workspace};
use crate::stopwatch::{self, Cost};

pub(super) struct Runner<'a> {
    pub(super) args: &'a Args,
    pub(super) samples: Vec<Sample>,
    pub(super) scratch: TempDir,
    pub(super) progress: ProgressBar,
    /// What was skipped or failed, for the result files.
    pub(super) notes: RefCell<Vec<String>>,
    pub(super) failures: Cell<usize>,
    bolz: PathBuf,
}

/// The sizes and costs of compressing a file and getting it back intact.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trip {
    pub(super) bytes: u64,
    pub(super) compressed_bytes: u64,
    pub(super) compress: Cost,
    pub(super) decompress: Cost,
}

impl<'a> Runner<'a> {
    pub(super) fn new(args: &'a Args) -> Result<Self> {
        args.codes.iter().try_for_each(|codes| args.model(codes).map(drop))?;
        let scratch = tempfile::tempdir()?;
        let samples = corpus::find(&args.corpus, scratch.path())?;
        let bolz =
            args.bolz.as_ref().map_or_else(build_bolz, |path| Ok(std::path::absolute(path)?))?;
        let style = ProgressStyle::with_template("{spinner} {elapsed:>4}  step {pos}  {wide_msg}")?;
        let progress = ProgressBar::no_length().with_style(style);
        progress.enable_steady_tick(Duration::from_millis(500));
        let (notes, failures) = Default::default();
        Ok(Self { args, samples, scratch, progress, notes, failures, bolz })
    }

    /// Shows the current step: in place on a terminal, and as a line of its own in a log.
    pub(super) fn step(&self, what: &str) {
        self.progress.inc(1);
        self.progress.set_message(printable(what));
        if !std::io::stderr().is_terminal() {
            eprintln!("[{}] {}", self.progress.position(), printable(what));
        }
    }

    pub(super) fn note(&self, note: String) {
        if !self.notes.borrow().contains(&note) {
            self.progress.suspend(|| eprintln!("{}", printable(&note)));
            self.notes.borrow_mut().push(note);
        }
    }

    /// The value of `result`, or `None` after noting that `what` failed. A failure fails the run at its end.
    pub(super) fn keep<T>(&self, what: &str, result: Result<T>) -> Option<T> {
        result
            .map_err(|error| {
                self.failures.set(self.failures.get() + 1);
                self.note(format!("{what} failed: {error:#}"));
            })
            .ok()
    }

    pub(super) fn round_trip(&self, tool: &Tool, sample: &Sample, repeat: u16) -> Option<Trip> {
        let what = format!("{} on {}", tool.name, sample.name);
        self.step(&what);
        self.keep(&what, self.try_round_trip(tool, sample, repeat))
    }

    fn try_round_trip(&self, tool: &Tool, sample: &Sample, repeat: u16) -> Result<Trip> {
        // Tools get a copy under a plain name, so that no file name can confuse a tool, and no tool
        // can harm the sample.
        let [input, packed, restored] =
            ["input", "packed", "restored"].map(|name| self.scratch.path().join(name));
        let content = sample.read()?;
        sample.old.as_ref().map(|old| fs::copy(old, self.old_file())).transpose()?;
        let mut compress = Vec::new();
        let mut decompress = Vec::new();
        let mut compressed_bytes = 0;
        for _ in 0..repeat {
            fs::write(&input, &content)?;
            compress.push(self.time(&tool.compress, &input, &packed).context("compressing")?);
            compressed_bytes = fs::metadata(&packed)?.len();
            // Reading is brief, so it is timed more often.
            for _ in 0..3 {
                decompress.push(
                    self.time(&tool.decompress, &packed, &restored).context("decompressing")?,
                );
                ensure!(fs::read(&restored)? == content, "it does not give the input back");
            }
        }
        let (compress, decompress) = (median(compress), median(decompress));
        Ok(Trip { bytes: sample.len, compressed_bytes, compress, decompress })
    }

    /// The path that `{old}` stands for in a tool's commands.
    fn old_file(&self) -> PathBuf {
        self.scratch.path().join("old")
    }

    fn time(&self, template: &str, input: &Path, output: &Path) -> Result<Cost> {
        let _ = fs::remove_file(output);
        let stdout = if template.contains("{out}") { Path::new("/dev/null") } else { output };
        let names = ["{in}", "{out}", "{bolz}", "{xtask}", "{old}", "{older}"].into_iter().zip(1..);
        let script = names.fold(template.to_owned(), |script, (name, n)| {
            script.replace(name, &format!("\"${n}\""))
        });
        let mut command: Vec<OsString> = ["sh", "-c", &script, "sh"].map(Into::into).into();
        command.extend(
            [input, output, &self.bolz, &std::env::current_exe()?, &self.old_file()]
                .map(Into::into),
        );
        command.extend(self.args.older.iter().map(Into::into));
        stopwatch::measure(&command, input, stdout, self.args.timeout)
    }
}

/// The median time of `costs`, with their highest memory peak.
fn median(mut costs: Vec<Cost>) -> Cost {
    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let seconds = costs[(costs.len() - 1) / 2].seconds.midpoint(costs[costs.len() / 2].seconds);
    Cost { seconds, peak_bytes: costs.iter().map(|cost| cost.peak_bytes).max().unwrap_or(0) }
}

/// Builds bolz as `cargo install` would, and returns the binary's path.
fn build_bolz() -> Result<PathBuf> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args([
        "build",
        "--release",
        "--package",
        "bolz-cli",
        "--message-format",
        "json-render-diagnostics",
    ]);
    let output = cargo.current_dir(workspace()).stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "bolz does not build");
    let messages =
        serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
    let mut paths =
        messages.flatten().filter_map(|message| Some(message["executable"].as_str()?.into()));
    paths.next().context("cargo names no executable")
}
