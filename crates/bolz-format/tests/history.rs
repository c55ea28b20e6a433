//! Dictionaries and patches.

mod common;

use std::io::{Cursor, Read};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bolz_format::{
    Code, DecodeOptions, Decoder, Dictionary, Error, Exact, Level, Method, OldFile, Options,
    bufread, compress, compress_with, decompress, decompress_with, list, train,
};
use common::{mixture, noise, words};
use fastrand::Rng;

/// Holds the reader of slices against that of streams.
fn round_trip(text: &[u8], options: &Options, reading: &DecodeOptions) -> Vec<u8> {
    let (packed, mut streamed) = (compress_with(text, options).unwrap(), Vec::new());
    assert!(decompress_with(&packed, reading).unwrap() == text);
    Decoder::with_options(&packed[..], &reading.clone().threads(2))
        .read_to_end(&mut streamed)
        .unwrap();
    assert!(streamed == text);
    packed
}

fn patch(old: &[u8], new: &[u8], options: Options) -> Vec<u8> {
    let old = OldFile::new(Cursor::new(old.to_vec())).unwrap();
    round_trip(new, &options.patch_from(&old), &DecodeOptions::new().patch_from(&old))
}

fn with(dictionary: &Dictionary, text: &[u8], options: Options) -> Vec<u8> {
    round_trip(text, &options.dictionary(dictionary), &DecodeOptions::new().dictionary(dictionary))
}

fn records(seed: u64, count: usize) -> Vec<String> {
    let mut rng = Rng::with_seed(seed);
    let mut record = || {
        let (city, state) =
            (["Lyon", "Oslo", "Quito"][rng.usize(..3)], ["open", "closed"][rng.usize(..2)]);
        format!(
            r#"{{"order": {}, "city": "{city}", "state": "{state}", "items": [{}, {}], "paid": true}}"#,
            rng.u16(..),
            rng.u8(..),
            rng.u8(..)
        )
    };
    (0..count).map(|_| record()).collect()
}

fn trained() -> Dictionary {
    Dictionary::new(&train(&records(1, 300), 2048).unwrap().bytes).unwrap()
}

fn methods() -> [Options; 3] {
    let exact = Exact::new(Code::GAMMA, Code::GAMMA);
    [Method::default(), Method::Fitted(Level::SMALLEST), Method::Exact(exact)].map(Options::new)
}

#[test]
fn any_text_comes_back_after_any_history() {
    for seed in 0..24 {
        let whole = mixture(seed, 40_000);
        let (old, new) = whole.split_at(whole.len() * (seed % 5) as usize / 4 % (whole.len() + 1));
        for options in methods() {
            let options = if seed % 3 == 0 { options.block_size(3000) } else { options };
            patch(old, new, options.clone());
            with(&Dictionary::new(old).unwrap(), new, options);
        }
    }
}

#[test]
fn a_trained_dictionary_serves_its_records_and_holds_any_other_text() {
    let dictionary = trained();
    let sizes = records(2, 100)
        .into_iter()
        .map(|record| with(&dictionary, record.as_bytes(), Options::default()).len());
    assert!(sizes.sum::<usize>() < 100 * 24);
    let many = records(3, 4000).concat().into_bytes();
    for text in [&[][..], b"x", &noise(500), &mixture(4, 9000), &many[..5000], &many] {
        methods().into_iter().for_each(|options| drop(with(&dictionary, text, options)));
    }
}

#[test]
fn training_gives_the_same_bytes_or_names_the_cause() {
    let samples = records(1, 300);
    let first = train(&samples, 1024).unwrap();
    assert!(first.bytes.len() <= 1024 && first.packed_with < first.packed_without / 3);
    assert_eq!(first, train(&samples, 1024).unwrap());
    assert!(train(&samples[..3], 1 << 20).is_ok() && train(&[words(100_000)], 4096).is_ok());

    let cause = |samples: &[&[u8]], size| train(samples, size).unwrap_err().to_string();
    assert!(cause(&[b"alone", b""], 1024).contains("needs two samples"));
    assert!(cause(&Vec::from_iter(noise(9000).chunks(300)), 1024).contains("too little in common"));
    assert!(cause(&[b"a", b"b", b"a"], 1024).contains("too little in common"));
    assert!(cause(&[b"one", b"two"], 10).contains("from 256"));
}

#[test]
fn a_record_that_favours_speed_is_still_compressed() {
    let dictionary = Dictionary::new(&train(&records(0, 300), 4096).unwrap().bytes).unwrap();
    for record in records(1, 20) {
        let options = Options::default().favor(bolz_format::Favor::Speed);
        assert!(with(&dictionary, record.as_bytes(), options).len() < record.len() / 2);
    }
}

#[test]
fn a_small_dictionary_does_not_cost_numbers_their_filter() {
    let mut rng = Rng::with_seed(1);
    let (mut level, mut slope) = (0_i32, 0);
    let mut sample = |_| {
        slope += rng.i32(-3..=3);
        level += slope;
        level.to_le_bytes()
    };
    let wave: Vec<_> = (0..20_000).flat_map(&mut sample).collect();
    let packed = with(&Dictionary::new(b"unrelated").unwrap(), &wave, Options::default());
    assert!(packed.len() < compress(&wave).unwrap().len() * 21 / 20);
}

#[test]
fn training_can_be_cancelled() {
    let options = bolz_format::TrainOptions::new(4096).proceed(|| ControlFlow::Break(()));
    let trained = bolz_format::train_with(&records(0, 100), &options);
    assert!(matches!(trained, Err(Error::Cancelled)));
}

#[test]
fn a_damaged_dictionary_is_refused_or_is_another() {
    let file = train(&records(1, 100), 512).unwrap().bytes;
    let need = Dictionary::new(&file).unwrap().id();
    for at in 0..file.len() {
        let mut damaged = file.clone();
        damaged[at] ^= 4;
        for bytes in [&damaged[..], &file[..at]] {
            // With its magic gone it is any other file.
            assert!(Dictionary::new(bytes).map_or(true, |other| at < 4 && other.id() != need));
        }
    }
}

#[test]
fn what_is_missing_or_wrong_is_named_before_any_output() {
    let text = words(3000);
    let [own, other] = [&text[..], &text[1..]].map(|bytes| {
        (Dictionary::new(bytes).unwrap(), OldFile::new(Cursor::new(bytes.to_vec())).unwrap())
    });
    let wrong = DecodeOptions::new().dictionary(&other.0).patch_from(&other.1);
    for (options, need) in [
        (Options::default().dictionary(&own.0), own.0.id()),
        (Options::default().patch_from(&own.1), own.1.id()),
    ] {
        for text in [&text[..], &noise(100), &[]] {
            let packed = compress_with(text, &options).unwrap();
            assert_eq!(list(&packed[..]).unwrap().needs, [need]);
            assert!(
                matches!(decompress(&packed, 9000), Err(Error::Needs { need: own, given: None, .. }) if own == need)
            );
            let error = Decoder::with_options(&packed[..], &wrong).read(&mut [0]).unwrap_err();
            assert!(matches!(error.into(), Error::Needs { given: Some(_), .. }));
        }
    }
}

#[test]
fn no_damage_to_a_record_or_a_patch_gives_wrong_bytes() {
    let (dictionary, record, text) = (trained(), records(2, 1).remove(0).into_bytes(), words(2000));
    let (old, new) = (
        OldFile::new(Cursor::new(text.clone())).unwrap(),
        [&text[900..], b"new", &text[..800]].concat(),
    );
    let reading =
        DecodeOptions::new().dictionary(&dictionary).patch_from(&old).output_limit(1 << 20);
    for (text, options) in [
        (record, Options::default().dictionary(&dictionary)),
        (new, Options::default().patch_from(&old)),
    ] {
        let packed = compress_with(&text, &options).unwrap();
        for bit in 0..8 * packed.len() {
            let mut damaged = packed.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(decompress_with(&damaged, &reading).map_or(true, |content| content == text));
            assert!(decompress_with(&packed[..bit / 8], &reading).is_err());
        }
    }
}

#[test]
fn compact_frames_join_and_end_where_they_should() {
    let (dictionary, records) = (trained(), records(2, 3));
    let frames: Vec<_> = records
        .iter()
        .map(|record| with(&dictionary, record.as_bytes(), Options::default()))
        .collect();
    let (joined, reading) = (
        [frames.concat(), compress(b"plain").unwrap()].concat(),
        DecodeOptions::new().dictionary(&dictionary),
    );
    assert_eq!(
        decompress_with(&joined, &reading.clone().threads(2)).unwrap(),
        (records.concat() + "plain").as_bytes()
    );
    assert_eq!(list(&joined[..]).unwrap().frames, 4);
    let (mut rest, mut first) = (&joined[..], String::new());
    bufread::Decoder::with_options(&mut rest, &reading).read_to_string(&mut first).unwrap();
    assert_eq!((&first, rest), (&records[0], &joined[frames[0].len()..]));
}

#[test]
fn parts_that_moved_are_found_in_an_old_file_of_many_windows() {
    let old = noise(6 << 20);
    let mut new = [&old[5_000_000..], &old[1_234_567..3_000_000], &old[..500_000]].concat();
    let options = Options::default().block_size(1 << 19);
    assert!(
        patch(&old, &old, options.clone()).len() < 12 * 30
            && patch(&old, &new, options.clone()).len() < 300
    );
    (0..new.len()).step_by(50_000).for_each(|at| new[at] ^= 1);
    let packed = patch(&old, &new, options.clone());
    assert!(packed.len() < 1500, "{}", packed.len());
    assert!(packed == patch(&old, &new, options.threads(3)));
    assert!(list(&packed[..]).unwrap().memory_needed < 3 << 20);
}

#[test]
fn addresses_that_all_moved_cost_only_their_places() {
    let (old, mut rng) = (noise(200_000), Rng::with_seed(2));
    let (mut new, mut at, mut changes) = ([&noise(77)[..], &old].concat(), 100, 0);
    while let Some(byte) = new.get_mut(at) {
        *byte = byte.wrapping_add(0x40);
        at += rng.usize(4..20);
        changes += 1;
    }
    assert!(patch(&old, &new, Options::default()).len() < changes * 5 / 8);
}

#[test]
fn options_that_cannot_go_together_are_refused() {
    let (dictionary, old) =
        (Dictionary::new(b"x").unwrap(), OldFile::new(Cursor::new("x")).unwrap());
    let gzip = Options::new(Method::Gzip(Level::DEFAULT));
    for options in [
        gzip.clone().dictionary(&dictionary),
        gzip.seekable(100),
        Options::default().patch_from(&old).seekable(100),
    ] {
        assert!(matches!(options.check(), Err(Error::Conflict { .. })));
    }
}

#[test]
fn an_old_file_that_changes_while_it_is_in_use_is_an_error() {
    use std::io::Write;

    use bolz_format::{Encoder, Zstd};

    let text = words(50_000);
    let edited = [&text[..20_000], b"and more", &text[20_000..]].concat();
    let zstd = Options::new(Method::Zstd(Zstd::default()));
    for options in methods().into_iter().chain([zstd]) {
        for changed in [&edited[8..], &text[..40_000]] {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, &text).unwrap();
            let old = OldFile::new(file.reopen().unwrap()).unwrap();
            let packed = compress_with(&edited, &Options::default().patch_from(&old)).unwrap();
            let options = options.clone().patch_from(&old);
            let mut encoder = Encoder::with_options(Vec::new(), &options).unwrap();
            encoder.write_all(changed).unwrap();
            std::fs::write(&file, changed).unwrap();
            assert!(matches!(encoder.finish(), Err(Error::OldFileChanged)));
            let applied = decompress_with(&packed, &DecodeOptions::new().patch_from(&old));
            assert!(matches!(applied, Err(Error::OldFileChanged)));
        }
    }
}

#[test]
fn training_depends_on_no_order_and_uses_all_of_few_samples() {
    let mut samples = Vec::from_iter(records(1, 200).into_iter().map(String::into_bytes));
    for (sample, noise) in samples.iter_mut().skip(9).step_by(10).zip(noise(4000).chunks(200)) {
        *sample = noise.to_vec();
    }
    let dictionary = train(&samples, 2048).unwrap().bytes;
    samples.reverse();
    assert!(train(&samples, 2048).unwrap().bytes == dictionary);

    let own = noise(5000);
    let few = Vec::from_iter(own.chunks(1000).map(|own| [&words(1000), own].concat()));
    let dictionary = Dictionary::new(&train(&few, 1 << 16).unwrap().bytes).unwrap();
    let is_held = |sample: &Vec<u8>| with(&dictionary, sample, Options::default()).len() < 1100;
    assert!(few.iter().all(is_held));
}

#[test]
fn a_patch_is_held_to_the_memory_that_it_needs() {
    let old = noise(4 << 20);
    let new = [&old[..2 << 20], b"a change", &old[2 << 20..]].concat();
    let old = OldFile::new(Cursor::new(old)).unwrap();
    for method in [Method::default(), Method::Zstd(bolz_format::Zstd::default())] {
        let options = Options::new(method).patch_from(&old);
        let limit = options.memory_needed(new.len() as u64) / 3;
        let patch = compress_with(&new, &options.clone().memory_limit(limit)).unwrap();
        assert!(patch == compress_with(&new, &options).unwrap());
        let refusal = compress_with(&words(4 << 20), &options.memory_limit(limit));
        assert!(matches!(refusal, Err(Error::BudgetTooSmall { needed, .. }) if needed > limit));
    }
}

#[test]
fn a_short_patch_reads_little_of_a_long_old_file() {
    let old = noise(3 << 20);
    let new = [&old[100_000..101_000], b"between", &old[2_500_000..2_501_000]].concat();
    let packed = patch(&old, &new, Options::default());
    assert!(packed.len() < 120);

    struct Counting(Cursor<Vec<u8>>, Arc<AtomicUsize>);
    impl Read for Counting {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            self.0.read(buffer).inspect(|&count| _ = self.1.fetch_add(count, Relaxed))
        }
    }
    impl std::io::Seek for Counting {
        fn seek(&mut self, to: std::io::SeekFrom) -> std::io::Result<u64> {
            self.0.seek(to)
        }
    }
    let count = Arc::new(AtomicUsize::new(0));
    let old = OldFile::new(Counting(Cursor::new(old), Arc::clone(&count))).unwrap();
    count.store(0, Relaxed);
    assert!(decompress_with(&packed, &DecodeOptions::new().patch_from(&old)).unwrap() == new);
    assert!(count.load(Relaxed) < 200_000);
}

#[test]
#[expect(deprecated)]
fn the_names_of_release_0_2_still_work() {
    use bolz_format::Need::Dictionary as Id;
    let dictionary = Dictionary::new(b"any bytes").unwrap();
    assert!(matches!(dictionary.as_need(), Id { .. }) && dictionary.as_need() == dictionary.id());
}
