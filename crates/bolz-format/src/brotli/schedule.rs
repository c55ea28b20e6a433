//! The search steps of each Brotli level.

use bolz_codes::price::BIT;
use bolz_sssp::beam::Effort;

use super::split::Breadth;
use crate::search::{Round, Step};
use crate::settings::Level;

/// Where a parse takes its prices from.
#[derive(Clone, Copy)]
pub(super) enum Source {
    /// The counts of the last parse.
    Latest,
    /// The prefix codes of the best parse.
    Codewords,
}

/// How hard to look for codes. It always starts from those of the parse before.
#[derive(Clone, Copy, Default)]
pub(super) struct Fitting {
    /// How often the blocks are chosen again under their codes.
    pub(super) turns: usize,
    /// How many other distance codes are tried.
    pub(super) distance_codes: usize,
    /// A search for new block types.
    pub(super) search: Option<Breadth>,
    /// The grain with which each type is split in two, or 0.
    pub(super) split_grain: usize,
    /// Whether the context modes, the map and the number of types are chosen again.
    pub(super) rechooses_contexts: bool,
    /// Whether prefix codes with shorter descriptions are tried.
    pub(super) smooths_codes: bool,
}

const REFINE: Fitting = Fitting {
    turns: 1,
    distance_codes: 0,
    search: None,
    split_grain: 0,
    rechooses_contexts: false,
    smooths_codes: false,
};
const SEARCH: Fitting = Fitting {
    search: Some(Breadth { seeds: 24, first_turns: 2, turns: 1 }),
    distance_codes: 2,
    ..REFINE
};
const SMOOTH: Fitting = Fitting { smooths_codes: true, ..REFINE };
const RECHOOSE: Fitting =
    Fitting { turns: 2, distance_codes: 3, rechooses_contexts: true, ..SMOOTH };

const fn split_types(split_grain: usize) -> Step<Source, Fitting> {
    Step::Refit(Fitting { split_grain, turns: 2, ..SMOOTH })
}

pub(super) const FIRST: Effort = Effort::QUICK;

/// A search with eight arrivals. One such parse gains more than several with fewer.
const WIDE: Effort = {
    let mut effort = Effort::QUICK;
    effort.arrivals = 8;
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

const fn parse(pricing: Source, effort: Effort, fitting: Fitting) -> Step<Source, Fitting> {
    Step::Parse(Round { pricing, effort, fitting })
}

/// The steps after the first parse, by level.
const LEVELS: [&[Step<Source, Fitting>]; 9] = [
    &[],
    &[Step::Refit(SEARCH)],
    &[parse(Source::Latest, FIRST, Fitting { turns: 0, ..REFINE })],
    &[Step::Refit(REFINE)],
    &[parse(Source::Latest, WIDE, REFINE)],
    &[Step::Refit(Fitting { turns: 0, ..SMOOTH })],
    &[split_types(64), parse(Source::Latest, WIDEST, SMOOTH)],
    &[split_types(256), Step::Refit(RECHOOSE), parse(Source::Latest, THOROUGH, SMOOTH)],
    &[parse(Source::Codewords, THOROUGH, SMOOTH)],
];

/// A level takes the steps of all lower ones first.
pub(super) fn steps(level: Level) -> Vec<Step<Source, Fitting>> {
    LEVELS[..level.get().into()].concat()
}
