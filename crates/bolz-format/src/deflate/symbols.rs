//! From a parse to DEFLATE's tokens.

use bolz_sssp::Sequence;

use crate::inflate::syntax::{Counts, SYMBOLS, Token};

pub(super) fn tokens(mut text: &[u8], sequences: &[Sequence]) -> Vec<Token> {
    let literal = |&byte: &u8| Token { symbol: byte.into(), extra: 0 };
    let mut tokens = Vec::with_capacity(3 * sequences.len());
    for &Sequence { run, length, distance } in sequences {
        tokens.extend(text[..run as usize].iter().map(literal));
        tokens.extend([Token::length(length), Token::distance(distance)]);
        text = &text[(run + length) as usize..];
    }
    tokens.extend(text.iter().map(literal));
    tokens
}

/// The counts of `tokens`, without the end of the block.
pub(super) fn count(tokens: &[Token]) -> Counts {
    let mut counts = [0; SYMBOLS];
    tokens.iter().for_each(|token| counts[usize::from(token.symbol)] += 1);
    counts
}
