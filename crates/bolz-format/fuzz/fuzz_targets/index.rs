//! Reads ranges of any bytes as a file. Each range must match the whole content at its offset. A build
//! for fuzzing accepts any checksum of a header or an index, so that false fields reach the decoder.
#![no_main]

use std::io::{Cursor, Read};

use bolz_format::{DecodeOptions, Decoder, decompress_with, seek};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let options = DecodeOptions::new().memory_limit(1 << 22).output_limit(1 << 20);
    let Ok(decoder) = seek::Decoder::with_options(Cursor::new(file), &options) else { return };
    let (whole, len) = (decompress_with(file, &options).ok(), decoder.len());
    for start in [0, len / 3, len / 2, len.saturating_sub(1)] {
        let (mut part, mut piped) = ([0; 3000], Vec::new());
        let read = decoder.read_at(&mut part, start).map(|count| &part[..count]);
        let _ = Decoder::with_options(file, &options).range(start, 3000).read_to_end(&mut piped);
        if let (Ok(part), Some(rest)) =
            (read, whole.as_ref().and_then(|whole| whole.get(start as usize..)))
        {
            assert!(rest.starts_with(&piped) && rest.iter().zip(part).all(|(a, b)| a == b));
        }
    }
});
