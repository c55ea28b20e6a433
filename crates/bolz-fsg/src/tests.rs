//! Both generators against direct comparison. Under test, chunks and tiles are tiny, so that short
//! texts cross many of them.

use bolz_index::Index;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{BlockTries, Edge, ForwardStars, Frontier, Generator};

fn all_stars(mut generator: impl Generator, batch: usize) -> Vec<Vec<Edge>> {
    let (mut stars, mut all) = (ForwardStars::new(), Vec::new());
    while generator.fill(&mut stars, batch) {
        assert_eq!(stars.positions().start, all.len());
        assert!(stars.positions().len() <= batch);
        all.extend(stars.iter().map(<[Edge]>::to_vec));
    }
    let longest = all.iter().flatten().map(|edge| edge.length as usize).max();
    assert!(longest.unwrap_or(0) <= generator.longest_copy());
    all
}

fn match_length(text: &[u8], position: usize, distance: usize) -> u32 {
    text[position..].iter().zip(&text[position - distance..]).take_while(|(a, b)| a == b).count()
        as u32
}

fn frontier_by_comparison(text: &[u8], position: usize, window: usize) -> Vec<Edge> {
    let mut star: Vec<Edge> = Vec::new();
    for distance in 1..=position.min(window) {
        let length = match_length(text, position, distance);
        if length > star.last().map_or(0, |edge| edge.length) {
            star.push(Edge::new(length, distance as u32));
        }
    }
    star
}

/// Texts of few letters, with copies of their own pieces so that stars and stacks grow deep.
fn texts() -> impl Strategy<Value = Vec<u8>> {
    let piece = (any::<u8>(), any::<prop::sample::Index>(), 0..30_usize);
    (1..5_u8, prop::collection::vec(piece, 0..40)).prop_map(|(letters, pieces)| {
        let mut text = Vec::new();
        for (letter, from, length) in pieces {
            text.push(letter % letters);
            let from = from.index(text.len());
            (from..from + length * usize::from(letter > 100)).for_each(|at| text.push(text[at]));
        }
        text
    })
}

#[test]
fn a_star_may_hold_more_copies_than_one_group() {
    let mut text: Vec<u8> = (1..60).rev().flat_map(|len| (0..len).chain([200])).collect();
    text.extend(0..60);
    let stars = all_stars(Frontier::new(&text).unwrap(), 7);
    assert_eq!(stars[text.len() - 60].len(), 59);
    for (position, star) in stars.iter().enumerate() {
        assert_eq!(*star, frontier_by_comparison(&text, position, usize::MAX));
    }
}

#[test]
fn a_batch_may_change_its_size_and_its_buffer() {
    let text: Vec<u8> = (1..90).rev().flat_map(|len| (0..len).chain([200])).chain(0..90).collect();
    let mut frontier = Frontier::new(&text).unwrap();
    let mut position = 0;
    rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(|| {
        for at_most in [150, 0, 7, usize::MAX, 1].into_iter().cycle() {
            let mut stars = ForwardStars::new();
            if !frontier.fill(&mut stars, at_most) {
                break;
            }
            assert!(stars.positions().len() <= at_most.max(1));
            for star in stars.iter() {
                assert_eq!(star, frontier_by_comparison(&text, position, usize::MAX));
                position += 1;
            }
        }
    });
    assert_eq!(position, text.len());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_frontier_holds_the_nearest_source_of_each_length(
        text in texts(),
        window in 0..600_usize,
        batch in 1..300_usize,
        threads in 1..3_usize,
    ) {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
        let frontier = || Frontier::new(&text).unwrap().with_window(window);
        let stars = pool.install(|| all_stars(frontier(), batch));
        prop_assert_eq!(stars.len(), text.len());
        for (position, star) in stars.iter().enumerate() {
            prop_assert_eq!(star, &frontier_by_comparison(&text, position, window));
        }
    }

    #[test]
    fn wide_symbols_that_share_some_bytes_give_the_same_stars(text in texts(), batch in 1..300_usize) {
        let expected = all_stars(Frontier::new(&text)?, batch);
        let short: Vec<u16> = text.iter().map(|&letter| u16::from(letter) << 8).collect();
        let wide: Vec<u32> = text.iter().map(|&letter| u32::from(letter) << 16).collect();
        prop_assert_eq!(&all_stars(Frontier::new(&short)?, batch), &expected);
        prop_assert_eq!(&all_stars(Frontier::new(&wide)?, batch), &expected);
    }

    #[test]
    fn the_tries_hold_the_longest_copy_of_each_class(
        text in texts(),
        mut reaches in prop::collection::vec((1..600_usize, 0..7).prop_map(|(r, s)| r >> s), 0..12),
        batch in 1..300_usize,
    ) {
        let index = Index::new(&text)?;
        let stars = all_stars(BlockTries::new(&text, &index, &reaches)?, batch);
        prop_assert_eq!(stars.len(), text.len());
        reaches.sort_unstable();
        let class = |edge: &Edge| reaches.partition_point(|&reach| reach < edge.distance as usize);
        let longest_of_each_class = |star: &[Edge]| -> Vec<Edge> {
            star.chunk_by(|a, b| class(a) == class(b)).map(|same| same[same.len() - 1]).collect()
        };
        let window = reaches.last().copied().unwrap_or(0);
        for (position, star) in stars.iter().enumerate() {
            prop_assert!(star.is_sorted_by(|a, b| a.length < b.length && a.distance < b.distance));
            let expected = longest_of_each_class(&frontier_by_comparison(&text, position, window));
            let star = longest_of_each_class(star);
            prop_assert_eq!(star.len(), expected.len());
            for (edge, expected) in star.iter().zip(&expected) {
                prop_assert_eq!((edge.length, class(edge)), (expected.length, class(expected)));
                prop_assert_eq!(match_length(&text, position, edge.distance as usize), edge.length);
            }
        }
    }
}

#[test]
fn a_pushed_star_leaves_the_others_as_they_were() {
    let text = b"abcabcab";
    let mut stars = ForwardStars::new();
    Frontier::new(text).unwrap().fill(&mut stars, 99);
    stars.push(&[Edge::new(7, 7)]);
    assert_eq!(stars.get(3).unwrap(), frontier_by_comparison(text, 3, usize::MAX));
    assert_eq!(stars.get(8).unwrap(), [Edge::new(7, 7)]);
}
