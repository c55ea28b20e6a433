//! Fitted sections as the search sees them.

use std::ops::Range;

use bolz_codes::price::BIT;
use bolz_sssp::Sequence;
use bolz_sssp::beam::Effort;

use super::columns;
use super::model::{Fitter, Menu, Model};
use super::prices::ModelPrices;
use super::tokens::Tokens;
use crate::bolz::fitted::{MOST_SEQUENCES, SHORTEST_SECTION};
use crate::search::{Coding, Fit, Guess, Round, Section, SpanParser};
use crate::varint::push_varint;

/// A span this long has enough in a few strips to guess its prices from, and a parse of it that
/// loses to literals alone has not lost by chance.
const LONG_SPAN: usize = 1 << 17;
/// The strips of a long span that are parsed for a better guess. More of them see more kinds of data.
const STRIPS: usize = 8;
/// The strips together are this many times shorter than the span. Longer ones cost time.
const STRIP_SHARE: usize = 32;
/// How often strips are parsed, each time at other places and under the guess before.
const STRIP_ROUNDS: usize = 2;
/// A search with no more arrivals than this finds no copies that a well-informed guess missed.
const NARROW_ARRIVALS: usize = 2;
/// Literals alone are tried unless the first parse beats their plain entropy by one part in this
/// many. Contexts seldom save more than that, and trying costs a fit of every byte.
const CLEAR_WIN: u64 = 8;
/// A sample's estimate for a table of numbers is made without contexts, so such a parse is fitted
/// even if it seems larger than the best by one part in this many.
const COLUMNS_BENEFIT_OF_DOUBT: usize = 2;

/// A section's model, and its bytes under that model.
pub(super) struct Coded {
    model: Model,
    bytes: Vec<u8>,
}

pub(super) struct FittedCoding<'a> {
    text: &'a [u8],
    fitter: Fitter,
}

impl<'a> FittedCoding<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self { text, fitter: Fitter::new() }
    }

    /// A better guess, from parsing a small part of a long span. The bytes that are left as literals
    /// can be quite unlike the whole, as in records with long padding.
    fn try_on_strips(&self, parser: &mut SpanParser, guess: &Model) -> Model {
        let range = parser.positions();
        let spacing = range.len() / STRIPS;
        let mut informed = guess.clone();
        for round in 1..=STRIP_ROUNDS {
            let prices = ModelPrices::new(self.text, &informed);
            let strips: [_; STRIPS] = std::array::from_fn(|strip| {
                let start = range.start + strip * spacing + round * spacing / (STRIP_ROUNDS + 1);
                let strip = start..start + spacing / STRIP_SHARE;
                (parser.parse(&strip, &prices, Effort::QUICK), strip)
            });
            let tokens = strips.each_ref().map(|(sequences, strip)| {
                Tokens::new(self.text, strip.clone(), sequences, Some(guess.binnings))
            });
            informed = guess.informed_by(&tokens);
        }
        informed
    }
}

impl<'a> Coding for FittedCoding<'a> {
    type Model = Coded;
    type Prices = ModelPrices<'a>;
    /// Prices always come from the latest model.
    type Pricing = ();
    type Fitting = Menu;
    type Written = Vec<u8>;

    /// A section's header, and then some for the time its tables take to build.
    const TOLL: u64 = 8 * 48;
    const SHORTEST_HALF: usize = SHORTEST_SECTION;

    fn guess(&mut self, parser: &mut SpanParser) -> Guess<Self::Prices, Menu> {
        let range = parser.positions();
        let guess = Model::guess(&self.text[range.clone()], range.end);
        let informed = (range.len() >= LONG_SPAN).then(|| self.try_on_strips(parser, &guess));
        let literal_bytes = guess.literals.clusters.price / u64::from(8 * BIT);
        Guess {
            prices: ModelPrices::new(self.text, informed.as_ref().unwrap_or(&guess)),
            effort: Effort::QUICK,
            fitting: Menu::Likeliest,
            literal_floor: 8 * (literal_bytes - literal_bytes / CLEAR_WIN),
        }
    }

    fn prices(
        &mut self,
        section: &Section<Coded>,
        round: &Round<(), Menu>,
    ) -> Option<Self::Prices> {
        let is_hopeless = round.effort.arrivals <= NARROW_ARRIVALS
            && section.best.sequences.is_empty()
            && section.range.len() >= LONG_SPAN;
        (!is_hopeless).then(|| ModelPrices::new(self.text, &section.latest().model))
    }

    fn fit(
        &mut self,
        range: &Range<usize>,
        sequences: Vec<Sequence>,
        menu: Menu,
        earlier: Option<&Coded>,
    ) -> Fit<Coded> {
        let earlier = earlier.map(|coded| &coded.model).filter(|_| menu == Menu::AsBefore);
        let binnings = earlier.map(|model| model.binnings);
        let tokens = Tokens::new(self.text, range.clone(), &sequences, binnings);
        let model = self.fitter.fit(&tokens, menu, earlier);
        let bytes = model.write(&tokens, range.len());
        let bits = match sequences.len() {
            ..=MOST_SEQUENCES => 8 * bytes.len() as u64,
            _ => Fit::<Coded>::UNWRITABLE,
        };
        Fit { sequences, model: Coded { model, bytes }, bits }
    }

    fn propose(&mut self, section: &Section<Coded>) -> Option<Vec<Sequence>> {
        let size = section.best.model.bytes.len();
        columns::parse(self.text, section.range.clone(), size + size / COLUMNS_BENEFIT_OF_DOUBT)
    }

    /// Each section with its header. That of a block's last section leaves out its sizes.
    fn write(&self, sections: &[Section<Coded>], _: Option<Vec<u8>>) -> Vec<u8> {
        let mut payload = Vec::new();
        for Section { range, best, .. } in sections {
            if range.end == self.text.len() {
                payload.push(0);
            } else {
                push_varint(&mut payload, range.len() as u64);
                push_varint(&mut payload, best.model.bytes.len() as u64);
            }
            payload.extend(&best.model.bytes);
        }
        payload
    }
}
