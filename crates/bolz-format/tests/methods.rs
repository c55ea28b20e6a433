//! Every `.bolz` method round-trips, at the size it promises.

mod common;

use bolz_format::{
    Code, Exact, Favor, Level, Literals, Lz78, Method, Options, Strategy, compress_with,
    decompress, reading_time,
};
use bolz_sssp::CostModel;
use common::{mixture, noise, words};

fn round_trip(text: &[u8], options: &Options) -> Vec<u8> {
    let packed = compress_with(text, options).unwrap();
    assert!(decompress(&packed, text.len()).unwrap() == text, "{options:?}");
    packed
}

fn fitted(level: u8) -> Options {
    Options::new(Method::Fitted(Level::new(level).unwrap()))
}

#[test]
fn exact_blocks_are_as_small_as_the_parser_says() {
    let names = [
        "gamma",
        "delta",
        "omega",
        "fibonacci",
        "vbyte",
        "fixed:9",
        "rice:3",
        "expgolomb:5",
        "steps:2/6/9",
    ];
    let codes = names.map(|name| name.parse::<Code>().unwrap());
    for (seed, (f, g)) in (0..).zip(codes.iter().flat_map(|f| codes.iter().map(move |g| (f, g)))) {
        let text = mixture(seed, 6000);
        for literals in [Literals::Flag, Literals::Paper] {
            let model = CostModel::new(f.clone(), g.clone(), literals).unwrap();
            let bits = bolz_sssp::optimal(&text, &model).unwrap().summary().bits;
            let exact = Exact::new(f.clone(), g.clone()).literals(literals);
            let packed = round_trip(&text, &Options::new(Method::Exact(exact.clone())));
            assert!(packed.len() as u64 <= bits.div_ceil(8) + 64);
            round_trip(&text, &Options::new(Method::Exact(exact.strategy(Strategy::Greedy))));
        }
        round_trip(&text, &Options::new(Method::Lz78(Lz78::new(f.clone()))));
    }
}

#[test]
fn every_level_round_trips_and_none_is_larger_than_the_one_below() {
    for seed in 0..40 {
        let text = mixture(seed, 40_000);
        let sizes: Vec<_> = (1..=9).map(|level| round_trip(&text, &fitted(level)).len()).collect();
        assert!(sizes.is_sorted_by(|lower, higher| lower >= higher), "seed {seed}: {sizes:?}");
    }
}

#[test]
fn a_favour_trades_bytes_for_time_and_a_higher_level_is_never_worse() {
    // Words have short copies and contexts to give up. A mixture alone may be as small without them.
    let text = [mixture(12, 200_000), words(150_000)].concat();
    let measure = |level, favor| {
        let packed = round_trip(&text, &fitted(level).favor(favor));
        (packed.len() as f64, reading_time(&packed).unwrap().unwrap().total().as_secs_f64())
    };
    let [small, quick] = [Favor::Size, Favor::Speed].map(|favor| measure(6, favor));
    assert!(small.0 < quick.0 && quick.1 < 0.8 * small.1, "{small:?} {quick:?}");

    let sums = [1, 2, 4, 6, 9]
        .map(|level| measure(level, Favor::Speed))
        .map(|(bytes, seconds)| bytes + seconds * Favor::Speed.rate() as f64);
    // A file is whole bytes, and a section's time is priced in whole bits.
    assert!(sums.is_sorted_by(|lower, higher| lower + 2.0 >= *higher), "{sums:?}");
    assert!(sums[3] < small.0 + small.1 * Favor::Speed.rate() as f64);
}

#[test]
fn tiny_inputs_round_trip() {
    let exact = Method::Exact(Exact::new(Code::GAMMA, Code::GAMMA));
    for method in [Method::default(), exact, Method::Lz78(Lz78::new(Code::GAMMA))] {
        for len in 0..40 {
            round_trip(&vec![b'a'; len], &Options::new(method.clone()));
            round_trip(&noise(len), &Options::new(method.clone()));
        }
    }
}

#[test]
fn incompressible_data_grows_by_at_most_32_bytes() {
    assert!(round_trip(&noise(300_000), &fitted(6)).len() <= 300_032);
}

#[test]
fn four_random_letters_take_two_bits_each() {
    let text: Vec<u8> = noise(200_000).iter().map(|byte| b"ACGT"[usize::from(byte % 4)]).collect();
    assert!(round_trip(&text, &fitted(1)).len() <= 51_000);
}

#[test]
fn long_padding_does_not_make_copies_of_random_digits() {
    let mut rng = fastrand::Rng::with_seed(1);
    let records: String = (0..3000).map(|n| format!("{n:0700} {:032x}\n", rng.u128(..))).collect();
    assert!(round_trip(records.as_bytes(), &fitted(6)).len() < 3000 * 18);
}

#[test]
fn threads_and_memory_do_not_change_the_bytes() {
    let text = mixture(4, 3_000_000);
    for options in [fitted(4), fitted(2).block_size(200_000)] {
        let alone = round_trip(&text, &options);
        assert!(alone == round_trip(&text, &options.clone().threads(3)));
        assert!(alone == round_trip(&text, &options.threads(3).memory_limit(200 << 20)));
    }
}

/// That is what musl gives a thread.
#[test]
fn every_method_fits_in_a_stack_of_128_kib() {
    use bolz_format::{DecodeOptions, Dictionary, Favor, Format, OldFile, decompress_with, train};

    let work = || {
        let exact = Method::Exact(Exact::new(Code::GAMMA, Code::DELTA));
        let written = Format::all().filter(|format| !format.needs(bolz_format::Setting::OldFile));
        let methods = written.filter_map(|format| format.method(Level::SMALLEST, None));
        let (text, samples) =
            (mixture(0, 280_000), Vec::from_iter((0..20).map(|_| common::words(300))));
        for method in methods.chain([exact.clone(), Method::Lz78(Lz78::new(Code::GAMMA))]) {
            assert!(compress_with(&text[..100], &Options::new(method)).is_ok());
        }
        let dictionary = Dictionary::new(&train(&samples, 1024).unwrap().bytes).unwrap();
        let old = OldFile::new(std::io::Cursor::new(text[..9000].to_vec())).unwrap();
        let reading = DecodeOptions::new().dictionary(&dictionary).patch_from(&old);
        let usual = Options::default();
        for options in [
            usual.clone().dictionary(&dictionary),
            usual.clone().patch_from(&old),
            usual.clone().seekable(1 << 14),
            Options::new(exact).favor(Favor::Speed),
            usual,
        ] {
            for text in [&text[..100], &text] {
                let packed = compress_with(text, &options).unwrap();
                assert!(decompress_with(&packed, &reading).unwrap() == text);
            }
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn the_fast_levels_find_far_repeats_and_filters_and_stay_above_level_4() {
    let counters = Vec::from_iter((0..400_000_u32).flat_map(|at| (7 * at + at % 5).to_le_bytes()));
    let far = [noise(50_000), words(2 << 20), noise(50_000)].concat();
    for text in [counters, far, mixture(0, 3 << 20)] {
        let size = |level| {
            let options = Options::new(Method::Fitted(Level::new(level).unwrap())).threads(2);
            let packed = compress_with(&text, &options).unwrap();
            assert!(decompress(&packed, text.len()).unwrap() == text);
            packed.len()
        };
        let sizes = [1, 2, 3, 4].map(size);
        assert!(sizes.is_sorted_by(|lower, higher| lower >= higher), "{sizes:?}");
        assert!(sizes[0] < 2 * sizes[3] + 2000, "{sizes:?}");
    }
}

#[test]
fn a_head_start_on_the_first_span_changes_no_byte() {
    // Spans of 500,000 bytes. The first ends in plain text, in a run that a prefix would cut off, or in an excerpt.
    let plain = words(2_000_000);
    let mut run = plain.clone();
    run[480_000..560_000].fill(b'a');
    let excerpted = [&plain[..1_600_000], &plain[..400_000]].concat();
    for text in [plain, run, excerpted] {
        let options = Options::new(Method::Fitted(Level::new(4).unwrap()));
        let with = |threads| compress_with(&text, &options.clone().threads(threads)).unwrap();
        assert!(with(1) == with(2));
    }
}
