//! Fitting contexts and tables to a parse.

use bolz_codes::price::BIT;

use super::cluster::{Clusters, Counts};
use super::tokens::{LiteralTokens, Part, Tokens};
use crate::bolz::fitted::binning::Binning;
use crate::bolz::fitted::context::{Nibble, Selector};
use crate::bolz::fitted::literals::Picker;
use crate::bolz::fitted::{DISTANCE, LENGTH, RUN};

/// What a context must save on each token to be worth its decoding time, as a price. A context made
/// of the tokens just decoded costs about three times as long as one that is known beforehand.
const KNOWN_CONTEXT: u64 = 5;
const CHAINED_CONTEXT: u64 = 14;
/// What a field of leading literals must save besides, to pay for its count and its selector.
const LEADING_FIELD: u64 = 8 * BIT as u64;
/// How often each context is placed in a stream: once to compare selectors, and again for the winner.
const TRIAL_PASSES: usize = 1;
const FINAL_PASSES: usize = 2;

const fn pair(first: u8, second: u8) -> Selector {
    Selector::Pair([
        Nibble { source: first, is_low: false },
        Nibble { source: second, is_low: false },
    ])
}

/// The coarse bits of one source, with the position modulo 4.
const fn with_position(source: u8) -> Selector {
    Selector::Pair([Nibble { source: 3, is_low: true }, Nibble { source, is_low: false }])
}

/// The selectors tried for each field, likeliest first. A run's context never holds its own copy's
/// length, which the parser chooses last.
const FOR_SEQUENCES: [&[Selector]; 3] = [
    &[pair(3, 6), Selector::Whole(3)],
    &[Selector::Whole(0), pair(0, 4), pair(0, 3), Selector::Whole(4)],
    &[pair(0, 4), pair(0, 3), Selector::Whole(4), pair(0, 5)],
];
/// For literals, each with whether the token is relative to the echo.
const FOR_LITERALS: [(Selector, bool); 9] = [
    (Selector::Whole(0), false),
    (with_position(0), true),
    (Selector::Whole(2), false),
    (Selector::Whole(1), false),
    (with_position(0), false),
    (pair(0, 1), false),
    (pair(2, 0), false),
    (Selector::Whole(2), true),
    (Selector::None, true),
];

#[derive(Clone, Debug)]
pub(super) struct FieldModel {
    pub(super) selector: Selector,
    /// For literals only.
    pub(super) is_relative: bool,
    pub(super) clusters: Clusters,
    /// The clusters' price, and a charge for the time they take to decode.
    pub(super) score: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Model {
    pub(super) binnings: [Binning; 3],
    pub(super) sequences: [FieldModel; 3],
    pub(super) leading: Option<FieldModel>,
    pub(super) literals: FieldModel,
}

/// Which selectors to try, beside none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Menu {
    /// Those of the model before, with its binnings.
    #[default]
    AsBefore,
    /// The first for each field.
    Likeliest,
    /// Every one, and a field of leading literals too.
    All,
}

/// The counts of each token in each context.
pub(super) struct Fitter(Vec<Counts>);

impl Fitter {
    pub(super) fn new() -> Self {
        Self(vec![[0; 256]; 256])
    }

    /// The best of no context and `choices`, where `pairs` gives the contexts and tokens of each.
    fn field<I: Iterator<Item = (u8, u8)>>(
        &mut self,
        choices: impl Iterator<Item = (Selector, bool)>,
        pairs: impl Fn(Selector, bool) -> I,
        charge: impl Fn(Selector) -> u64,
    ) -> FieldModel {
        let mut fit = |(selector, is_relative), passes| {
            let by_context = &mut self.0[..if selector == Selector::None { 1 } else { 256 }];
            by_context.fill([0; 256]);
            let mut count = 0;
            for (context, token) in pairs(selector, is_relative) {
                by_context[usize::from(context)][usize::from(token)] += 1;
                count += 1;
            }
            let is_single = selector == Selector::None || count == 0;
            let clusters = if is_single {
                Clusters::single(by_context[0])
            } else {
                Clusters::new(by_context, passes)
            };
            let is_plain = selector == Selector::None && !is_relative;
            let score = clusters.price + if is_plain { 0 } else { 1 + count * charge(selector) };
            FieldModel { selector, is_relative, clusters, score }
        };
        const PLAIN: (Selector, bool) = (Selector::None, false);
        let plain = fit(PLAIN, TRIAL_PASSES);
        let choices: Vec<_> = choices.filter(|&choice| choice != PLAIN).collect();
        let best = match choices[..] {
            [only] => Some(only),
            _ => choices.into_iter().min_by_key(|&choice| fit(choice, TRIAL_PASSES).score),
        };
        best.map(|choice| fit(choice, FINAL_PASSES))
            .filter(|model| model.score < plain.score)
            .unwrap_or(plain)
    }

    fn literals(
        &mut self,
        tokens: &LiteralTokens,
        count: usize,
        earlier: Option<&FieldModel>,
    ) -> FieldModel {
        let earlier = earlier.map(|model| (model.selector, model.is_relative));
        let choices = FOR_LITERALS.into_iter().take(count).chain(earlier);
        let pairs = |selector, is_relative| tokens.pairs(Picker::new(selector, is_relative));
        self.field(choices, pairs, |_| CHAINED_CONTEXT)
    }

    pub(super) fn fit(&mut self, tokens: &Tokens, menu: Menu, earlier: Option<&Model>) -> Model {
        let count = match menu {
            Menu::AsBefore => 0,
            Menu::Likeliest => 1,
            Menu::All => usize::MAX,
        };
        let sequences = [DISTANCE, LENGTH, RUN].map(|field| {
            let earlier = earlier.map(|model| model.sequences[field].selector);
            let choices = FOR_SEQUENCES[field].iter().copied().take(count).chain(earlier);
            let charge = |selector: Selector| {
                if selector.sources().any(|source| source % 3 == field) {
                    CHAINED_CONTEXT
                } else {
                    KNOWN_CONTEXT
                }
            };
            self.field(
                choices.map(|selector| (selector, false)),
                |selector, _| tokens.pairs(field, selector),
                charge,
            )
        });
        let parted_before =
            earlier.and_then(|model| Some([model.leading.as_ref()?, &model.literals]));
        let mut fit = |part, earlier| self.literals(tokens.literals(part), count, earlier);
        let parted = (parted_before.is_some() || menu == Menu::All).then(|| {
            let leading = fit(Part::Leading, parted_before.map(|models| models[0]));
            (Some(leading), fit(Part::Trailing, parted_before.map(|models| models[1])))
        });
        let whole = parted_before
            .is_none()
            .then(|| (None, fit(Part::All, earlier.map(|model| &model.literals))));
        let score = |(leading, rest): &(Option<FieldModel>, FieldModel)| {
            rest.score
                + leading.as_ref().map_or(0, |model| {
                    model.score
                        + KNOWN_CONTEXT * tokens.literals(Part::Leading).len() as u64
                        + LEADING_FIELD
                })
        };
        let (leading, literals) =
            whole.into_iter().chain(parted).min_by_key(score).expect("one of the two is fitted");
        Model { binnings: tokens.binnings, sequences, leading, literals }
    }
}

impl FieldModel {
    pub(super) fn picker(&self) -> Picker {
        Picker::new(self.selector, self.is_relative)
    }
}
