//! The contexts of literals, which come from the output itself.

use bolz_codes::ans;
use bolz_codes::bits::BitSource;

use super::context::{Nibble, Selector};
use super::field::Field;
use crate::error::{Corrupt, Refusal};

/// The sources of a literal's context: the two bytes before it, the byte at the last distance (the
/// *echo*), and its position modulo 4 and modulo 256.
pub(super) const SOURCES: usize = 5;
const ECHO: usize = 2;

/// All sources of the literal at `position`, a byte each. Before the block there are zeros.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings(u64);

impl Surroundings {
    #[inline(always)]
    pub(crate) fn at(text: &[u8], position: usize, distance: u32) -> Self {
        let back = |distance: usize| byte_before(text, position, distance);
        Self::new(u16::from_le_bytes([back(1), back(2)]), back(distance as usize), position)
    }

    #[inline(always)]
    fn new(last_two: u16, echo: u8, position: usize) -> Self {
        let position = u64::from(position as u8);
        Self(u64::from(last_two) | u64::from(echo) << 16 | (position & 3) << 24 | position << 32)
    }

    #[inline(always)]
    pub(crate) fn echo(self) -> u8 {
        (self.0 >> (8 * ECHO)) as u8
    }
}

#[inline(always)]
fn byte_before(text: &[u8], position: usize, distance: usize) -> u8 {
    text.get(position.wrapping_sub(distance)).copied().unwrap_or(0)
}

/// A selector and a choice of token, as shifts and masks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Picker {
    shifts: [u32; 2],
    masks: [u8; 2],
    /// All ones if a token is the literal less its echo, and 0 if it is the literal itself.
    echo_mask: u8,
}

impl Picker {
    pub(crate) fn new(selector: Selector, is_relative: bool) -> Self {
        let shift = |Nibble { source, is_low }| 8 * u32::from(source) + if is_low { 0 } else { 4 };
        let (shifts, masks) = match selector {
            Selector::None => ([0; 2], [0; 2]),
            Selector::Whole(source) => ([8 * u32::from(source), 0], [0xff, 0]),
            Selector::Pair([first, second]) => {
                ([shift(first).wrapping_sub(4), shift(second)], [0xf0, 0x0f])
            }
        };
        Self { shifts, masks, echo_mask: if is_relative { 0xff } else { 0 } }
    }

    #[inline(always)]
    pub(crate) fn context(self, around: Surroundings) -> u8 {
        let half = |half: usize| around.0.rotate_right(self.shifts[half]) as u8 & self.masks[half];
        half(0) | half(1)
    }

    /// What a token is added to, to give the literal.
    #[inline(always)]
    pub(crate) fn base(self, around: Surroundings) -> u8 {
        around.echo() & self.echo_mask
    }
}

/// A field of literals.
pub(super) struct Literals {
    field: Field,
    picker: Picker,
    /// Whether the tokens are the literals, in order.
    pub(super) is_plain: bool,
    needs_echo: bool,
    /// Whether a token is the literal, and its context the byte before: the commonest kind.
    follows_byte: bool,
    /// The plain literals that have been written.
    plain_place: usize,
}

impl Literals {
    pub(super) fn new() -> Self {
        let picker = Picker::new(Selector::None, false);
        Self {
            field: Field::new(),
            picker,
            is_plain: true,
            needs_echo: false,
            follows_byte: false,
            plain_place: 0,
        }
    }

    pub(super) fn read(
        &mut self,
        source: &mut BitSource,
        count: usize,
        decoder: &mut ans::Decoder,
    ) -> Result<(), Refusal> {
        let is_relative = count > 0 && source.take(1) == 1;
        self.field.read(source, count, decoder)?;
        let selector = self.field.selector;
        self.picker = Picker::new(selector, is_relative);
        self.is_plain = selector == Selector::None && !is_relative;
        self.follows_byte = selector == Selector::Whole(0) && !is_relative;
        self.plain_place = 0;
        self.needs_echo = is_relative || selector.sources().any(|source| source == ECHO);
        if selector.sources().all(|source| source < SOURCES) {
            Ok(())
        } else {
            Err(Refusal::Corrupt)
        }
    }

    /// Writes `count` plain literals at `position`, and spoils up to 16 bytes after them.
    #[inline(always)]
    pub(super) fn copy_plain(
        &mut self,
        out: &mut [u8],
        position: usize,
        count: usize,
    ) -> Result<(), Corrupt> {
        const WIDE: usize = 16;
        let cursor = self.plain_place;
        let tokens = self.field.tokens.get(cursor..cursor + count + WIDE).ok_or(Corrupt)?;
        out[position..position + WIDE].copy_from_slice(&tokens[..WIDE]);
        if count > WIDE {
            out[position..position + count].copy_from_slice(&tokens[..count]);
        }
        self.plain_place += count;
        Ok(())
    }

    /// Fails unless every literal was written.
    pub(super) fn finish(&mut self) -> Result<(), Corrupt> {
        self.field.skip(self.plain_place);
        self.field.finish()
    }

    /// Writes one literal at `position`, whatever the field's kind.
    #[inline(always)]
    pub(super) fn write_one(&mut self, out: &mut [u8], position: usize, distance: u32) {
        let around = Surroundings::at(out, position, distance);
        out[position] =
            self.field.next(self.picker.context(around)).wrapping_add(self.picker.base(around));
    }

    /// Writes `count` literals at `position`, whatever the field's kind.
    #[inline(always)]
    pub(super) fn write(&mut self, out: &mut [u8], position: usize, count: usize, distance: u32) {
        if self.follows_byte {
            let mut before = byte_before(out, position, 1);
            for literal in &mut out[position..position + count] {
                before = self.field.next(before);
                *literal = before;
            }
            return;
        }
        let picker = self.picker;
        // An echo that is not needed is not waited for: it is looked for before the block.
        let distance = if self.needs_echo { distance as usize } else { isize::MAX as usize };
        let mut last_two = u16::from_le_bytes([1, 2].map(|back| byte_before(out, position, back)));
        for position in position..position + count {
            let around =
                Surroundings::new(last_two, byte_before(out, position, distance), position);
            let literal = self.field.next(picker.context(around)).wrapping_add(picker.base(around));
            out[position] = literal;
            last_two = last_two << 8 | u16::from(literal);
        }
    }
}
