//! Brotli, read back by other people's decoders.

mod common;

use std::io::{Cursor, Read, Write};
use std::process::Command;

use bolz_format::{
    Brotli, Dictionary, Encoder, Error, Level, Method, OldFile, Options, compress_with,
};
use brotli_decompressor::Decompressor;
use brotli_decompressor::dictionary::{
    kBrotliDictionary as WORDS, kBrotliDictionaryOffsetsByLength as OFFSETS,
};
use brotli_decompressor::transform::TransformDictionaryWord;
use common::{filter, mixture, noise, words};
use fastrand::Rng;

fn brotli(level: u8) -> Brotli {
    Brotli::new(Level::new(level).unwrap())
}

fn options(level: u8, window: usize) -> Options {
    Options::new(Method::Brotli(brotli(level).window(window)))
}

#[track_caller]
fn decoded(packed: &[u8], dictionary: &[u8]) -> Vec<u8> {
    let mut reader =
        Decompressor::new_with_custom_dict(packed, packed.len(), dictionary.to_vec().into());
    let mut content = Vec::new();
    reader.read_to_end(&mut content).unwrap();
    assert_eq!(reader.read(&mut [0]).unwrap(), 0, "nothing follows the stream");
    content
}

/// Long words of the built-in dictionary, under each of the `transforms`.
fn built_in(transforms: std::ops::Range<i32>, seed: u64) -> Vec<u8> {
    let (mut rng, mut out) = (Rng::with_seed(seed), [0; 64]);
    let word = |transform| {
        let word = &WORDS[OFFSETS[16] as usize + 16 * rng.usize(..64)..][..16];
        let len = TransformDictionaryWord(&mut out, word, 16, transform);
        out[..len as usize].to_vec()
    };
    transforms.flat_map(word).collect()
}

fn corner_cases() -> Vec<Vec<u8>> {
    let letters = |count: u8, skew: bool| {
        Vec::from_iter(
            noise(300)
                .iter()
                .map(|&byte| if skew { byte.trailing_zeros().min(3) as u8 } else { byte % count }),
        )
    };
    let every_byte = Vec::from_iter((0..2048).map(|at: u32| (at * (at / 256 * 2 + 1)) as u8));
    let ends_in_literals = [&b"abcdefgh".repeat(40)[..], b"xyz"].concat();
    let few = (1..=5).map(|count| letters(count, false));
    let others = [
        vec![],
        vec![7],
        vec![7; 2],
        vec![0; 70_000],
        letters(4, true),
        every_byte,
        ends_in_literals,
    ];
    few.chain(others)
        .chain([noise(70_000), built_in(0..121, 0), [noise(30_000), words(9000)].concat()])
        .collect()
}

#[test]
fn every_level_is_read_back_and_none_is_larger_than_the_one_below() {
    for text in corner_cases().into_iter().chain((0..8).map(|seed| mixture(seed, 12_000))) {
        let size = |level| {
            let packed = compress_with(&text, &options(level, 1 << 24)).unwrap();
            assert!(decoded(&packed, &[]) == text);
            packed.len()
        };
        assert!((1..=9).map(size).is_sorted_by(|lower, higher| lower >= higher));
    }
}

#[test]
fn any_window_block_size_and_dictionary_gives_the_content_back() {
    for seed in 0..80 {
        let mut rng = Rng::with_seed(seed);
        let old = [mixture(seed, 9000), built_in(0..9, seed)].concat();
        let mut parts = [
            &old[rng.usize(..old.len())..],
            &old,
            &mixture(seed + 1, 9000),
            &built_in(0..60, seed),
            &noise(3000),
        ];
        rng.shuffle(&mut parts);
        let text = parts.concat();
        let options = options(rng.u8(1..8), 1 << rng.u8(10..17)).block_size(rng.usize(700..40_000));
        let (options, old) = match seed % 3 {
            0 => (options, Vec::new()),
            1 => (options.dictionary(&Dictionary::new(&old).unwrap()), old),
            _ => (options.patch_from(&OldFile::new(Cursor::new(old.clone())).unwrap()), old),
        };
        let packed = compress_with(&text, &options).unwrap();
        assert!(decoded(&packed, &old) == text, "{seed}");
        assert!(seed % 8 > 0 || compress_with(&text, &options.threads(3)).unwrap() == packed);
    }
}

#[test]
fn each_transform_is_found_before_and_after_the_window_has_filled_and_under_a_dictionary() {
    let filler = b"0123456789".repeat(300);
    let old = OldFile::new(Cursor::new(filler.clone())).unwrap();
    for transform in 0..121 {
        let word = built_in(transform..transform + 1, 1);
        for (before, options) in [
            (&[][..], options(1, 1024)),
            (&filler, options(1, 1024)),
            (&[], options(1, 1024).patch_from(&old)),
        ] {
            let size =
                |text: &[u8]| compress_with(&[before, text].concat(), &options).unwrap().len();
            let reversed = Vec::from_iter(word.repeat(3).into_iter().rev());
            assert!(size(&word.repeat(3)) < size(&reversed), "{transform}");
        }
    }
}

#[test]
fn threads_join_their_spans_and_stored_ones() {
    let part = |seed| mixture(seed, 3000).into_iter().cycle().take(3 << 20);
    let text = Vec::from_iter(part(0).chain(noise(3 << 20)).chain(part(4)));
    let packed = compress_with(&text, &options(1, 1 << 24).threads(2)).unwrap();
    assert!(decoded(&packed, &[]) == text && packed.len() < (3 << 20) + 6000);
}

#[test]
fn a_flush_gives_all_so_far_and_the_stream_still_ends_well() {
    let mut encoder = Encoder::with_options(Vec::new(), &options(2, 1 << 16)).unwrap();
    let text = [words(3000), noise(1000), words(5000)].concat();
    for (count, piece) in (1..).zip(text.chunks(1000)) {
        encoder
            .flush()
            .and_then(|()| encoder.write_all(piece))
            .and_then(|()| encoder.flush())
            .unwrap();
        let mut start = vec![0; 1000 * count];
        Decompressor::new(&encoder.get_ref()[..], 1 << 16).read_exact(&mut start).unwrap();
        assert!(text.starts_with(&start));
    }
    assert!(decoded(&encoder.finish().unwrap(), &[]) == text);
}

#[test]
fn the_window_is_no_larger_than_the_content_needs() {
    for (len, bits, first) in
        [(1008, 7, 0x21), (1009, 7, 0x31), (65_520, 1, 0), (65_521, 7, 1), (200_000, 4, 3)]
    {
        let packed = compress_with(&vec![0; len], &options(1, 1 << 24)).unwrap();
        assert_eq!(packed[0] % (1 << bits), first, "{len}");
    }
    assert!(matches!(options(1, (1 << 24) + 1).check(), Err(Error::OutOfRange { .. })));
}

#[test]
fn dcb_is_a_hash_and_a_stream() {
    let dcb = Options::new(Method::Dcb(brotli(6)));
    assert!(matches!(dcb.check(), Err(Error::Conflict { .. })));
    for text in [&b""[..], b"abcabc and more"] {
        let packed = compress_with(
            text,
            &dcb.clone().patch_from(&OldFile::new(Cursor::new("abc")).unwrap()),
        )
        .unwrap();
        assert!(
            packed.starts_with(b"\xffDCB\xba\x78\x16\xbf")
                && decoded(&packed[36..], b"abc") == text
        );
    }
}

#[test]
#[ignore = "needs brotli and node"]
fn other_programs_read_the_corner_cases() {
    const NODE: &str = "process.stdout.write(zlib.brotliDecompressSync(fs.readFileSync(0)))";
    for text in corner_cases().into_iter().chain([mixture(0, 300_000)]) {
        for options in [options(9, 1 << 24), options(3, 1024).block_size(20_000)] {
            let packed = compress_with(&text, &options).unwrap();
            assert!(filter(Command::new("brotli").arg("-dc"), &packed) == text);
            assert!(filter(Command::new("node").args(["-e", NODE]), &packed) == text);
        }
    }
}

#[test]
fn a_repeat_beyond_the_window_costs_no_more_under_a_dictionary() {
    let (text, old) = (common::words(100_000).repeat(2), noise(100));
    let alone = options(2, 1 << 16);
    let patched = alone.clone().patch_from(&OldFile::new(Cursor::new(old.clone())).unwrap());
    let [alone, patched] = [alone, patched].map(|options| compress_with(&text, &options).unwrap());
    assert!(decoded(&patched, &old) == text);
    assert!(patched.len() < alone.len() + alone.len() / 100, "{} {}", patched.len(), alone.len());
}
