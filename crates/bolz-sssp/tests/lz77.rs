//! The LZ77 parsers against a shortest path over the whole quadratic graph.

mod common;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bolz_codes::CostClasses;
use bolz_sssp::{
    Code, CodeError, CodeLength, CostModel, GeneratorKind, Literals, ParseError, Parser,
    Strategy as Which, Symbol,
};
use common::rules::{Rules, rules};
use common::{config, texts, widen};
use proptest::prelude::*;

impl Rules {
    /// Greedy's (length, distance) pairs.
    fn greedy<S: Symbol>(&self, text: &[S]) -> Vec<(usize, usize)> {
        let (mut phrases, mut position) = (Vec::new(), 0);
        while position < text.len() {
            let copies = self.copies(text, position).into_iter().filter(|copy| copy.0 >= 2);
            let longest = copies.min_by_key(|copy| std::cmp::Reverse(copy.0));
            phrases.push(longest.map_or((1, 0), |copy| (copy.0, copy.1)));
            position += phrases[phrases.len() - 1].0;
        }
        phrases
    }

    fn check<S: Symbol>(&self, text: &[S]) {
        if self.paper && self.g.largest() < 1 << S::BITS {
            let refusal = self.model().and_then(|model| bolz_sssp::optimal(text, &model));
            return assert!(matches!(refusal, Err(ParseError::CannotSpell { .. })));
        }
        let model = self.model().unwrap();
        let least = self.shortest(text, |_, bits| bits);
        let greedy = self.greedy(text);
        let classes = |code| CostClasses::of(code, text.len() as u64 + 1).unwrap().len();
        let edge_bound = (text.len() * (classes(&self.f) + classes(&self.g))) as u64;
        let mut greedy_bits = None;
        for generator in [GeneratorKind::Frontier, GeneratorKind::Tries] {
            let parser = Parser::new().generator(generator);
            let best = parser.parse(text, &model, Which::Optimal).unwrap();
            self.verify(text, &best);
            assert_eq!(best.summary().bits, least, "{generator:?}");
            assert!(best.summary().edges <= edge_bound);

            let longest = parser.parse(text, &model, Which::Greedy).unwrap();
            self.verify(text, &longest);
            assert!(longest.phrases().map(|p| p.length).eq(greedy.iter().map(|p| p.0)));
            if generator == GeneratorKind::Frontier {
                assert!(longest.phrases().map(|p| p.distance).eq(greedy.iter().map(|p| p.1)));
            }
            assert_eq!(*greedy_bits.get_or_insert(longest.summary().bits), longest.summary().bits);

            let both = parser.compare(text, &[gamma_gamma(Literals::Flag), model.clone()]).unwrap();
            assert_eq!((both[1].optimal.bits, both[1].greedy), (least, longest.summary()));
        }
    }
}

fn gamma_gamma(literals: Literals) -> CostModel {
    CostModel::new(Code::GAMMA, Code::GAMMA, literals).unwrap()
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn a_parse_after_history_matches_brute_force(text in texts(), rules in rules(), cut in any::<prop::sample::Index>()) {
        let (start, Ok(model)) = (cut.index(text.len() + 1), rules.model()) else { return Ok(()) };
        let least = rules.shortest_from(&text, start, |_, bits| bits);
        for generator in [GeneratorKind::Frontier, GeneratorKind::Tries] {
            let parser = Parser::new().generator(generator).history(start);
            let best = parser.parse(&text, &model, Which::Optimal).unwrap();
            let mut spelled = text[..start].to_vec();
            for phrase in best.phrases() {
                for at in start + phrase.position..start + phrase.position + phrase.length {
                    spelled.push(if phrase.is_literal() { text[at] } else { spelled[at - phrase.distance] });
                }
            }
            let bits: u64 = best.phrases().map(|phrase| model.phrase_bits(&text[start..], phrase)).sum();
            prop_assert_eq!((&spelled, bits, best.summary().bits), (&text, least, least));
            let timed = parser.parse_timed(&text, &model, bolz_sssp::timed::Goal::Budget(100)).unwrap();
            let both = parser.compare(&text, std::slice::from_ref(&model)).unwrap();
            prop_assert_eq!([timed.summary().bits, both[0].optimal.bits], [least; 2]);
        }
    }

    #[test]
    fn both_generators_match_brute_force(text in texts(), rules in rules()) {
        rules.check(&text);
    }

    #[test]
    fn fixed_codes_make_greedys_phrase_count_the_least(text in texts(), f in 0..9, g in 0..6) {
        let code = |width| format!("fixed:{width}").parse().unwrap();
        let rules = Rules { f: code(f), g: code(g), paper: false, window: usize::MAX };
        let greedy = bolz_sssp::greedy(&text, &rules.model()?)?;
        prop_assert_eq!(greedy.summary().phrases, rules.shortest(&text, |_, _| 1));
    }
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn wide_symbols_match_brute_force(text in texts(), rules in rules()) {
        prop_assume!(!(rules.paper && rules.g.to_string().starts_with("rice")));
        rules.check(&widen(&text));
        rules.check(&widen(&text).iter().map(|&symbol| symbol as u16).collect::<Vec<_>>());
    }
}

#[test]
fn copies_of_length_one_repair_the_theorem() {
    let rules = Rules { f: Code::GAMMA, g: Code::GAMMA, paper: true, window: usize::MAX };
    let without = rules.shortest(b"aababaa", |length, bits| if length == 1 { 1000 } else { bits });
    assert_eq!(without, 56);
    assert_eq!(bolz_sssp::optimal(b"aababaa", &rules.model().unwrap()).unwrap().summary().bits, 42);
}

/// Long enough for several tiles and batches, and for the frontier to be built in two halves.
fn long_text() -> Vec<u8> {
    let mut state = 1_u64;
    let mut next = |below: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % below
    };
    let mut text = vec![0];
    while text.len() < 300_000 {
        let from = text.len() - 1 - (next(text.len()) >> next(16));
        (from..from + next(20)).for_each(|at| text.push(text[at]));
        text.push(next(6) as u8);
    }
    text
}

#[test]
fn generators_and_thread_counts_agree_on_a_long_text() {
    let text = long_text();
    for (f, window) in [("gamma", usize::MAX), ("fibonacci", 70_000), ("steps:17/18", usize::MAX)] {
        let rules = Rules { f: f.parse().unwrap(), g: Code::DELTA, paper: false, window };
        let parse = |generator, threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let (parser, model) = (Parser::new().generator(generator), rules.model().unwrap());
            pool.install(|| parser.parse(&text, &model, Which::Optimal)).unwrap()
        };
        let (frontier, tries) = (parse(GeneratorKind::Frontier, 1), parse(GeneratorKind::Tries, 1));
        rules.verify(&text, &frontier);
        rules.verify(&text, &tries);
        assert_eq!(frontier.summary().bits, tries.summary().bits);
        assert!(frontier == parse(GeneratorKind::Frontier, 3));
        assert!(tries == parse(GeneratorKind::Tries, 3));
    }
}

#[test]
fn a_cost_that_falls_is_refused_with_the_place() {
    struct FallsAt(u64);
    impl CodeLength for FallsAt {
        fn bits(&self, x: u64) -> u64 {
            20 - u64::from(x == self.0)
        }
    }
    let place = |error| match error {
        ParseError::Code(CodeError::CostFalls { at, .. }) => at,
        other => panic!("{other}"),
    };
    assert_eq!(place(CostModel::new(Code::GAMMA, FallsAt(9), Literals::Flag).unwrap_err()), 9);
    let model = CostModel::new(FallsAt(200_000), Code::GAMMA, Literals::Flag).unwrap();
    assert_eq!(place(bolz_sssp::optimal(&long_text(), &model).unwrap_err()), 200_000);
}

#[test]
fn a_model_with_quadratically_many_edges_is_refused() {
    let model = CostModel::new(Code::GAMMA, "rice:0".parse::<Code>().unwrap(), Literals::Flag);
    let refusal = bolz_sssp::optimal(&[0_u8; 100_000], &model.unwrap());
    assert!(matches!(refusal, Err(ParseError::TooManyEdges { .. })));
}

#[test]
fn the_observer_sees_every_symbol_and_can_stop_the_parse() {
    let (text, model, seen) = (long_text(), gamma_gamma(Literals::Paper), AtomicUsize::new(0));
    let count = |symbols| {
        seen.fetch_add(symbols, Relaxed);
        ControlFlow::Continue(())
    };
    Parser::new().observer(&count).parse(&text, &model, Which::Optimal).unwrap();
    assert_eq!(seen.load(Relaxed), text.len());
    let stopped = Parser::new().observer(&|_| ControlFlow::Break(())).compare(&text, &[model]);
    assert_eq!(stopped, Err(ParseError::Cancelled));
}
