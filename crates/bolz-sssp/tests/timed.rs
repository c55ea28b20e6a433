//! Timed parses against every pair of bits and time that no other parse beats in both.

mod common;

use bolz_sssp::timed::{Goal, TimeModel};
use bolz_sssp::{GeneratorKind, Parse, Parser};
use common::rules::{Rules, rules};
use common::{config, texts};
use proptest::prelude::*;

/// A time model, written out again.
#[derive(Clone, Debug)]
struct Times {
    symbol: u32,
    literal: u32,
    copy: u32,
    far: (u32, u32),
    long: (u32, u32),
}

impl Times {
    fn phrase(&self, length: usize, distance: usize) -> u64 {
        let due = |(above, time): (u32, u32), value| if value > above as usize { time } else { 0 };
        let copy = self.copy + due(self.far, distance) + due(self.long, length);
        u64::from(self.symbol * length as u32 + if distance == 0 { self.literal } else { copy })
    }

    fn slowest_phrase(&self) -> u64 {
        self.literal.max(self.copy + self.far.1 + self.long.1).into()
    }

    /// The parse for `goal`, checked, as (bits, time).
    fn parse(
        &self,
        text: &[u8],
        rules: &Rules,
        generator: GeneratorKind,
        goal: Goal,
    ) -> (u64, u64) {
        let times = TimeModel::new(self.symbol, self.literal, self.copy);
        let times =
            times.farther_than(self.far.0, self.far.1).longer_than(self.long.0, self.long.1);
        let model = rules.model().unwrap().with_times(times);
        let parse: Parse =
            Parser::new().generator(generator).parse_timed(text, &model, goal).unwrap();
        rules.verify(text, &parse);
        let time = parse.phrases().map(|phrase| self.phrase(phrase.length, phrase.distance)).sum();
        assert_eq!(parse.summary().picoseconds, time);
        (parse.summary().bits, time)
    }

    /// The best (bits, time) pairs over the whole graph, smallest first, and the bits of its dearest edge.
    fn front(&self, text: &[u8], rules: &Rules) -> (Vec<(u64, u64)>, u64) {
        let (mut to_go, mut dearest) = (vec![vec![(0, 0)]; text.len() + 1], 0);
        for position in (0..text.len()).rev() {
            let mut pairs = Vec::new();
            let literal = (1, 0, rules.literal(text[position]));
            for (length, distance, bits) in
                rules.copies(text, position).into_iter().chain([literal])
            {
                let time = self.phrase(length, distance);
                pairs.extend(
                    to_go[position + length].iter().map(|rest| (bits + rest.0, time + rest.1)),
                );
                dearest = bits.max(dearest);
            }
            pairs.sort_unstable();
            pairs.dedup_by(|later, kept| later.1 >= kept.1);
            to_go[position] = pairs;
        }
        (to_go.swap_remove(0), dearest)
    }
}

fn cases() -> impl Strategy<Value = (Vec<u8>, Rules, Times, GeneratorKind)> {
    let times = (0..3_u32, 0..30_u32, 0..60_u32, (0..40_u32, 0..90_u32), (0..12_u32, 0..50_u32));
    let times = times.prop_map(|(symbol, literal, copy, far, long)| Times {
        symbol,
        literal,
        copy,
        far,
        long,
    });
    let generators = prop::sample::select(&[GeneratorKind::Frontier, GeneratorKind::Tries][..]);
    let texts = texts().prop_map(|text| text[..text.len().min(120)].to_vec());
    (
        texts,
        rules().prop_filter("it spells every text", |rules| rules.model().is_ok()),
        times,
        generators,
    )
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn a_rate_gets_the_least_sum((text, rules, times, generator) in cases(), rate in 0..1_u64 << 37) {
        let sum = |(bits, time): (u64, u64)| u128::from(bits) * 1_000_000_000_000 + 8 * u128::from(rate) * u128::from(time);
        let least = times.front(&text, &rules).0.into_iter().map(sum).min();
        prop_assert_eq!(Some(sum(times.parse(&text, &rules, generator, Goal::Rate(rate)))), least);
    }

    #[test]
    fn a_budget_is_met_to_within_a_phrase((text, rules, times, generator) in cases(), percent in 40..=100_u32) {
        let (front, dearest) = times.front(&text, &rules);
        let budget = front[0].1 * u64::from(percent) / 100;
        let (bits, time) = times.parse(&text, &rules, generator, Goal::Budget(percent));
        match front.iter().find(|pair| pair.1 <= budget) {
            Some(best) => prop_assert!(bits <= best.0 + dearest && time <= budget + 2 * times.slowest_phrase()),
            None => prop_assert_eq!(Some(&(bits, time)), front.last()),
        }
    }
}
