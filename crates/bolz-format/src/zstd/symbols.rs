//! Sequences as zstd's three codes, and its rules for repeated offsets (RFC 8878, 3.1.1.3.2 and 3.1.1.5).

use std::hint::select_unpredictable as select;

use bolz_sssp::Sequence;

/// The fields of a sequence, in the order of their tables: literal length (`RUN`), offset and match
/// length.
pub(super) const RUN: usize = 0;
pub(super) const OFFSET: usize = 1;
pub(super) const LENGTH: usize = 2;
/// An upper bound on the number of codes of any field.
pub(super) const CODES: usize = 64;
pub(super) const SHORTEST: u32 = 3;
/// The most content in a block.
pub(super) const LONGEST_BLOCK: usize = 1 << 17;

/// The extra bits of the codes for literal lengths from 16 on (`LENGTH_BITS`: for match lengths
/// from 35 on). Each code's baseline is where the one before it ends.
const RUN_BITS: [u8; 20] = [1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const LENGTH_BITS: [u8; 21] =
    [1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];

/// A number as its code and its extra bits.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Coded {
    pub(super) code: u8,
    pub(super) bits: u8,
    pub(super) extra: u32,
}

impl Coded {
    /// Codes `number`, where those below `direct` are their own code. One too large for a block
    /// gets the last code.
    #[inline]
    fn of(number: u32, direct: u32, extra_bits: &[u8]) -> Self {
        let mut coded =
            Self { code: number.min(direct) as u8, bits: 0, extra: number.saturating_sub(direct) };
        if number >= direct {
            for &bits in extra_bits {
                coded.bits = bits;
                if coded.extra >> bits == 0 || bits == 16 {
                    break;
                }
                coded.extra -= 1 << bits;
                coded.code += 1;
            }
        }
        coded
    }

    #[inline]
    pub(super) fn run(run: u32) -> Self {
        Self::of(run, 16, &RUN_BITS)
    }

    #[inline]
    pub(super) fn length(length: u32) -> Self {
        Self::of(length - SHORTEST, 32, &LENGTH_BITS)
    }

    /// Codes an offset value, as [`Offsets::value`] returns it.
    #[inline]
    pub(super) fn offset(value: u32) -> Self {
        let bits = value.ilog2();
        Self { code: bits as u8, bits: bits as u8, extra: value - (1 << bits) }
    }
}

/// The three repeated offsets, newest first. 0 stands for one that is not known, and so is never used.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Offsets(pub(super) [u32; 3]);

impl Offsets {
    pub(super) const FIRST: Self = Self([1, 4, 8]);

    /// The distances that the offset values 1 to 3 stand for after `run` literals. After none, the
    /// newest would only extend its copy, so the others move up, and the newest less 1 comes last.
    #[inline(always)]
    pub(super) fn candidates(self, run: u32) -> [u32; 3] {
        let [a, b, c] = self.0;
        [select(run == 0, b, a), select(run == 0, c, b), select(run == 0, a.saturating_sub(1), c)]
    }

    /// The RFC's `Offset_Value` for a copy from `distance` back after `run` literals.
    #[inline(always)]
    pub(super) fn value(self, distance: u32, run: u32) -> u32 {
        let [first, second, third] = self.candidates(run);
        select(
            distance == first,
            1,
            select(distance == second, 2, select(distance == third, 3, distance + 3)),
        )
    }

    #[inline(always)]
    pub(super) fn after(self, distance: u32, run: u32) -> Self {
        let (rank, [a, b, c]) = (self.value(distance, run) - u32::from(run > 0), self.0);
        Self([distance, select(rank == 0, b, a), select(rank <= 1, c, b)])
    }

    /// The codes of the next sequence, by field. Updates the repeat offsets.
    #[inline]
    pub(super) fn code(&mut self, &Sequence { run, length, distance }: &Sequence) -> [Coded; 3] {
        let value = self.value(distance, run);
        *self = self.after(distance, run);
        [Coded::run(run), Coded::offset(value), Coded::length(length)]
    }
}

/// How often each literal and each code occurs.
#[derive(Clone, Debug)]
pub(super) struct Counts {
    pub(super) literals: [u32; 256],
    pub(super) codes: [[u32; CODES]; 3],
    pub(super) extra_bits: u64,
}

impl Counts {
    pub(super) const NONE: Self =
        Self { literals: [0; 256], codes: [[0; CODES]; 3], extra_bits: 0 };

    /// The counts of this parse of `text`. Updates `offsets`.
    pub(super) fn of(mut text: &[u8], sequences: &[Sequence], offsets: &mut Offsets) -> Self {
        let mut counts = Self::NONE;
        for sequence in sequences {
            counts.add_literals(&text[..sequence.run as usize]);
            counts.add_codes(offsets.code(sequence));
            text = &text[(sequence.run + sequence.length) as usize..];
        }
        counts.add_literals(text);
        counts
    }

    #[inline]
    pub(super) fn add_literals(&mut self, literals: &[u8]) {
        literals.iter().for_each(|&byte| self.literals[usize::from(byte)] += 1);
    }

    #[inline]
    pub(super) fn add_codes(&mut self, codes: [Coded; 3]) {
        for (counts, coded) in self.codes.iter_mut().zip(codes) {
            counts[usize::from(coded.code) % CODES] += 1;
            self.extra_bits += u64::from(coded.bits);
        }
    }

    /// The counts of the three sequence fields, and then of the literals.
    pub(super) fn fields(&self) -> [&[u32]; 4] {
        let [runs, offsets, lengths] = &self.codes;
        [runs, offsets, lengths, &self.literals]
    }
}

pub(super) fn add(sum: &mut [u32], counts: &[u32]) {
    sum.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
}
