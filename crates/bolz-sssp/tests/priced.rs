//! The parse for any prices, against the whole graph.

mod common;

use std::ops::RangeInclusive;

use bolz_sssp::{Code, CodeLength, CostModel, Literals, ParseError, Parser, PriceTable, Strategy};
use proptest::prelude::*;
use proptest::strategy::Strategy as _;

type Ranges = Vec<(RangeInclusive<u64>, u32)>;

/// Ranges of any width with gaps between some, and with prices in no order.
fn ranges() -> impl proptest::strategy::Strategy<Value = Ranges> {
    let price = prop_oneof![9 => 0..20_u32, 1 => Just(u32::MAX)];
    prop::collection::vec((0..6_u64, 0..300_u64, 0..9, price), 0..12).prop_map(|draws| {
        let range = |end: &mut u64, (gap, width, shift, price): (u64, u64, i32, u32)| {
            let first = *end + 1 + gap.saturating_sub(3);
            *end = first + (width >> shift);
            Some((first..=*end, price))
        };
        draws.into_iter().scan(0, range).collect()
    })
}

fn price(ranges: &Ranges, value: usize) -> Option<u64> {
    ranges.iter().find(|(range, _)| range.contains(&(value as u64))).map(|&(_, price)| price.into())
}

proptest! {
    #![proptest_config(common::config(400))]

    #[test]
    fn any_prices_match_brute_force(
        text in common::texts(),
        literals in prop::collection::vec(prop::option::weighted(0.9, 0..30_u32), 256),
        (lengths, distances) in (ranges(), ranges()),
        (history, window) in (0..90_usize, 0..900_usize),
    ) {
        let start = history.saturating_sub(45).min(text.len());
        let copy = |length, distance| Some(price(&lengths, length)? + price(&distances, distance).filter(|_| distance <= window)?);
        let mut least = vec![None; text.len() + 1];
        least[start] = Some(0_u64);
        for at in start..text.len() {
            let Some(before) = least[at] else { continue };
            let copies = (1..=at).flat_map(|distance| {
                let same = text[at..].iter().zip(&text[at - distance..]).take_while(|(a, b)| a == b);
                (1..=same.count()).map(move |length| (length, copy(length, distance)))
            });
            for (length, price) in copies.chain([(1, literals[usize::from(text[at])].map(u64::from))]) {
                least[at + length] = price.map(|price| before + price).into_iter().chain(least[at + length]).min();
            }
        }

        let table = PriceTable::new(literals.clone(), lengths.clone(), distances.iter().rev().cloned()).unwrap().with_window(window);
        let parser = Parser::new().history(start);
        let parses = [Strategy::Optimal, Strategy::Greedy].map(|strategy| parser.parse_priced(&text, &table, strategy));
        match &parses[0] {
            Ok(parse) => prop_assert_eq!(Some(parse.summary().bits), least[text.len()]),
            Err(ParseError::NoParse { position, .. }) => {
                prop_assert!(least[text.len()].is_none());
                prop_assert_eq!(Some(start + position), least.iter().rposition(Option::is_some));
            }
            Err(other) => panic!("{other}"),
        }
        for parse in parses.iter().flatten() {
            let (mut spelled, mut bits) = (text[..start].to_vec(), 0);
            for phrase in parse.phrases() {
                let (at, distance) = (spelled.len(), phrase.distance);
                (at..at + phrase.length).for_each(|at| spelled.push(if distance == 0 { text[at] } else { spelled[at - distance] }));
                bits += if distance == 0 { literals[usize::from(text[at])].map(u64::from) } else { copy(phrase.length, distance) }.unwrap();
            }
            let parts = table.breakdown(&text[start..], parse);
            prop_assert_eq!((&spelled, bits), (&text, parse.summary().bits));
            prop_assert_eq!(parts.literals + parts.lengths + parts.distances, bits);
        }
        let wide = Vec::from_iter(text.iter().map(|&byte| u16::from(byte)));
        prop_assert_eq!(parser.parse_priced(&wide, &table, Strategy::Optimal).map(|own| own.summary().bits), parses[0].clone().map(|own| own.summary().bits));
    }
}

/// A text of several chunks, with repeats that are too long to compare directly.
#[test]
fn prices_that_grow_give_the_bits_of_the_papers_parser() {
    let mut text = include_bytes!("../src/beam/search/edges.rs").repeat(4);
    text.extend((0..60_000_u32).map(|at| (at * at / 700 % 5) as u8));
    for (window, length_code) in [(3000, "steps:2/4/8"), (usize::MAX, "delta")] {
        let (distance_code, length_code) = (Code::GAMMA, length_code.parse::<Code>().unwrap());
        let ranges = |code: &dyn CodeLength, flag| {
            let classes = bolz_codes::CostClasses::of(code, 1 << 30).unwrap();
            Vec::from_iter(
                classes.iter().map(|class| (class.first..=class.last, class.bits as u32 + flag)),
            )
        };
        let table =
            PriceTable::new([Some(9); 256], ranges(&length_code, 1), ranges(&distance_code, 0))
                .unwrap();
        let parse = Parser::new()
            .parse_priced(&text, &table.with_window(window), Strategy::Optimal)
            .unwrap();
        let model =
            CostModel::new(distance_code, length_code, Literals::Flag).unwrap().with_window(window);
        let parts = model.breakdown(&text, &parse);
        assert_eq!(parse.summary().bits, bolz_sssp::optimal(&text, &model).unwrap().summary().bits);
        assert_eq!(parse.summary().bits, parts.literals + parts.lengths + parts.distances);
    }
}

#[test]
fn a_wrong_range_is_named() {
    let refusal = |lengths: &[(u64, u64)]| {
        let lengths = lengths.iter().map(|&(first, last)| (first..=last, 1));
        PriceTable::new([], lengths, []).unwrap_err().to_string()
    };
    assert_eq!(refusal(&[(0, 3)]), "the lengths 0 to 3 start below 1");
    assert_eq!(refusal(&[(5, 4)]), "the lengths 5 to 4 are in the wrong order");
    assert_eq!(
        refusal(&[(5, u64::MAX), (1, 5)]),
        format!("the lengths 5 to {} overlap another range", u64::MAX)
    );
}
