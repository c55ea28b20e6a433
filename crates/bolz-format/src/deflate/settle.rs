//! Alternating the exact parse with the fitting of codes, until neither gains.
//!
//! Each turn makes the block smaller by a bit or more, so this ends. It ends on an exact parse under the codes that the
//! block keeps, so no other phrases are cheaper in those codes. Other codes or other blocks may still be smaller.

use bolz_sssp::{ParseError, Parser, PriceTable, Sequence, Strategy};

use super::block::Block;
use super::codes::Codes;
use super::symbols::{count, tokens};
use crate::inflate::syntax::{
    END_OF_BLOCK, FIRST_DISTANCE, LONGEST, SHORTEST, Token, WINDOW, extra_bits,
};

/// The prices of `codes`. A symbol that has no codeword cannot be used.
fn prices(codes: &Codes) -> Result<PriceTable, ParseError> {
    let price = |symbol: usize| {
        Some(u32::from(codes.lengths[symbol]))
            .filter(|&bits| bits > 0)
            .map(|bits| bits + extra_bits(symbol))
    };
    let length = |length: u32| {
        Some((length.into()..=length.into(), price(Token::length(length).symbol.into())?))
    };
    let distances = |symbol: usize| {
        let first = u64::from(Token::first_distance(symbol));
        Some((first..=first + (1 << extra_bits(symbol)) - 1, price(symbol)?))
    };
    PriceTable::new(
        (0..END_OF_BLOCK).map(price),
        (SHORTEST..=LONGEST).filter_map(length),
        (FIRST_DISTANCE..codes.lengths.len()).filter_map(distances),
    )
}

impl Block {
    /// The cheapest phrases in the block's codes. `text` holds the block and its window.
    fn exact_parse(&self, text: &[u8], parser: Parser) -> Result<Vec<Sequence>, ParseError> {
        let window = self.range.start.min(WINDOW);
        let text = &text[self.range.start - window..self.range.end];
        let parse =
            parser.history(window).parse_priced(text, &prices(&self.codes)?, Strategy::Optimal)?;
        let sequences =
            parse.phrases().filter(|phrase| !phrase.is_literal()).scan(0, |end, copy| {
                let run = copy.position - std::mem::replace(end, copy.position + copy.length);
                Some(Sequence {
                    run: run as u32,
                    length: copy.length as u32,
                    distance: copy.distance as u32,
                })
            });
        Ok(sequences.collect())
    }

    /// Takes the block to a fixed point. It returns the block's bits at first, and after each parse and each fit that gains.
    pub(super) fn settle(&mut self, text: &[u8], parser: Parser) -> Result<Vec<u64>, ParseError> {
        let (own, mut sizes) = (&text[self.range.clone()], vec![self.codes.bits]);
        let mut counts = count(&tokens(own, &self.sequences));
        loop {
            self.sequences = self.exact_parse(text, parser)?;
            let before = std::mem::replace(&mut counts, count(&tokens(own, &self.sequences)));
            self.codes = self.codes.applied_to(&counts, &before);
            sizes.push(self.codes.bits);
            let fitted = Codes::thorough(&counts);
            if fitted.bits >= self.codes.bits {
                return Ok(sizes);
            }
            sizes.push(fitted.bits);
            self.codes = fitted;
        }
    }
}

#[cfg(test)]
mod tests {
    use bolz_codes::bits::BitSource;

    use super::*;
    use crate::inflate::syntax::{Kind, fixed_lengths};
    use crate::inflate::{Inflater, Text};
    use crate::{Level, Method, Options};

    /// The fewest bits for `text` from `start` on under these codeword `lengths`, over every length and distance.
    fn fewest_bits(text: &[u8], start: usize, lengths: &[u8]) -> u64 {
        let bits = |symbol: usize| {
            if lengths[symbol] == 0 {
                1 << 40
            } else {
                u64::from(u32::from(lengths[symbol]) + extra_bits(symbol))
            }
        };
        let mut least = vec![0; text.len() + 1];
        for at in (start..text.len()).rev() {
            least[at] = bits(text[at].into()) + least[at + 1];
            for distance in 1..=at {
                for length in SHORTEST
                    ..=bolz_index::common_prefix(&text[at - distance..], &text[at..]).min(LONGEST)
                {
                    let tokens = [Token::length(length), Token::distance(distance as u32)];
                    least[at] = least[at].min(
                        least[at + length as usize]
                            + tokens.map(|own| bits(own.symbol.into())).iter().sum::<u64>(),
                    );
                }
            }
        }
        least[start]
    }

    #[test]
    fn each_block_of_level_9_is_the_cheapest_in_its_codes() {
        let (mut blocks, mut gains) = (0, 0);
        for seed in 0..12 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let source = &include_bytes!("coding.rs")[..rng.usize(10..2500)];
            let text = Vec::from_iter(
                source.iter().copied().chain((0..rng.usize(..1500)).map(|_| rng.u8(..3))),
            );
            let options = Options::new(Method::Deflate(Level::SMALLEST));
            let stream = crate::compress_with(&text, &options).unwrap();
            let (mut inflater, mut source, mut done) =
                (Inflater::default(), BitSource::new(&stream), Text::default());
            let (mut start, explanation) = (0, crate::explain(&text, &options).unwrap());
            while start < text.len() {
                let Ok((block, _)) = inflater.block(&mut source, &mut done, false) else {
                    panic!("the stream is valid")
                };
                let (range, lengths) = (
                    start..start + block.len,
                    if block.kind == Kind::Fixed { fixed_lengths() } else { block.lengths },
                );
                let own = explanation.phrases().filter(|phrase| range.contains(&phrase.position));
                let bits: u64 = own.map(|phrase| u64::from(phrase.bits.unwrap())).sum();
                assert!(
                    block.kind == Kind::Stored
                        || bits == fewest_bits(&text[..range.end], start, &lengths),
                    "seed {seed}"
                );
                (start, blocks) = (range.end, blocks + 1);
            }
            gains += explanation.settlings().iter().filter(|sizes| sizes[1] < sizes[0]).count();
        }
        assert!(blocks > 12 && gains > 0, "{blocks} blocks, {gains} gains");
    }
}
