//! The streams of a table, as the reader takes tokens, raw bits and text from them.

use bolz_codes::bits::BitSource;

use crate::columns::description::{ContextMap, END, MOST_STREAMS, Registers, Route, Term};
use crate::error::Corrupt;

/// A [`Route`], made ready for reading.
pub(super) enum Source {
    Constant(u8),
    Stream(u16),
    /// The stream for each byte that one register may hold.
    ByRegister(u16, Box<[u16; 256]>),
    ByPair(Box<ContextMap>),
}

/// A stream that runs into the next one is found out at the end of the table. The arrays have their largest size,
/// which saves checking an index.
pub(super) struct Input<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) raw: BitSource<'a>,
    cursors: [u32; MOST_STREAMS],
    pub(super) registers: Registers,
}

impl From<Route> for Source {
    fn from(route: Route) -> Self {
        match route {
            Route::Constant(token) => Self::Constant(token),
            Route::Stream(stream) => Self::Stream(stream),
            Route::Mapped(own) => match &own.terms {
                [Term { register, map, .. }, Term { groups: 1, .. }] => Self::ByRegister(
                    *register as u16,
                    Box::new(map.map(|group| own.streams[usize::from(group)])),
                ),
                _ => Self::ByPair(own),
            },
        }
    }
}

impl<'a> Input<'a> {
    /// For streams that stand one after another in `bytes`, and have these `ends`.
    pub(super) fn new(bytes: &'a [u8], ends: &[usize], raw: BitSource<'a>) -> Self {
        let mut cursors = [0; MOST_STREAMS];
        cursors[1..].iter_mut().zip(ends).for_each(|(cursor, &end)| *cursor = end as u32);
        Self { bytes, raw, cursors, registers: Registers::default() }
    }

    /// Whether the raw bits are used up, and the streams have reached their `ends`.
    pub(super) fn is_at(&self, ends: &[usize]) -> bool {
        self.raw.is_at_end()
            && self.cursors.iter().zip(ends).all(|(&cursor, &end)| cursor as usize == end)
    }

    /// The next token from `source`, which also goes into `register`.
    #[inline(always)]
    pub(super) fn token(&mut self, source: &Source, register: usize) -> Result<u8, Corrupt> {
        let stream = match source {
            &Source::Constant(token) => {
                self.registers[register] = token;
                return Ok(token);
            }
            &Source::Stream(stream) => stream,
            Source::ByRegister(register, streams) => {
                streams[usize::from(self.registers[usize::from(*register)])]
            }
            Source::ByPair(map) => map.stream(&self.registers),
        };
        let cursor = &mut self.cursors[usize::from(stream) % MOST_STREAMS];
        let token = *self.bytes.get(*cursor as usize).ok_or(Corrupt)?;
        *cursor += 1;
        self.registers[register] = token;
        Ok(token)
    }

    /// The start and the length of the next text of `stream`.
    #[inline(always)]
    pub(super) fn text(&mut self, stream: Option<u16>) -> Result<(u32, u32), Corrupt> {
        const ONES: u128 = u128::MAX / 255;
        let cursor = &mut self.cursors[usize::from(stream.ok_or(Corrupt)?) % MOST_STREAMS];
        let rest = self.bytes.get(*cursor as usize..).ok_or(Corrupt)?;
        // Most texts are short. The lowest bit that this leaves set is in the first zero byte.
        let word = rest.first_chunk().map_or(u128::MAX, |&bytes| u128::from_le_bytes(bytes));
        let len = match word.wrapping_sub(ONES) & !word & (ONES << 7) {
            0 => memchr::memchr(END, rest).ok_or(Corrupt)? as u32,
            zeros => zeros.trailing_zeros() / 8,
        };
        Ok((std::mem::replace(cursor, *cursor + len + 1), len))
    }
}
