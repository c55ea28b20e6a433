//! Where, and on what code, the figures were taken.

use std::fmt;
use std::process::Command;

use serde::Serialize;

use super::Args;

#[derive(Debug, Serialize)]
pub(super) struct Machine {
    processor: String,
    cores: usize,
    memory: String,
    system: String,
    rustc: String,
    commit: String,
    threads: u16,
    repeat: u16,
    literals: String,
}

/// The first line that a command prints, on either stream, or `None` if it cannot be run or fails.
pub(super) fn first_line(command: &mut Command) -> Option<String> {
    let output = command.stdin(std::process::Stdio::null()).output().ok()?;
    let texts =
        [output.stderr, output.stdout].map(|text| String::from_utf8_lossy(&text).into_owned());
    let line =
        texts.iter().flat_map(|text| text.lines()).map(str::trim).find(|line| !line.is_empty());
    line.filter(|_| output.status.success()).map(str::to_owned)
}

fn field(file: &str, name: &str) -> Option<String> {
    let text = std::fs::read_to_string(file).ok()?;
    let line = text.lines().find(|line| line.starts_with(name))?;
    Some(line.split_once(':')?.1.trim().to_owned())
}

impl Machine {
    pub(super) fn describe(args: &Args) -> Self {
        let or_unknown = |text: Option<String>| text.unwrap_or_else(|| "unknown".to_owned());
        let ask = |program, args: &[&str]| {
            or_unknown(first_line(Command::new(program).args(args).current_dir(super::workspace())))
        };
        let kib = field("/proc/meminfo", "MemTotal")
            .and_then(|text| text.trim_end_matches(" kB").parse::<u64>().ok());
        Self {
            processor: or_unknown(field("/proc/cpuinfo", "model name")),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            memory: or_unknown(kib.map(|kib| indicatif::HumanBytes(1024 * kib).to_string())),
            system: ask("uname", &["-sm"]),
            rustc: ask("rustc", &["--version"]),
            commit: ask("git", &["describe", "--always", "--dirty", "--abbrev=12"]),
            threads: args.threads,
            repeat: args.repeat,
            literals: args.literals.clone(),
        }
    }
}

impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { processor, cores, memory, system, rustc, commit, threads, repeat, literals } =
            self;
        writeln!(f, "{processor}, {cores} cores, {memory}, {system}, {rustc}.")?;
        write!(f, "Commit {commit}, bolz -T{threads}, {literals} literals, median of {repeat}.")
    }
}
