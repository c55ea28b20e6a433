//! Where the bits of a DEFLATE stream go.

use bolz_codes::bits::{BitSink, BitSource};

use crate::inflate::syntax::{Kind, Token, extra_bits, fixed_lengths};
use crate::inflate::{Inflater, Text};
use crate::settings::Account;

/// The account of the stream that `bytes` start with, which bolz has written.
pub(super) fn of(bytes: &[u8]) -> Account {
    let (mut inflater, mut source, mut text) =
        (Inflater::default(), BitSource::new(bytes), Text::default());
    let mut account = Account::default();
    while let Ok((block, is_last)) = inflater.block(&mut source, &mut text, true) {
        let lengths = if block.kind == Kind::Fixed { fixed_lengths() } else { block.lengths };
        let bits = |token: Token| {
            u32::from(lengths[usize::from(token.symbol)]) + extra_bits(token.symbol.into())
        };
        for phrase in block.phrases {
            match phrase.distance() as u32 {
                0 => account.add_priced_literal(bits(phrase.main_token())),
                distance => account.add_priced_copy(
                    phrase.len() as u32,
                    distance,
                    [phrase.main_token(), Token::distance(distance)].map(bits),
                ),
            }
        }
        match block.kind {
            Kind::Stored => account.add_stored(block.len),
            Kind::Fixed => {}
            Kind::Dynamic => {
                let mut header = BitSink::new();
                block.header.write(&mut header);
                account.bits.tables += header.bits();
            }
        }
        if is_last {
            break;
        }
    }
    account
}
