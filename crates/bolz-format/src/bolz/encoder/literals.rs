//! The literals of a parse, and the bytes around each.

use std::cell::OnceCell;
use std::ops::Range;

use bolz_sssp::Sequence;

use crate::bolz::fitted::context::{LAST_PLACE, Source};
use crate::bolz::fitted::known::Part;
use crate::bolz::section::binning::FIRST_REPEATS;
use crate::bolz::section::literals::{BYTE_BEFORE, MATCH_BYTE, TWO_BEFORE};
use crate::bolz::timing::Role;

/// A sample has this many strips of this many literals. Fewer would hide what wide contexts gain.
const STRIPS: usize = 12;
const STRIP: usize = 1 << 11;
/// Short runs are gathered at this fixed width, so that their length decides no branch.
const WIDE: usize = 16;

/// The literals of one [`Part`]. Bytes that only some context functions need are gathered on first
/// use.
pub(super) struct LiteralTokens<'a> {
    text: &'a [u8],
    part: Part,
    sequences: usize,
    runs: Vec<Run>,
    bytes: Vec<u8>,
    /// For each literal: the byte before, the byte two before, the match byte, the position, and
    /// the place in its run.
    sources: [OnceCell<Vec<u8>>; 5],
    differences: OnceCell<Vec<u8>>,
}

/// The literals that one run has in this part. Never empty.
#[derive(Clone, Copy, Default)]
struct Run {
    start: u32,
    len: u32,
    /// The distance of the copy before the run, which gives its match bytes.
    distance: u32,
}

/// The byte `distance` before `position`. Before the text there are zeros.
#[inline(always)]
pub(super) fn byte_before(text: &[u8], position: usize, distance: usize) -> u8 {
    text.get(position.wrapping_sub(distance)).copied().unwrap_or(0)
}

/// For each literal of `runs`, the byte of `text` that lies `back(run)` before it.
fn gather(text: &[u8], runs: &[Run], back: impl Fn(&Run) -> u32) -> Vec<u8> {
    let count: usize = runs.iter().map(|run| run.len as usize).sum();
    let mut bytes = vec![0; count + WIDE];
    let mut filled = 0;
    for run in runs {
        let start = run.start as usize;
        let len = run.len as usize;
        let back = back(run) as usize;
        match text.get(start.wrapping_sub(back)..).map(|rest| (rest, rest.first_chunk::<WIDE>())) {
            Some((_, Some(wide))) if len <= WIDE => bytes[filled..][..WIDE].copy_from_slice(wide),
            Some((rest, _)) => bytes[filled..][..len].copy_from_slice(&rest[..len]),
            None => {
                (0..len).for_each(|at| bytes[filled + at] = byte_before(text, start + at, back))
            }
        }
        filled += len;
    }
    bytes.truncate(count);
    bytes
}

impl<'a> LiteralTokens<'a> {
    pub(super) fn new(
        text: &'a [u8],
        range: Range<usize>,
        sequences: &[Sequence],
        part: Part,
    ) -> Self {
        let mut runs = vec![Run::default(); sequences.len() + 1];
        let mut count = 0;
        let mut add = |run: Range<usize>, distance: u32| {
            let own = part.of(run);
            runs[count] = Run { start: own.start as u32, len: own.len() as u32, distance };
            count += usize::from(!own.is_empty());
        };
        let mut position = range.start;
        let mut last_distance = FIRST_REPEATS[0];
        for &Sequence { run, length, distance } in sequences {
            add(position..position + run as usize, last_distance);
            position += (run + length) as usize;
            last_distance = distance;
        }
        add(position..range.end, last_distance);
        runs.truncate(count);
        Self::of_runs(text, part, sequences.len(), runs)
    }

    fn of_runs(text: &'a [u8], part: Part, sequences: usize, runs: Vec<Run>) -> Self {
        let bytes = gather(text, &runs, |_| 0);
        let (sources, differences) = Default::default();
        Self { text, part, sequences, runs, bytes, sources, differences }
    }

    /// Evenly spaced strips of these literals, unless those would be most of them.
    pub(super) fn sample(&self) -> Option<Self> {
        let spacing =
            Some(self.bytes.len() / STRIPS).filter(|&spacing| 2 * spacing >= 3 * STRIP)?;
        let mut runs = Vec::new();
        let mut first = 0;
        for run in &self.runs {
            let end = first + run.len as usize;
            for strip in (first / spacing * spacing..end).step_by(spacing) {
                let own = strip.max(first)..(strip + STRIP).min(end);
                let start = run.start + (own.start - first) as u32;
                runs.extend((!own.is_empty()).then_some(Run {
                    start,
                    len: own.len() as u32,
                    ..*run
                }));
            }
            first = end;
        }
        Some(Self::of_runs(self.text, self.part, self.sequences, runs))
    }

    pub(super) fn role(&self, is_relative: bool) -> Role {
        Role::Literals {
            part: self.part,
            is_relative,
            sequences: self.sequences,
            runs: self.runs.len(),
        }
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(super) fn differences(&self) -> &[u8] {
        let difference = |(byte, match_byte): (&u8, &u8)| byte.wrapping_sub(*match_byte);
        self.differences.get_or_init(|| {
            self.bytes.iter().zip(self.source(Source::Output(MATCH_BYTE))).map(difference).collect()
        })
    }

    pub(super) fn source(&self, source: Source) -> &[u8] {
        let counted = |first: &dyn Fn(&Run) -> u32, most: u32| {
            let mut bytes = Vec::with_capacity(self.bytes.len());
            for run in &self.runs {
                bytes.extend(
                    (first(run)..).take(run.len as usize).map(|count| count.min(most) as u8),
                );
            }
            bytes
        };
        let [before, two_before, match_bytes, positions, places] = &self.sources;
        match source {
            Source::Output(BYTE_BEFORE) => {
                before.get_or_init(|| gather(self.text, &self.runs, |_| 1))
            }
            Source::Output(TWO_BEFORE) => {
                two_before.get_or_init(|| gather(self.text, &self.runs, |_| 2))
            }
            Source::Output(_) => {
                match_bytes.get_or_init(|| gather(self.text, &self.runs, |run| run.distance))
            }
            Source::Position => positions.get_or_init(|| counted(&|run| run.start, u32::MAX)),
            _ => places.get_or_init(|| {
                counted(&|_| (self.part == Part::Trailing).into(), LAST_PLACE as u32)
            }),
        }
    }
}
