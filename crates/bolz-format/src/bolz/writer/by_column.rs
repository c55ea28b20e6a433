//! Coding a block by column: which of its stretches become tables, and whether that beats the plain coding.
//!
//! Coding everything both ways would take too long. So the plain size is predicted: it is the size at the fastest level,
//! times what the default level makes of that on a sample. Only a close call is coded both ways. No prediction depends
//! on the level, so a higher one chooses among the same candidates, or more.

use std::ops::Range;

use crate::bolz::encoder::{Applied, Encoder};
use crate::bolz::tables::{self, Table, TableDecoder};
use crate::bolz::timing::Operation;
use crate::columns::{self, Effort, Packed, Stream, StreamKind, Stretch};
use crate::cpu::Cpu;
use crate::error::Error;
use crate::prepare::Text;
use crate::settings::{Level, TimePrice, Work};

/// Tables that make up less than one part in so many of a block are not worth the time.
const LEAST_SHARE: usize = 16;
/// A stretch of this length is first tried on a sample. Among other data, so is one that is two samples long.
const SAMPLED: usize = 1 << 18;
/// A sample is one part in so many, unless that is too short.
const SAMPLE_SHARE: usize = 24;
const SHORTEST_SAMPLE: usize = 20 << 10;
/// A stretch that is mostly copies of this length has been there before, and stays plain.
const MANY_ROWS: usize = 1 << 10;
/// A shorter rest gains less from the history than the list of windows takes.
const SHORTEST_WITH_HISTORY: usize = 1 << 12;
/// In percent of the fastest level's size: what no level is likely to reach without columns, and what a sample must reach with them.
const OUT_OF_REACH: u64 = 42;
const PROMISING: u64 = 85;
/// In percent of the predicted plain size: up to where a table surely wins, and from where it surely loses.
const SURE_WIN: u64 = 86;
const SURE_LOSS: u64 = 100;
/// The least price of time for a table's streams, since joining the columns is slow already.
const LEAST_TIME_PRICE: TimePrice = TimePrice(16 << 20);
/// From this level on, the search for a table's models is also done thoroughly.
const THOROUGH: u8 = 7;

/// A block's payload of kind 9.
pub(super) struct Columned {
    pub(super) payload: Vec<u8>,
    /// Its size, with the price of the time that joining its columns takes.
    pub(super) cost: usize,
    /// Whether it surely beats the plain coding.
    pub(super) is_sure: bool,
    /// Whether it uses the block's history.
    has_history: bool,
}

impl Columned {
    /// Puts the block's list of `windows` in front of the payload, or an empty one if they are not needed.
    pub(super) fn put_list(&mut self, windows: Option<&[u8]>) {
        let list = windows.filter(|_| self.has_history).unwrap_or(&[0, 0]);
        self.payload.splice(..0, list.iter().copied());
        self.cost += list.len();
    }
}

/// A table whose streams have been coded.
#[derive(Clone)]
struct Coded {
    packed: Packed,
    payloads: Vec<Vec<u8>>,
}

/// A stretch that may be worth its table.
struct Candidate {
    stretch: Stretch,
    coded: Coded,
    plain: Prediction,
}

/// What is known of a text's size without columns.
pub(super) struct Prediction {
    /// Its size at the fastest level.
    fastest: usize,
    /// The cost below which columns surely win, and that from which they surely lose.
    pub(super) winning: usize,
    losing: usize,
}

impl Prediction {
    /// The prediction for `text`, which takes `cost` by column. Unless that is a clear win, it codes the `sample` too.
    pub(super) fn new(
        text: &[u8],
        sample: &[u8],
        cost: usize,
        encoder: Encoder,
    ) -> Result<Self, Error> {
        let fastest = encoder.size_at(Level::FASTEST, Text::alone(text))?;
        if cost < percent(fastest, OUT_OF_REACH) {
            return Ok(Self { fastest, winning: percent(fastest, OUT_OF_REACH), losing: fastest });
        }
        let size_at = |level| encoder.size_at(level, Text::alone(sample));
        let predicted = (fastest as u64 * size_at(Level::DEFAULT)? as u64
            / size_at(Level::FASTEST)? as u64) as usize;
        Ok(Self {
            fastest,
            winning: percent(predicted, SURE_WIN),
            losing: percent(predicted, SURE_LOSS).min(fastest),
        })
    }
}

/// The length of a sample of `len` bytes.
pub(super) fn sample_len(len: usize) -> usize {
    (len / SAMPLE_SHARE).max(SHORTEST_SAMPLE).min(len)
}

fn percent(size: usize, percent: u64) -> usize {
    (size as u64 * percent / 100) as usize
}

fn gather(block: &[u8], ranges: &[Range<usize>]) -> Vec<u8> {
    Vec::from_iter(ranges.iter().map(|range| &block[range.clone()])).concat()
}

impl Encoder<'_> {
    /// The size of the block in `text` at `level`. It reports no progress.
    fn size_at(&self, level: Level, text: Text) -> Result<usize, Error> {
        let len = text.block().len();
        let payload =
            self.work.aside(|work| Encoder { level, work, ..*self }.encode_indexed(text, None))?;
        Ok(payload.map_or(len, |payload| payload.len()))
    }

    /// The encoder for a table's streams.
    fn for_streams(self) -> Self {
        Self {
            time: self.time.max(LEAST_TIME_PRICE),
            keeps_smallest: self.time == TimePrice(0),
            ..self
        }
    }

    /// The price in bytes of the time that it takes to join so many values.
    fn joining(&self, values: usize) -> usize {
        (self.time.bits(values as u64 * Operation::Value.picoseconds()) / 8) as usize
    }
}

impl Coded {
    /// Codes the streams of `packed` at a fast level.
    fn new(packed: Packed, encoder: Encoder) -> Result<Self, Error> {
        let payloads = encoder.work.map(&packed.streams, |Stream { kind, bytes }, work| {
            let level = if *kind == StreamKind::Tokens { Level::FASTEST } else { Level::LAST_FAST };
            let payload = Encoder { level, work, ..encoder.for_streams() }.encode_in_group(
                bytes,
                Applied::default(),
                false,
            )?;
            Ok(payload.unwrap_or_else(|| bytes.clone()))
        })?;
        Ok(Self { packed, payloads })
    }

    /// Codes the streams that have copies at the encoder's level too, and keeps what is smaller.
    fn improve(&mut self, encoder: Encoder) -> Result<(), Error> {
        let Self { packed: Packed { streams, .. }, payloads } = self;
        let better = |Stream { kind, bytes }: &Stream, work: &Work| match kind {
            StreamKind::Tokens => Ok(None),
            _ => Encoder { work, ..encoder.for_streams() }.encode_in_group(
                bytes,
                Applied::default(),
                false,
            ),
        };
        // A text that is most of the work gets all threads.
        let text_len =
            |own: &Stream| if own.kind == StreamKind::Tokens { 0 } else { own.bytes.len() };
        let total: usize = streams.iter().map(text_len).sum();
        let is_long = |own: &Stream| 2 * text_len(own) > total;
        let mut found = encoder
            .work
            .map(streams, |own, work| if is_long(own) { Ok(None) } else { better(own, work) })?;
        if let Some(long) = streams.iter().position(is_long) {
            found[long] = better(&streams[long], encoder.work)?;
        }
        for (payload, found) in payloads.iter_mut().zip(found) {
            if let Some(found) = found.filter(|found| found.len() < payload.len()) {
                *payload = found;
            }
        }
        Ok(())
    }

    fn bytes(&self) -> Vec<u8> {
        let lens = self.packed.streams.iter().map(|stream| stream.bytes.len());
        tables::write::table(&self.packed.head, lens.zip(self.payloads.iter().map(Vec::as_slice)))
    }

    fn cost(&self, encoder: Encoder) -> usize {
        self.bytes().len() + encoder.joining(self.packed.values)
    }

    /// Whether the reader makes the `ranges` of `block` from it. A table may exceed the format's limits, or have two
    /// values with one fingerprint.
    fn gives(&self, block: &[u8], ranges: &[Range<usize>]) -> bool {
        let (bytes, expected) = (self.bytes(), gather(block, ranges));
        let ranges = Vec::from_iter(
            ranges.iter().scan(0, |end, own| Some(std::mem::replace(end, *end + own.len())..*end)),
        );
        let (pipeline, streams, mut content) =
            (&mut Box::default(), &mut Vec::new(), vec![0; expected.len()]);
        let mut decoder = TableDecoder { pipeline, streams, has_helper: false, cpu: Cpu::detect() };
        Table::take(&mut &bytes[..], &ranges)
            .is_ok_and(|table| decoder.table(table, &ranges, &mut content).is_ok())
            && content == expected
    }
}

impl Candidate {
    /// Makes a table of `stretch`, unless that surely loses.
    fn new(block: &[u8], stretch: Stretch, encoder: Encoder) -> Result<Option<Self>, Error> {
        let sample = stretch.sample(block, sample_len(stretch.len()));
        let sample_text = gather(block, &sample.ranges);
        let has_trial = stretch.len()
            >= if 2 * stretch.len() > block.len() { SAMPLED } else { 2 * SHORTEST_SAMPLE };
        let (dialect, trial) = stretch.try_dialects(block, &sample, has_trial, encoder.work)?;
        if let Some(trial) = trial
            && trial.estimate + encoder.joining(trial.values)
                > percent(encoder.size_at(Level::FASTEST, Text::alone(&sample_text))?, PROMISING)
        {
            return Ok(None);
        }
        let coded =
            Coded::new(stretch.pack(block, dialect, Effort::USUAL, encoder.work)?, encoder)?;
        let cost = coded.cost(encoder);
        let plain = Prediction::new(&gather(block, &stretch.ranges), &sample_text, cost, encoder)?;
        let is_kept = cost < plain.losing && coded.gives(block, &stretch.ranges);
        Ok(is_kept.then_some(Self { stretch, coded, plain }))
    }

    /// The table at the encoder's level, and its cost.
    fn finish(&self, block: &[u8], encoder: Encoder) -> Result<(Vec<u8>, usize), Error> {
        let mut all = vec![self.coded.clone()];
        if encoder.level.get() >= THOROUGH {
            let packed = self.stretch.pack_thoroughly(block, encoder.work)?;
            all.extend(
                Some(Coded::new(packed, encoder)?)
                    .filter(|own| own.gives(block, &self.stretch.ranges)),
            );
        }
        all.iter_mut().try_for_each(|own| own.improve(encoder))?;
        Ok(all
            .iter()
            .map(|own| (own.bytes(), own.cost(encoder)))
            .min_by_key(|&(_, cost)| cost)
            .expect("there is a table"))
    }
}

/// The results of `job` on each of `items`. A single one gets all threads.
fn map<I: Sync, T: Send>(
    encoder: Encoder,
    items: &[I],
    job: impl Fn(&I, Encoder) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    match items {
        [only] => Ok(vec![job(only, encoder)?]),
        _ => encoder.work.map(items, |item, work| job(item, Encoder { work, ..encoder })),
    }
}

/// Codes the block in `text` by column, unless it has no table that may pay. Only a result that is sure reports progress.
pub(super) fn encode(text: &Text, encoder: Encoder) -> Result<Option<Columned>, Error> {
    let block = &text[text.block()];
    let mut stretches = columns::find(block);
    stretches.retain(|own| 2 * text.known_bytes(&own.ranges, MANY_ROWS) < own.len());
    let is_worth_it = |len: usize| len > 0 && len >= block.len() / LEAST_SHARE;
    if !is_worth_it(stretches.iter().map(Stretch::len).sum()) {
        return Ok(None);
    }
    let quietly = Work { observer: &|_| (encoder.work.observer)(0), ..*encoder.work };
    let quiet = Encoder { work: &quietly, ..encoder };
    let candidates =
        map(quiet, &stretches, |stretch, encoder| Candidate::new(block, stretch.clone(), encoder))?;
    let mut candidates = Vec::from_iter(candidates.into_iter().flatten());
    let sum =
        |all: &[Candidate], of: &dyn Fn(&Candidate) -> usize| all.iter().map(of).sum::<usize>();
    // A close call is not worth coding the block twice, unless tables are most of it.
    if 2 * sum(&candidates, &|own| own.stretch.len()) < block.len() {
        candidates.retain(|own| own.coded.cost(quiet) < own.plain.winning);
    }
    let len = sum(&candidates, &|own| own.stretch.len());
    if !is_worth_it(len) {
        return Ok(None);
    }

    // The plain coding may also copy from one table to another, or from the rest and the history.
    let ranges = Vec::from_iter(candidates.iter().flat_map(|own| own.stretch.ranges.clone()));
    let has_history = text.start > 0 && block.len() - len >= SHORTEST_WITH_HISTORY;
    let rest = text.without(&ranges, has_history)?;
    let (cost, apart) = (
        sum(&candidates, &|own| own.coded.cost(quiet)),
        sum(&candidates, &|own| own.plain.fastest),
    );
    let together = match candidates.len() == 1 && text.len() - len < len / 64 {
        true => apart,
        false => quiet
            .size_at(Level::FASTEST, text.borrowed())?
            .saturating_sub(quiet.size_at(Level::FASTEST, rest.borrowed())?),
    };
    if cost >= together {
        return Ok(None);
    }
    let is_sure = cost as u64 * (apart as u64)
        < sum(&candidates, &|own| own.plain.winning) as u64 * together.min(apart) as u64;
    if !is_sure && 2 * len < block.len() {
        return Ok(None);
    }
    let encoder = if is_sure { encoder } else { quiet };

    let finished = map(encoder, &candidates, |own, encoder| {
        let table = encoder.work.aside(|work| own.finish(block, Encoder { work, ..encoder }))?;
        Ok(encoder.work.report(own.stretch.len()).map(|()| table)?)
    })?;
    let time: usize = finished.iter().map(|(bytes, cost)| cost - bytes.len()).sum();
    let tables = Vec::from_iter(
        candidates.iter().zip(finished).map(|(own, (bytes, _))| (&own.stretch.ranges[..], bytes)),
    );
    let coded_rest = if rest.block().is_empty() {
        None
    } else {
        encoder.encode_indexed(rest.borrowed(), None)?
    };
    let payload =
        tables::write::payload(&tables, coded_rest.as_deref().unwrap_or(&rest[rest.block()]));
    Ok(Some(Columned { cost: payload.len() + time, payload, is_sure, has_history }))
}
