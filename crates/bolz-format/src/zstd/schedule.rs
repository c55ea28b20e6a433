//! The search steps of each zstd level.

use bolz_codes::price::BIT;
use bolz_sssp::beam::Effort;

use crate::search::{Round, Step};
use crate::settings::Level;

/// Where a parse takes its prices from.
#[derive(Clone, Copy)]
pub(super) enum Source {
    /// The counts of the section's last parse.
    Latest,
    /// The Huffman code of the best parse's literals, and the counts of its sequence codes.
    Codewords,
    /// The Huffman code and the FSE tables of the best parse.
    Tables,
}

/// A search with one arrival, which is enough to let the codes settle.
const NARROW: Effort = {
    let mut effort = Effort::QUICK;
    effort.slack = 2 * BIT;
    effort.every_length = 64;
    effort.long_copy = 256;
    effort
};

/// A search with four arrivals, which finds most of the gain from repeat offsets.
const WIDE: Effort = {
    let mut effort = Effort::QUICK;
    effort.arrivals = 4;
    effort.slack = 4 * BIT;
    effort.margin = 8 * BIT;
    effort.every_length = 128;
    effort.long_copy = 1024;
    effort
};

const WIDEST: Effort = {
    let mut effort = WIDE;
    effort.arrivals = 16;
    effort.slack = 6 * BIT;
    effort.margin = 12 * BIT;
    effort.long_copy = 2048;
    effort
};

const THOROUGH: Effort = {
    let mut effort = WIDEST;
    effort.is_thorough = true;
    effort
};

const fn parse(pricing: Source, effort: Effort) -> Step<Source, ()> {
    Step::Parse(Round { pricing, effort, fitting: () })
}

/// The step that chooses section boundaries anew. A finer grain finds better ones, in more time.
const fn divide(grain: usize) -> Step<Source, ()> {
    Step::Divide { grain }
}

/// The steps after the first parse, by level.
const LEVELS: [&[Step<Source, ()>]; 9] = [
    &[],
    &[divide(8192)],
    &[parse(Source::Latest, NARROW)],
    &[divide(4096)],
    &[parse(Source::Latest, WIDE)],
    &[divide(2048)],
    &[parse(Source::Latest, NARROW), parse(Source::Codewords, WIDEST)],
    &[divide(768), parse(Source::Codewords, WIDEST)],
    &[
        parse(Source::Latest, NARROW),
        parse(Source::Latest, WIDE),
        divide(512),
        parse(Source::Tables, THOROUGH),
    ],
];

/// A text no longer than this, with its history, has too few choices for a second parse to find another.
const TINY_TEXT: usize = 12;

/// The steps for a text of `len` bytes. A level takes those of all lower ones first. Sections are judged
/// apart and then share tables, which can undo a gain of a few bytes, so each lower level's result is
/// kept to compete.
pub(super) fn steps(level: Level, len: usize) -> Vec<Step<Source, ()>> {
    let levels = if len <= TINY_TEXT { 0 } else { level.get().into() };
    LEVELS[..levels].join(&Step::Keep)
}
