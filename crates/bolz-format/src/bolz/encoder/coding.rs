//! Fitted sections as the search sees them.

use std::ops::Range;

use bolz_codes::bits::{BitSink, golomb_bits};
use bolz_codes::price::{self, BIT};
use bolz_sssp::Sequence;
use bolz_sssp::beam::{Effort, Span};

use super::field::Fitter;
use super::flat::FlatPrices;
use super::guess::{self, Guess};
use super::menus::Menu;
use super::model::Model;
use super::prices::ModelPrices;
use super::tokens::Tokens;
use super::{cut, strides};
use crate::bolz::fitted::SIZE_ORDER;
use crate::bolz::section::{MOST_SEQUENCES, SHORTEST_SECTION};
use crate::search::{Coding, Fit, Round, Section, SpanParser, Start};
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
const BENEFIT_OF_DOUBT: u64 = 2;
/// Against literals alone it has to promise a gain, of one part in this many.
const CLEAR_STRIDES: u64 = 128;
/// A boundary is tried if plain counts promise to save this many bits by it.
const WORTH_A_CUT: u64 = 8 * 300;
/// With this many literals for each copy, a section has next to nothing for a narrow search to change.
const SPARSE_COPIES: usize = 128;

/// The parse that always takes the longest copy.
fn longest_copies(span: &Span) -> Vec<Sequence> {
    let (mut sequences, Range { start: mut copied, end }) = (Vec::new(), span.positions());
    while let Some(start) = span.next_with_copies(copied)
        && let Some(copy) = span.copies(start).last()
    {
        let length = copy.length.min((end - start) as u32);
        sequences.push(Sequence { run: (start - copied) as u32, length, distance: copy.distance });
        copied = start + length as usize;
    }
    sequences
}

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
    /// Whether no copy pays but the few long ones that the span has.
    is_barren: bool,
    /// What time is worth when results are compared.
    time: TimePrice,
    fitter: Fitter,
}

impl<'a> FittedCoding<'a> {
    pub(super) fn new(text: &'a [u8], is_barren: bool, time: TimePrice) -> Self {
        Self { text, is_barren, time, fitter: Fitter::new(time) }
    }

    /// The numbers in a section's header. A block's last section has none.
    fn header(&self, range: &Range<usize>, bits: &BitSink) -> impl Iterator<Item = u32> {
        let is_last = range.end == self.text.len();
        [range.len() as u32, bits.bits() as u32].into_iter().filter(move |_| !is_last)
    }

    fn first_parse(
        &self,
        parser: &mut SpanParser,
        range: &Range<usize>,
        guess: &Guess,
    ) -> Vec<Sequence> {
        let informed = (range.len() >= LONG_SPAN).then(|| self.try_on_strips(parser, range, guess));
        let prices = FlatPrices::new(
            self.text,
            informed.as_ref().unwrap_or(guess),
            self.fitter.steering(Menu::Likeliest),
        );
        parser.parse(range, &prices, Effort::QUICK)
    }

    /// A better guess, from parsing a small part of a long span. The bytes that are left as literals
    /// can be quite unlike the whole, as in records with long padding.
    fn try_on_strips(&self, parser: &mut SpanParser, range: &Range<usize>, guess: &Guess) -> Guess {
        let spacing = range.len() / STRIPS;
        let mut informed = guess.clone();
        for round in 1..=STRIP_ROUNDS {
            let prices =
                FlatPrices::new(self.text, &informed, self.fitter.steering(Menu::Likeliest));
            let strips: [_; STRIPS] = std::array::from_fn(|strip| {
                let start = range.start + strip * spacing + round * spacing / (STRIP_ROUNDS + 1);
                let strip = start..start + spacing / STRIP_SHARE;
                (parser.parse(&strip, &prices, Effort::QUICK), strip)
            });
            let tokens = strips.each_ref().map(|(sequences, strip)| {
                Tokens::new(self.text, strip.clone(), sequences, Some(guess::ALPHABET))
            });
            informed = guess.informed_by(&tokens);
        }
        informed
    }
}

impl<'a> Coding for FittedCoding<'a> {
    type Model = Coded;
    type Prices = ModelPrices<'a>;
    type Pricing = ();
    type Fitting = Menu;
    type Written = Written;

    /// Some bytes for the time that a section's tables take to build.
    const TOLL: u64 = 8 * 40;
    const SHORTEST_HALF: usize = SHORTEST_SECTION;

    fn start(&mut self, parser: &mut SpanParser) -> Start<Menu> {
        let range = parser.positions();
        if self.is_barren {
            return Start {
                sequences: longest_copies(parser.span()),
                fitting: Menu::Numeric,
                literal_floor: u64::MAX,
            };
        }
        let guess = Guess::first(&self.text[range.clone()], range.end);
        let literal_bytes = price::entropy(&guess.literals) / u64::from(8 * BIT);
        Start {
            sequences: self.first_parse(parser, &range, &guess),
            fitting: Menu::Likeliest,
            literal_floor: 8 * (literal_bytes - literal_bytes / CLEAR_WIN),
        }
    }

    fn prices(
        &mut self,
        section: &Section<Coded>,
        round: &Round<(), Menu>,
    ) -> Option<Self::Prices> {
        let sequences = &section.best.sequences;
        let literals =
            section.range.len() - sequences.iter().map(|own| own.length as usize).sum::<usize>();
        let is_hopeless = round.effort.arrivals <= NARROW_ARRIVALS
            && literals >= (SPARSE_COPIES * sequences.len()).max(LONG_SPAN / 2);
        (!is_hopeless).then(|| {
            ModelPrices::new(
                self.text,
                &section.latest().model,
                self.fitter.steering(round.fitting),
            )
        })
    }

    fn fit(
        &mut self,
        range: &Range<usize>,
        sequences: Vec<Sequence>,
        menu: Menu,
        earlier: Option<&Coded>,
    ) -> Fit<Coded> {
        let earlier = earlier.map(|coded| &coded.model);
        let alphabet = earlier.filter(|_| menu == Menu::AsBefore).map(|model| model.alphabet);
        let tokens = Tokens::new(self.text, range.clone(), &sequences, alphabet);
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

    fn propose(&mut self, section: &Section<Coded>, span: &Span) -> Option<Vec<Sequence>> {
        let bits = section.best.model.bits.bits();
        let most = match section.best.sequences.is_empty() {
            true => bits - bits / CLEAR_STRIDES,
            false => bits + bits / BENEFIT_OF_DOUBT,
        };
        strides::parse(self.text, span, section.range.clone(), most)
    }

    fn middle(&mut self, section: &Section<Coded>) -> Option<usize> {
        cut::best(self.text, &section.range, &section.best.sequences, WORTH_A_CUT)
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
