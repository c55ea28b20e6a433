//! Reads any bytes as a file, with an old file and little memory. The whole, streaming, seeking and
//! salvaging readers must agree wherever they give content.
#![no_main]

use std::io::{Cursor, Read};

use bolz_format::{DecodeOptions, Decoder, OldFile, decompress_with, salvage, seek};

const OLD: &[u8] = include_bytes!("../../../../testdata/golden/text");

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let old = OldFile::new(Cursor::new(OLD)).unwrap();
    let options = DecodeOptions::new().patch_from(&old).memory_limit(1 << 22).output_limit(1 << 20);
    let (mut streamed, mut salvaged, mut part) = (Vec::new(), Vec::new(), [0; 3000]);
    let read = Decoder::with_options(file, &options.clone().threads(2)).read_to_end(&mut streamed);
    let report = salvage(file, &mut salvaged, &options);
    let seeking = seek::Decoder::with_options(Cursor::new(file), &options).ok();
    let start = seeking.as_ref().map_or(0, |decoder| decoder.len() / 4 * 3);
    let count =
        seeking.filter(|own| !own.is_indexed()).and_then(|own| own.read_at(&mut part, start).ok());
    if let Ok(content) = decompress_with(file, &options) {
        assert!(content.starts_with(&streamed) && (read.is_err() || streamed == content));
        assert!(count.is_none_or(|count| content[start as usize..].starts_with(&part[..count])));
        assert!(
            report.is_err() || report.is_ok_and(|own| own.damage.is_some()) || salvaged == content
        );
    }
});
