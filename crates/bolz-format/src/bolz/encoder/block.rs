//! From a block's text to its payload.

use bolz_codes::bits::BitSink;

use bolz_sssp::Threads;

use super::candidates::Candidates;
use super::coding::{FittedCoding, Setting, Written};
use super::dictionary_model::DictionaryModel;
use super::{layout, schedule};
use crate::bolz::fitted::SIZE_ORDER;
use crate::bolz::timing::Operation;
use crate::error::Error;
use crate::filters::{Filter, Filtered, choice};
use crate::history::Preface;
use crate::memory::Bytes;
use crate::prescan::{self, Excerpt, Prescan};
use crate::search::Alignments;
use crate::search::{Step, search, search_spans};
use crate::settings::{Level, Memory, TimePrice, Work};

/// The most memory for each byte of a span that is being searched, and for the search's tables.
const SPAN_MEMORY_A_BYTE: u64 = 120;
const SPAN_MEMORY_BESIDE: u64 = 2 << 20;
/// History is not filtered, so a text is only if it is this many times as long.
const FILTERED_IF_LONGER: usize = 8;

/// The most memory for a block of `len` bytes and its `history`. Each thread searches one span at a time.
pub(crate) fn memory(len: u64, history: u64) -> Memory {
    let span = span_memory(len, history);
    Memory::fixed(prescan::memory(len + history, len + history, span), span)
}

fn span_memory(len: u64, history: u64) -> u64 {
    let longest = layout::longest_span(len as usize, history as usize) as u64;
    SPAN_MEMORY_A_BYTE * len.min(longest) + SPAN_MEMORY_BESIDE
}

/// Whether a text of `len` bytes is for [`Encoder::short`], under a dictionary with so much `history`.
/// One that may be filtered is not, and takes little longer to index with the history than without.
pub(crate) fn is_short(len: usize, history: usize) -> bool {
    len <= schedule::LONGEST_RECORD || (len <= schedule::LONGEST_SHORT && !may_filter(len, history))
}

fn may_filter(len: usize, history: usize) -> bool {
    len / FILTERED_IF_LONGER >= history
}

/// A dictionary, as the encoder needs it.
#[derive(Clone, Copy)]
pub(crate) struct Primed<'a> {
    pub(crate) preface: &'a Preface,
    pub(crate) preset: Option<&'a DictionaryModel>,
}

/// The filters that a text has been through, and the position that they took it to stand at.
#[derive(Clone, Copy, Default)]
pub(crate) struct Applied<'a> {
    pub(crate) filters: &'a [Filtered],
    pub(crate) origin: usize,
}

/// Each of its ways to encode gives the payload, unless storing the text is no worse.
#[derive(Clone, Copy)]
pub(crate) struct Encoder<'a> {
    pub(crate) level: Level,
    pub(crate) time: TimePrice,
    /// Whether the price of time only steers the search, and the result with the fewest bytes wins.
    pub(crate) keeps_smallest: bool,
    pub(crate) work: &'a Work<'a>,
}

impl Encoder<'_> {
    /// The bits that it is worth to have `len` bytes unfiltered.
    pub(crate) fn filter_price(&self, len: usize) -> u64 {
        self.time.bits(len as u64 * Operation::FilteredByte.picoseconds())
    }

    /// For `whole[start..]`, which is indexed together with the history before it.
    pub(crate) fn long(
        &self,
        whole: &[u8],
        start: usize,
        preset: Option<&DictionaryModel>,
    ) -> Result<Option<Vec<u8>>, Error> {
        let text = &whole[start..];
        let own_prescan =
            may_filter(text.len(), start).then(|| Prescan::new(text, 0)).transpose()?;
        let filters = own_prescan.as_ref().map_or(Vec::new(), |prescan| {
            choice::choose(text, prescan, |len| self.filter_price(len))
        });
        let filtered = (!filters.is_empty()).then(|| filter(whole, start, &filters)).transpose()?;
        let whole = filtered.as_deref().unwrap_or(whole);
        let prescan = match own_prescan.filter(|_| start == 0) {
            Some(mut prescan) => {
                choice::forget_filtered(&mut prescan, &filters);
                prescan
            }
            None => Prescan::new(whole, start)?,
        };

        let steps = if start > text.len() / 2 {
            schedule::steps_of_a_patch(self.level)
        } else {
            schedule::steps(self.level)
        };
        let lens = layout::span_lens(start..whole.len(), &filters, &prescan.gains);
        let (excerpt, Self { time, work, .. }) = (Excerpt::new(whole, start, &prescan)?, *self);
        let span = span_memory(text.len() as u64, start as u64);
        work.reserve(prescan::memory(whole.len() as u64, excerpt.len() as u64, span))?;
        let sections = search_spans(excerpt.spans(work.threads)?, &lens, work.threads, |span| {
            let is_matchless = prescan.is_matchless(span.positions());
            let alignments = if start > 0 && !is_matchless {
                Alignments::new(whole, span)
            } else {
                Alignments::default()
            };
            let setting =
                Setting { text: whole, preset, alignments: &alignments, is_matchless, time };
            let first = span.positions().start - start;
            let coding = match choice::filter_of(&filters, first..first + 1) {
                Some(Filter::Numbers(_)) => FittedCoding::for_planes(setting),
                _ => FittedCoding::new(setting),
            };
            search(coding, span, if is_matchless { schedule::MATCHLESS } else { &steps }, work)
        })?;
        Ok(self.payload(Applied { filters: &filters, origin: 0 }, &sections, text.len()))
    }

    /// For a `text` under a dictionary, whose own index it uses.
    pub(crate) fn short(
        &self,
        text: &[u8],
        applied: Applied,
        Primed { preface, preset }: Primed,
    ) -> Result<Option<Vec<u8>>, Error> {
        let steps = self.noted(match preset {
            Some(_) => schedule::steps_after_preset(self.level, text.len()),
            None => schedule::steps(self.level),
        });
        let sections = preface.with_room(text.len(), |whole| {
            let content = whole.len() - text.len()..whole.len();
            whole[content.clone()].copy_from_slice(text);
            let setting = Setting {
                text: whole,
                preset,
                alignments: &Alignments::default(),
                is_matchless: false,
                time: self.time,
            };
            let lens = layout::span_lens(content, applied.filters, &[]);
            search_spans(preface.spans(whole)?, &lens, Threads::Caller, |span| {
                search(FittedCoding::new(setting), span, &steps, self.work)
            })
        })??;
        Ok(self.payload(applied, &sections, text.len()))
    }

    /// For a `text` with no history that has been filtered already.
    pub(crate) fn alone(
        &self,
        text: &[u8],
        applied: Applied,
        is_matchless: bool,
    ) -> Result<Option<Vec<u8>>, Error> {
        let mut prescan = Prescan::new(text, 0)?;
        prescan.gains.iter_mut().filter(|_| is_matchless).for_each(|gain| *gain = 0);
        let steps = self.noted(if is_matchless {
            schedule::MATCHLESS.to_vec()
        } else {
            schedule::steps(self.level)
        });
        let setting = Setting {
            text,
            preset: None,
            alignments: &Alignments::default(),
            is_matchless,
            time: self.time,
        };
        let excerpt = Excerpt::new(text, 0, &prescan)?;
        let threads = self.work.threads;
        let lens = layout::span_lens(0..text.len(), applied.filters, &[]);
        let sections = search_spans(excerpt.spans(threads)?, &lens, threads, |span| {
            search(FittedCoding::new(setting), span, &steps, self.work)
        })?;
        Ok(self.payload(applied, &sections, text.len()))
    }

    fn noted(&self, steps: Vec<Step<(), Candidates>>) -> Vec<Step<(), Candidates>> {
        if self.keeps_smallest { schedule::keeping_each(&steps) } else { steps }
    }

    fn payload(
        &self,
        Applied { filters, origin }: Applied,
        sections: &[Written],
        len: usize,
    ) -> Option<Vec<u8>> {
        let mut sink = BitSink::new();
        let mut end = 0;
        for Filtered { filter, range } in filters {
            sink.put(1, 1);
            sink.put_golomb((range.start - end) as u32, SIZE_ORDER);
            sink.put_golomb(range.len() as u32, SIZE_ORDER);
            filter.write(&mut sink);
            end = range.end;
        }
        sink.put(0, 1);
        if !filters.is_empty() {
            sink.put_golomb(origin as u32, 0);
        }
        sections.iter().for_each(|written| sink.append(&written.bits));
        let cost = self.filter_price(filters.iter().map(|own| own.range.len()).sum())
            + sections.iter().map(|written| written.cost).sum::<u64>();
        Some(sink.into_bytes()).filter(|payload| cost < 8 * len as u64 && payload.len() < len)
    }
}

/// A copy of `whole` with `filters` applied to its text from `start` on.
fn filter(whole: &[u8], start: usize, filters: &[Filtered]) -> Result<Bytes, Error> {
    let mut filtered = Bytes::zeroed(whole.len())?;
    filtered.copy_from_slice(whole);
    for Filtered { filter, range } in filters {
        filter.apply(&mut filtered[start..][range.clone()], range.start, |_, _| {});
    }
    Ok(filtered)
}
