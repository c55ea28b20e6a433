//! The archives of the command. Each is a tree that can be unpacked into a prefix such as `~/.local`.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::cmd;

use super::builder::{Builder, HOST, STEM, rust_flags};
use super::notices::{self, GLIBC, MINGW, Runtime};

/// A system that the command is built for.
pub(super) struct Platform {
    name: &'static str,
    target: &'static str,
    runtime: Runtime,
    is_windows: bool,
}

// The static builds link glibc, so they have the same `malloc` and `memcpy` as the usual build.
pub(super) const LINUX_X86_64: Platform =
    Platform { name: "x86_64-linux", target: HOST, runtime: GLIBC, is_windows: false };
pub(super) const LINUX_ARM64: Platform = Platform {
    name: "aarch64-linux",
    target: "aarch64-unknown-linux-gnu",
    runtime: GLIBC,
    is_windows: false,
};
pub(super) const WINDOWS: Platform = Platform {
    name: "x86_64-windows",
    target: "x86_64-pc-windows-gnu",
    runtime: MINGW,
    is_windows: true,
};

/// Each shell, and where it looks for completions below `share`.
const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "bash-completion/completions/bolz"),
    ("fish", "fish/vendor_completions.d/bolz.fish"),
    ("zsh", "zsh/site-functions/_bolz"),
    ("powershell", "bolz/completions.ps1"),
];

impl Platform {
    /// Builds the command, and returns its path.
    pub(super) fn build(&self, builder: &Builder) -> Result<PathBuf> {
        let target = self.target;
        cmd!(
            builder.sh,
            ".ci/cross {target} cargo build --locked --release --package bolz-cli --target {target}"
        )
        .env("CARGO_ENCODED_RUSTFLAGS", rust_flags(&["-Ctarget-feature=+crt-static"])?)
        .run()?;
        let file = if self.is_windows { "bolz.exe" } else { "bolz" };
        Ok(builder.work.join(target).join("release").join(file))
    }

    /// Builds the archive, and returns its path.
    pub(super) fn pack(&self, builder: &Builder) -> Result<PathBuf> {
        let sh = &builder.sh;
        let command = self.build(builder)?;
        let root = builder.stage(&format!("{STEM}-{}", self.name))?;
        let bin = sh.create_dir(root.join("bin"))?;
        sh.copy_file(&command, &bin)?;
        for name in ["bolzcat", "unbolz"] {
            match self.is_windows {
                true => sh.copy_file(&command, bin.join(name).with_extension("exe"))?,
                false => symlink("bolz", bin.join(name))?,
            }
        }
        write_manual(builder, &root.join("share"))?;
        let doc = sh.create_dir(root.join("share/doc/bolz"))?;
        cmd!(sh, "cp -r README.md docs {doc}").run()?;
        notices::write(sh, &["bolz-cli"], self.target, Some(self.runtime), &doc)?;
        if !self.is_windows {
            return builder.tar(&root);
        }
        let archive = root.with_added_extension("zip");
        cmd!(sh, "python3 -m zipfile --create {archive} {root}").run()?;
        Ok(archive)
    }
}

/// Writes the manual page and the completions below `share`.
pub(super) fn write_manual(builder: &Builder, share: &Path) -> Result<()> {
    let (sh, bolz) = (&builder.sh, LINUX_X86_64.build(builder)?);
    sh.write_file(share.join("man/man1/bolz.1"), cmd!(sh, "{bolz} --man").output()?.stdout)?;
    for name in ["bolzcat", "unbolz"] {
        sh.write_file(share.join(format!("man/man1/{name}.1")), ".so man1/bolz.1\n")?;
    }
    for (shell, file) in COMPLETIONS {
        sh.write_file(share.join(file), cmd!(sh, "{bolz} --completions {shell}").output()?.stdout)?;
    }
    Ok(())
}
