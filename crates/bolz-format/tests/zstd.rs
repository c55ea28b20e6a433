//! The zstd writer against decoders that we did not write.

mod common;

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use bolz_format::{
    Dictionary, Encoder, Error, Level, Method, OldFile, Options, Zstd, compress_with,
};
use common::{mixture, noise, words};
use fastrand::Rng;

const BLOCK: usize = 1 << 17;

fn level(level: u8) -> Zstd {
    Zstd::new(Level::new(level).unwrap())
}

fn options(settings: Zstd) -> Options {
    Options::new(Method::Zstd(settings))
}

/// As a stream, which holds a frame to its window.
fn libzstd(packed: &[u8], dictionary: &[u8]) -> Vec<u8> {
    let mut content = Vec::new();
    zstd::Decoder::with_dictionary(packed, dictionary).unwrap().read_to_end(&mut content).unwrap();
    content
}

fn check(text: &[u8], options: &Options) -> Vec<u8> {
    let (packed, mut other) = (compress_with(text, options).unwrap(), Vec::new());
    assert!(
        libzstd(&packed, &[]) == text
            && zstd::bulk::decompress(&packed, text.len()).unwrap() == text
    );
    ruzstd::decoding::StreamingDecoder::new(&packed[..]).unwrap().read_to_end(&mut other).unwrap();
    assert!(other == text);
    packed
}

#[test]
fn every_level_is_read_by_others_and_none_is_larger_than_the_one_below() {
    for seed in 0..24 {
        let text = mixture(seed, 30_000);
        let sizes: Vec<_> = (1..=9).map(|own| check(&text, &options(level(own))).len()).collect();
        assert!(sizes.is_sorted_by(|lower, higher| lower >= higher), "seed {seed}: {sizes:?}");
    }
}

#[test]
fn small_windows_and_blocks_hold_and_threads_change_nothing() {
    for seed in 0..40 {
        let (text, mut rng) = (mixture(seed, 60_000), Rng::with_seed(seed));
        let options =
            options(level(2).window(rng.usize(1024..9000))).block_size(rng.usize(500..30_000));
        assert!(check(&text, &options) == compress_with(&text, &options.threads(3)).unwrap());
    }
}

#[test]
fn it_is_smaller_than_the_highest_level_of_libzstd() {
    for text in [words(150_000), mixture(4, 200_000)] {
        let checksum = 4;
        assert!(
            check(&text, &options(level(9))).len()
                < zstd::bulk::compress(&text, 22).unwrap().len() + checksum
        );
    }
}

#[test]
fn tiny_texts_and_lone_symbols() {
    let lens = (0..40).chain([255, 256, 257, 1023, 1024, 1025, 4096, 16_384, 65_791, 65_792]);
    for len in lens {
        let two_letters: Vec<_> = noise(len).iter().map(|byte| byte % 2 * 200).collect();
        // One literal, one run, one length and one offset throughout.
        let lone: Vec<_> = (0..len)
            .map(|at| if at % 9 == 8 { (at / 9) as u8 } else { b'a' + (at % 9) as u8 })
            .collect();
        for text in [vec![7; len], noise(len), two_letters, lone] {
            check(&text, &options(level(2)));
        }
    }
    assert_eq!(check(b"", &options(level(6))).len(), 13);
}

#[test]
fn literals_whose_weights_are_all_alike_or_too_many_to_list() {
    let mut rng = Rng::with_seed(1);
    let alike: Vec<u8> = (0..40_000).map(|_| rng.u8(..).min(192)).collect();
    let many: Vec<u8> = (0..40_000).map(|_| rng.u8(..) >> rng.u8(..8)).collect();
    assert!(
        check(&alike, &options(level(1))).len() < 33_000
            && check(&many, &options(level(1))).len() < 31_000
    );
}

#[test]
fn runs_and_copies_at_and_over_their_limits() {
    let long = noise(2 * BLOCK + 9);
    for len in [
        BLOCK / 2 - 1,
        BLOCK / 2,
        BLOCK - 3,
        BLOCK - 1,
        BLOCK,
        BLOCK + 1,
        BLOCK + 2,
        BLOCK + 3,
        2 * BLOCK + 1,
    ] {
        assert!(check(&[&long[..len], &long[..len]].concat(), &options(level(1))).len() < len + 60);
        assert!(
            check(&[&b"abc"[..], &vec![0; len], b"abc"].concat(), &options(level(1))).len() < 60
        );
    }
    // More sequences in a block than two bytes can count.
    let mut rng = Rng::with_seed(1);
    let dense: Vec<u8> =
        (0..BLOCK / 2).flat_map(|_| long[3 * rng.usize(..40)..][..3].to_vec()).collect();
    check(&dense, &options(level(2)));
}

#[test]
fn repeats_and_tables_outlive_a_block_that_is_stored() {
    let rows: Vec<u8> = (0..1500)
        .flat_map(|row| format!("row {row:05} of the same width\n").into_bytes())
        .collect();
    let mut spoilt = noise(BLOCK + 5000);
    spoilt.copy_within(100..104, 70_000);
    check(
        &[&rows[..], &spoilt, &rows, &vec![9; BLOCK + 50], &rows[77..]].concat(),
        &options(level(4)),
    );
}

#[test]
fn shapes_that_older_decoders_refuse_are_avoided() {
    for text in [vec![0; 2 * BLOCK], b"abcdefg\n".repeat(3 * BLOCK / 8 + 10)] {
        let packed = check(&text, &options(level(6)));
        // The header has the magic, its flags and a length of four bytes.
        let (mut rest, mut kinds) = (&packed[9..packed.len() - 4], Vec::new());
        while let [a, b, c, after @ ..] = rest {
            let (kind, size) = (a >> 1 & 3, u32::from_le_bytes([*a, *b, *c, 0]) as usize >> 3);
            let body;
            (body, rest) = after.split_at(if kind == 1 { 1 } else { size });
            // A few raw literals, a count of one byte, and the rest.
            assert!(kind != 2 || body.len() >= 1 + usize::from(body[0] >> 3) + 1 + 4);
            kinds.push(kind);
        }
        assert_eq!(kinds[0], 2);
    }
    let short = options(level(6)).dictionary(&Dictionary::new(b"hello").unwrap());
    check(b"hello, hello world hello hello hello", &short);
}

#[test]
fn a_stream_states_no_length_that_it_does_not_know_or_keep() {
    let (text, options) = (words(9000), options(level(1)).block_size(2000));
    let write = |options: &Options| {
        let mut encoder = Encoder::with_options(Vec::new(), options)?;
        text.chunks(3000)
            .try_for_each(|piece| encoder.write_all(piece).and_then(|()| encoder.flush()))?;
        encoder.finish()
    };
    for (options, stated) in
        [(options.clone(), None), (options.clone().content_size(9000), Some(9000))]
    {
        let packed = write(&options).unwrap();
        assert_eq!(
            (libzstd(&packed, &[]), zstd::zstd_safe::get_frame_content_size(&packed).unwrap()),
            (text.clone(), stated)
        );
    }
    assert!(matches!(write(&options.content_size(8999)), Err(Error::WrongLength { .. })));
}

#[test]
fn a_copy_reaches_into_the_dictionary_only_until_the_window_is_full() {
    let old = noise(20_000);
    let (file, new) =
        (OldFile::new(Cursor::new(old.clone())).unwrap(), [&old[3000..], &old[..9000]].concat());
    for (window, block, stored) in
        [(1 << 20, 1 << 20, 0), (4096, 1 << 20, new.len() - 4096), (4096, 1500, new.len() - 4096)]
    {
        let packed = compress_with(
            &new,
            &options(level(6).window(window)).block_size(block).patch_from(&file),
        )
        .unwrap();
        assert!(
            libzstd(&packed, &old) == new && (stored..stored + 200).contains(&packed.len()),
            "{}",
            packed.len()
        );
    }
}

#[test]
fn a_dictionary_that_zstd_trained_lends_its_tables() {
    let text = words(200_000);
    let (samples, records) = text.split_at(190_000);
    let trained = zstd::dict::from_samples(&Vec::from_iter(samples.chunks(200)), 8000).unwrap();
    for bytes in [&trained[..], &samples[..8000]] {
        let options = options(level(9)).dictionary(&Dictionary::new(bytes).unwrap());
        let (mut theirs, mut sizes) =
            (zstd::bulk::Compressor::with_dictionary(19, bytes).unwrap(), [0, 0]);
        theirs.include_checksum(true).unwrap();
        for record in records.chunks(200) {
            let packed = compress_with(record, &options).unwrap();
            assert_eq!(libzstd(&packed, bytes), record);
            sizes = [sizes[0] + packed.len(), sizes[1] + theirs.compress(record).unwrap().len()];
        }
        assert!(sizes[0] <= sizes[1], "{sizes:?}");
    }
    for at in 4..200 {
        let mut damaged = trained.clone();
        damaged[at] ^= 0x55;
        for bytes in [&damaged[..], &trained[..at]] {
            let packed = compress_with(
                &records[..300],
                &options(level(1)).dictionary(&Dictionary::new(bytes).unwrap()),
            );
            assert!(matches!(packed, Ok(_) | Err(Error::BadDictionary { .. })));
        }
    }
}

#[test]
fn dcz_names_its_dictionary_and_keeps_to_its_window() {
    let old = OldFile::new(Cursor::new("abc")).unwrap();
    let packed =
        compress_with(b"abcabcabc", &Options::new(Method::Dcz(level(6))).patch_from(&old)).unwrap();
    // The hash of "abc" is the first example of FIPS 180.
    assert!(packed.starts_with(b"\x5e\x2a\x4d\x18\x20\0\0\0\xba\x78\x16\xbf\x8f\x01\xcf\xea"));
    assert_eq!(libzstd(&packed[40..], b"abc"), b"abcabcabc");
    assert!(Options::new(Method::Dcz(level(6).window(9 << 20))).patch_from(&old).check().is_err());
    assert!(Options::new(Method::Dcz(level(6))).check().is_err());
}

#[test]
fn the_seekable_format_is_read_by_zeekstd() {
    let (text, options) = (mixture(4, 50_000), options(level(2)).seekable(3000).block_size(10_000));
    let packed = compress_with(&text, &options).unwrap();
    assert!(
        libzstd(&packed, &[]) == text
            && libzstd(&compress_with(b"", &options).unwrap(), &[]).is_empty()
    );
    let mut decoder = zeekstd::Decoder::new(Cursor::new(packed)).unwrap();
    for start in (0..text.len() - 5000).step_by(4321) {
        let mut part = [0; 5000];
        decoder
            .seek(SeekFrom::Start(start as u64))
            .and_then(|_| decoder.read_exact(&mut part))
            .unwrap();
        assert_eq!(part, text[start..][..5000]);
    }
}

#[test]
#[ignore = "takes minutes without optimisation"]
fn more_than_4_gib() {
    let (unit, len) = (noise(1 << 20), (4 << 30) + (5 << 20));
    let mut encoder =
        Encoder::with_options(Vec::new(), &options(level(1)).content_size(len).threads(0)).unwrap();
    (0..len >> 20).for_each(|_| encoder.write_all(&unit).unwrap());
    let packed = encoder.finish().unwrap();
    assert_eq!(zstd::zstd_safe::get_frame_content_size(&packed).unwrap(), Some(len));
    assert_eq!(
        io::copy(&mut zstd::Decoder::new(&packed[..]).unwrap(), &mut io::sink()).unwrap(),
        len
    );
}
