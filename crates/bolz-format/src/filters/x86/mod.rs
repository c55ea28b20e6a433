//! The BCJ filter for x86: turns relative offsets into absolute targets.
//!
//! References to one target then repeat. Four bytes of offset follow each call, and in 64-bit code
//! each opcode with a RIP-relative operand. If the offset is within ±2^24 it becomes the target's
//! position in the block, modulo 2^25. Either way the four bytes are stored big-endian, so that the
//! steady high ones come first, and they are not searched for another instruction.
//!
//! Jumps are left alone. Most are short and local, and their offsets repeat more than their targets.

mod simd;

use crate::cpu::Cpu;

const CALL: u8 = 0xe8;
/// The size of an offset, in bytes.
const OPERAND: usize = 4;
/// A ModRM byte means RIP-relative if `byte & MODE == RELATIVE`.
const MODE: u8 = 0xc7;
const RELATIVE: u8 = 0x05;

/// The opcodes that commonly take a RIP-relative operand: moves, compares, `lea`, indirect calls
/// and jumps, and the last bytes of vector loads.
const TAKING_ADDRESSES: [u8; 10] = [0x8b, 0x8d, 0x89, 0xff, 0x10, 0x28, 0x6f, 0x7e, 0x3b, 0x39];

#[inline(always)]
fn takes_address(opcode: u8) -> bool {
    static TABLE: [bool; 256] = {
        let mut table = [false; 256];
        let mut at = 0;
        while at < TAKING_ADDRESSES.len() {
            table[TAKING_ADDRESSES[at] as usize] = true;
            at += 1;
        }
        table
    };
    TABLE[usize::from(opcode)]
}

/// The top bit of each byte of `word` that is `value`.
#[inline(always)]
fn equal_bytes(word: u64, value: u8) -> u64 {
    const LOW: u64 = u64::MAX / 0xff * 0x7f;
    let differences = word ^ (u64::MAX / 0xff * u64::from(value));
    !(((differences & LOW) + LOW) | differences | LOW)
}

/// The index of the next call opcode or RIP-relative ModRM byte, in an instruction that starts at
/// `from` or later.
#[inline(always)]
fn next_reference(bytes: &[u8], from: usize) -> Option<usize> {
    let mut at = from;
    while at < bytes.len() {
        let padded = || std::array::from_fn(|byte| bytes.get(at + byte).copied().unwrap_or(0));
        let word = u64::from_le_bytes(bytes[at..].first_chunk().copied().unwrap_or_else(padded));
        let mut marks =
            equal_bytes(word, CALL) | equal_bytes(word & u64::from_le_bytes([MODE; 8]), RELATIVE);
        while marks != 0 {
            let found = at + marks.trailing_zeros() as usize / 8;
            let opcode = bytes[found.saturating_sub(1)];
            if (bytes[found] == CALL) | ((found > from) & takes_address(opcode)) {
                return Some(found);
            }
            marks &= marks - 1;
        }
        at += 8;
    }
    None
}

/// Gives `visit` the position after each reference, and its four bytes.
#[inline(always)]
fn for_each_reference<const WITH_DATA: bool>(
    bytes: &mut [u8],
    start: u32,
    mut visit: impl FnMut(i32, &mut [u8; OPERAND]),
) {
    let next = |bytes: &[u8], from: usize| match WITH_DATA {
        true => next_reference(bytes, from),
        false => memchr::memchr(CALL, &bytes[from..]).map(|found| from + found),
    };
    let mut from = 0;
    while let Some(found) = next(bytes, from)
        && let Some(operand) = bytes[found + 1..].first_chunk_mut()
    {
        from = found + 1 + OPERAND;
        visit((start + from as u32) as i32, operand);
    }
}

/// `value + shift` in 25 bits, if `value` fits in them.
fn shifted(value: i32, shift: i32) -> i32 {
    let narrow = |value: i32| value << 7 >> 7;
    if narrow(value) == value { narrow(value.wrapping_add(shift)) } else { value }
}

#[inline(always)]
fn restore(after: i32, operand: &mut [u8; OPERAND]) {
    *operand = shifted(i32::from_be_bytes(*operand), -after).to_le_bytes();
}

pub(super) fn undo<const WITH_DATA: bool>(bytes: &mut [u8], start: u32, cpu: Cpu) {
    // In NEON, looking for all the opcodes takes more instructions than the portable loop does.
    let simd = cpu.simd().filter(|_| cfg!(target_arch = "x86_64") || !WITH_DATA);
    let done = simd.map_or(0, |simd| {
        simd.run(
            #[inline(always)]
            || simd::undo::<WITH_DATA>(bytes, start, simd),
        )
    });
    for_each_reference::<WITH_DATA>(&mut bytes[done..], start + done as u32, restore);
}

#[cfg(feature = "encoder")]
pub(super) fn apply<const WITH_DATA: bool>(
    bytes: &mut [u8],
    start: u32,
    mut on_address: impl FnMut(u32, u32),
) {
    for_each_reference::<WITH_DATA>(bytes, start, |after, operand| {
        let offset = i32::from_le_bytes(*operand);
        on_address(offset as u32, shifted(offset, after) as u32);
        *operand = shifted(offset, after).to_be_bytes();
    });
}
