//! The syntax of a batch's corrections: each choice of its compressor, coded against the model's prediction.
//!
//! One piece of code serves both directions. It is handed the `real` block, which for a decoder is an empty one, and
//! builds the block that the coder returns.

use std::ops::Range;

use bolz_codes::bits::BitSink;

use super::inflater::MOST_PHRASES;
use super::model::{Family, Model, Prediction, Predictor, common_len};
use super::range_coder::{Decoder, NumberModel, Probability, RangeCoder};
use super::syntax::{
    Block, FIRST_DISTANCE, Header, Item, Kind, LONGEST_CODEWORD, LONGEST_STORED, ORDER, Phrase,
    REPEATS, SHORTEST, SYMBOLS, WINDOW, fixed_lengths, stated_in_order, stated_lengths,
};
use super::unpacker::most_written;
use crate::error::Corrupt;

/// The classes of prediction: a literal, one that gives way to a copy, and copies of 3, 4, 5, 6 and more bytes.
const CLASSES: usize = 7;
const LONGEST_ITEM_CODEWORD: u8 = 7;
/// The sizes that the first blocks are likely to have: stored ones in bytes, and others in phrases.
const USUAL_SIZES: [[usize; 2]; 2] = [[LONGEST_STORED, 0], [16_383, 32_767]];

/// The context of each bit and number. docs/format-archives.md has the same names.
#[derive(Default)]
struct Contexts {
    more: Probability,
    other_kind: [Probability; 2],
    other_size: [Probability; 2],
    size: NumberModel,
    wrong: [[Probability; 2]; CLASSES],
    literal: [Probability; CLASSES],
    unlisted: [Probability; CLASSES],
    rank: [NumberModel; CLASSES],
    distance: NumberModel,
    shortfall: [NumberModel; 3],
    length: [[NumberModel; 2]; 2],
    surplus: NumberModel,
    other_item: Probability,
    item: NumberModel,
    covers: NumberModel,
}

/// Codes the blocks of one batch.
pub(super) struct BatchCoder<'a, C> {
    pub(super) coder: C,
    contexts: Box<Contexts>,
    model: Model,
    predictor: &'a mut Predictor,
    text: &'a [u8],
    at: usize,
    last_kind: Kind,
    /// The last two sizes of stored blocks, and of others.
    sizes: [[usize; 2]; 2],
    was_wrong: bool,
    /// The phrases so far that were not predicted.
    pub(super) misses: usize,
    frontier: Vec<usize>,
}

impl<'a, C: RangeCoder> BatchCoder<'a, C> {
    /// For the batch at `start` of `text`.
    pub(super) fn new(
        coder: C,
        model: Model,
        predictor: &'a mut Predictor,
        (text, start): (&'a [u8], usize),
    ) -> Self {
        predictor.start_batch(&model, text, start);
        let (contexts, last_kind, was_wrong, misses, frontier) = Default::default();
        Self {
            coder,
            contexts,
            model,
            predictor,
            text,
            at: start,
            last_kind,
            sizes: USUAL_SIZES,
            was_wrong,
            misses,
            frontier,
        }
    }

    /// Codes whether another block follows.
    pub(super) fn has_more(&mut self, real: bool) -> bool {
        let has_more = self.at < self.text.len() || self.coder.bit(&mut self.contexts.more, real);
        if !has_more {
            self.predictor.finish_batch(&self.model, self.text);
        }
        has_more
    }

    /// Codes the next block, and leaves it in `block`.
    pub(super) fn block(&mut self, real: &Block, block: &mut Block) -> Result<(), Corrupt> {
        let start = self.at;
        block.kind = self.kind(real.kind);
        let size = self.size(block.kind, real);
        match block.kind {
            Kind::Stored if size > LONGEST_STORED => return Err(Corrupt),
            Kind::Stored => {
                self.predictor.pass_stored();
                self.at = self.text.len().min(start + size);
            }
            _ if size > MOST_PHRASES => return Err(Corrupt),
            _ => self.phrases(size, &real.phrases, &mut block.phrases)?,
        }
        block.len = self.at - start;
        match block.kind {
            Kind::Stored => {}
            Kind::Fixed => block.lengths = fixed_lengths(),
            Kind::Dynamic => self.header(real, block)?,
        }
        Ok(())
    }

    fn kind(&mut self, real: Kind) -> Kind {
        let Self { coder, contexts, last_kind, .. } = self;
        if coder.bit(&mut contexts.other_kind[0], real != *last_kind) {
            let others = match last_kind {
                Kind::Stored => [Kind::Dynamic, Kind::Fixed],
                Kind::Fixed => [Kind::Dynamic, Kind::Stored],
                Kind::Dynamic => [Kind::Fixed, Kind::Stored],
            };
            *last_kind =
                others[usize::from(coder.bit(&mut contexts.other_kind[1], real != others[0]))];
        }
        *last_kind
    }

    /// The most bytes of a stored block, or phrases of another. The end of the batch ends any block.
    fn size(&mut self, kind: Kind, real: &Block) -> usize {
        let Self { coder, contexts, .. } = self;
        let is_stored = kind == Kind::Stored;
        let sizes = &mut self.sizes[usize::from(!is_stored)];
        let real_size = if is_stored { real.len } else { real.phrases.len() };
        let is_other = |size: usize| {
            size != real_size && (size < real_size || self.at + real.len < self.text.len())
        };
        if coder.bit(&mut contexts.other_size[0], is_other(sizes[0])) {
            sizes.swap(0, 1);
            if coder.bit(&mut contexts.other_size[1], is_other(sizes[0])) {
                sizes[0] = coder.number(&mut contexts.size, real_size);
            }
        }
        sizes[0]
    }

    fn phrases(
        &mut self,
        count: usize,
        real: &[Phrase],
        phrases: &mut Vec<Phrase>,
    ) -> Result<(), Corrupt> {
        let (model, text, mut at) = (self.model, self.text, self.at);
        phrases.clear();
        while phrases.len() < count && at < text.len() {
            let predicted = self.predictor.predict(&model, text, at);
            let class = (predicted.phrase.len() - 1).min(CLASSES - 1)
                + usize::from(predicted.next.is_some());
            let real = real.get(phrases.len()).copied().unwrap_or_default();
            let context = &mut self.contexts.wrong[class][usize::from(self.was_wrong)];
            self.was_wrong = self.coder.bit(context, real != predicted.phrase);
            let phrase = if self.was_wrong {
                self.correct(at, (predicted, class), real)?
            } else {
                predicted.phrase
            };
            self.predictor.advance(&model, (text, at), predicted, phrase);
            phrases.push(phrase);
            at += phrase.len();
        }
        self.at = at;
        Ok(())
    }

    /// Codes a phrase that was not predicted. A copy is most often from the frontier, and nearly as long as it can be.
    #[inline(never)]
    fn correct(
        &mut self,
        at: usize,
        (predicted, class): (Prediction, usize),
        real: Phrase,
    ) -> Result<Phrase, Corrupt> {
        self.misses += 1;
        let Self { coder, contexts, frontier, text, .. } = self;
        if predicted.phrase.distance() > 0
            && coder.bit(&mut contexts.literal[class], real.distance() == 0)
        {
            return Ok(Phrase::literal(text[at]));
        }
        self.predictor.frontier(&self.model, text, at, frontier);
        let rank = frontier.iter().position(|&distance| distance == real.distance());
        let is_unlisted =
            frontier.is_empty() || coder.bit(&mut contexts.unlisted[class], rank.is_none());
        let distance = match is_unlisted {
            true => coder.number(&mut contexts.distance, real.distance().saturating_sub(1)) + 1,
            false => *frontier
                .get(coder.number(&mut contexts.rank[class], rank.unwrap_or(0)))
                .ok_or(Corrupt)?,
        };
        let longest =
            (distance <= at.min(WINDOW)).then(|| common_len(text, at, distance)).ok_or(Corrupt)?;
        let context =
            if distance == predicted.phrase.distance() { 2 } else { usize::from(is_unlisted) };
        let shortfall =
            coder.number(&mut contexts.shortfall[context], longest.saturating_sub(real.len()));
        (shortfall + SHORTEST as usize <= longest)
            .then(|| Phrase::copy(longest - shortfall, distance))
            .ok_or(Corrupt)
    }

    /// Codes the codes of a dynamic `block`, whose phrases are known.
    fn header(&mut self, real: &Block, block: &mut Block) -> Result<(), Corrupt> {
        let counts = block.counts();
        let alphabets = [&counts[..FIRST_DISTANCE], &counts[FIRST_DISTANCE..]];
        block.lengths =
            alphabets.map(|counts| self.model.code_lengths(counts, LONGEST_CODEWORD)).concat();
        self.lengths(&mut block.lengths, &real.lengths, LONGEST_CODEWORD)?;
        let (least, real) = (stated_lengths(&block.lengths), &real.header);
        let stated = [
            self.stated(least[0]..FIRST_DISTANCE, real.stated[0])?,
            self.stated(least[1]..SYMBOLS - FIRST_DISTANCE, real.stated[1])?,
        ];
        let row =
            [&block.lengths[..stated[0]], &block.lengths[FIRST_DISTANCE..][..stated[1]]].concat();
        let items = self.items(&row, stated[0], &real.items)?;
        let mut counts = [0; ORDER.len()];
        items.iter().for_each(|item| counts[usize::from(item.symbol)] += 1);
        let mut item_lengths = self.model.code_lengths(&counts, LONGEST_ITEM_CODEWORD);
        self.lengths(&mut item_lengths, &real.item_lengths, LONGEST_ITEM_CODEWORD)?;
        let stated_in_order =
            self.stated(stated_in_order(&item_lengths)..ORDER.len(), real.stated_in_order)?;
        block.header = Header { stated, items, item_lengths, stated_in_order };
        Ok(())
    }

    /// Corrects predicted `lengths`, none of which may exceed `limit`.
    fn lengths(&mut self, lengths: &mut [u8], real: &[u8], limit: u8) -> Result<(), Corrupt> {
        for (symbol, length) in lengths.iter_mut().enumerate() {
            let context = &mut self.contexts.length[usize::from(limit < LONGEST_CODEWORD)]
                [usize::from(*length == 0)];
            let difference =
                real.get(symbol).map_or(0, |&real| isize::from(real) - isize::from(*length));
            let zigzag =
                self.coder.number(context, (difference << 1 ^ difference >> 8) as usize) as isize;
            let corrected = isize::from(*length) + (zigzag >> 1 ^ -(zigzag & 1));
            *length = (0..=limit.into())
                .contains(&corrected)
                .then_some(corrected as u8)
                .ok_or(Corrupt)?;
        }
        Ok(())
    }

    /// How many lengths a header holds, from the start of `bounds` up to and with its end.
    fn stated(&mut self, bounds: Range<usize>, real: usize) -> Result<usize, Corrupt> {
        let stated = bounds.start
            + self.coder.number(&mut self.contexts.surplus, real.saturating_sub(bounds.start));
        (stated <= bounds.end).then_some(stated).ok_or(Corrupt)
    }

    /// The items that spell a `row` of lengths, whose distances start at `second`.
    fn items(&mut self, row: &[u8], second: usize, real: &[Item]) -> Result<Vec<Item>, Corrupt> {
        let Self { coder, contexts, .. } = self;
        let (mut items, mut at) = (Vec::new(), 0);
        while at < row.len() {
            let mut item = match (self.model.family, at.checked_sub(second)) {
                (Family::Go, _) => longest_item(row, at),
                (_, None) => longest_item(&row[..second], at),
                (_, Some(at)) => longest_item(&row[second..], at),
            };
            let real = real.get(items.len()).copied().unwrap_or_default();
            if coder.bit(&mut contexts.other_item, real != item) {
                item = match coder.number(&mut contexts.item, real.symbol.saturating_sub(15).into())
                {
                    0 => Item { symbol: row[at], covers: 1 },
                    number => {
                        let repeat = REPEATS.get(number - 1).ok_or(Corrupt)?;
                        let covers = repeat.least
                            + coder.number(
                                &mut contexts.covers,
                                usize::from(real.covers).saturating_sub(repeat.least),
                            );
                        let fits = covers <= repeat.most().min(row.len() - at);
                        fits.then_some(Item { symbol: repeat.symbol, covers: covers as u8 })
                            .ok_or(Corrupt)?
                    }
                };
            }
            at += usize::from(item.covers);
            items.push(item);
        }
        Ok(items)
    }
}

/// The item that covers the most of `row` from `at` on. Zeros are never repeated with symbol 16.
fn longest_item(row: &[u8], at: usize) -> Item {
    let (length, rest) = (row[at], &row[at..]);
    let run = rest.iter().take_while(|&&own| own == length).count();
    let repeats = match length {
        0 => &REPEATS[1..],
        _ if row[..at].last() == Some(&length) => &REPEATS[..1],
        _ => &[],
    };
    match repeats.iter().rfind(|repeat| run >= repeat.least) {
        Some(repeat) => Item { symbol: repeat.symbol, covers: run.min(repeat.most()) as u8 },
        None => Item { symbol: length, covers: 1 },
    }
}

/// Writes the batch at `start` of `text` as its `corrections` say. `is_last` says that it ends its stream.
pub(super) fn apply(
    corrections: &[u8],
    (model, predictor): (Model, &mut Predictor),
    (text, start): (&[u8], usize),
    is_last: bool,
    sink: &mut BitSink,
) -> Result<(), Corrupt> {
    let mut coder = BatchCoder::new(Decoder::new(corrections), model, predictor, (text, start));
    let (unknown, mut block, mut rest, mut has_more) =
        (Block::default(), Block::default(), &text[start..], true);
    while has_more {
        coder.block(&unknown, &mut block)?;
        has_more = coder.has_more(false);
        block.write(rest.split_off(..block.len).ok_or(Corrupt)?, is_last && !has_more, sink);
        if sink.bits() / 8 > most_written(text.len() - start) as u64 {
            return Err(Corrupt);
        }
    }
    Ok(())
}
