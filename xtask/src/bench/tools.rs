//! The compressors that can be timed.

use std::process::Command;

use super::args::{Args, Codes, FAMILIES};
use super::machine::first_line;

/// A compressor as two shell commands, in which `{in}`, `{out}`, `{old}`, `{bolz}`, `{older}`
/// and `{xtask}` stand for paths.
#[derive(Clone, Debug)]
pub(super) struct Tool {
    pub(super) family: String,
    pub(super) name: String,
    pub(super) compress: String,
    pub(super) decompress: String,
}

impl Tool {
    pub(super) fn new(family: &str, name: &str, compress: &str, decompress: &str) -> Self {
        let [family, name, compress, decompress] =
            [family, name, compress, decompress].map(str::to_owned);
        Self { family, name, compress, decompress }
    }

    pub(super) fn bolz(args: &Args, name: &str, options: &str) -> Self {
        let bolz = format!("{{bolz}} -T{} -c", args.threads);
        Self::new("bolz", name, &format!("{bolz} {options} {{in}}"), &format!("{bolz} -d {{in}}"))
    }

    pub(super) fn exact(args: &Args, codes: &Codes, options: &str) -> Self {
        let options = format!("--codes {codes} --literals {} {options}", args.literals);
        Self::bolz(args, &format!("bolz {codes}"), &options)
    }

    /// The version of a built-in peer, or `None` if it is not installed.
    pub(super) fn version(&self) -> Option<String> {
        let (program, flag) = match &*self.family {
            "bolz" => return Some(env!("CARGO_PKG_VERSION").to_owned()),
            "snap" => return Some("1".to_owned()),
            "libdeflate" => ("libdeflate-gzip", "-V"),
            "bzip2" => ("bzip2", "--help"),
            "zopfli" => ("zopfli", "-h"),
            "bsdiff" => ("bsdiff", "-h"),
            "xdelta3" => ("xdelta3", "-V"),
            family if FAMILIES.contains(&family) => (family, "--version"),
            _ => return Some("-".to_owned()),
        };
        // bsdiff fails whenever it is asked for help or a version, so it is enough that the program starts.
        Command::new(program).arg(flag).output().ok()?;
        let line = first_line(Command::new(program).arg(flag)).unwrap_or_default();
        let words = line.split([' ', ',']).map(|word| word.trim_start_matches('v'));
        let is_version =
            |word: &&str| word.starts_with(|c: char| c.is_ascii_digit()) && word.contains('.');
        // zopfli and bsdiff do not tell their versions, but the package manager may.
        let packaged =
            || first_line(Command::new("dpkg-query").args(["-Wf", "${Version}", program]));
        Some(
            words
                .into_iter()
                .find(is_version)
                .map(str::to_owned)
                .or_else(packaged)
                .unwrap_or_else(|| "unknown".to_owned()),
        )
    }
}

fn peer(family: &str, options: &str) -> Tool {
    let name = format!("{family} {}", options.split(' ').next().unwrap_or_default());
    let program = if family == "libdeflate" { "libdeflate-gzip" } else { family };
    let decompress = match family {
        "zopfli" => "gzip -dc".to_owned(),
        _ => format!("{program} -dc"),
    };
    Tool::new(family, name.trim(), &format!("{program} -c {options} {{in}}"), &decompress)
}

pub(super) fn general(args: &Args) -> Vec<Tool> {
    let level = |level| Tool::bolz(args, &format!("bolz -{level}"), &format!("-{level}"));
    let mut tools: Vec<_> = args.levels.iter().map(level).collect();
    tools.push(Tool::exact(args, &args.codes[0], ""));
    tools.extend([
        peer("gzip", "-9 -n"),
        peer("zstd", "-19 --single-thread -q"),
        peer("zstd", "-22 --ultra --single-thread -q"),
        peer("xz", "-9e -T1"),
        brotli(),
        peer("bzip2", "-9"),
    ]);
    tools.extend(given(args));
    tools
}

pub(super) fn every_level(args: &Args) -> Vec<Tool> {
    let ours =
        (1..=9).map(|level| Tool::bolz(args, &format!("bolz -{level}"), &format!("-{level}")));
    let zstd = (1..=22).map(|level| peer("zstd", &format!("-{level} --ultra --single-thread -q")));
    let xz = (0..=9).map(|level| peer("xz", &format!("-{level} -T1")));
    let brotli = (0..=11).map(|level| Tool {
        name: format!("brotli -{level}"),
        ..peer("brotli", &format!("-q {level} -w 24"))
    });
    ours.chain(zstd).chain(xz).chain(brotli).collect()
}

/// The default level with blocks that are linked, apart, and as long as they can be, and the peers that
/// look farthest back.
pub(super) fn for_large_files(args: &Args) -> Vec<Tool> {
    let ours = ["", "--compat 0.2", "--rsyncable", "--block-size 1G"];
    let ours = ours.map(|options| Tool::bolz(args, format!("bolz {options}").trim(), options));
    let older = args.older.iter().map(|_| {
        let Tool { compress, decompress, .. } = &ours[0];
        let [compress, decompress] =
            [compress, decompress].map(|own| own.replace("{bolz}", "{older}"));
        Tool::new("bolz", "bolz --older", &compress, &decompress)
    });
    let zstd = Tool {
        name: "zstd -19 --long=31".to_owned(),
        decompress: "zstd -dcq --long=31".to_owned(),
        ..peer("zstd", "-19 --long=31 --single-thread -q")
    };
    ours.iter()
        .cloned()
        .chain(older)
        .chain([peer("xz", "-9 -T1"), zstd])
        .chain(given(args))
        .collect()
}

/// Each level with and without columns, and the peers that tables and logs are kept with.
pub(super) fn for_tables(args: &Args) -> Vec<Tool> {
    let options = args
        .levels
        .iter()
        .flat_map(|level| [format!("-{level}"), format!("-{level} --no-columns")]);
    let ours = options.map(|options| Tool::bolz(args, &format!("bolz {options}"), &options));
    ours.chain([peer("xz", "-9e -T1"), peer("zstd", "-19 --single-thread -q")])
        .chain(given(args))
        .collect()
}

pub(super) fn gzip_writers(args: &Args) -> Vec<Tool> {
    let level = |level| Tool {
        decompress: "gzip -dc".to_owned(),
        ..Tool::bolz(args, &format!("bolz gzip -{level}"), &format!("--format gzip -{level}"))
    };
    let peers = [peer("gzip", "-9 -n"), peer("libdeflate", "-12"), peer("zopfli", "")];
    args.levels.iter().map(level).chain(peers).collect()
}

pub(super) fn brotli_writers(args: &Args) -> Vec<Tool> {
    let level = |level| Tool {
        decompress: "brotli -dc".to_owned(),
        ..Tool::bolz(args, &format!("bolz br -{level}"), &format!("--format br -{level}"))
    };
    args.levels.iter().map(level).chain([brotli()]).collect()
}

fn brotli() -> Tool {
    Tool { name: "brotli -11".to_owned(), ..peer("brotli", "-q 11 -w 24") }
}

/// bolz's zstd writer at each level, and zstd itself. Level 9 gets the 128 MiB window of `zstd -22`.
pub(super) fn zstd_writers(args: &Args) -> Vec<Tool> {
    let level = |&level: &u8| {
        let options = format!("-{level}{}", if level == 9 { " --window 128M" } else { "" });
        Tool {
            decompress: "zstd -dcq".to_owned(),
            ..Tool::bolz(args, &format!("bolz zstd {options}"), &format!("--format zstd {options}"))
        }
    };
    let peers =
        [peer("zstd", "-19 --single-thread -q"), peer("zstd", "-22 --ultra --single-thread -q")];
    args.levels.iter().map(level).chain(peers).collect()
}

pub(super) fn patchers(args: &Args) -> Vec<Tool> {
    let level = |level| {
        let tool =
            Tool::bolz(args, &format!("bolz -{level}"), &format!("-{level} --patch-from {{old}}"));
        Tool { decompress: format!("{} --patch-from {{old}}", tool.decompress), ..tool }
    };
    let zstd = |level: &str| Tool {
        decompress: "zstd -dcq --memory=2048MB --patch-from {old}".to_owned(),
        ..peer("zstd", &format!("{level} --single-thread -q --patch-from {{old}}"))
    };
    let peers = [
        zstd("-19"),
        zstd("-22 --ultra"),
        Tool::new("bsdiff", "bsdiff", "bsdiff {old} {in} {out}", "bspatch {old} {out} {in}"),
        Tool::new(
            "xdelta3",
            "xdelta3 -9",
            "xdelta3 -9 -c -s {old} {in}",
            "xdelta3 -d -c -s {old} {in}",
        ),
    ];
    args.levels.iter().map(level).chain(peers).chain(given(args)).collect()
}

fn given(args: &Args) -> impl Iterator<Item = Tool> {
    args.peer
        .as_chunks()
        .0
        .iter()
        .map(|[name, compress, decompress]| Tool::new("", name, compress, decompress))
}

pub(super) fn snappy_writers(args: &Args) -> Vec<Tool> {
    let stock = Tool::new("snap", "snap crate", "{xtask} snap", "{xtask} snap --decompress");
    let ours = Tool {
        decompress: stock.decompress.clone(),
        ..Tool::bolz(args, "bolz snappy", "--format snappy")
    };
    vec![ours, stock]
}
