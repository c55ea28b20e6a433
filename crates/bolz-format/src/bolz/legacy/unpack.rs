//! The first stage of decoding a section of kind 4: from its bits to its sequences and literals.

use std::ops::Range;

use bolz_codes::ans;
use bolz_codes::bits::BitSource;

use super::context::{ContextFunction, MOST_LAG, Term};
use super::field::Field;
use super::numbers::NumberReader;
use crate::bolz::section::binning::{Bin, Binning, Bins, DISTANCE, REPEATS};
use crate::bolz::section::literals::Literals;
use crate::bolz::section::pipeline::Packed;
use crate::bolz::section::streams::Streams;
use crate::bolz::section::{MOST_SEQUENCES, Section, count_order};
use crate::cpu::Cpu;
use crate::error::{Corrupt, Refusal};

pub(super) struct PackedSection<'a> {
    pub(super) range: Range<usize>,
    pub(super) source: BitSource<'a>,
}

#[derive(Default)]
pub(crate) struct Scratch {
    decoder: ans::Decoder,
    sorted: Vec<u8>,
    /// Each sequence field's tokens in order, after `MOST_LAG` zeros.
    tokens: [Vec<u8>; 3],
}

impl Packed for PackedSection<'_> {
    type Scratch = Scratch;

    fn unpack(self, scratch: &mut Scratch, section: &mut Section, cpu: Cpu) -> Result<(), Refusal> {
        let Self { range, mut source } = self;
        let order = count_order(range.len());
        let sequences = source.take_golomb(order) as usize;
        let literals = source.take_golomb(order) as usize;
        section.is_parted = source.take(1) == 1;
        let leading = if section.is_parted { source.take_golomb(order) as usize } else { 0 };
        if sequences > MOST_SEQUENCES
            || sequences as u64 + literals as u64 + leading as u64 > range.len() as u64
        {
            return Err(Refusal::Corrupt);
        }
        let mut binnings = [Binning::default(); 3];
        let mut bins = [[Bin::default(); 256]; 3];
        scratch.tokens.iter_mut().for_each(|tokens| tokens.resize(MOST_LAG + sequences, 0));
        for field in (0..3).filter(|_| sequences > 0) {
            binnings[field] = Binning::read(&mut source)?;
            bins[field] = binnings[field].bins(field);
            scratch.read_tokens(&mut source, field, &bins, cpu)?;
        }
        scratch.read_literals(&mut source, leading, &mut section.leading, cpu)?;
        scratch.read_literals(&mut source, literals, &mut section.literals, cpu)?;
        let tokens = scratch.tokens.each_ref().map(|tokens| &tokens[MOST_LAG..]);
        let numbers = section.sequences.reset(sequences);
        NumberReader { binnings, bins: &bins }.read(tokens, &mut source, numbers, cpu);
        // Kind 4 has no deltas, so every token above the repeats must count as a new distance.
        let ranks = &mut scratch.tokens[DISTANCE][MOST_LAG..];
        ranks.iter_mut().for_each(|token| *token = (REPEATS as u8).min(*token));
        section.sequences.finish(range, ranks, cpu)?;
        if source.is_at_end() { Ok(()) } else { Err(Refusal::Corrupt) }
    }
}

/// Fills `tokens` in sequence order from the `sorted` streams of `field`. Returns whether every
/// stream was used up exactly.
#[inline(always)]
fn put_in_order(
    sorted: &[u8],
    field: &Field,
    terms: &[Term; 2],
    earlier: &[Vec<u8>],
    tokens: &mut [u8],
) -> bool {
    // What this field's tokens one and two back add to a context. The part that earlier fields give
    // is known beforehand, and is put in `tokens`.
    let mut own = [[0; 256]; MOST_LAG];
    tokens.fill(0);
    for term in terms {
        if let Some(known) = earlier.get(term.field) {
            let known = tokens.iter_mut().zip(&known[MOST_LAG - term.lag..]);
            known.for_each(|(context, &token)| *context |= term.table[usize::from(token)]);
        } else {
            own[term.lag - 1].iter_mut().zip(term.table).for_each(|(own, value)| *own |= value);
        }
    }
    let mut streams = Streams::new(sorted, &field.streams, |token| {
        u16::from_le_bytes([own[0][token], own[1][token]])
    });
    if own == [[0; 256]; MOST_LAG] {
        tokens
            .iter_mut()
            .for_each(|token| *token = streams.take_plainly(field.map[usize::from(*token)], 1));
    } else {
        // The previous token's part is added last, to keep the dependency chain short.
        let mut map = [0; 2 * 256];
        map[..256].copy_from_slice(&field.map);
        let [mut one_back, mut two_back, mut coming] = [0; 3];
        for token in tokens {
            let row = &map[usize::from(*token | two_back)..];
            let head = streams.take(row[usize::from(one_back)], 1);
            *token = head.token;
            two_back = coming;
            [one_back, coming, ..] = head.value.to_le_bytes();
        }
    }
    streams.are_used_up()
}

impl Scratch {
    /// Reads the tokens of the sequence field `own`, and puts them in order.
    #[inline(never)]
    fn read_tokens(
        &mut self,
        source: &mut BitSource,
        own: usize,
        bins: &[Bins; 3],
        cpu: Cpu,
    ) -> Result<(), Refusal> {
        let field = Field::read(source, &mut self.tokens[own][MOST_LAG..], &mut self.decoder, cpu)?;
        if field.context_fn == ContextFunction::None {
            return Ok(());
        } else if !field.context_fn.suits_sequences(own) {
            return Err(Refusal::Corrupt);
        }
        self.sorted.clear();
        self.sorted.extend(&self.tokens[own][MOST_LAG..]);
        let (tokens, earlier) = self.tokens[..=own].split_last_mut().expect("there is a field");
        let terms = field.context_fn.terms(bins);
        let is_used_up = cpu.run(
            #[inline(always)]
            || put_in_order(&self.sorted, &field, &terms, earlier, &mut tokens[MOST_LAG..]),
        );
        if is_used_up { Ok(()) } else { Err(Refusal::Corrupt) }
    }

    /// Reads a field of `count` literals. An empty field takes no bits.
    fn read_literals(
        &mut self,
        source: &mut BitSource,
        count: usize,
        literals: &mut Literals,
        cpu: Cpu,
    ) -> Result<(), Refusal> {
        let tokens = literals.reset(count, count > 0 && source.take(1) == 1);
        if count > 0 {
            let field = Field::read(source, tokens, &mut self.decoder, cpu)?;
            literals.lookup = field.context_fn.lookup().ok_or(Corrupt)?;
            literals.map.extend(field.map);
            literals.streams = field.streams;
        }
        Ok(())
    }
}
