//! gzip, zlib, DEFLATE and Snappy, read back by other people's decoders.

mod common;

use std::io::{Read, Write};
use std::process::Command;

use bolz_format::{Encoder, Level, Method, Options, compress_raw_snappy, compress_with};
use common::{filter, mixture, noise};
use flate2::read::{DeflateDecoder, GzDecoder, ZlibDecoder};

fn read_all(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

fn corner_cases() -> [Vec<u8>; 8] {
    let no_distance = noise(600).iter().map(|byte| b'a' + byte % 32).collect();
    let (longest, one_distance) = (vec![0; 259], vec![0; 70_000]);
    let farthest = [&noise(32_768)[..], &noise(300)].concat();
    let few_distances = (0..200).map(|i| i % 7 * i.min(30)).collect();
    [vec![], vec![7], no_distance, one_distance, few_distances, longest, farthest, noise(140_000)]
}

#[test]
#[ignore = "needs gzip, libdeflate-gzip and python3"]
fn other_programs_read_the_corner_cases() {
    const INFLATE: &str = "import sys, zlib; \
        sys.stdout.buffer.write(zlib.decompress(sys.stdin.buffer.read(), int(sys.argv[1])))";
    let readers = [
        (Method::Gzip(Level::FASTEST), &["gzip", "-d"][..]),
        (Method::Gzip(Level::DEFAULT), &["libdeflate-gzip", "-d"]),
        (Method::Gzip(Level::DEFAULT), &["python3", "-c", INFLATE, "31"]),
        (Method::Zlib(Level::DEFAULT), &["python3", "-c", INFLATE, "15"]),
        (Method::Deflate(Level::DEFAULT), &["python3", "-c", INFLATE, "-15"]),
    ];
    for text in corner_cases().into_iter().chain([mixture(0, 100_000)]) {
        for (method, reader) in &readers {
            for block_size in [40_000, 1 << 20] {
                let options = Options::new(method.clone()).block_size(block_size);
                assert!(
                    filter(
                        Command::new(reader[0]).args(&reader[1..]),
                        &compress_with(&text, &options).unwrap()
                    ) == text
                );
            }
        }
    }
}

#[test]
fn every_gzip_level_is_read_back_and_none_is_larger_than_the_one_below() {
    for text in corner_cases().into_iter().chain((0..12).map(|seed| mixture(seed, 20_000))) {
        let size = |level| {
            let packed =
                compress_with(&text, &Options::new(Method::Gzip(Level::new(level).unwrap())))
                    .unwrap();
            assert!(read_all(GzDecoder::new(&packed[..])) == text);
            packed.len()
        };
        assert!((1..=9).map(size).is_sorted_by(|lower, higher| lower >= higher));
    }
}

#[test]
fn a_copy_reaches_the_whole_window_across_blocks() {
    let text = noise(32_768).repeat(3);
    let options = Options::new(Method::Deflate(Level::FASTEST)).block_size(10_000).threads(2);
    let packed = compress_with(&text, &options).unwrap();
    assert!(packed.len() < 34_500);
    assert!(read_all(DeflateDecoder::new(&packed[..])) == text);
}

#[test]
fn a_flushed_zlib_stream_still_ends_well() {
    let text = mixture(0, 9000);
    let mut encoder =
        Encoder::with_options(Vec::new(), &Options::new(Method::Zlib(Level::DEFAULT))).unwrap();
    for piece in text.chunks(2000) {
        encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
    }
    assert!(read_all(ZlibDecoder::new(&encoder.finish().unwrap()[..])) == text);
}

/// The fewest bytes of elements, over every run and every copy at every position.
fn least_snappy(text: &[u8]) -> usize {
    let mut to_go = vec![0; text.len() + 1];
    for at in (0..text.len()).rev() {
        let runs = (1..=text.len() - at)
            .map(|n| 1 + usize::from(n > 60) + usize::from(n > 256) + n + to_go[at + n]);
        let mut least = runs.min().unwrap();
        for distance in 1..=at {
            let same =
                text[at..].iter().zip(&text[at - distance..]).take(64).take_while(|(a, b)| a == b);
            for length in 1..=same.count() {
                let bytes = if (4..=11).contains(&length) && distance < 2048 { 2 } else { 3 };
                least = least.min(bytes + to_go[at + length]);
            }
        }
        to_go[at] = least;
    }
    to_go[0]
}

#[test]
fn raw_snappy_is_as_small_as_brute_force_finds() {
    for text in (0..120).map(|seed| mixture(seed, 4000)) {
        let block = compress_raw_snappy(&text).unwrap();
        assert!(snap::raw::Decoder::new().decompress_vec(&block).unwrap() == text);
        assert_eq!(block.len(), 1 + usize::from(text.len() > 127) + least_snappy(&text));
    }
}

#[test]
fn the_snap_crate_reads_frames_and_far_copies() {
    for text in corner_cases().into_iter().chain([mixture(0, 400_000), noise(70_000).repeat(2)]) {
        let framed = compress_with(&text, &Options::new(Method::Snappy)).unwrap();
        assert!(read_all(snap::read::FrameDecoder::new(&framed[..])) == text);
        assert!(
            snap::raw::Decoder::new().decompress_vec(&compress_raw_snappy(&text).unwrap()).unwrap()
                == text
        );
    }
}
