//! The list of filters.

use std::ops::Range;

use bolz_codes::bits::BitSource;

use super::numbers::Numbers;
use super::{arm64, riscv, x86};
use crate::cpu::Cpu;
use crate::error::Corrupt;
use crate::threads::share_out;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Filter {
    X86Calls,
    /// The x86 BCJ filter for calls and RIP-relative data addresses.
    X86,
    Arm64,
    RiscV,
    Numbers(Numbers),
}

/// The BCJ filters.
#[cfg(feature = "encoder")]
pub(super) const FOR_CODE: [Filter; 4] =
    [Filter::X86Calls, Filter::X86, Filter::Arm64, Filter::RiscV];
/// The bits of a filter's ID. The IDs are part of the format, so a new filter takes the next free one.
const ID_BITS: u32 = 4;
/// The fewest bytes that a second thread is started for. Fewer take no longer than starting and
/// joining it.
const WORTH_A_HELPER: usize = 1 << 20;

/// A filter, and the positions of a block that it is applied to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Filtered {
    pub(crate) filter: Filter,
    pub(crate) range: Range<usize>,
}

impl Filter {
    /// Reads the filter of a range of `len` bytes.
    pub(crate) fn read(source: &mut BitSource, len: usize) -> Result<Self, Corrupt> {
        match source.take(ID_BITS) {
            0 => Ok(Self::X86Calls),
            1 => Ok(Self::X86),
            2 => Ok(Self::Arm64),
            3 => Ok(Self::RiscV),
            4 => Numbers::read(source, len).map(Self::Numbers),
            _ => Err(Corrupt),
        }
    }

    /// Undoes the filter on `bytes`, which are at position `start` of their block.
    pub(crate) fn undo(self, bytes: &mut [u8], start: usize, cpu: Cpu) {
        let start = start as u32;
        cpu.run(
            #[inline(always)]
            || match self {
                Self::X86Calls => x86::undo::<false>(bytes, start, cpu),
                Self::X86 => x86::undo::<true>(bytes, start, cpu),
                Self::Arm64 => arm64::undo(bytes, start),
                Self::RiscV => riscv::undo(bytes, start),
                Self::Numbers(numbers) => numbers.undo(bytes, cpu),
            },
        );
    }
}

/// Undoes `filters` on `content`, which is at position `origin`. Their ranges are sorted and disjoint.
pub(crate) fn undo_all(
    filters: &[Filtered],
    mut content: &mut [u8],
    origin: usize,
    has_helper: bool,
    cpu: Cpu,
) {
    let lens = || filters.iter().map(|own| own.range.len());
    let beside_longest = lens().sum::<usize>() - lens().max().unwrap_or(0);
    let threads = 1 + usize::from(has_helper && beside_longest >= WORTH_A_HELPER);
    let mut end = 0;
    let ranges = filters.iter().map(|own| {
        let gap = own.range.start - std::mem::replace(&mut end, own.range.end);
        let bytes = content.split_off_mut(..gap + own.range.len()).expect("it is in the content");
        (own, &mut bytes[gap..])
    });
    share_out(ranges, &mut [cpu; 2][..threads], |cpu, (own, bytes)| {
        own.filter.undo(bytes, origin + own.range.start, *cpu);
    });
}

#[cfg(feature = "encoder")]
impl Filter {
    pub(crate) fn write(self, sink: &mut bolz_codes::bits::BitSink) {
        let id = match self {
            Self::X86Calls => 0,
            Self::X86 => 1,
            Self::Arm64 => 2,
            Self::RiscV => 3,
            Self::Numbers(_) => 4,
        };
        sink.put(id, ID_BITS);
        if let Self::Numbers(numbers) = self {
            numbers.write(sink);
        }
    }

    /// Filters `bytes`, which are at position `start` of their block. A BCJ filter calls
    /// `on_address` with each address before and after its conversion.
    pub(crate) fn apply(self, bytes: &mut [u8], start: usize, on_address: impl FnMut(u32, u32)) {
        let start = start as u32;
        match self {
            Self::X86Calls => x86::apply::<false>(bytes, start, on_address),
            Self::X86 => x86::apply::<true>(bytes, start, on_address),
            Self::Arm64 => arm64::apply(bytes, start, on_address),
            Self::RiscV => riscv::apply(bytes, start, on_address),
            Self::Numbers(numbers) => numbers.apply(bytes),
        }
    }
}

#[cfg(feature = "encoder")]
impl Filtered {
    /// The part of this range in `block`, relative to the block's start, if a whole number or word
    /// fits there.
    pub(crate) fn within(&self, block: &Range<usize>) -> Option<Self> {
        let unit = if let Filter::Numbers(numbers) = self.filter { numbers.width } else { 4 };
        let start =
            self.range.start + block.start.saturating_sub(self.range.start).next_multiple_of(unit);
        let end = self.range.end.min(block.end);
        (start + unit <= end)
            .then(|| Self { filter: self.filter, range: start - block.start..end - block.start })
    }

    /// The boundaries of a number filter's byte planes, where the statistics change. BCJ filters
    /// have none.
    pub(crate) fn seams(&self) -> impl Iterator<Item = usize> {
        let planes =
            if let Filter::Numbers(numbers) = self.filter { Some(numbers.width) } else { None };
        let seam = move |planes: usize| {
            (0..=planes).map(move |plane| self.range.start + plane * (self.range.len() / planes))
        };
        planes.into_iter().flat_map(seam)
    }
}

#[cfg(all(test, feature = "encoder"))]
mod tests {
    use super::*;

    /// Random bytes, rich in the opcodes and operands that the BCJ filters look for.
    fn bytes(rng: &mut fastrand::Rng, longest: usize) -> Vec<u8> {
        let likely = [
            0xe8, 0x8d, 0x8b, 0xff, 0x05, 0x15, 0, 0x94, 0x97, 0x90, 0xf0, 0xef, 0x17, 0xe7, 0x80,
            0x6f,
        ];
        let len = rng.usize(..longest);
        (0..len)
            .map(|_| if rng.u8(..4) == 0 { rng.u8(..) } else { likely[rng.usize(..likely.len())] })
            .collect()
    }

    #[test]
    fn ranges_are_restored_alike_on_one_thread_and_on_two() {
        let mut rng = fastrand::Rng::with_seed(1);
        let original = bytes(&mut rng, 4000).repeat(4000)[..3 * WORTH_A_HELPER].to_vec();
        let starts = (7..original.len() - 300_000).step_by(300_000);
        let filters = FOR_CODE.into_iter().chain(Numbers::all().step_by(9).map(Filter::Numbers));
        let filters: Vec<_> = starts
            .zip(filters)
            .map(|(start, filter)| Filtered { filter, range: start..start + 290_000 })
            .collect();
        let mut filtered = original.clone();
        for Filtered { filter, range } in &filters {
            filter.apply(&mut filtered[range.clone()], 12 + range.start, |_, _| {});
        }
        for has_helper in [false, true] {
            let mut content = filtered.clone();
            undo_all(&filters, &mut content, 12, has_helper, Cpu::detect());
            assert!(content == original && content != filtered);
        }
    }

    #[test]
    fn every_filter_is_undone_exactly_on_any_bytes() {
        let mut rng = fastrand::Rng::with_seed(1);
        // The format allows more number layouts than the encoder tries.
        let any_shape = |_| {
            let [low, high] = (rng.u16(..) << ID_BITS | 4).to_le_bytes();
            Filter::read(&mut BitSource::new(&[low, high]), 200).unwrap()
        };
        let others: Vec<_> = (0..60).map(any_shape).collect();
        for filter in FOR_CODE.into_iter().chain(Numbers::all().map(Filter::Numbers)).chain(others)
        {
            let mut changes = 0;
            // Numbers are restored in batches, so these must be long enough for several.
            let (cases, longest) =
                if FOR_CODE.contains(&filter) { (20_000, 400) } else { (30, 16_000) };
            for _ in 0..cases {
                let original = bytes(&mut rng, longest);
                let start = rng.usize(..1 << 30);
                let mut bytes = original.clone();
                filter.apply(&mut bytes, start, |_, _| {});
                changes += usize::from(bytes != original);
                for cpu in [Cpu::PORTABLE, Cpu::detect()] {
                    let mut bytes = bytes.clone();
                    filter.undo(&mut bytes, start, cpu);
                    assert_eq!(bytes, original, "{filter:?}");
                }
            }
            assert!(changes > 25, "{filter:?}");

            let mut sink = bolz_codes::bits::BitSink::new();
            filter.write(&mut sink);
            assert_eq!(Filter::read(&mut BitSource::new(&sink.into_bytes()), 200), Ok(filter));
        }
    }
}
