//! The index against the `sais` crate and against direct comparison.

use bolz_index::{Index, SuffixArray, Symbol};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn compared<S: Symbol>(text: &[S], i: usize, j: usize) -> usize {
    text[i..].iter().zip(&text[j..]).take_while(|(a, b)| a == b).count()
}

fn check<S: Symbol>(text: &[S]) {
    let index = Index::new(text).unwrap();
    let mut sorted: Vec<u32> = (0..text.len() as u32).collect();
    sorted.sort_by_key(|&start| &text[start as usize..]);
    assert_eq!(index.suffixes(), sorted);
    let array = SuffixArray::new(text).unwrap();
    for (rank, &start) in sorted.iter().enumerate() {
        let start = start as usize;
        let before = rank.checked_sub(1).map_or(text.len(), |rank| sorted[rank] as usize);
        assert_eq!(index.ranks()[start] as usize, rank);
        assert_eq!(index.lcps()[rank] as usize, compared(text, start, before));
        assert_eq!(array.permuted_lcps()[start], index.lcps()[rank]);
    }
    for i in 0..=text.len() {
        for j in (i % 7..=text.len()).step_by(7) {
            assert_eq!(index.lcp(i, j), compared(text, i, j), "lcp({i}, {j})");
        }
    }
}

fn texts() -> impl Strategy<Value = Vec<u8>> {
    (1..5_u8).prop_flat_map(|letters| prop::collection::vec(0..letters, 0..600))
}

#[test]
fn tiny_texts_are_indexed() {
    for text in [&b""[..], b"a", b"aa", b"ba"] {
        check(text);
    }
}

#[test]
fn a_text_on_mapped_pages_is_indexed() {
    let text: Vec<u8> = (0..700_000_u64).map(|i| (i * i * i % 1_000_003 % 5) as u8).collect();
    let index = Index::new(&text).unwrap();
    for (pair, &lcp) in index.suffixes().windows(2).zip(&index.lcps()[1..]) {
        let (i, j) = (pair[0] as usize, pair[1] as usize);
        assert!(text[i..] < text[j..]);
        assert_eq!(lcp as usize, compared(&text, i, j));
        assert_eq!(index.lcp(i, j / 2), compared(&text, i, j / 2));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn bytes_agree_with_direct_comparison(text in texts()) {
        check(&text);
    }

    #[test]
    fn wide_symbols_agree_with_direct_comparison(text in texts(), alphabet: [u32; 4]) {
        let sparse: Vec<u32> = text.iter().map(|&letter| alphabet[usize::from(letter)]).collect();
        check(&sparse);
        check(&sparse.iter().map(|&symbol| symbol as u16).collect::<Vec<_>>());
        check(&text.iter().map(|&letter| u32::from(letter)).collect::<Vec<_>>());
    }

    #[test]
    fn the_suffix_array_is_that_of_the_sais_crate(text in texts()) {
        let ours: Vec<_> = Index::new(&text)?.suffixes().iter().map(|&at| at as usize).collect();
        prop_assert_eq!(ours, sais::construct_suffix_array_parallel(&text));
    }
}

#[test]
fn a_recycled_buffer_has_all_of_its_new_length() {
    for (before, after) in [(10, 1 << 20), (1 << 20, 10), (1 << 20, 3 << 20), (1 << 20, 0)] {
        let old = bolz_index::Buffer::<u32>::zeroed(before).unwrap();
        let mut buffer = old.recycle::<u64>(after).unwrap();
        buffer.fill(1);
        assert_eq!(buffer.iter().sum::<u64>(), after as u64);
    }
}
