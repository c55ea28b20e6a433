//! The packages of the bindings. Each is built by its own folder's means, and each function returns its path.

use std::path::PathBuf;

use anyhow::Result;
use xshell::cmd;

use super::builder::{Builder, HOST, STEM};
use super::command::{LINUX_X86_64, write_manual};
use super::notices::{self, GLIBC};

/// The wheel, with the static command as its script `bolz`. Zig links the extension against glibc 2.17.
pub(super) fn wheel(builder: &Builder) -> Result<PathBuf> {
    let sh = &builder.sh;
    let venv = builder.work.join("venv");
    let built = builder.stage("built")?;
    let unpacked = builder.stage("unpacked")?;
    let packed = builder.stage("packed")?;
    cmd!(sh, "python3 -m venv {venv}").run()?;
    cmd!(sh, "{venv}/bin/pip install --quiet maturin[zig]>=1.9,<2 wheel").run()?;
    cmd!(sh, "{venv}/bin/maturin build --locked --release --zig --compatibility manylinux2014")
        .args(["--manifest-path", "crates/bolz-python/Cargo.toml", "--out"])
        .arg(&built)
        .env("CARGO_ZIGBUILD_PYTHON_PATH", venv.join("bin/python"))
        .run()?;

    let extension_only = builder.only_entry(&built)?;
    cmd!(sh, "{venv}/bin/wheel unpack --dest {unpacked} {extension_only}").run()?;
    let root = builder.only_entry(&unpacked)?;
    let data = root.join(format!("{STEM}.data"));
    sh.copy_file(LINUX_X86_64.build(builder)?, sh.create_dir(data.join("scripts"))?)?;
    write_manual(builder, &data.join("data/share"))?;
    let info = root.join(format!("{STEM}.dist-info"));
    notices::write(sh, &["bolz-python", "bolz-cli"], HOST, Some(GLIBC), &info.join("licenses"))?;
    // maturin's list of components names this machine's paths, and lacks the command's crates.
    sh.remove_path(info.join("sboms"))?;
    cmd!(sh, "{venv}/bin/wheel pack --dest-dir {packed} {root}").run()?;
    builder.only_entry(&packed)
}

/// Both C libraries, the whole one and the decoder, in a tree that works wherever it is unpacked.
pub(super) fn c_library(builder: &Builder) -> Result<PathBuf> {
    let sh = &builder.sh;
    let root = builder.stage(&format!("{STEM}-libbolz-x86_64-linux"))?;
    for (name, decoder_only) in [("bolz", ""), ("bolz-decoder", "1")] {
        cmd!(sh, "make --silent -C crates/bolz-c all install PREFIX= DESTDIR={root} DECODER_ONLY={decoder_only}").run()?;
        let file = root.join(format!("lib/pkgconfig/{name}.pc"));
        let text = sh.read_file(&file)?;
        let text =
            text.replacen("prefix=\nlibdir=", "prefix=${pcfiledir}/../..\nlibdir=${prefix}", 1);
        sh.write_file(file, text)?;
    }
    let doc = sh.create_dir(root.join("share/doc/libbolz"))?;
    cmd!(sh, "cp -r crates/bolz-c/README.md crates/bolz-c/examples {doc}").run()?;
    notices::write(sh, &["bolz-c"], HOST, None, &doc)?;
    builder.tar(&root)
}

/// The npm tarball. Its build gathers its own licences.
pub(super) fn npm(builder: &Builder) -> Result<PathBuf> {
    let sh = &builder.sh;
    let (packed, cross) = (builder.stage("npm")?, sh.current_dir().join(".ci/cross"));
    let _within = sh.push_dir("crates/bolz-wasm");
    cmd!(sh, "npm ci --no-audit --no-fund").run()?;
    cmd!(sh, "{cross} wasm32-unknown-unknown npm pack --silent --pack-destination {packed}")
        .run()?;
    builder.only_entry(&packed)
}
