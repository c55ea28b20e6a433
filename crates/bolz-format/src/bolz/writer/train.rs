//! Training a dictionary on samples.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use bolz_sssp::Threads;

use super::Bolz;
use super::config::Phrasing;
use crate::bolz::checksum::content_hash;
use crate::bolz::dictionary::file::{WRAPPING, wrap};
use crate::bolz::dictionary::join_body;
use crate::bolz::encoder::train_tables;
use crate::error::{Error, check_range};
use crate::history::select::select;
use crate::history::{Dictionary, History};
use crate::settings::{FormatWriter, Level, Parameters, TimePrice, Work};

const SMALLEST_SIZE: usize = 256;
/// The most bytes of the varint that gives the length of the dictionary tables.
const CODES_LENGTH: usize = 3;
/// A longer sample is taken as several, since a dictionary serves only the start of a long input.
const LONGEST_SAMPLE: usize = 1 << 15;
/// One sample in this many is held back for evaluation. Of few samples, half are, up to `FEWEST_HELD_BACK`.
const HELD_BACK: usize = 10;
const FEWEST_HELD_BACK: usize = 8;
/// With fewer samples than this, the final dictionary is trained on all of them, held-back ones too.
const FEW_SAMPLES: usize = 1000;
/// The most memory for each sample or piece of one. The next two constants are for each byte that
/// content is selected from, and for each byte of the dictionary.
const MEMORY_A_SAMPLE: u64 = 96;
const MEMORY_A_SELECTED_BYTE: u64 = 1;
const MEMORY_A_HISTORY_BYTE: u64 = 48;
/// The most memory for each byte of the first 4 MiB of samples, which bound the shingles and table training.
const MEMORY_A_FIRST_BYTE: u64 = 56;
const MEMORY_BESIDE: u64 = 8 << 20;
/// The segment lengths that are tried. Short ones give more variety, and long ones give longer matches.
const SEGMENTS: [usize; 4] = [64, 256, 1024, 4096];

/// The most samples and bytes that one training step looks at. They are spread evenly over all samples.
#[derive(Clone, Copy)]
struct Ration {
    samples: usize,
    bytes: usize,
}

const FOR_SELECTING: Ration = Ration { samples: 1 << 20, bytes: 1 << 27 };
const FOR_TRIALS: Ration = Ration { samples: 500, bytes: 1 << 19 };
const FOR_TABLES: Ration = Ration { samples: 4000, bytes: 1 << 22 };
const TRIAL_ROUNDS: usize = 2;
const FINAL_ROUNDS: usize = 4;
/// The tables may take one part in this many of a dictionary. Until they fit, they are trained again at
/// the next of `TIME_PRICES`, which makes them simpler.
const CODES_SHARE: usize = 4;
const TIME_PRICES: [TimePrice; 3] = [TimePrice(0), TimePrice(64 << 20), TimePrice(1 << 30)];

/// Everything that can be set for [`train_with`].
#[derive(Clone)]
#[must_use]
pub struct TrainOptions {
    size: usize,
    proceed: Arc<dyn Fn() -> ControlFlow<()> + Send + Sync>,
}

impl TrainOptions {
    /// Options for a dictionary of at most `size` bytes.
    pub fn new(size: usize) -> Self {
        Self { size, proceed: Arc::new(|| ControlFlow::Continue(())) }
    }

    /// Asks `proceed` again and again, on the calling thread, whether to go on. It cancels the
    /// training by returning [`ControlFlow::Break`].
    pub fn proceed(self, proceed: impl Fn() -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { proceed: Arc::new(proceed), ..self }
    }

    /// The most memory that training takes beside the samples, for `count` of them with `bytes` in all.
    pub fn memory_needed(&self, count: u64, bytes: u64) -> u64 {
        let selected = bytes.min(FOR_SELECTING.bytes as u64);
        MEMORY_A_SAMPLE * (count + bytes / LONGEST_SAMPLE as u64)
            + MEMORY_A_SELECTED_BYTE * selected
            + MEMORY_A_HISTORY_BYTE * selected.min(self.size as u64)
            + MEMORY_A_FIRST_BYTE * bytes.min(FOR_TABLES.bytes as u64)
            + MEMORY_BESIDE
    }
}

impl fmt::Debug for TrainOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TrainOptions").field("size", &self.size).finish_non_exhaustive()
    }
}

/// A trained dictionary, and what it gains on samples that were held back from its training. With fewer
/// than a thousand samples, the dictionary is trained again on all of them after that measurement.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trained {
    /// The dictionary's file, for [`Dictionary::new`].
    pub bytes: Vec<u8>,
    /// The number of held-back samples that were measured. A long sample counts as several.
    pub tried_samples: usize,
    /// The total length of the measured samples.
    pub tried_bytes: u64,
    /// The measured samples' total size, each compressed alone at the default level with no dictionary.
    pub packed_without: u64,
    /// The measured samples' total size, each compressed alone at the default level with the dictionary.
    pub packed_with: u64,
}

impl Ration {
    fn of<'a>(self, samples: &[&'a [u8]]) -> Vec<&'a [u8]> {
        let step = bytes(samples).div_ceil(self.bytes).max(samples.len().div_ceil(self.samples));
        samples.iter().copied().step_by(step.max(1)).collect()
    }
}

fn bytes(samples: &[&[u8]]) -> usize {
    samples.iter().map(|sample| sample.len()).sum()
}

/// Trains a dictionary of at most `size` bytes for inputs like `samples`. A good start is 32 KiB, from
/// a thousand samples or more. The same samples give the same bytes, in any order.
///
/// ```
/// use bolz_format::{Dictionary, train};
///
/// let record = |n: u32| format!(r#"{{"sensor": "north-{}", "celsius": {}}}"#, n % 7, n % 31);
/// let trained = train(&Vec::from_iter((0..500).map(record)), 4096)?;
/// assert!(trained.packed_with < trained.packed_without / 3);
/// let dictionary = Dictionary::new(&trained.bytes)?;
/// # Ok::<(), bolz_format::Error>(())
/// ```
///
/// # Errors
/// If `size` is below 256 or above [`Dictionary::MAX_SIZE`], or the samples are too few or have nothing
/// in common. The error says which.
pub fn train(samples: &[impl AsRef<[u8]>], size: usize) -> Result<Trained, Error> {
    train_with(samples, &TrainOptions::new(size))
}

/// Trains a dictionary for inputs like `samples`, with these options.
///
/// # Errors
/// As [`train`], and if it is cancelled.
pub fn train_with(samples: &[impl AsRef<[u8]>], options: &TrainOptions) -> Result<Trained, Error> {
    let &TrainOptions { size, ref proceed } = options;
    let bounds = [SMALLEST_SIZE as u64, Dictionary::MAX_SIZE as u64];
    check_range("the size of a dictionary", size as u64, bounds)?;
    let mut pieces: Vec<_> =
        samples.iter().flat_map(|sample| sample.as_ref().chunks(LONGEST_SAMPLE)).collect();
    if pieces.len() < 2 {
        return Err(Error::BadDictionary {
            reason: "training needs two samples that are not empty, and does best with a thousand; a single file can serve as a dictionary as it is",
        });
    }
    // Sorting by hash keeps the caller's order from deciding which samples are held back or looked at.
    pieces.sort_by_cached_key(|piece| content_hash(piece));
    let (held, training) =
        pieces.split_at((pieces.len() / HELD_BACK).max(FEWEST_HELD_BACK.min(pieces.len() / 2)));
    let work = &Work {
        threads: Threads::Caller,
        has_idle_threads: false,
        observer: &|_| proceed(),
        memory_limit: u64::MAX,
    };
    let trainer = Trainer { samples: &FOR_SELECTING.of(training), size, work };

    let (trial, tried) = (FOR_TRIALS.of(held), FOR_TABLES.of(held));
    let mut best: Option<(u64, Selection, Dictionary)> = None;
    for selection in trainer.selections() {
        let content = trainer.content(selection);
        let packed =
            trainer.packed(&trial, Some(&trainer.file(&content, FOR_TRIALS, TRIAL_ROUNDS)?))?;
        if best.as_ref().is_none_or(|(least, ..)| packed < *least) {
            best = Some((packed, selection, content));
        }
    }
    let (_, selection, content) = best.expect("there is a length of segment");
    let mut file = trainer.file(&content, FOR_TABLES, FINAL_ROUNDS)?;
    drop(content);
    let packed_with = trainer.packed(&tried, Some(&file))?;
    let packed_without = trainer.packed(&tried, None)?;
    // The baseline is an empty dictionary, since a compact frame saves bytes with any dictionary.
    if packed_with >= trainer.packed(&tried, Some(&[]))? {
        return Err(Error::BadDictionary {
            reason: "the samples that were held back gain nothing from a dictionary of the others: they have too little in common, what they share needs a larger one, or they are tiny already once compressed",
        });
    }
    if pieces.len() < FEW_SAMPLES {
        let trainer = Trainer { samples: &pieces, ..trainer };
        file = trainer.file(&trainer.content(selection), FOR_TABLES, FINAL_ROUNDS)?;
    }
    Ok(Trained {
        bytes: file,
        tried_samples: tried.len(),
        tried_bytes: bytes(&tried) as u64,
        packed_without,
        packed_with,
    })
}

/// How dictionary content is selected from the samples.
#[derive(Clone, Copy)]
enum Selection {
    /// The most useful segments of this length.
    Segments(usize),
    /// The samples whole, as far as they fit.
    Whole,
}

struct Trainer<'a> {
    samples: &'a [&'a [u8]],
    size: usize,
    work: &'a Work<'a>,
}

impl Trainer<'_> {
    /// The bytes that the dictionary's tables and content may take together.
    fn space(&self) -> usize {
        self.size - WRAPPING - CODES_LENGTH
    }

    /// The selections that are worth trying on these samples.
    fn selections(&self) -> impl Iterator<Item = Selection> {
        let longest = self.samples.iter().map(|sample| sample.len()).max().unwrap_or(0);
        let segments =
            SEGMENTS.into_iter().take(1 + SEGMENTS.partition_point(|&len| len < longest));
        let are_few = bytes(self.samples) <= 2 * self.space();
        segments.map(Selection::Segments).chain(are_few.then_some(Selection::Whole))
    }

    fn content(&self, selection: Selection) -> Dictionary {
        let total = bytes(self.samples);
        Dictionary::unnamed(match selection {
            // Take at most half: tables can be trained only on what the dictionary content does not hold.
            Selection::Segments(len) => select(self.samples, self.space().min(total / 2), len),
            Selection::Whole => self.samples.concat().split_off(total.saturating_sub(self.space())),
        })
    }

    /// A dictionary's file: trained tables, and as much of `content` as fits beside them.
    fn file(&self, content: &Dictionary, ration: Ration, rounds: usize) -> Result<Vec<u8>, Error> {
        let samples = ration.of(self.samples);
        let mut all_codes = TIME_PRICES
            .into_iter()
            .map(|time| train_tables(content, &samples, rounds, time, self.work));
        let fits = |codes: &Result<Vec<u8>, _>| {
            !codes.as_ref().is_ok_and(|codes| codes.len() > self.size / CODES_SHARE)
        };
        let codes = all_codes.find(fits).transpose()?.unwrap_or_default();
        let history = content.history();
        let space = self.space() - codes.len();
        Ok(wrap(&join_body(&codes, &history[history.len().saturating_sub(space)..])))
    }

    /// The total compressed size of `samples`, each as its own stream with the dictionary in `file`.
    fn packed(&self, samples: &[&[u8]], file: Option<&[u8]>) -> Result<u64, Error> {
        let history =
            file.map(Dictionary::new).transpose()?.map(History::of_dictionary).unwrap_or_default();
        let parameters = Parameters { history, ..Parameters::default() };
        let size = |sample: &&[u8]| {
            let mut stream = Bolz::new(Phrasing::Fitted(Level::DEFAULT), &parameters);
            let block = stream.admit(sample, true)(sample, self.work)?;
            Ok((stream.header().len() + block.len() + stream.trailer()?.len()) as u64)
        };
        samples.iter().map(size).sum()
    }
}
