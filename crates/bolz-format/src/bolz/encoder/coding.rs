//! Fitted sections as the search sees them.

use std::ops::Range;

use bolz_codes::bits::{BitSink, golomb_bits};
use bolz_codes::price::{self, BIT};
use bolz_sssp::Sequence;
use bolz_sssp::beam::Effort;

use super::columns;
use super::field::Fitter;
use super::menus::Menu;
use super::model::Model;
use super::prices::ModelPrices;
use super::tokens::Tokens;
use crate::bolz::fitted::SIZE_ORDER;
use crate::bolz::section::{MOST_SEQUENCES, SHORTEST_SECTION};
use crate::search::{Coding, Fit, Guess, Round, Section, SpanParser};
use crate::settings::TimePrice;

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
/// Where only size is asked for, choices are still steered as if time were worth this much. It costs
/// a few bytes in ten thousand, and keeps out contexts that save next to nothing.
const LEAST_STEERING: TimePrice = TimePrice(2 << 20);

/// Some sections, written out.
pub(super) struct Written {
    pub(super) bits: BitSink,
    /// Their bits and the price of their time.
    pub(super) cost: u64,
}

/// A section's model, and its bits under that model.
pub(super) struct Coded {
    model: Model,
    bits: BitSink,
}

pub(super) struct FittedCoding<'a> {
    text: &'a [u8],
    /// What time is worth when results are compared.
    time: TimePrice,
    fitter: Fitter,
}

impl<'a> FittedCoding<'a> {
    pub(super) fn new(text: &'a [u8], time: TimePrice) -> Self {
        Self { text, time, fitter: Fitter::new(time.max(LEAST_STEERING)) }
    }

    fn prices_of(&self, model: &Model) -> ModelPrices<'a> {
        ModelPrices::new(self.text, model, self.fitter.time)
    }

    /// The numbers in a section's header. A block's last section has none.
    fn header(&self, range: &Range<usize>, bits: &BitSink) -> impl Iterator<Item = u32> {
        let is_last = range.end == self.text.len();
        [range.len() as u32, bits.bits() as u32].into_iter().filter(move |_| !is_last)
    }

    /// A better guess, from parsing a small part of a long span. The bytes that are left as literals
    /// can be quite unlike the whole, as in records with long padding.
    fn try_on_strips(&self, parser: &mut SpanParser, guess: &Model) -> Model {
        let range = parser.positions();
        let spacing = range.len() / STRIPS;
        let mut informed = guess.clone();
        for round in 1..=STRIP_ROUNDS {
            let prices = self.prices_of(&informed);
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
    type Written = Written;

    /// Some bytes for the time that a section's tables take to build.
    const TOLL: u64 = 8 * 40;
    const SHORTEST_HALF: usize = SHORTEST_SECTION;

    fn guess(&mut self, parser: &mut SpanParser) -> Guess<Self::Prices, Menu> {
        let range = parser.positions();
        let guess = Model::guess(&self.text[range.clone()], range.end);
        let informed = (range.len() >= LONG_SPAN).then(|| self.try_on_strips(parser, &guess));
        let literal_bytes = price::entropy(&guess.literals.counts[0]) / u64::from(8 * BIT);
        Guess {
            prices: self.prices_of(informed.as_ref().unwrap_or(&guess)),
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
        (!is_hopeless).then(|| self.prices_of(&section.latest().model))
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
        let model = Model::fit(&mut self.fitter, &tokens, menu, earlier);
        let bits = model.write(&tokens);
        let header =
            self.header(range, &bits).map(|size| golomb_bits(size, SIZE_ORDER)).sum::<u32>() + 1;
        let cost = match sequences.len() {
            ..=MOST_SEQUENCES => {
                bits.bits() + u64::from(header) + self.time.bits(model.picoseconds(&tokens))
            }
            _ => Fit::<Coded>::UNWRITABLE,
        };
        Fit { sequences, model: Coded { model, bits }, bits: cost }
    }

    fn propose(&mut self, section: &Section<Coded>) -> Option<Vec<Sequence>> {
        let size = (section.best.model.bits.bits() / 8) as usize;
        columns::parse(self.text, section.range.clone(), size + size / COLUMNS_BENEFIT_OF_DOUBT)
    }

    fn write(&self, sections: &[Section<Coded>], _: Option<Written>) -> Written {
        let mut bits = BitSink::new();
        for Section { range, best, .. } in sections {
            bits.put((range.end == self.text.len()).into(), 1);
            self.header(range, &best.model.bits).for_each(|size| bits.put_golomb(size, SIZE_ORDER));
            bits.append(&best.model.bits);
        }
        Written { bits, cost: sections.iter().map(|section| section.best.bits).sum() }
    }
}
