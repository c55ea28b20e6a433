//! From a block's exact matches to the pieces of its script, which need only agree with the old file in most bytes.

use std::io;
use std::ops::Range;

use bolz_index::common_prefix;

use super::Piece;
use crate::history::{Matches, OldFile, ReadAt};

/// A match starts a new piece only if the current one differs from it in more than this many bytes.
const MOST_MISMATCHES: usize = 8;
/// A piece goes on over this many bytes whatever they are, if its old bytes resume after them.
const BRIDGED: usize = 8;
/// The most bytes of a match that are compared with the current piece, and of a gap that a piece grows into.
const COMPARED: usize = 1 << 16;
/// A gap up to this length is searched for in so many bytes of the old file on either side of its place.
const SEARCHED_GAP: usize = 1 << 9;
const NEIGHBOURHOOD: u64 = 1 << 11;
/// The shortest copy from there that pays for a piece.
const SHORTEST_COPY: usize = 12;

impl Piece {
    /// What to add to a position of the block to get its address in the old file.
    fn shift(&self) -> i64 {
        self.source as i64 - self.range.start as i64
    }

    fn shifted(range: Range<usize>, shift: i64) -> Self {
        Self { source: (range.start as i64 + shift) as u64, range }
    }
}

struct Aligner<'a> {
    old: &'a OldFile,
    text: &'a [u8],
    pieces: Vec<Piece>,
}

/// The pieces of `text`, which has these `matches`. It gives up once they are more than `most`.
pub(super) fn pieces(
    old: &OldFile,
    text: &[u8],
    matches: &Matches,
    most: usize,
) -> io::Result<Option<Vec<Piece>>> {
    let mut aligner = Aligner { old, text, pieces: Vec::new() };
    for own in matches.all.iter().filter(|own| own.source < old.len()) {
        aligner.add(Some(Piece { range: own.range.clone(), source: own.source }))?;
        if aligner.pieces.len() > most {
            return Ok(None);
        }
    }
    aligner.add(None)?;
    Ok(Some(aligner.pieces).filter(|pieces| pieces.len() <= most))
}

/// For each count of the first bytes, from 0 on, how many more of those `agree` than do not.
fn leads(agree: impl Iterator<Item = bool>) -> Vec<i32> {
    let sums = agree.scan(0, |lead, agrees| {
        *lead += if agrees { 1 } else { -1 };
        Some(*lead)
    });
    [0].into_iter().chain(sums).collect()
}

impl Aligner<'_> {
    /// Whether each byte in `range` is the old file's at this `shift`. The range is cut to what the old file has.
    fn agreement(&self, range: Range<usize>, shift: i64) -> io::Result<Vec<bool>> {
        let [start, end] =
            [range.start, range.end].map(|at| (at as i64 + shift).clamp(0, self.old.len() as i64));
        let mut old = vec![0; (end - start) as usize];
        self.old.read_at(start as u64, &mut old)?;
        let own = &self.text[((start - shift).max(0) as usize).clamp(range.start, range.end)..];
        Ok(old.iter().zip(own).map(|(old, own)| old == own).collect())
    }

    /// Adds the `next` match, or the end of the text. The pieces on both sides grow into the gap before it.
    fn add(&mut self, mut next: Option<Piece>) -> io::Result<()> {
        let (start, shift) =
            self.pieces.last().map_or((0, None), |last| (last.range.end, Some(last.shift())));
        if let (Some(own), Some(shift)) = (&mut next, shift)
            && own.shift() != shift
            && own.range.len() <= COMPARED
        {
            let agreement = self.agreement(own.range.clone(), shift)?;
            if agreement.len() == own.range.len()
                && agreement.iter().filter(|agrees| !**agrees).count() <= MOST_MISMATCHES
            {
                *own = Piece::shifted(own.range.clone(), shift);
            }
        }
        let end = next.as_ref().map_or(self.text.len(), |own| own.range.start);
        let goes_on = shift.is_some() && next.as_ref().map(Piece::shift) == shift;
        let (forward, backward) = match goes_on && end - start <= BRIDGED {
            true => (end - start, 0),
            false => self.growth(start..end, shift, next.as_ref().map(Piece::shift))?,
        };
        let gap = start + forward..end - backward;
        if let Some(last) = self.pieces.last_mut() {
            last.range.end = gap.start;
            if let Some(own) = next.take_if(|_| goes_on && gap.len() <= BRIDGED) {
                last.range.end = own.range.end;
                return Ok(());
            }
        }
        shift.map_or(Ok(()), |shift| self.search(gap.clone(), shift))?;
        self.pieces.extend(next.map(|own| Piece::shifted(gap.end..own.range.end, own.shift())));
        Ok(())
    }

    /// How far the pieces `before` and `after` a `gap`, which have these shifts, grow into it for the greatest lead together.
    fn growth(
        &self,
        gap: Range<usize>,
        before: Option<i64>,
        after: Option<i64>,
    ) -> io::Result<(usize, usize)> {
        let len = gap.len().min(COMPARED);
        let agreement = |range, shift: Option<i64>| {
            shift.map_or(Ok(Vec::new()), |shift| self.agreement(range, shift))
        };
        let forward = leads(agreement(gap.start..gap.start + len, before)?.into_iter());
        let backward = leads(agreement(gap.end - len..gap.end, after)?.into_iter().rev());
        // The best growth backward within each count of bytes.
        let within = Vec::from_iter((0..backward.len()).scan(0, |best, count| {
            *best = if backward[count] > backward[*best] { count } else { *best };
            Some(*best)
        }));
        let pairs = (0..forward.len())
            .rev()
            .map(|count| (count, within[(gap.len() - count).min(within.len() - 1)]));
        Ok(pairs
            .max_by_key(|&(first, second)| forward[first] + backward[second])
            .unwrap_or_default())
    }

    /// Adds pieces for those parts of a short `gap` that stand nearby in the old file, as where a line has moved.
    fn search(&mut self, gap: Range<usize>, shift: i64) -> io::Result<()> {
        if !(SHORTEST_COPY..=SEARCHED_GAP).contains(&gap.len()) {
            return Ok(());
        }
        let place = (gap.start as i64 + shift) as u64;
        let near = place.saturating_sub(NEIGHBOURHOOD)..self.old.len().min(place + NEIGHBOURHOOD);
        let (mut old, mut at) = (vec![0; (near.end - near.start) as usize], gap.start);
        self.old.read_at(near.start, &mut old)?;
        while at + SHORTEST_COPY <= gap.end {
            let rest = &self.text[at..gap.end];
            let found = memchr::memmem::find_iter(&old, &rest[..SHORTEST_COPY]);
            let best =
                found.map(|start| (common_prefix(&old[start..], rest) as usize, start)).max();
            self.pieces.extend(best.map(|(len, start)| Piece {
                range: at..at + len,
                source: near.start + start as u64,
            }));
            at += best.map_or(1, |(len, _)| len);
        }
        Ok(())
    }
}
