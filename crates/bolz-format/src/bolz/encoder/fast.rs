//! The fast levels, 1 to 3: a [quick](crate::quick) parse of each span, and one fit.
//!
//! A level also tries the match finders of those below it, and each span keeps its smallest result. So a higher
//! level cannot write more.

use bolz_codes::price::{self, BIT};
use bolz_sssp::ParseError;

use super::candidates::Candidates;
use super::coding::{FittedCoding, Setting, Written};
use super::layout;
use crate::filters::choice::filter_of;
use crate::filters::{Filter, Filtered};
use crate::prepare::QuickBlock;
use crate::quick::{DoubleHash, HashRows, QuickFinder};
use crate::search::{Alignments, Coding, Section};
use crate::settings::{Level, Memory, TimePrice, Work};

/// The most memory for each byte of a block and its history: the block, a filtered copy, the next block, and the payload.
const MEMORY_A_BYTE: u64 = 4;
/// The most memory for each byte of a span, and for the tables of a block of any length.
const SPAN_MEMORY_A_BYTE: u64 = 24;
const TABLES_A_BYTE: u64 = 20;
const LARGEST_TABLES: u64 = 16 << 20;

/// Choosing among all context models takes as long as a parse, so this many spans in a row keep one choice.
const SPANS_A_CHOICE: usize = 4;

/// A match finder, and the candidates that its parse is fitted with.
type Finder = (Box<dyn QuickFinder>, Candidates);

/// The most memory for a block of `len` bytes and its `history`. It is coded on one thread.
pub(super) fn memory(len: u64, history: u64) -> Memory {
    let tables = LARGEST_TABLES.min(TABLES_A_BYTE * (len + history)) + (2 << 20);
    let span = SPAN_MEMORY_A_BYTE * len.min(layout::FAST_SPAN as u64);
    Memory::fixed(MEMORY_A_BYTE * (len + history) + tables + span, u64::MAX)
}

/// The order-0 entropy of `bytes`, judged by a sample.
fn literal_bits(bytes: &[u8]) -> u64 {
    let (mut counts, step) = ([0; 256], (bytes.len() >> 13) | 1);
    bytes.iter().step_by(step).for_each(|&byte| counts[usize::from(byte)] += 1);
    price::entropy(&counts) * step as u64 / u64::from(BIT)
}

/// The match finders of `level`, for a text of `len` bytes.
fn finders(level: Level, len: usize) -> Result<Vec<Finder>, ParseError> {
    let mut finders: Vec<Finder> = vec![(Box::new(DoubleHash::new(len)?), Candidates::Quickest)];
    if level.get() >= 2 {
        finders.push((Box::new(HashRows::<8>::new(len, 20, 1)?), Candidates::Quickest));
    }
    if level.get() >= 3 {
        finders.push((Box::new(HashRows::<16>::new(len, 21, 2)?), Candidates::All));
    }
    Ok(finders)
}

/// The coded spans of `block`, to which `filters` have been applied.
pub(super) fn spans(
    QuickBlock { text, long, .. }: &QuickBlock,
    filters: &[Filtered],
    has_tables: bool,
    (level, time): (Level, TimePrice),
    work: &Work,
) -> Result<Vec<Written>, ParseError> {
    let mut finders = finders(level, text.len())?;
    for (finder, _) in &mut finders {
        text.indexed.iter().for_each(|range| finder.index(text, range.clone()));
    }
    let setting = Setting {
        text,
        dictionary: None,
        alignments: &Alignments::default(),
        is_matchless: false,
        time,
    };
    let (mut coding, mut spans, mut start) =
        (FittedCoding::for_fast_levels(setting, has_tables), Vec::new(), text.start);
    let (mut models, mut last_filter) = (Vec::from_iter(finders.iter().map(|_| None)), None);
    for (number, len) in layout::fast_span_lens(text, filters).into_iter().enumerate() {
        let (range, first) = (start..start + len, start - text.start);
        let filter = filter_of(filters, first..first + 1);
        let is_like_the_last = number % SPANS_A_CHOICE > 0
            && last_filter == filter
            && !matches!(filter, Some(Filter::Numbers(_)));
        let fits = finders.iter_mut().zip(&mut models).map(|((finder, candidates), model)| {
            let sequences = finder.parse(text, range.clone(), long);
            let earlier =
                model.take().filter(|_| is_like_the_last && *candidates == Candidates::All);
            let fit = coding.fit(
                &range,
                sequences,
                if earlier.is_some() { Candidates::AsBefore } else { *candidates },
                earlier.as_ref(),
            );
            *model = Some(fit.model.without_bits());
            fit
        });
        let mut fits = Vec::from_iter(fits);
        // In random letters, copies are found by chance and cost more than their literals.
        if fits[0].bits > literal_bits(&text[range.clone()]) {
            fits.push(coding.fit(&range, Vec::new(), Candidates::Quickest, None));
        }
        let best = fits.into_iter().min_by_key(|fit| fit.bits).expect("a level has a match finder");
        spans.push(coding.write(&[Section::new(range, best)], None));
        work.report(len)?;
        (start, last_filter) = (start + len, filter);
    }
    Ok(spans)
}
