//! The C library. `include/bolz.h` is generated from this crate, and its first lines give the rules
//! that every function relies on.
#![allow(unsafe_code, reason = "to take pointers from C")]
#![allow(non_camel_case_types, reason = "the names are C's")]

pub mod decode;
#[cfg(feature = "encoder")]
pub mod encode;
pub mod encoder_types;
pub mod keys;
pub mod options;
#[cfg(feature = "encoder")]
pub mod parameters;
pub mod pointers;
pub mod ranges;
pub mod status;
mod stream;

use std::ffi::c_char;

/// The library's version, as in "0.3.0".
#[unsafe(no_mangle)]
pub extern "C" fn bolz_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
