//! Fitting a dictionary's codes to many samples at once.

use std::sync::Arc;

use bolz_codes::bits::BitSink;
use bolz_sssp::Sequence;
use bolz_sssp::beam::{Beam, Effort};

use super::alphabet::{Alphabet, deltas};
use super::candidates::Candidates;
use super::field::{FieldModel, Fitter};
use super::field_tokens::{FieldTokens, Joined};
use super::flat::FlatPrices;
use super::guess::Guess;
use super::model::{Model, SectionTokens};
use super::prices::{ModelPrices, PriceList};
use super::schedule::{LONGEST_RECORD, NARROW};
use super::tokens::Tokens;
use crate::bolz::fitted::field::{Codes, MOST_LOG};
use crate::bolz::fitted::known::Part;
use crate::bolz::fitted::weights::Weights;
use crate::bolz::section::binning::{DISTANCE, FIRST_DELTA, LENGTH, RUN};
use crate::context_map::Counts;
use crate::error::Error;
use crate::history::{Dictionary, Walk};
use crate::prepare::Text;
use crate::search::Alignments;
use crate::settings::{TimePrice, Work};

/// The codes hold the numbers of texts this many times as long as the longest sample.
const HEADROOM: usize = 16;
/// Each table is taken to have seen this many more tokens, spread as in its whole field.
const PRIOR: u64 = 12;
/// A table has this many states for each of its tokens, so that the rare ones waste little.
const STATES_A_TOKEN: usize = 24;
/// Those for records are smaller, to stay in cache.
const STATES_FOR_RECORDS: usize = 3;

/// The bytes of the entropy tables for texts like `samples` after `dictionary`, from so many `rounds` of parsing and
/// fitting. There are none if the dictionary holds most of each sample, as it will not of other texts.
pub(crate) fn train_tables(
    dictionary: &Dictionary,
    samples: &[&[u8]],
    rounds: usize,
    time: TimePrice,
    work: &Work,
) -> Result<Vec<u8>, Error> {
    let mut fitter = Fitter::new(time);
    let start = dictionary.history().len();
    let longest = samples.iter().map(|sample| sample.len()).max().unwrap_or(0) * HEADROOM;
    let guess = Guess::first(&samples.concat(), start + longest);
    let time = fitter.steering(Candidates::All);
    let are_records =
        samples.iter().map(|sample| sample.len()).sum::<usize>() <= LONGEST_RECORD * samples.len();
    let mut model: Option<Model> = None;
    for _ in 0..rounds {
        let list = model.as_ref().map(|model| Arc::new(PriceList::new(model, time)));
        let parses = work.map(samples, |sample, work| {
            work.report(0)?;
            let text = &Text::after_dictionary(dictionary, sample)?;
            let span = dictionary.spans(text, Walk::Quick)?.next_span(sample.len())?;
            let (mut beam, alignments) = (Beam::new(), &Alignments::default());
            Ok(match list.clone() {
                Some(list) => {
                    beam.parse(&span, text.block(), &ModelPrices { text, list, alignments }, NARROW)
                }
                None => beam.parse(
                    &span,
                    text.block(),
                    &FlatPrices::new(text, &guess, time),
                    Effort::QUICK,
                ),
            })
        })?;
        let is_telling = |(sample, parse): &(&[u8], Vec<Sequence>)| {
            parse.iter().all(|own| (own.length as usize) < sample.len() * 3 / 4)
        };
        let parsed: Vec<_> = samples.iter().copied().zip(parses).filter(is_telling).collect();
        if parsed.is_empty() {
            return Ok(Vec::new());
        }
        model = Some(fit(
            &mut fitter,
            dictionary.history(),
            &parsed,
            longest,
            are_records,
            model.as_ref(),
        ));
    }
    let states_a_token = if are_records { STATES_FOR_RECORDS } else { STATES_A_TOKEN };
    Ok(model.map_or(Vec::new(), |model| write(&model, states_a_token)))
}

struct Samples<'a> {
    alphabet: Alphabet,
    sequences: [Joined<'a>; 3],
    literals: [Joined<'a>; 3],
}

impl SectionTokens for Samples<'_> {
    fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    fn field(&self, field: usize) -> FieldTokens<'_> {
        FieldTokens::Joined(&self.sequences[field])
    }

    fn literals(&self, part: Part) -> FieldTokens<'_> {
        FieldTokens::Joined(&self.literals[part as usize])
    }
}

/// The model for some samples and their parses after `history`, for texts up to `longest`.
fn fit(
    fitter: &mut Fitter,
    history: &[u8],
    parsed: &[(&[u8], Vec<Sequence>)],
    longest: usize,
    are_records: bool,
    earlier: Option<&Model>,
) -> Model {
    let all: Vec<_> = parsed.iter().flat_map(|(_, parse)| parse).copied().collect();
    let all_deltas: Vec<_> = parsed.iter().flat_map(|(_, parse)| deltas(parse)).collect();
    let alphabet = Alphabet::fit(&all, &all_deltas, longest, history.len() + longest);

    // The contexts of literals need the text. So the samples are laid one after another, each at the
    // same position modulo 8, and their copies from the history reach back by that much more.
    let mut text = history.to_vec();
    let mut lay = |(sample, parse): &(&[u8], Vec<Sequence>)| {
        let shift = (text.len() - history.len()).next_multiple_of(8);
        let mut position = 0;
        text.resize(history.len() + shift, 0);
        text.extend(*sample);
        let shifted = |own: &Sequence| {
            let is_from_history = own.distance > position + own.run;
            position += own.run + own.length;
            Sequence {
                distance: own.distance + if is_from_history { shift as u32 } else { 0 },
                ..*own
            }
        };
        (text.len() - sample.len()..text.len(), parse.iter().map(shifted).collect::<Vec<_>>())
    };
    let laid: Vec<_> = parsed.iter().map(&mut lay).collect();
    let tokens = |range: &std::ops::Range<usize>, parse| {
        Tokens::new(&text, range.clone(), parse, Some(alphabet))
    };
    let of_sequences: Vec<_> =
        laid.iter().zip(parsed).map(|((range, _), (_, parse))| tokens(range, parse)).collect();
    let of_literals: Vec<_> = laid.iter().map(|(range, parse)| tokens(range, parse)).collect();
    let samples = Samples {
        alphabet,
        sequences: [DISTANCE, LENGTH, RUN].map(|field| {
            Joined::new(of_sequences.iter().map(|own| own.field(field)).collect(), are_records)
        }),
        literals: [Part::All, Part::Leading, Part::Trailing].map(|part| {
            Joined::new(of_literals.iter().map(|own| own.literals(part)).collect(), are_records)
        }),
    };
    Model::fit(fitter, &samples, Candidates::All, earlier)
}

fn write(model: &Model, states_a_token: usize) -> Vec<u8> {
    let mut sink = BitSink::new();
    for (field, own) in model.sequences.iter().enumerate() {
        model.alphabet.binnings[field].write(&mut sink);
        widened(own, Some(field), states_a_token).write(&mut sink);
    }
    sink.put(model.leading.is_some().into(), 1);
    for (_, own) in model.literal_fields() {
        sink.put(own.is_relative.into(), 1);
        widened(own, None, states_a_token).write(&mut sink);
    }
    sink.into_bytes()
}

/// The codes of `model`, with every likely token in every table. A text with another cannot use them.
fn widened(model: &FieldModel, of_sequences: Option<usize>, states_a_token: usize) -> Codes {
    if model.codes.is_raw() {
        return model.codes.clone();
    }
    let overall: [u64; 256] = std::array::from_fn(|token| {
        model.counts.iter().map(|counts| u64::from(counts[token])).sum()
    });
    let all: u64 = overall.iter().sum();
    // A number is likely if a larger one of its kind was seen.
    let is_likely: [bool; 256] = std::array::from_fn(|token| {
        let end = match of_sequences {
            Some(DISTANCE) if token < FIRST_DELTA => FIRST_DELTA,
            Some(_) => 256,
            None => token + 1,
        };
        overall[token..end].iter().any(|&count| count > 0)
    });
    let log = (is_likely.iter().filter(|&&is_likely| is_likely).count() * states_a_token)
        .next_power_of_two()
        .ilog2()
        .min(MOST_LOG);
    let table = |counts: &Counts| {
        let total = u64::from(counts.iter().sum::<u32>()) + PRIOR;
        Weights::fit(&std::array::from_fn(|token| {
            // So many that a state is about one step of a weight.
            let scaled = (u64::from(counts[token]) * all + PRIOR * overall[token]) * (3 << log)
                / (total * all);
            (scaled as u32).max(is_likely[token].into())
        }))
    };
    Codes { tables: model.counts.iter().map(table).collect(), log, ..model.codes.clone() }
}
