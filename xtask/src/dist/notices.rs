//! The licences of bolz and of all that is linked into a package.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use walkdir::WalkDir;
use xshell::{Shell, cmd};

const STANDARD_LIBRARY: &str = "COPYRIGHT-library.html";
const LICENCE_FILES: [&str; 5] = ["license", "licence", "unlicense", "copying", "notice"];

/// A C runtime that is linked statically.
#[derive(Clone, Copy)]
pub(super) struct Runtime {
    about: &'static str,
    /// Its notices, where Debian keeps them.
    files: &'static [&'static str],
}

pub(super) const GLIBC: Runtime = Runtime {
    about: "The command also holds parts of the GNU C Library, under the GNU LGPL, version 2.1 or later.\n\
        To link it with another version of that library, run `cargo xtask dist` in the source of bolz.\n",
    files: &["/usr/share/doc/libc6/copyright", "/usr/share/common-licenses/LGPL-2.1"],
};
pub(super) const MINGW: Runtime = Runtime {
    about: "The command also holds parts of the MinGW-w64 runtime.\n",
    files: &["/usr/share/doc/mingw-w64-common/copyright"],
};

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Crate>,
}

#[derive(Deserialize)]
struct Crate {
    name: String,
    version: String,
    license: Option<String>,
    /// Absent for the crates of this workspace.
    source: Option<String>,
    manifest_path: PathBuf,
}

/// Writes into `folder` the licences of `packages`, as they are built for `target`.
pub(super) fn write(
    sh: &Shell,
    packages: &[&str],
    target: &str,
    runtime: Option<Runtime>,
    folder: &Path,
) -> Result<()> {
    let sysroot = PathBuf::from(cmd!(sh, "rustc --print sysroot").read()?);
    let standard = sysroot.join("share/doc/rust").join(STANDARD_LIBRARY);
    for file in ["LICENSE-APACHE".into(), "LICENSE-MIT".into(), standard] {
        sh.copy_file(file, folder)?;
    }

    let mut notices = format!(
        "This package is built from bolz, the Rust crates below, and the Rust standard library, whose\n\
        notices are in {STANDARD_LIBRARY}.\n{}\n",
        runtime.map_or("", |runtime| runtime.about)
    );
    // Many crates have the very same text, which then stands once.
    let mut owners = BTreeMap::<String, Vec<String>>::new();
    for linked in linked_crates(sh, packages, target)? {
        let name = format!("{} {}", linked.name, linked.version);
        let licence = linked.license.as_ref().with_context(|| format!("{name} has no licence"))?;
        writeln!(notices, "{name}: {licence}")?;
        for (file, text) in linked.licence_files()? {
            owners.entry(text).or_default().push(format!("{name}: {file}"));
        }
    }
    for &file in runtime.map_or(&[][..], |runtime| runtime.files) {
        owners.entry(sh.read_file(file)?).or_default().push("the C runtime".into());
    }
    for (text, owners) in owners {
        write!(notices, "\n==== {} ====\n\n{text}", owners.join(" ====\n==== "))?;
    }
    Ok(sh.write_file(folder.join("THIRD-PARTY-NOTICES"), notices)?)
}

/// The crates from outside the workspace whose code goes into `packages`.
fn linked_crates(sh: &Shell, packages: &[&str], target: &str) -> Result<Vec<Crate>> {
    let packages = packages.iter().flat_map(|&package| ["--package", package]);
    let tree = cmd!(sh, "cargo tree --locked {packages...} --target {target} --edges normal,no-proc-macro --prefix none").read()?;
    let linked = BTreeSet::from_iter(tree.lines().map(|line| line.trim_end_matches(" (*)")));
    let metadata =
        cmd!(sh, "cargo metadata --locked --format-version 1 --filter-platform {target}").read()?;
    let mut crates = serde_json::from_str::<Metadata>(&metadata)?.packages;
    crates.retain(|own| {
        own.source.is_some() && linked.contains(&*format!("{} v{}", own.name, own.version))
    });
    ensure!(!crates.is_empty(), "the output of `cargo tree` was not understood");
    Ok(crates)
}

impl Crate {
    /// The name and text of each licence file, also of C code that the crate bundles.
    fn licence_files(&self) -> Result<Vec<(String, String)>> {
        let root = self.manifest_path.parent().context("a manifest is in a folder")?;
        let mut files = Vec::new();
        for entry in WalkDir::new(root).max_depth(2).sort_by_file_name() {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().to_lowercase();
            let is_licence = LICENCE_FILES.iter().any(|start| name.starts_with(start));
            // xz bundles the GPL for its scripts and its build system, of which nothing is linked.
            if entry.file_type().is_file() && is_licence && !name.contains("gpl") {
                let text = String::from_utf8_lossy(&std::fs::read(entry.path())?).into_owned();
                files.push((entry.path().strip_prefix(root)?.display().to_string(), text));
            }
        }
        Ok(files)
    }
}
