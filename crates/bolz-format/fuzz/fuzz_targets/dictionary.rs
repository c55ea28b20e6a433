//! Decodes any record with any dictionary that has a valid checksum. The input is the length of the
//! dictionary's body in two bytes, that body, the record's length in two bytes, and its payload.
#![no_main]

use bolz_format::{DecodeOptions, Dictionary, HistoryId, decompress_with};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((body, rest)) = input
        .split_first_chunk()
        .and_then(|(len, rest)| rest.split_at_checked(u16::from_le_bytes(*len).into()))
    else {
        return;
    };
    let mut file = [b"\xb0LD\x1a\x01", body].concat();
    file.extend(crc32fast::hash(&file).to_le_bytes());
    let (Ok(dictionary), Some((len, payload))) = (Dictionary::new(&file), rest.split_first_chunk())
    else {
        return;
    };
    let HistoryId::Dictionary { id, .. } = dictionary.id() else { panic!("it is a dictionary") };

    let sizes = [u16::from_le_bytes(*len).into(), payload.len()].map(bolz_format_fuzz::varint);
    let frame = [b"\xb0d", &id.to_le_bytes()[..], sizes.as_flattened(), &[0; 4], payload].concat();
    let options = DecodeOptions::new().dictionary(&dictionary);
    let _ = decompress_with(&frame, &options);

    // The encoder must cope with any dictionary tables too. It is far slower, so most inputs are only read.
    #[cfg(feature = "encoder")]
    if payload.len() % 32 == 0 {
        use bolz_format::{Options, compress_with};

        let history = dictionary.history();
        let text = [&history[history.len().saturating_sub(60)..], payload].concat();
        let packed = compress_with(&text, &Options::default().dictionary(&dictionary)).unwrap();
        assert!(decompress_with(&packed, &options).unwrap() == text);
    }
});
