//! Brotli's implementation of [`Coding`]. A span is one section, and one meta-block.

use std::ops::Range;

use bolz_codes::bits::BitSink;
use bolz_codes::price::BIT;
use bolz_sssp::Sequence;
use bolz_sssp::beam::WORD;

use super::commands::{Commands, DISTANCE, LITERAL};
use super::meta_block::MetaBlock;
use super::prices::{BrotliPrices, ParseInput, SymbolPrices};
use super::schedule::{FIRST, Fitting, Source};
use super::words::id_and_length;
use crate::search::{Coding, Fit, Round, Section, SpanParser, Start};
use crate::settings::{Account, EntryKind};

/// With this many literals for each copy, a span has next to no copies that pay.
const SPARSE_COPIES: usize = 256;

pub(super) struct BrotliCoding<'a> {
    pub(super) input: ParseInput<'a>,
    pub(super) keeps_account: bool,
}

impl<'a> Coding for BrotliCoding<'a> {
    type Model = MetaBlock;
    type Prices = BrotliPrices<'a>;
    type Pricing = Source;
    type Fitting = Fitting;
    /// The meta-block after its header.
    type Written = (BitSink, Account);

    fn start(&mut self, parser: &mut SpanParser) -> Start<Fitting> {
        let range = parser.positions();
        let guess = SymbolPrices::guess(&self.input.window.text[range.clone()]);
        let sequences =
            parser.parse(&range, &BrotliPrices::new(self.input, range.start, guess), FIRST);
        // No literal takes less than a bit, unless its context leaves no choice.
        Start { sequences, fitting: Fitting::default(), literal_floor: range.len() as u64 }
    }

    fn prices(
        &mut self,
        section: &Section<MetaBlock>,
        round: &Round<Source, Fitting>,
    ) -> Option<Self::Prices> {
        // A wide search takes longest where there are many candidate copies and none pays.
        let literals = section.best.model.commands.stream(LITERAL).items.len();
        if round.effort.arrivals > 8
            && literals >= SPARSE_COPIES * (section.best.sequences.len() + 1)
        {
            return None;
        }
        let (block, are_codewords) = match round.pricing {
            Source::Latest => (section.latest(), false),
            Source::Codewords => (&section.best.model, true),
        };
        let prices = SymbolPrices::of(block, self.input.window, &section.range, are_codewords);
        Some(BrotliPrices::new(self.input, section.range.start, prices))
    }

    fn fit(
        &mut self,
        range: &Range<usize>,
        sequences: Vec<Sequence>,
        fitting: Fitting,
        earlier: Option<&MetaBlock>,
    ) -> Fit<MetaBlock> {
        let known = earlier
            .map(|own| (own, own.codes[DISTANCE].prices(false), own.types(DISTANCE, range.len())));
        let takes_short = |position: u32, context: u8, code: usize, distance: u32| {
            known.as_ref().is_none_or(|(block, prices, types)| {
                let prices = &prices[block.codes[DISTANCE]
                    .code_of(types[position as usize].into(), context.into())];
                let explicit = block.commands.distance_parameters.code(distance);
                u32::from(prices[code])
                    <= u32::from(prices[usize::from(explicit.symbol)])
                        + u32::from(explicit.bits) * BIT
            })
        };
        let commands = Commands::new(
            self.input.window,
            range,
            &sequences,
            self.input.recent_at(range.start),
            takes_short,
        );
        let model = MetaBlock::fit(commands, fitting, earlier);
        Fit { sequences, bits: model.bits(), model }
    }

    /// No step keeps a larger result, so there is nothing to compare.
    fn write(&self, sections: &[Section<MetaBlock>], _: Option<Self::Written>) -> Self::Written {
        let Section { range, best, .. } = &sections[0];
        let ((sink, bits), mut position) = (best.model.write(), range.start);
        let mut account = Account { bits, ..Account::default() };
        for &Sequence { run, length, distance } in
            best.sequences.iter().filter(|_| self.keeps_account)
        {
            position += run as usize;
            let kind = match distance.checked_sub(WORD) {
                Some(word) => EntryKind::Word {
                    distance: self.input.window.word(position, id_and_length(word).0),
                },
                None => EntryKind::Copy { distance },
            };
            account.add(run as usize, EntryKind::Literals);
            account.add(length as usize, kind);
            position += length as usize;
        }
        account.add(range.end - position, EntryKind::Literals);
        (sink, account)
    }
}
