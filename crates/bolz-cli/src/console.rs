//! Standard error: failures, notes and the progress bar.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::system::{self, Blocking};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

pub(crate) struct Console {
    pub(crate) verbosity: Verbosity,
    pub(crate) bar: ProgressBar,
    may_show_bar: bool,
    has_failed: AtomicBool,
}

impl Console {
    pub(crate) fn new(verbosity: Verbosity, shows_progress: bool) -> Self {
        let may_show_bar = shows_progress && verbosity != Verbosity::Quiet;
        Self {
            verbosity,
            bar: ProgressBar::hidden(),
            may_show_bar,
            has_failed: AtomicBool::new(false),
        }
    }

    /// Shows the progress bar, on a terminal only. `total` is the inputs' size in bytes, if known.
    pub(crate) fn start_bar(&self, total: Option<u64>) {
        if !self.may_show_bar || !io::stderr().is_terminal() {
            return;
        }
        let template = match total {
            Some(_) => "{spinner} {wide_bar} {percent:>3}%  {bytes_per_sec:>12}  {eta:>3} left",
            None => "{spinner} {bytes}  {bytes_per_sec}  {elapsed}",
        };
        self.bar.set_style(ProgressStyle::with_template(template).expect("the template is valid"));
        self.bar.set_length(total.unwrap_or(u64::MAX));
        self.bar.set_draw_target(ProgressDrawTarget::stderr());
        // indicatif's own ticker panics if no thread can start. Without a ticker, only progress
        // moves the bar.
        let bar = self.bar.downgrade();
        let _ = std::thread::Builder::new().spawn(move || {
            while bar.upgrade().filter(|bar| !bar.is_finished()).map(|bar| bar.tick()).is_some() {
                std::thread::sleep(Duration::from_millis(100));
            }
        });
    }

    pub(crate) fn say(&self, least: Verbosity, line: impl Display) {
        if self.verbosity >= least {
            // A failed write to standard error cannot be reported anywhere.
            let _ = self
                .bar
                .suspend(|| Blocking(io::stderr()).write_all(format!("{line}\n").as_bytes()));
        }
    }

    /// A callback for one file's progress, which moves the bar.
    pub(crate) fn progress(&self) -> impl Fn(u64) -> ControlFlow<()> + 'static {
        let (bar, shown) = (self.bar.clone(), AtomicU64::new(0));
        move |done| {
            bar.inc(done - shown.swap(done, Relaxed));
            ControlFlow::Continue(())
        }
    }

    pub(crate) fn warn(&self, file: &str, warning: impl Display) {
        self.say(Verbosity::Normal, format_args!("bolz: {file}: warning: {warning}"));
    }

    /// Reports an error, and makes the exit status 1. A closed pipe ends the process quietly.
    pub(crate) fn fail(&self, error: &anyhow::Error) {
        let causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
        if causes.map(io::Error::kind).any(|kind| kind == io::ErrorKind::BrokenPipe) {
            self.bar.finish_and_clear();
            system::die_of_closed_pipe();
        }
        self.has_failed.store(true, Relaxed);
        self.say(Verbosity::Quiet, format_args!("bolz: {error:#}"));
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.has_failed.load(Relaxed)
    }
}

/// A file's name as it is safe to print: no control characters, and stray bytes as `\xNN`.
pub(crate) fn name(path: &Path) -> String {
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for c in chunk.valid().chars() {
            if c.is_control() { name.extend(c.escape_default()) } else { name.push(c) }
        }
        name.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    name
}
