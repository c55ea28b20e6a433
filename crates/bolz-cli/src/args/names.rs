//! The command's other names.

use std::ffi::OsString;
use std::path::Path;

/// Adds the options that the command's name stands for: `unbolz` is `bolz -d`, and `bolzcat` is `bolz -dc`.
pub(crate) fn spell_out_name(mut call: Vec<OsString>) -> Vec<OsString> {
    let name = call.first().and_then(|own| Path::new(own).file_stem()?.to_str());
    match name.map(str::to_ascii_lowercase).as_deref() {
        Some("unbolz") => call.insert(1, "-d".into()),
        Some("bolzcat") => call.insert(1, "-dc".into()),
        _ => {}
    }
    call
}
