//! `cargo xtask dist`: builds the packages of a release, and tries each as a user would. It publishes nothing.

mod bindings;
mod builder;
mod command;
mod notices;
mod trial;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use xshell::cmd;

use self::builder::Builder;
use self::command::{LINUX_ARM64, LINUX_X86_64, WINDOWS};
use crate::workspace;

/// Build the packages of a release, with checksums and licences, and try each without Rust
#[derive(Debug, clap::Args)]
pub struct Args {
    /// The packages to build [default: all]
    #[arg(value_name = "PACKAGE")]
    packages: Vec<Package>,
    /// Where the packages go [default: target/dist]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Package {
    /// The static command for Linux on x86-64
    Linux,
    /// The static command for Linux on ARM64
    Arm64,
    /// The command for Windows on x86-64
    Windows,
    /// The Python package with the command, for Linux on x86-64
    Wheel,
    /// The C library, for Linux on x86-64
    C,
    /// The decoder for browsers and Node
    Npm,
}

/// Builds and tries the chosen packages. Each is put into the output folder once it has passed.
///
/// # Errors
/// If a program is missing, or a build or a trial fails.
pub fn run(args: &Args) -> Result<()> {
    ensure!(
        cfg!(all(target_os = "linux", target_arch = "x86_64")),
        "the packages are built on Linux, on x86-64"
    );
    let out = args.out.clone().unwrap_or_else(|| workspace().join("target/dist"));
    let out = std::path::absolute(out)?;
    let all = Package::value_variants();
    let chosen = if args.packages.is_empty() { all } else { &args.packages };
    chosen.iter().try_for_each(|package| package.check_programs())?;

    let builder = Builder::new()?;
    let sh = &builder.sh;
    sh.create_dir(&out)?;
    for package in chosen {
        let (file, script, runner) = match package {
            Package::Linux => (LINUX_X86_64.pack(&builder)?, "command", ""),
            Package::Arm64 => (LINUX_ARM64.pack(&builder)?, "command", "qemu-aarch64"),
            Package::Windows => (WINDOWS.pack(&builder)?, "command", "wine"),
            Package::Wheel => (bindings::wheel(&builder)?, "wheel", ""),
            Package::C => (bindings::c_library(&builder)?, "library", ""),
            Package::Npm => (bindings::npm(&builder)?, "npm", ""),
        };
        trial::run(script, &file, runner)
            .with_context(|| format!("{} failed its trial", file.display()))?;
        sh.copy_file(&file, &out)?;
    }

    let files = sh.read_dir(&out)?;
    let names = files.iter().filter_map(|file| file.file_name()?.to_str());
    let names = names.filter(|name| name.starts_with(builder::STEM));
    sh.change_dir(&out);
    let sums = cmd!(sh, "sha256sum {names...}").read()?;
    sh.write_file("SHA256SUMS", format!("{sums}\n"))?;
    println!("{sums}\nThe packages are in {}.", out.display());
    Ok(())
}

impl Package {
    /// Fails before any build, if a program that this package needs is missing.
    fn check_programs(self) -> Result<()> {
        // Each with the Debian package that has it.
        let needs: &[(&str, &str)] = match self {
            Self::Linux => &[("readelf", "binutils")],
            Self::Arm64 => &[
                ("aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu"),
                ("qemu-aarch64", "qemu-user"),
                ("readelf", "binutils"),
            ],
            Self::Windows => &[
                ("x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64-win32"),
                ("/usr/lib/wine/wine64", "wine64"),
                ("python3", "python3"),
            ],
            Self::Wheel => &[("python3", "python3-venv")],
            Self::C => &[("make", "make"), ("pkg-config", "pkg-config")],
            Self::Npm => &[("npm", "npm")],
        };
        for (program, package) in needs {
            let is_found = trial::search_path().any(|folder| folder.join(program).is_file());
            ensure!(is_found, "{program} is missing; on Debian, install {package}");
        }
        Ok(())
    }
}
