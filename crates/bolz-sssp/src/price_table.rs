//! Prices that need not grow with a copy's length or distance, as under a Huffman code.

use std::ops::{Range, RangeInclusive};

use bolz_fsg::PriceFrontier;
use bolz_index::{MAX_TEXT_LEN, Symbol};

use crate::{Breakdown, Parse, ParseError, Phrase};

/// Some lengths or distances with one price.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Class {
    pub(crate) values: Range<u32>,
    pub(crate) price: u32,
}

/// A price for each literal, and for each of some ranges of lengths and of distances. A copy costs its length's price and
/// its distance's. What has no price may not be used. [`Parser::parse_priced`](crate::Parser::parse_priced) takes it.
///
/// ```
/// use bolz_sssp::{Parser, PriceTable, Strategy};
///
/// // Copies have 3 to 10 symbols, and those from nearby are the dearest.
/// let prices = PriceTable::new([Some(8); 256], [(3..=10, 2)], [(1..=4, 9), (5..=100, 3)])?;
/// let parse = Parser::new().parse_priced(b"abc-abc-abc", &prices, Strategy::Optimal)?;
/// assert_eq!(parse.summary().bits, 4 * 8 + 2 + 9);
/// # Ok::<(), bolz_sssp::ParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PriceTable {
    literals: Vec<Option<u32>>,
    /// In order. Neighbours that touch have different prices.
    pub(crate) lengths: Vec<Class>,
    pub(crate) distances: Vec<Class>,
}

/// The classes that these `ranges` of `what` make.
fn classes(
    what: &str,
    ranges: impl IntoIterator<Item = (RangeInclusive<u64>, u32)>,
) -> Result<Vec<Class>, ParseError> {
    let mut ranges =
        Vec::from_iter(ranges.into_iter().map(|(range, price)| (range.into_inner(), price)));
    ranges.sort_unstable();
    let (mut classes, mut covered) = (Vec::<Class>::new(), 0);
    for ((first, last), price) in ranges {
        let fault = match first {
            0 => "start below 1",
            _ if last < first => "are in the wrong order",
            _ if first <= covered => "overlap another range",
            _ => "",
        };
        if !fault.is_empty() {
            return Err(ParseError::BadPrices {
                reason: format!("the {what} {first} to {last} {fault}"),
            });
        }
        covered = last;
        let [start, end] =
            [first - 1, last].map(|before| before.min(MAX_TEXT_LEN as u64) as u32 + 1);
        match classes.last_mut() {
            Some(before) if (before.values.end, before.price) == (start, price) => {
                before.values.end = end
            }
            _ => classes.extend((start < end).then_some(Class { values: start..end, price })),
        }
    }
    Ok(classes)
}

fn price_in(classes: &[Class], value: usize) -> Option<u64> {
    let class = classes.get(classes.partition_point(|own| own.values.end as usize <= value))?;
    (class.values.start as usize <= value).then_some(class.price.into())
}

impl PriceTable {
    /// The prices of the symbols from 0 on, and of ranges of `lengths` and of `distances` in any order.
    ///
    /// # Errors
    /// If a range is empty, holds 0 or overlaps another, or the distances have more than 65,535 different prices.
    pub fn new(
        literals: impl IntoIterator<Item = Option<u32>>,
        lengths: impl IntoIterator<Item = (RangeInclusive<u64>, u32)>,
        distances: impl IntoIterator<Item = (RangeInclusive<u64>, u32)>,
    ) -> Result<Self, ParseError> {
        let (lengths, distances) = (classes("lengths", lengths)?, classes("distances", distances)?);
        let table = Self { literals: literals.into_iter().collect(), lengths, distances };
        let most = PriceFrontier::MOST_LABELS;
        match table.distance_prices().len() {
            count if count > most => Err(ParseError::BadPrices {
                reason: format!(
                    "the distances have {count} different prices, and the most is {most}"
                ),
            }),
            _ => Ok(table),
        }
    }

    /// Allows no copy from more than `window` symbols back.
    #[must_use]
    pub fn with_window(mut self, window: usize) -> Self {
        let end = window.min(MAX_TEXT_LEN) as u32 + 1;
        self.distances.retain_mut(|class| {
            class.values.end = class.values.end.min(end);
            !class.values.is_empty()
        });
        self
    }

    /// How many classes of equal price the distances up to `limit` have, and how many the lengths.
    pub fn classes(&self, limit: usize) -> [usize; 2] {
        [&self.distances, &self.lengths]
            .map(|own| own.partition_point(|class| class.values.start as usize <= limit))
    }

    /// The price of one phrase of a parse of `text`, if it may be used.
    pub fn phrase_bits<S: Symbol>(&self, text: &[S], phrase: Phrase) -> Option<u64> {
        self.parts(text, phrase).map(|parts| parts.total())
    }

    /// Where the bits of `parse` go, which is a parse of `text` under these prices.
    pub fn breakdown<S: Symbol>(&self, text: &[S], parse: &Parse) -> Breakdown {
        parse.phrases().filter_map(|phrase| self.parts(text, phrase)).sum()
    }

    fn parts<S: Symbol>(&self, text: &[S], phrase: Phrase) -> Option<Breakdown> {
        Some(match phrase.is_literal() {
            true => Breakdown {
                literals: self.literal(*text.get(phrase.position)?)?.into(),
                ..Breakdown::default()
            },
            false => Breakdown {
                literals: 0,
                lengths: price_in(&self.lengths, phrase.length)?,
                distances: price_in(&self.distances, phrase.distance)?,
            },
        })
    }

    #[inline(always)]
    pub(crate) fn literal<S: Symbol>(&self, symbol: S) -> Option<u32> {
        *self.literals.get(symbol.into() as usize)?
    }

    /// The different prices of distances, in order.
    pub(crate) fn distance_prices(&self) -> Vec<u32> {
        let mut prices = Vec::from_iter(self.distances.iter().map(|class| class.price));
        prices.sort_unstable();
        prices.dedup();
        prices
    }
}
