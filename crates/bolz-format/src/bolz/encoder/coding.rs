//! The [`Coding`] of kind 5: how the shared search prices, fits and writes its sections.

use std::ops::Range;
use std::sync::Arc;

use bolz_codes::bits::{BitSink, golomb_bits};
use bolz_codes::price::{self, BIT};
use bolz_sssp::Sequence;
use bolz_sssp::beam::Span;

use super::alphabet::Alphabet;
use super::candidates::Candidates;
use super::dictionary_model::DictionaryModel;
use super::field::Fitter;
use super::guess::Guess;
use super::model::Model;
use super::prices::{ModelPrices, PriceList};
use super::schedule::{LONGEST_RECORD, LONGEST_SHORT, NARROW, WIDE};
use super::tokens::Tokens;
use super::write::{EncodedFields, SectionWriter};
use super::{cut, first, strides};
use crate::bolz::fitted::SIZE_ORDER;
use crate::bolz::section::{MOST_SEQUENCES, SHORTEST_SECTION};
use crate::search::Alignments;
use crate::search::{Coding, Fit, Round, Section, SpanParser, Start};
use crate::settings::TimePrice;

/// With this many literals, it is no chance that a section has few copies.
const LONG_ENOUGH_TO_TELL: usize = 1 << 16;
/// A parse of only literals is tried unless the first parse beats their order-0 entropy by one part
/// in this many. Contexts seldom save more than that, and trying costs a fit of every byte.
const CLEAR_WIN: u64 = 8;
/// The size of a [`strides`] parse is estimated without contexts, so it is fitted even if it seems
/// larger than the best parse by one part in this many.
const BENEFIT_OF_DOUBT: u64 = 2;
/// To be tried against a parse of only literals, a [`strides`] parse must seem smaller by one part
/// in this many.
const CLEAR_STRIDES: u64 = 128;
/// A cut is tried if order-0 counts say that it saves this many bits, or one part in [`CUT_SHARE`].
const WORTH_A_CUT: u64 = 8 * 300;
const CUT_SHARE: u64 = 200;
/// With this many literals for each copy, a section has next to nothing for a quick search to
/// change.
const SPARSE_COPIES: usize = 128;

/// The sections of one span, encoded.
pub(super) struct Written {
    pub(super) bits: BitSink,
    /// The least sum of bits and the price of their time that the search has reached.
    pub(super) cost: u64,
}

/// A section's model, and its bits under that model.
pub(super) struct Coded {
    model: Model,
    bits: BitSink,
}

impl Coded {
    /// The model alone, for a later fit to start from.
    pub(super) fn without_bits(&self) -> Self {
        Self { model: self.model.clone(), bits: BitSink::new() }
    }
}

/// What the search of one span is given.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    /// The block's text, after its history.
    pub(super) text: &'a [u8],
    pub(super) dictionary: Option<&'a DictionaryModel>,
    pub(super) alignments: &'a Alignments,
    /// Whether no copy pays but the few long ones that the span has.
    pub(super) is_matchless: bool,
    /// The price of decoding time when results are compared.
    pub(super) time: TimePrice,
}

pub(super) struct FittedCoding<'a> {
    setting: Setting<'a>,
    fitter: Fitter,
    /// Whether the block's dictionary has tables, even if they are not used.
    has_tables: bool,
}

impl<'a> FittedCoding<'a> {
    pub(super) fn new(setting: Setting<'a>) -> Self {
        Self {
            setting,
            fitter: Fitter::new(setting.time),
            has_tables: setting.dictionary.is_some(),
        }
    }

    pub(super) fn for_fast_levels(setting: Setting<'a>, has_tables: bool) -> Self {
        Self { setting, fitter: Fitter::for_fast_levels(setting.time), has_tables }
    }

    /// The coding for a span that the filter for numbers has split into byte planes.
    pub(super) fn for_planes(setting: Setting<'a>) -> Self {
        Self { fitter: Fitter::for_planes(setting.time), ..Self::new(setting) }
    }

    /// The dictionary's tables, if their alphabet can hold the numbers of a section at `range`.
    fn dictionary(&self, range: &Range<usize>) -> Option<&'a DictionaryModel> {
        self.setting.dictionary.filter(|own| own.model.alphabet.holds(range.len(), range.end))
    }

    fn priced(&self, list: Arc<PriceList>) -> ModelPrices<'a> {
        ModelPrices { text: self.setting.text, list, alignments: self.setting.alignments }
    }

    /// Fits a model to a section, and encodes its sequences and its literals. Each of the two uses
    /// its own codes or the dictionary's tables, whichever costs less.
    fn code(
        &mut self,
        range: &Range<usize>,
        sequences: &[Sequence],
        candidates: Candidates,
        earlier: Option<&Model>,
    ) -> (Model, [EncodedFields; 2]) {
        let text = self.setting.text;
        let steering = self.fitter.steering(candidates);
        let writer = SectionWriter { has_tables: self.has_tables, steering };
        let encode = |model: &Model, tokens: &Tokens| {
            [writer.sequences(model, tokens), writer.literals(model, tokens)]
        };
        let prebuilt = self.dictionary(range).map(|DictionaryModel { model, .. }| {
            let tokens = Tokens::new(text, range.clone(), sequences, Some(model.alphabet));
            (model, encode(model, &tokens))
        });
        let prebuilt = match prebuilt {
            Some((model, [Some(first), Some(second)]))
                if candidates == Candidates::DictionaryTables =>
            {
                return (model.clone(), [first, second]);
            }
            other => other,
        };
        let alphabet = match candidates {
            Candidates::AsBefore => {
                earlier.map(|model| model.alphabet).filter(|own| own.holds(range.len(), range.end))
            }
            Candidates::Quickest => Some(Alphabet::of_sample(sequences, range.len(), range.end)),
            _ => None,
        };
        let tokens = Tokens::new(text, range.clone(), sequences, alphabet);
        let mut model = Model::fit(&mut self.fitter, &tokens, candidates, earlier);
        let mut own =
            encode(&model, &tokens).map(|out| out.expect("fitted codes have every token"));
        let Some((dictionary, [first, second])) = prebuilt else { return (model, own) };

        let price = |out: &EncodedFields| out.bits.bits() + steering.bits(out.tally.picoseconds());
        if let Some(out) = first.filter(|out| price(out) <= price(&own[0])) {
            own[0] = out;
            model.alphabet = dictionary.alphabet;
            model.sequences = dictionary.sequences.clone();
        }
        if let Some(out) = second.filter(|out| price(out) <= price(&own[1])) {
            own[1] = out;
            model.leading = dictionary.leading.clone();
            model.literals = dictionary.literals.clone();
        }
        (model, own)
    }

    /// The numbers in a section's header. A block's last section has none.
    fn header(&self, range: &Range<usize>, bits: &BitSink) -> impl Iterator<Item = u32> {
        let is_last = range.end == self.setting.text.len();
        [range.len() as u32, bits.bits() as u32].into_iter().filter(move |_| !is_last)
    }
}

impl<'a> Coding for FittedCoding<'a> {
    type Model = Coded;
    type Prices = ModelPrices<'a>;
    type Pricing = ();
    type Fitting = Candidates;
    type Written = Written;

    /// A charge for each section, in bits, for the time that its tables take to build.
    const TOLL: u64 = 8 * 40;
    const SHORTEST_HALF: usize = SHORTEST_SECTION;

    fn start(&mut self, parser: &mut SpanParser) -> Start<Candidates> {
        let range = parser.positions();
        if self.setting.is_matchless {
            return Start {
                sequences: first::longest_copies(parser.span()),
                fitting: Candidates::Numeric,
                literal_floor: u64::MAX,
            };
        }
        if let Some(dictionary) = self.dictionary(&range).filter(|_| range.len() <= LONGEST_SHORT) {
            let prices =
                self.priced(dictionary.prices(self.fitter.steering(Candidates::DictionaryTables)));
            let effort = if range.len() <= LONGEST_RECORD { WIDE } else { NARROW };
            return Start {
                sequences: parser.parse(&range, &prices, effort),
                fitting: Candidates::DictionaryTables,
                literal_floor: u64::MAX,
            };
        }
        let guess = Guess::first(&self.setting.text[range.clone()], range.end);
        let literal_bytes = price::entropy(&guess.literals) / u64::from(8 * BIT);
        let time = self.fitter.steering(Candidates::Likeliest);
        Start {
            sequences: first::parse(self.setting.text, parser, &guess, time),
            fitting: Candidates::Likeliest,
            literal_floor: 8 * (literal_bytes - literal_bytes / CLEAR_WIN),
        }
    }

    fn prices(
        &mut self,
        section: &Section<Coded>,
        round: &Round<(), Candidates>,
    ) -> Option<Self::Prices> {
        let sequences = &section.best.sequences;
        let literals =
            section.range.len() - sequences.iter().map(|own| own.length as usize).sum::<usize>();
        // A search with no slack finds no copies that a well-informed guess missed.
        let is_hopeless = round.effort.slack == 0
            && literals >= (SPARSE_COPIES * sequences.len()).max(LONG_ENOUGH_TO_TELL);
        let time = self.fitter.steering(round.fitting);
        (!is_hopeless).then(|| self.priced(Arc::new(PriceList::new(&section.latest().model, time))))
    }

    fn fit(
        &mut self,
        range: &Range<usize>,
        sequences: Vec<Sequence>,
        candidates: Candidates,
        earlier: Option<&Coded>,
    ) -> Fit<Coded> {
        let (model, [EncodedFields { mut bits, tally }, literals]) =
            self.code(range, &sequences, candidates, earlier.map(|coded| &coded.model));
        let picoseconds = tally.picoseconds() + literals.tally.picoseconds();
        bits.append(&literals.bits);
        let header =
            self.header(range, &bits).map(|size| golomb_bits(size, SIZE_ORDER)).sum::<u32>() + 1;
        let cost = match sequences.len() {
            ..=MOST_SEQUENCES => {
                bits.bits() + u64::from(header) + self.setting.time.bits(picoseconds)
            }
            _ => Fit::<Coded>::UNWRITABLE,
        };
        Fit { sequences, model: Coded { model, bits }, bits: cost }
    }

    fn propose(&mut self, section: &Section<Coded>, span: &Span) -> Vec<Vec<Sequence>> {
        let Setting { text, alignments, .. } = self.setting;
        let aligned = alignments.parse(text, section.range.clone(), &section.best.sequences);
        let bits = section.best.model.bits.bits();
        let most = match section.best.sequences.is_empty() {
            true => bits - bits / CLEAR_STRIDES,
            false => bits + bits / BENEFIT_OF_DOUBT,
        };
        aligned.into_iter().chain(strides::parse(text, span, section.range.clone(), most)).collect()
    }

    fn middle(&mut self, section: &Section<Coded>) -> Option<usize> {
        let is_relative =
            section.best.model.model.literal_fields().any(|(_, field)| field.is_relative);
        let least = WORTH_A_CUT.min(section.best.bits / CUT_SHARE);
        cut::best(self.setting.text, &section.range, &section.best.sequences, is_relative, least)
    }

    fn write(&self, sections: &[Section<Coded>], kept: Option<Written>) -> Written {
        let mut bits = BitSink::new();
        for Section { range, best, .. } in sections {
            bits.put((range.end == self.setting.text.len()).into(), 1);
            self.header(range, &best.model.bits).for_each(|size| bits.put_golomb(size, SIZE_ORDER));
            bits.append(&best.model.bits);
        }
        let cost = sections.iter().map(|section| section.best.bits).sum();
        let is_kept =
            |kept: &Written| kept.cost < Fit::<Coded>::UNWRITABLE && kept.bits.bits() < bits.bits();
        let smaller = kept.filter(is_kept).map(|kept| kept.bits);
        Written { bits: smaller.unwrap_or(bits), cost }
    }
}
