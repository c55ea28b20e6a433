//! The BCJ filter for RISC-V: makes the targets of calls and `AUIPC` pairs absolute.
//!
//! Instructions may start at any even position. A call is a `JAL` that links `ra`, and its
//! scattered offset becomes its target's position in the block, highest bits first.
//!
//! An `AUIPC` holds the high 20 bits of an offset, and the next instruction the low 12. The two are
//! rearranged so that all of their other bits come first, and then the offset in one piece. If the
//! second does use the first's register, the offset becomes the target's position.

/// The low 12 bits of a call, and the low 7 of an `AUIPC`. No filtered instruction's low 12 change.
const CALL: u32 = 0x0ef;
const AUIPC: u32 = 0x17;

/// Gives `visit` each call, and each `AUIPC` with the word after it, and their position.
#[inline(always)]
fn for_each_reference(bytes: &mut [u8], start: u32, mut visit: impl FnMut(u32, Reference)) {
    let mut at = 0;
    while let Some(&[low, high]) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        let bits = u32::from(u16::from_le_bytes([low, high]));
        let position = start + at as u32;
        let reference = match &mut bytes[at..] {
            rest if bits & 0xfff == CALL => rest.first_chunk_mut().map(Reference::Call),
            rest if bits & 0x7f == AUIPC => rest.first_chunk_mut().map(Reference::Pair),
            _ => None,
        };
        at += match reference {
            Some(Reference::Call(_)) => 4,
            Some(Reference::Pair(_)) => 8,
            None => 2,
        };
        reference.into_iter().for_each(|reference| visit(position, reference));
    }
}

enum Reference<'a> {
    Call(&'a mut [u8; 4]),
    Pair(&'a mut [u8; 8]),
}

/// Whether `second` is a full instruction that reads the register which `first` writes.
fn is_pair(first: u32, second: u32) -> bool {
    second & 3 == 3 && second >> 15 & 31 == first >> 7 & 31
}

/// `word` with its two high bytes swapped.
fn swap_high(word: u32) -> u32 {
    word & 0xffff | (word >> 24) << 16 | (word >> 16) << 24
}

pub(super) fn undo(bytes: &mut [u8], start: u32) {
    for_each_reference(bytes, start, |position, reference| match reference {
        Reference::Call(bytes) => {
            let word = swap_high(u32::from_le_bytes(*bytes));
            let offset = ((word >> 12 & 15) << 16 | word >> 16).wrapping_sub(position / 2);
            let scattered = (offset >> 19 & 1) << 19
                | (offset & 0x3ff) << 9
                | (offset >> 10 & 1) << 8
                | offset >> 11 & 0xff;
            *bytes = (scattered << 12 | CALL).to_le_bytes();
        }
        Reference::Pair(bytes) => {
            let both = u64::from_le_bytes(*bytes);
            let first = both as u32 & 0xfff;
            let second = both as u32 >> 12;
            let target = ((both >> 32) as u32).swap_bytes();
            let offset = target.wrapping_sub(if is_pair(first, second) { position } else { 0 });
            let high = offset.wrapping_add(0x800) & !0xfff;
            *bytes =
                (u64::from(offset << 20 | second) << 32 | u64::from(high | first)).to_le_bytes();
        }
    });
}

#[cfg(feature = "encoder")]
pub(super) fn apply(bytes: &mut [u8], start: u32, mut on_address: impl FnMut(u32, u32)) {
    for_each_reference(bytes, start, |position, reference| match reference {
        Reference::Call(bytes) => {
            let scattered = u32::from_le_bytes(*bytes) >> 12;
            let offset = (scattered >> 19) << 19
                | (scattered & 0xff) << 11
                | (scattered >> 8 & 1) << 10
                | scattered >> 9 & 0x3ff;
            let target = (offset + position / 2) & 0xf_ffff;
            on_address(offset, target);
            *bytes = swap_high(target << 16 | (target >> 16) << 12 | CALL).to_le_bytes();
        }
        Reference::Pair(bytes) => {
            let both = u64::from_le_bytes(*bytes);
            let first = both as u32;
            let second = (both >> 32) as u32;
            let offset = (first & !0xfff).wrapping_add_signed(second as i32 >> 20);
            let target = offset.wrapping_add(if is_pair(first, second) { position } else { 0 });
            on_address(offset, target);
            *bytes = (u64::from(target.swap_bytes()) << 32
                | u64::from(second << 12 | first & 0xfff))
            .to_le_bytes();
        }
    });
}
