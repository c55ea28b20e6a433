//! The LZ78 parsers against trying every entry at every position.

mod common;

use bolz_sssp::{Code, CodeLength, Parser, Strategy as Which, Symbol};
use common::{codes, config, texts, widen};
use proptest::prelude::*;

/// Each entry with the position from which it may be used.
fn dictionary<S: Symbol>(text: &[S]) -> Vec<(&[S], usize)> {
    let (mut entries, mut start) = (vec![(&text[..0], 0)], 0);
    for end in 1..=text.len() {
        if entries.iter().all(|entry| *entry.0 != text[start..end]) {
            entries.push((&text[start..end], end));
            start = end;
        }
    }
    entries
}

fn check<S: Symbol>(text: &[S], code: &Code) {
    let entries = dictionary(text);
    // Every (entry, length, bits) that can start at a position.
    let phrases = |position: usize| -> Vec<(usize, usize, u64)> {
        let usable = entries.iter().enumerate().filter(|&(number, &(entry, from))| {
            let fits = text[position..text.len() - 1].starts_with(entry);
            fits && from <= position && (number as u64) < code.largest()
        });
        let bits = |number| code.bits(number as u64 + 1) + u64::from(S::BITS);
        usable.map(|(number, entry)| (number, entry.0.len() + 1, bits(number))).collect()
    };
    let mut to_go = vec![0; text.len() + 1];
    for at in (0..text.len()).rev() {
        to_go[at] = phrases(at).iter().map(|p| p.2 + to_go[at + p.1]).min().unwrap();
    }
    for strategy in [Which::Optimal, Which::Greedy] {
        let parse = Parser::new().parse_lz78(text, code, strategy).unwrap();
        let (mut position, mut bits) = (0, 0);
        for phrase in parse.phrases() {
            let (allowed, own) =
                (phrases(position), (phrase.entry, phrase.length, phrase.bits::<S>(code)));
            assert!(allowed.contains(&own));
            assert!(strategy == Which::Optimal || allowed.iter().all(|other| other.1 <= own.1));
            (position, bits) = (position + own.1, bits + own.2);
        }
        assert_eq!((position, bits), (text.len(), parse.summary().bits));
        assert!(strategy == Which::Greedy || bits == to_go[0]);
    }
}

#[test]
fn a_long_run_matches_brute_force() {
    check(&[7_u8; 3000], &Code::GAMMA);
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn both_parsers_match_brute_force(text in texts(), code in codes()) {
        check(&text, &code);
        check(&widen(&text), &code);
    }
}
