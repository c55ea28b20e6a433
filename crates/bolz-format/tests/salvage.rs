//! What can still be had of a damaged stream.

mod common;

use bolz_format::{
    DecodeOptions, Error, Level, LossKind, Method, Options, Salvaged, compress_with, salvage,
};
use common::{mixture, noise, words};
use fastrand::Rng;

fn fast() -> Options {
    Options::new(Method::Fitted(Level::FASTEST))
}

fn salvaged(packed: &[u8]) -> (Vec<u8>, Salvaged) {
    let mut content = Vec::new();
    let report = salvage(packed, &mut content, &DecodeOptions::new()).unwrap();
    (content, report)
}

/// How many bytes of `content` the report vouches for. Each of them must be right.
fn vouched(content: &[u8], report: &Salvaged, text: &[u8]) -> usize {
    let is_lost =
        |at: u64| report.losses.iter().any(|own| (own.start..own.start + own.len).contains(&at));
    let kept = (0..content.len()).filter(|&at| !is_lost(at as u64));
    kept.inspect(|&at| assert_eq!(content[at], text[at], "{at} {report:?}")).count()
}

#[test]
fn an_intact_stream_has_no_losses() {
    let text = mixture(0, 50_000);
    for options in [fast(), fast().block_size(3000).long(20), fast().seekable(4096)] {
        let packed = [compress_with(&text, &options).unwrap(), vec![0; 100]].concat().repeat(2);
        let (content, report) = salvaged(&packed);
        assert!(content == text.repeat(2) && report.damage.is_none() && report.losses.is_empty());
    }
}

#[test]
fn damage_costs_only_the_blocks_that_it_touches() {
    let (text, mut rng) = (words(40_000), Rng::with_seed(1));
    for options in [fast().block_size(4000), fast().seekable(4000)] {
        let packed = compress_with(&text, &options).unwrap();
        for _ in 0..100 {
            let (mut damaged, at) = (packed.clone(), rng.usize(30..packed.len() - 50));
            damaged[at] ^= 1 << rng.u8(..8);
            let (content, report) = salvaged(&damaged);
            let kept = vouched(&content, &report, &text);
            assert!(kept >= 36_000 && (kept == text.len() || report.damage.is_some()), "{at}");
        }
    }
}

#[test]
fn a_linked_block_is_lost_only_with_its_sources() {
    let mut text = noise(1 << 20);
    text.extend_from_within(10_000..60_000);
    text.extend(words(20_000));
    let packed = compress_with(&text, &fast().block_size(1 << 17).long(24)).unwrap();
    for (at, is_a_source) in [(20_000, true), (400_000, false)] {
        let mut damaged = packed.clone();
        damaged.drain(at..at + 100);
        let (content, report) = salvaged(&damaged);
        assert!(vouched(&content, &report, &text) > 700_000);
        assert_eq!(content[1 << 20..] != text[1 << 20..], is_a_source);
    }
}

#[test]
fn a_cut_block_gives_its_whole_sections() {
    let text = words(5 << 20);
    let packed = compress_with(&text, &fast().threads(2)).unwrap();
    let (content, report) = salvaged(&packed[..packed.len() - 20]);
    assert!(text.starts_with(&content) && content.len() > text.len() / 2);
    assert_eq!((report.losses[0].start, report.losses[0].kind), (0, LossKind::Unchecked));
}

#[test]
fn other_data_is_refused() {
    let refusal = salvage(&words(1000)[..], Vec::new(), &DecodeOptions::new());
    assert!(matches!(refusal, Err(Error::NotBolz { .. })));
}
