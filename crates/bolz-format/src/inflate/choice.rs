//! Finding the model that predicts a batch best, and writing the batch's corrections.

use super::corrections::BatchCoder;
use super::model::{Family, Model, Parse, Predictor};
use super::range_coder::Encoder;
use super::syntax::{Block, Kind, LONGEST, WINDOW};

/// Corrections of one byte for so many of the stream, and two more, are not worth a search.
const CLOSE_ENOUGH: u64 = 2000;
/// A search has found the compressor if it leaves no more than one byte for so many.
const RECOGNISED: u64 = 100;
/// So many wrong predictions cost as much as a byte, even where they are cheap to code. They take the reader's time.
const MISSES_A_BYTE: usize = 16;
/// A sample has up to this many phrases, in whole blocks if they fit.
const SAMPLE: usize = 1 << 15;
/// So many searches may fail in a row. Each stream earns another try by its content, where being a stream counts for a little.
const FAILURES: u64 = 4;
const CONTENT_A_FAILURE: u64 = 16 << 20;
const CONTENT_A_STREAM: u64 = 64 << 10;
/// The latest winners that are tried first, and are all that is tried while searches fail.
const RECENT: usize = 4;

/// zlib's `good`, `lazy`, `nice` and `chain` at its levels 1 to 9.
const ZLIB_LEVELS: [[usize; 4]; 9] = [
    [4, 4, 8, 4],
    [4, 5, 16, 8],
    [4, 6, 32, 32],
    [4, 4, 16, 16],
    [8, 16, 32, 32],
    [8, 16, 128, 128],
    [8, 32, 128, 256],
    [32, 128, 258, 1024],
    [32, 258, 258, 4096],
];

/// The model of `family` at a `level` from 1 to 9.
fn at_level(family: Family, level: usize) -> Model {
    let [good, lazy, nice, chain] = ZLIB_LEVELS[level - 1];
    let (parse, shortest) = if level < 4 { (Parse::Greedy, [3, 3]) } else { (Parse::Lazy, [3, 4]) };
    let zlib = Model { parse, family, good, lazy, nice, chain, shortest, ..Model::DEFAULT };
    match (family, level) {
        (Family::Go, 1) => Model { parse: Parse::Skipping, hash_bits: 14, ..zlib },
        (Family::Go, _) => Model {
            hash_bits: 17,
            window: WINDOW - 1,
            good: LONGEST as usize + 1,
            shortest: [4, 5],
            ..zlib
        },
        _ => zlib,
    }
}

/// Every level of every family, and zlib's strategies with only runs and with no copies.
fn usual_models() -> impl Iterator<Item = Model> {
    let families = [Family::Zlib, Family::Chromium, Family::Go];
    let levels = [6, 9, 1, 5, 4, 2, 3, 7, 8]
        .into_iter()
        .flat_map(move |level| families.map(|family| at_level(family, level)));
    let runs = Model { window: 1, chain: 1, lazy: LONGEST as usize, ..at_level(Family::Zlib, 1) };
    levels.chain([runs, Model { chain: 0, ..runs }])
}

/// `model` with one of zlib's other settings changed: its level, `memLevel`, `windowBits` or the strategy for images.
fn variants(model: Model) -> Vec<Model> {
    if model.family == Family::Go {
        return Vec::new();
    }
    let Model { hash_bits, window, .. } = model;
    let filtered =
        |own: Model| if own.parse == Parse::Lazy { Model { shortest: [6, 6], ..own } } else { own };
    let levels = (1..=9).map(|level| Model { hash_bits, window, ..at_level(model.family, level) });
    let levels = levels.map(|own| if model == filtered(model) { filtered(own) } else { own });
    let memories = (8..=16).rev().map(|hash_bits| Model { hash_bits, ..model });
    let windows = (9..=15)
        .map(|bits| Model { window: Model::DEFAULT.window + (1 << bits) - WINDOW, ..model });
    [filtered(model)].into_iter().chain(memories).chain(windows).chain(levels).collect()
}

/// Some blocks, and their content at `start` of `text`.
#[derive(Clone, Copy)]
pub(super) struct ParsedBatch<'a> {
    pub(super) blocks: &'a [Block],
    pub(super) text: &'a [u8],
    pub(super) start: usize,
}

pub(super) struct Corrected {
    pub(super) model: Model,
    pub(super) corrections: Vec<u8>,
    /// Their bytes, with the price of the wrong predictions.
    cost: usize,
    /// The block that cost the most.
    worst: usize,
}

impl ParsedBatch<'_> {
    /// The corrections under `model`, unless they cost more than `most`.
    fn correct(self, model: Model, predictor: &mut Predictor, most: usize) -> Option<Corrected> {
        let mut coder = BatchCoder::new(Encoder::new(), model, predictor, (self.text, self.start));
        let (mut scratch, mut cost, mut worst) = (Block::default(), 0, (0, 0));
        for (number, block) in self.blocks.iter().enumerate() {
            coder
                .block(block, &mut scratch)
                .expect("corrections can tell any block that is not odd");
            coder.has_more(number + 1 < self.blocks.len());
            let before = std::mem::replace(
                &mut cost,
                coder.coder.bytes.len() + coder.misses / MISSES_A_BYTE,
            );
            if cost > most {
                return None;
            } else if cost - before > worst.0 {
                worst = (cost - before, number);
            }
        }
        let (misses, corrections) = (coder.misses, coder.coder.finish());
        let cost = corrections.len() + misses / MISSES_A_BYTE;
        (cost <= most).then_some(Corrected { model, corrections, cost, worst: worst.1 })
    }

    /// Calls `job` with a sample that starts at the block `first`. Long blocks are cut up, so that a trial can stop early.
    fn with_sample<T>(self, first: usize, job: impl FnOnce(ParsedBatch) -> T) -> T {
        let start = self.start + self.blocks[..first].iter().map(|block| block.len).sum::<usize>();
        let (mut blocks, mut left) = (Vec::new(), SAMPLE);
        for block in self.blocks[first..].iter().take(64) {
            if block.phrases.len() <= left.min(SAMPLE / 8) {
                blocks.push(block.clone());
            } else {
                blocks.extend(
                    block.phrases[..block.phrases.len().min(left)].chunks(SAMPLE / 64).map(
                        |phrases| {
                            let len = phrases.iter().map(|phrase| phrase.len()).sum();
                            Block {
                                kind: Kind::Fixed,
                                len,
                                phrases: phrases.to_vec(),
                                ..Block::default()
                            }
                        },
                    ),
                );
            }
            left = left.saturating_sub(block.phrases.len());
            if left == 0 {
                break;
            }
        }
        let (window, len) =
            (start.min(WINDOW), blocks.iter().map(|block| block.len).sum::<usize>());
        job(ParsedBatch {
            blocks: &blocks,
            text: &self.text[start - window..start + len],
            start: window,
        })
    }
}

/// Chooses the models of one file's batches.
pub(super) struct Chooser {
    /// The latest winner first.
    recent: Vec<Model>,
    /// The content that pays for searches which fail.
    credit: u64,
    spare: Predictor,
}

impl Chooser {
    pub(super) fn new() -> Self {
        let recent = usual_models().take(RECENT).collect();
        Self { recent, credit: FAILURES * CONTENT_A_FAILURE, spare: Predictor::default() }
    }

    /// Corrects a `batch` that was written in so many bytes. `predictor` has followed its stream under the `last` model.
    pub(super) fn correct(
        &mut self,
        batch: ParsedBatch,
        written: u64,
        last: Option<Model>,
        predictor: &mut Predictor,
    ) -> Corrected {
        self.credit = (self.credit + batch.text.len() as u64 + CONTENT_A_STREAM)
            .min(FAILURES * CONTENT_A_FAILURE);
        let first = last.unwrap_or(self.recent[0]);
        let mut best = batch.correct(first, predictor, usize::MAX).expect("there is no limit");
        let is_within = |best: &Corrected, share: u64| best.cost as u64 <= 2 + written / share;
        let (may_search, mut tried) = (self.credit >= CONTENT_A_FAILURE, vec![first]);
        while !is_within(&best, CLOSE_ENOUGH) {
            let model =
                batch.with_sample(best.worst, |sample| self.search(sample, best.model, may_search));
            if tried.contains(&model) {
                break;
            }
            tried.push(model);
            self.spare.restart();
            let Some(better) = batch.correct(model, &mut self.spare, best.cost - 1) else {
                break;
            };
            std::mem::swap(predictor, &mut self.spare);
            best = better;
        }
        if may_search && !is_within(&best, RECOGNISED) {
            self.credit -= CONTENT_A_FAILURE;
        }
        self.recent.retain(|own| *own != best.model);
        self.recent.insert(0, best.model);
        self.recent.truncate(RECENT);
        best
    }

    /// The model that is best on `sample`, which is `first` unless another is better.
    fn search(&mut self, sample: ParsedBatch, first: Model, is_thorough: bool) -> Model {
        let (mut best, mut cost, mut tried) = (first, usize::MAX, Vec::new());
        let mut models = [&[first], &self.recent[..]].concat();
        models.extend(usual_models().filter(|_| is_thorough));
        while !models.is_empty() {
            for model in models {
                if cost == 0 || tried.contains(&model) {
                    continue;
                }
                tried.push(model);
                self.spare.restart();
                if let Some(better) = sample.correct(model, &mut self.spare, cost - 1) {
                    (best, cost) = (model, better.cost);
                }
            }
            models = variants(best);
            models.retain(|model| is_thorough && cost > 0 && !tried.contains(model));
        }
        best
    }
}
