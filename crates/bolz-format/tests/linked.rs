//! Frames whose blocks copy from earlier blocks, and streams that are cut by content.

mod common;

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bolz_format::{
    DecodeOptions, Decoder, Dictionary, Encoder, Error, Format, Level, Method, OldFile, Options,
    Release, compress_with, decompress_with, list, seek,
};
use common::{mixture, noise, words};
use fastrand::Rng;

fn fitted(level: u8) -> Method {
    Method::Fitted(Level::new(level).unwrap())
}

fn linked(block_size: usize, long: u8) -> Options {
    Options::new(fitted(4)).block_size(block_size).long(long)
}

/// `count` versions of `text`, each with a few more changes than the one before.
fn versions(mut text: Vec<u8>, count: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(3);
    let version = |_| {
        let at = [(); 5].map(|()| rng.usize(..text.len() - 20));
        at.into_iter().for_each(|at| drop(text.splice(at..at + at % 7, *b"changed")));
        text.clone()
    };
    (0..count).flat_map(version).collect()
}

fn streamed(packed: &[u8], options: &DecodeOptions) -> Result<Vec<u8>, Error> {
    let mut content = Vec::new();
    Decoder::with_options(packed, options).read_to_end(&mut content)?;
    Ok(content)
}

#[test]
fn every_reader_gives_any_content_back() {
    for seed in 0..48 {
        let mut rng = Rng::with_seed(seed);
        let text = versions([mixture(seed, 40_000), words(100)].concat(), rng.usize(1..5));
        let other = mixture(seed - seed % 2, 40_000);
        let old = OldFile::new(Cursor::new(other.clone())).unwrap();
        let dictionary = Dictionary::new(&other).unwrap();
        let options = linked(rng.usize(text.len() / 40 + 1..text.len()), rng.u8(10..20));
        let options = options.method(fitted(rng.u8(1..6)));
        let options = match seed % 3 {
            0 => options,
            1 => options.patch_from(&old),
            _ => options.dictionary(&dictionary),
        };
        let packed = compress_with(&text, &options).unwrap();
        assert!(compress_with(&text, &options.threads(3)).unwrap() == packed, "{seed}");
        assert!(list(&packed[..]).unwrap().reach > 0, "{seed}");

        let (packed, text) = (packed.repeat(2), text.repeat(2));
        let options = DecodeOptions::new().patch_from(&old).dictionary(&dictionary);
        let options = options.threads(rng.usize(1..4));
        assert!(decompress_with(&packed, &options).unwrap() == text, "{seed}");
        assert!(streamed(&packed, &options).unwrap() == text, "{seed}");
        let file = seek::Decoder::with_options(Cursor::new(&packed), &options).unwrap();
        for _ in 0..8 {
            let start = rng.usize(..text.len());
            let wanted = &text[start..text.len().min(start + rng.usize(..9000))];
            let (mut part, mut piped) = (vec![0; wanted.len()], Vec::new());
            file.read_at(&mut part, start as u64).unwrap();
            let pipe = Decoder::with_options(&packed[..], &options);
            pipe.range(start as u64, wanted.len() as u64).read_to_end(&mut piped).unwrap();
            assert!(part == wanted && piped == wanted, "{seed} {start}");
        }
    }
}

#[test]
fn a_repeat_costs_little_within_the_reach_and_all_beyond_it() {
    let text = versions(noise(300_000), 4);
    let size = |long| compress_with(&text, &linked(1 << 16, long)).unwrap().len();
    assert!(size(19) < 304_000 && size(40) < 304_000 && size(17) > 1_200_000);
}

#[test]
fn one_block_and_an_older_release_get_no_links() {
    let text = words(50_000);
    let apart = |size| Options::new(fitted(4)).block_size(size);
    let write = |options: Options| compress_with(&text, &options).unwrap();
    assert!(write(linked(50_000, 30)) == write(apart(50_000)));
    assert!(write(linked(9000, 30).compat(Release::V0_2)) == write(apart(9000)));
    assert!(write(linked(9000, 30).compat(Release::V0_3)) == write(linked(9000, 30)));
    assert!(write(linked(9000, 30)).len() < write(apart(9000)).len());
}

#[test]
fn a_flush_keeps_the_links() {
    let line = noise(500);
    let mut encoder = Encoder::with_options(Vec::new(), &Options::default().long(20)).unwrap();
    for _ in 0..20 {
        encoder.flush().and_then(|()| encoder.write_all(&line)).unwrap();
    }
    let packed = encoder.finish().unwrap();
    assert!(packed.len() < 1200, "{}", packed.len());
    assert!(streamed(&packed, &DecodeOptions::new()).unwrap() == line.repeat(20));
}

#[test]
fn the_memory_limit_counts_only_the_reach_that_is_used() {
    let tight = DecodeOptions::new().memory_limit(3 << 20);
    let once = noise(4 << 20);
    let unused = compress_with(&once, &linked(1 << 18, 40)).unwrap();
    assert!(streamed(&unused, &tight).unwrap() == once);

    let twice = once.repeat(2);
    let packed = compress_with(&twice, &linked(1 << 18, 40)).unwrap();
    let listing = list(&packed[..]).unwrap();
    assert_eq!((listing.reach, listing.reach_used), (1 << 40, 4 << 20));
    assert_eq!(seek::reach(Cursor::new(&packed)).unwrap(), Some(4 << 20));
    assert!(matches!(streamed(&packed, &tight), Err(Error::BlockExceedsMemory { .. })));
    let enough = DecodeOptions::new().memory_limit(listing.memory_needed);
    assert!(streamed(&packed, &enough).unwrap() == twice);
    let short = DecodeOptions::new().reach_limit((4 << 20) - 1);
    assert!(matches!(streamed(&packed, &short), Err(Error::OutOfRange { .. })));
    let little = DecodeOptions::new().output_limit(5 << 20);
    assert!(matches!(streamed(&packed, &little), Err(Error::OutputExceedsLimit { .. })));
}

#[test]
fn a_temporary_file_takes_what_memory_cannot() {
    let text = versions(noise(3 << 20), 4);
    let options = linked(1 << 18, 22);
    let packed = compress_with(&text, &options).unwrap();
    let options = options.temporary_files(tempfile::tempfile);
    let least = options.memory_needed(u64::MAX);
    assert!(compress_with(&text, &options.memory_limit(least)).unwrap() == packed);

    let tight = DecodeOptions::new().memory_limit(1 << 20);
    let spilling = tight.clone().temporary_files(tempfile::tempfile);
    assert!(streamed(&packed, &spilling.clone().threads(2)).unwrap() == text);
    let file = seek::Decoder::with_options(Cursor::new(&packed), &spilling).unwrap();
    let mut end = [0; 1000];
    file.read_at(&mut end, file.len() - 1000).unwrap();
    assert!(text.ends_with(&end));

    let unwritable = tight.temporary_files(|| File::open(std::env::current_exe()?));
    assert!(matches!(streamed(&packed, &unwritable), Err(Error::TemporaryFile(_))));
}

/// A file that counts the bytes that are read from it.
struct Counted(Cursor<Vec<u8>>, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| _ = self.1.fetch_add(count as u64, Relaxed))
    }
}

impl Seek for Counted {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_range_reads_only_the_blocks_that_it_depends_on() {
    let mut text = noise(4 << 20);
    text.extend_from_within(100_000..110_000);
    let (packed, read) = (compress_with(&text, &linked(1 << 18, 30)).unwrap(), Arc::default());
    let file = seek::Decoder::new(Counted(Cursor::new(packed), Arc::clone(&read))).unwrap();
    let mut end = [0; 100];
    file.read_at(&mut end, file.len() - 100).unwrap();
    assert!(text.ends_with(&end) && read.load(Relaxed) < 1 << 20);
}

#[test]
fn scattered_lines_of_an_old_file_cost_a_few_bytes_each() {
    let (old, mut rng) = (noise(8 << 20), Rng::with_seed(4));
    let new =
        Vec::from_iter((0..5000).flat_map(|_| old[256 * rng.usize(..1 << 15)..][..256].to_vec()));
    let old = OldFile::new(Cursor::new(old)).unwrap();
    let options = linked(1 << 21, 20).patch_from(&old);
    let packed = compress_with(&new, &options).unwrap();
    assert!(packed.len() < 5 * 5000, "{}", packed.len());
    let compatible = compress_with(&new, &options.compat(Release::V0_2)).unwrap();
    for packed in [packed, compatible] {
        assert!(decompress_with(&packed, &DecodeOptions::new().patch_from(&old)).unwrap() == new);
    }
}

#[test]
fn a_long_zstd_window_finds_far_repeats() {
    let text = versions(noise(9 << 20), 2);
    let zstd = Format::named("zstd").and_then(|own| own.method(Level::FASTEST, None)).unwrap();
    let packed = compress_with(&text, &Options::new(zstd).block_size(2 << 20).long(24)).unwrap();
    assert!(packed.len() < 10 << 20 && zstd::decode_all(&packed[..]).unwrap() == text);
}

#[test]
fn an_insertion_changes_little_of_an_rsyncable_stream() {
    let text = words(1 << 20);
    let changed = [&text[..500_000], b"one more line\n", &text[500_000..]].concat();
    for name in ["bolz", "zstd", "gzip"] {
        let method = Format::named(name).and_then(|own| own.method(Level::FASTEST, None)).unwrap();
        let options = Options::new(method).block_size(1 << 15).rsyncable(true);
        let [old, new] = [&text, &changed].map(|text| compress_with(text, &options).unwrap());
        let known = std::collections::HashSet::<_>::from_iter(old.windows(64));
        let sent = 64 * new.chunks(64).filter(|chunk| !known.contains(chunk)).count();
        assert!(sent < new.len() / 8, "{name}: {sent} of {}", new.len());
    }
}
