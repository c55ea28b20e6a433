//! What all packages share: the folders, the compiler's flags, and packing a tree.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use xshell::{Shell, cmd};

use crate::workspace;

/// How each package's name starts.
pub(super) const STEM: &str = concat!("bolz-", env!("CARGO_PKG_VERSION"));
pub(super) const HOST: &str = "x86_64-unknown-linux-gnu";

pub(super) struct Builder {
    /// A shell at the root of the checkout, set up to build for a release.
    pub(super) sh: Shell,
    /// The folder for cargo's output, and for the trees that are packed.
    pub(super) work: PathBuf,
}

impl Builder {
    pub(super) fn new() -> Result<Self> {
        let sh = Shell::new()?;
        sh.change_dir(workspace());
        let work = sh.create_dir("target/dist-build")?;
        sh.set_var("CARGO_TARGET_DIR", &work);
        sh.set_var("CARGO_PROFILE_RELEASE_STRIP", "symbols");
        sh.set_var("CARGO_ENCODED_RUSTFLAGS", rust_flags(&[])?);
        Ok(Self { sh, work })
    }

    /// An empty folder called `name`.
    pub(super) fn stage(&self, name: &str) -> Result<PathBuf> {
        let folder = self.work.join("stage").join(name);
        self.sh.remove_path(&folder)?;
        Ok(self.sh.create_dir(folder)?)
    }

    /// The one file or folder within `folder`.
    pub(super) fn only_entry(&self, folder: &Path) -> Result<PathBuf> {
        match &self.sh.read_dir(folder)?[..] {
            [entry] => Ok(entry.clone()),
            entries => bail!("{} has {} entries, not one", folder.display(), entries.len()),
        }
    }

    /// Packs the tree at `folder` into a `.tar.gz` beside it, with no trace of this machine's users.
    pub(super) fn tar(&self, folder: &Path) -> Result<PathBuf> {
        let archive = folder.with_added_extension("tar.gz");
        let (parent, name) = folder.parent().zip(folder.file_name()).context("no folder")?;
        let plain = ["--sort=name", "--owner=0", "--group=0", "--numeric-owner", "--mode=go-w"];
        cmd!(self.sh, "tar {plain...} -czf {archive} -C {parent} {name}").run()?;
        Ok(archive)
    }
}

/// `more`, and the flags that keep this machine's paths out of panic messages, as cargo takes them. They replace
/// the user's own flags, which might ask for this processor's instructions.
pub(super) fn rust_flags(more: &[&str]) -> Result<String> {
    let home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.or(env::home_dir().map(|home| home.join(".cargo"))).context("no CARGO_HOME")?;
    let registries = home.join("registry/src").read_dir().into_iter().flatten().flatten();
    let sh = Shell::new()?;
    let sysroot = cmd!(sh, "rustc --print sysroot").quiet().read()?;
    let folders = registries.map(|entry| entry.path()).chain([workspace().into(), sysroot.into()]);
    let remaps = folders.map(|folder| format!("--remap-path-prefix={}=.", folder.display()));
    Ok(Vec::from_iter(remaps.chain(more.iter().map(|&flag| flag.into()))).join("\x1f"))
}
