//! Takes any bytes as the DEFLATE stream of a gzip file. It must come back from a patch against its content, and
//! serve as the old file of a patch to that content.
#![no_main]

use std::io::{Cursor, Read};

use bolz_format::{DecodeOptions, Level, Method, OldFile, Options, compress_with, decompress_with};

/// Writes the patch from `old` to `new`, and applies it. The writer asserts that its own rebuilding succeeds.
fn round_trip(old: &[u8], new: &[u8]) {
    let old = OldFile::new(Cursor::new(old.to_vec())).unwrap();
    let options =
        Options::new(Method::Fitted(Level::new(1).unwrap())).inflate(true).patch_from(&old);
    let patch = compress_with(new, &options).unwrap();
    assert!(decompress_with(&patch, &DecodeOptions::new().patch_from(&old)).unwrap() == new);
}

libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    let (file, mut content) = ([b"\x1f\x8b\x08\0\0\0\0\0\0\0", stream].concat(), Vec::new());
    _ = flate2::read::DeflateDecoder::new(stream).take(1 << 18).read_to_end(&mut content);
    round_trip(&content, &file);
    round_trip(&file, &content);
});
