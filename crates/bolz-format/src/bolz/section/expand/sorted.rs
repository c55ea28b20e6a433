//! Writing runs from a field whose tokens are sorted into streams by the output around them.

use super::runs::{RunWriter, Target};
use crate::bolz::section::literals::{
    BYTE_BEFORE, ContextLookup, Literals, MATCH_BYTE, MOST_CONTEXTS, POSITION, TWO_BEFORE,
};
use crate::bolz::section::streams::Streams;
use crate::cpu::IS_LEAN;

/// Which bytes a literal's context depends on. Each case has a loop of its own, whose dependency
/// chain holds nothing else.
pub(super) type Chain = u8;
/// The context is the byte before alone, in a field that is not relative. A head's value is the
/// next stream.
pub(super) const BY_BYTE_BEFORE: Chain = 0;
/// The context is the match byte alone, which indexes the context map directly.
pub(super) const BY_MATCH_BYTE: Chain = 1;
/// Any context in a field that is not relative. A head's value is its part of the next context.
pub(super) const BY_ANY: Chain = 2;
pub(super) const BY_ANY_RELATIVE: Chain = 3;
/// The context is the byte before and the match byte. This and [`BY_TWO_BEFORE`] are the commonest
/// cases of [`BY_ANY`].
pub(super) const BY_BEFORE_AND_MATCH_BYTE: Chain = 4;
pub(super) const BY_TWO_BEFORE: Chain = 5;
/// The context is the byte before and the position modulo [`PHASES`], in a relative field. The two
/// index the context map directly.
pub(super) const BY_PHASE: Chain = 6;

/// The period of the position in [`BY_PHASE`]: the bytes of a 32-bit number.
const PHASES: usize = 4;

/// A run of this length pays for the call to [`Sorted::write_pairs`].
const LONG_RUN: usize = 32;

/// The quickest loop that suits `field`.
#[inline(always)]
pub(super) fn chain(field: &Literals) -> Chain {
    let uses_only =
        |only: &[u8]| (0..4).all(|source| only.contains(&source) || !field.lookup.uses(source));
    let by_position = &field.lookup.0[usize::from(POSITION)];
    match field.is_relative {
        _ if uses_only(&[MATCH_BYTE]) => BY_MATCH_BYTE,
        false if IS_LEAN => BY_ANY,
        true if IS_LEAN => BY_ANY_RELATIVE,
        false if uses_only(&[BYTE_BEFORE]) => BY_BYTE_BEFORE,
        false if uses_only(&[BYTE_BEFORE, MATCH_BYTE]) => BY_BEFORE_AND_MATCH_BYTE,
        false if uses_only(&[BYTE_BEFORE, TWO_BEFORE]) => BY_TWO_BEFORE,
        false => BY_ANY,
        true if uses_only(&[BYTE_BEFORE, POSITION])
            && by_position[PHASES..] == by_position[..256 - PHASES] =>
        {
            BY_PHASE
        }
        true => BY_ANY_RELATIVE,
    }
}

/// Writes runs from a sorted field, with the loop for `CHAIN`.
pub(super) struct Sorted<'a, const CHAIN: Chain> {
    /// The context function. Each of its parts is below [`MOST_CONTEXTS`], and so is each head's
    /// value.
    lookup: ContextLookup,
    /// All ones if the field is relative, and otherwise 0.
    match_mask: u8,
    /// The context map. It is twice as long as needed, so that the sum of two parts of a context
    /// needs no check.
    map: [u8; 2 * MOST_CONTEXTS],
    streams: Streams<'a>,
}

impl<'a, const CHAIN: Chain> Sorted<'a, CHAIN> {
    pub(super) fn new(field: &'a Literals) -> Self {
        let mut lookup =
            if field.streams.len() > 1 { field.lookup.clone() } else { ContextLookup::default() };
        lookup.0.as_flattened_mut().iter_mut().for_each(|part| *part %= MOST_CONTEXTS as u16);
        let mut map = [0; 2 * MOST_CONTEXTS];
        map[..field.map.len()].copy_from_slice(&field.map);
        if let BY_BYTE_BEFORE | BY_MATCH_BYTE = CHAIN {
            let source = if CHAIN == BY_MATCH_BYTE { MATCH_BYTE } else { BYTE_BEFORE };
            let by_byte = lookup.0[usize::from(source)].map(|context| map[usize::from(context)]);
            map[..256].copy_from_slice(&by_byte);
        }
        if CHAIN == BY_PHASE {
            let [by_byte, .., by_position] = &lookup.0;
            let rows: [_; PHASES] = std::array::from_fn(|phase| {
                by_byte.map(|part| map[usize::from(part | by_position[phase])])
            });
            map[..PHASES * 256].copy_from_slice(rows.as_flattened());
        }
        let value = |token: usize| match CHAIN {
            BY_BYTE_BEFORE => map[token].into(),
            _ => lookup.0[usize::from(BYTE_BEFORE)][token],
        };
        let streams = Streams::new(&field.tokens, &field.streams, value);
        Self { match_mask: if field.is_relative { u8::MAX } else { 0 }, lookup, map, streams }
    }

    #[inline(always)]
    fn part(&self, source: u8, byte: u8) -> usize {
        self.lookup.0[usize::from(source)][usize::from(byte)].into()
    }

    /// Writes a run whose match bytes lie two back, as in 16-bit numbers, and keeps them in
    /// registers.
    #[inline(never)]
    fn write_pairs(&mut self, run: &mut [u8], [mut match_byte, mut next_match]: [u8; 2]) {
        for literal in run {
            let token = self.streams.take_token(self.map[usize::from(match_byte)]);
            *literal = token.wrapping_add(match_byte & self.match_mask);
            match_byte = std::mem::replace(&mut next_match, *literal);
        }
    }

    /// The stream of a literal, where `late` is the part of its context that the byte before gives.
    ///
    /// # Safety
    /// `late` is below [`MOST_CONTEXTS`].
    #[inline(always)]
    unsafe fn stream(&self, late: usize, two_before: u8, match_byte: u8, position: usize) -> u8 {
        let early = match CHAIN {
            BY_BEFORE_AND_MATCH_BYTE => self.part(MATCH_BYTE, match_byte),
            BY_TWO_BEFORE => self.part(TWO_BEFORE, two_before),
            _ => {
                self.part(TWO_BEFORE, two_before)
                    | self.part(MATCH_BYTE, match_byte)
                    | self.part(POSITION, position as u8)
            }
        };
        // SAFETY: `early` is an OR of parts that `new` reduced below `MOST_CONTEXTS`, a power of
        // two, and `late` is below it by the contract. So the sum is within the map's `2 *
        // MOST_CONTEXTS` entries. A mask would lengthen the dependency chain.
        unsafe { *self.map.as_ptr().add(early).add(late) }
    }
}

impl<const CHAIN: Chain> RunWriter for Sorted<'_, CHAIN> {
    #[inline(always)]
    unsafe fn write(&mut self, _: &mut *const u8, target: Target, count: usize) {
        let Target { to, match_byte, position, .. } = target;
        if count == 0 {
            return;
        }
        // SAFETY: this reads the two bytes before `to`, and otherwise only the first `count` bytes
        // at `to` and `match_byte`. While `write_pairs` holds its slice, nothing else touches those
        // bytes. Each `value` given to `stream` is a part from `self.lookup`, directly or as a
        // head's value, and so is below `MOST_CONTEXTS`.
        unsafe {
            let (mut before, mut two_before) = (*to.sub(1), *to.sub(2));
            if CHAIN == BY_MATCH_BYTE && count >= LONG_RUN && match_byte == to.sub(2) {
                return self
                    .write_pairs(std::slice::from_raw_parts_mut(to, count), [two_before, before]);
            }
            let mut value = match CHAIN {
                BY_BYTE_BEFORE => self.map[usize::from(before)].into(),
                _ => self.part(BYTE_BEFORE, before),
            };
            for at in 0..count {
                let match_byte = if CHAIN == BY_BYTE_BEFORE { 0 } else { *match_byte.add(at) };
                let stream = match CHAIN {
                    BY_BYTE_BEFORE => value as u8,
                    BY_MATCH_BYTE => self.map[usize::from(match_byte)],
                    BY_PHASE => self.map[(position + at) % PHASES * 256..][usize::from(before)],
                    _ => self.stream(value, two_before, match_byte, position + at),
                };
                two_before = before;
                match CHAIN {
                    BY_MATCH_BYTE => {
                        let token = self.streams.take_token(stream);
                        before = token.wrapping_add(match_byte & self.match_mask);
                    }
                    BY_PHASE => before = self.streams.take_token(stream).wrapping_add(match_byte),
                    BY_ANY_RELATIVE => {
                        before = self.streams.take_token(stream).wrapping_add(match_byte);
                        value = self.part(BYTE_BEFORE, before);
                    }
                    _ => {
                        let head = self.streams.take(stream, 1);
                        before = head.token;
                        value = head.value as usize;
                    }
                }
                // This keeps the compiler from unrolling the loop, which only adds branches to
                // miss.
                to.add(at).write_volatile(before);
            }
        }
    }

    fn is_used_up(&self) -> bool {
        self.streams.are_used_up()
    }
}

/// Writes the leading literal of each run from one field, and the other literals from another.
pub(super) struct WithLeading<'a, R> {
    leading: Sorted<'a, BY_ANY_RELATIVE>,
    rest: R,
}

impl<'a, R> WithLeading<'a, R> {
    pub(super) fn new(leading: &'a Literals, rest: R) -> Self {
        Self { leading: Sorted::new(leading), rest }
    }
}

impl<R: RunWriter> RunWriter for WithLeading<'_, R> {
    /// Whether there is a leading literal decides no branch: one is written in any case.
    #[inline(always)]
    unsafe fn write(&mut self, next: &mut *const u8, target: Target, count: usize) {
        let Target { to, match_byte, position, starts_run } = target;
        let field = &mut self.leading;
        let leading = usize::from(starts_run && count > 0);
        // SAFETY: `to` has two bytes before it, and `*to` and `*match_byte` are within `MARGIN`
        // even if `count` is 0. `part` is below `MOST_CONTEXTS`. `leading <= count`, so the rest of
        // the run ends where the whole does, and `rest` is asked only for literals that are not
        // leading, which are the ones that it has tokens for.
        unsafe {
            let stream = field.stream(
                field.part(BYTE_BEFORE, *to.sub(1)),
                *to.sub(2),
                *match_byte,
                position,
            );
            *to = field
                .streams
                .take_plainly(stream, leading)
                .wrapping_add(*match_byte & field.match_mask);
            let (to, match_byte) = (to.add(leading), match_byte.add(leading));
            let rest = Target { to, match_byte, position: position + leading, starts_run };
            self.rest.write(next, rest, count - leading);
        }
    }

    fn is_used_up(&self) -> bool {
        self.leading.is_used_up() && self.rest.is_used_up()
    }
}
