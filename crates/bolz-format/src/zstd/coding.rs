//! zstd's implementation of [`Coding`]. A section of the search is as many blocks as its length takes.

use std::ops::Range;

use bolz_codes::price::{self, BIT};
use bolz_sssp::Sequence;
use bolz_sssp::beam::Effort;

use super::assemble;
use super::fse::Table;
use super::huffman::Huffman;
use super::prices::{DEAREST_LITERAL, SymbolPrices, ZstdPrices, information};
use super::schedule::Source;
use super::split::{BLOCK_BITS, TABLE_SIXTEENTHS, boundaries};
use super::symbols::{CODES, Counts, LENGTH, OFFSET, Offsets, RUN};
use super::tables::{Mode, Pick, State, predefined};
use crate::search::{Alignments, Coding, Fit, Round, Section, SpanParser, Start};
use crate::settings::Account;

/// With this many literals for each copy, a section has next to no copies that pay.
const SPARSE_COPIES: usize = 256;
/// The first guess at the price of a literal length of 0. The predefined table overprices it.
const EMPTY_RUN: u32 = 2 * BIT;

/// A section's counts, and the best codes found for them.
pub(super) struct Model {
    counts: Counts,
    huffman: Option<Huffman>,
    tables: [Option<Table>; 3],
}

pub(super) struct ZstdCoding<'a> {
    /// The text, including its history.
    pub(super) text: &'a [u8],
    pub(super) alignments: &'a Alignments,
    /// The decoder's state at the start of the span.
    pub(super) state: &'a State,
    pub(super) longest_block: usize,
    /// Whether the span ends the frame.
    pub(super) is_last: bool,
    pub(super) keeps_account: bool,
}

/// The symbol prices under the given Huffman code and FSE tables. A missing one is priced from
/// `counts`.
fn symbol_prices(
    counts: &Counts,
    huffman: Option<&Huffman>,
    tables: &[Option<Table>; 3],
) -> SymbolPrices {
    let codeword = |length: u8| if length == 0 { DEAREST_LITERAL } else { u32::from(length) * BIT };
    let in_table = |table: &Table| {
        let share =
            |code: usize| table.shares.get(code).map_or(0, |share| u64::from(share.unsigned_abs()));
        std::array::from_fn::<_, CODES, _>(|code| {
            price::of((4 * share(code)).max(1), 4 << table.log.max(5 * u32::from(share(code) == 0)))
        })
    };
    SymbolPrices {
        literals: huffman.map_or_else(
            || information(&counts.literals),
            |code| std::array::from_fn(|byte| codeword(code.lengths[byte])),
        ),
        codes: std::array::from_fn(|field| {
            tables[field].as_ref().map_or_else(|| information(&counts.codes[field]), in_table)
        }),
    }
}

impl<'a> Coding for ZstdCoding<'a> {
    type Model = Model;
    type Prices = ZstdPrices<'a>;
    type Pricing = Source;
    /// There is one way to fit codes.
    type Fitting = ();
    type Written = (Vec<u8>, Option<Account>);

    /// The first parse prices literals by their byte frequencies and copies by the predefined
    /// tables, unless a dictionary has tables.
    fn start(&mut self, parser: &mut SpanParser) -> Start<()> {
        let range = parser.positions();
        let counts = Counts::of(&self.text[range.clone()], &[], &mut Offsets::default());
        let tables = std::array::from_fn(|field| {
            self.state.tables[field].clone().or_else(|| Some(predefined(field)))
        });
        let mut prices = symbol_prices(&counts, self.state.huffman.as_ref(), &tables);
        if self.state.huffman.is_none() {
            prices.codes[RUN][0] = EMPTY_RUN;
        }
        let sequences = parser.parse(
            &range,
            &ZstdPrices::new(self.text, self.alignments, &prices),
            Effort::QUICK,
        );
        Start { sequences, fitting: (), literal_floor: 0 }
    }

    fn prices(
        &mut self,
        section: &Section<Model>,
        round: &Round<Source, ()>,
    ) -> Option<Self::Prices> {
        // A thorough search takes longest where there are many candidate copies and none pays.
        let best = &section.best.model;
        let literals = best.counts.literals.iter().sum::<u32>() as usize;
        if round.effort.is_thorough
            && literals >= SPARSE_COPIES * (section.best.sequences.len() + 1)
        {
            return None;
        }
        let none = &Default::default();
        let prices = match round.pricing {
            Source::Latest => symbol_prices(&section.latest().counts, None, none),
            Source::Codewords => symbol_prices(&best.counts, best.huffman.as_ref(), none),
            Source::Tables => symbol_prices(&best.counts, best.huffman.as_ref(), &best.tables),
        };
        Some(ZstdPrices::new(self.text, self.alignments, &prices))
    }

    fn fit(
        &mut self,
        range: &Range<usize>,
        sequences: Vec<Sequence>,
        (): (),
        _: Option<&Model>,
    ) -> Fit<Model> {
        let counts = Counts::of(&self.text[range.clone()], &sequences, &mut Offsets::default());
        let shared = |description: u64| description * TABLE_SIXTEENTHS / 16;
        let raw = (8 * counts.literals.iter().map(|&count| u64::from(count)).sum::<u64>(), None);
        let codes = self.state.huffman.clone().into_iter().chain(Huffman::fit(&counts.literals));
        let codes = codes.filter_map(|code| {
            Some((
                code.bits(&counts.literals)? + shared(8 * code.description.len() as u64),
                Some(code),
            ))
        });
        let (literal_bits, huffman) =
            codes.fold(raw, |best, own| std::cmp::min_by_key(best, own, |(bits, _)| *bits));

        let picks = [RUN, OFFSET, LENGTH].map(|field| {
            (!sequences.is_empty())
                .then(|| Pick::best(field, &counts.codes[field], self.state.tables[field].as_ref()))
        });
        let price = |pick: &Pick| match pick.mode {
            Mode::Compressed => {
                pick.price - pick.table.description_price() + shared(pick.table.description_price())
            }
            _ => pick.price,
        };
        let blocks = range.len().div_ceil(self.longest_block) as u64;
        let bits = literal_bits
            + picks.iter().flatten().map(price).sum::<u64>() / u64::from(BIT)
            + counts.extra_bits
            + blocks * BLOCK_BITS;
        Fit {
            sequences,
            bits,
            model: Model { counts, huffman, tables: picks.map(|pick| pick.map(|pick| pick.table)) },
        }
    }

    fn boundaries(
        &mut self,
        range: &Range<usize>,
        sequences: &[Sequence],
        grain: usize,
    ) -> Vec<usize> {
        boundaries(self.text, range, sequences, grain)
    }

    fn write(&self, sections: &[Section<Model>], kept: Option<Self::Written>) -> Self::Written {
        let mut blocks = Vec::new();
        for Section { range, best, .. } in sections {
            assemble::cut(
                self.text,
                range.clone(),
                &best.sequences,
                self.longest_block,
                &mut blocks,
            );
        }
        let mut account = self.keeps_account.then(Account::default);
        let new = assemble::write(&blocks, self.state.clone(), self.is_last, account.as_mut());
        kept.filter(|(kept, _)| kept.len() <= new.len()).unwrap_or((new, account))
    }
}
