//! Reads any bytes as a file. `decompress`, the streaming `Decoder` and `list` must agree.
#![no_main]

use std::io::Read;

use bolz_format::{DecodeOptions, Decoder, Error, decompress, list};

const LIMIT: usize = 1 << 20;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let (whole, listing) = (decompress(file, LIMIT), list(file));
    if matches!(whole, Err(Error::OutputExceedsLimit { .. })) {
        return;
    }
    let mut streamed = Vec::new();
    let options = DecodeOptions::new().threads(2).memory_limit(64 * LIMIT as u64);
    let result = Decoder::with_options(file, &options).read_to_end(&mut streamed);
    match whole {
        Ok(content) => {
            assert!(result.is_ok() && streamed == content);
            assert_eq!(listing.unwrap().content_bytes, content.len() as u64);
        }
        Err(error) => assert_eq!(result.unwrap_err().to_string(), error.to_string()),
    }
});
