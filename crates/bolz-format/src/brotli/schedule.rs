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
    pub(super) regrowth: usize,
    /// Whether the context modes, the map and the number of types are chosen again.
    pub(super) reconsiders: bool,
    /// Whether prefix codes with shorter descriptions are tried.
    pub(super) polishes: bool,
}

const SETTLE: Fitting = Fitting {
    turns: 1,
    distance_codes: 0,
    search: None,
    regrowth: 0,
    reconsiders: false,
    polishes: false,
};
const SEARCH: Fitting = Fitting {
    search: Some(Breadth { seeds: 24, first_turns: 2, turns: 1 }),
    distance_codes: 2,
    ..SETTLE
};
const POLISH: Fitting = Fitting { polishes: true, ..SETTLE };
const RECONSIDER: Fitting = Fitting { turns: 2, distance_codes: 3, reconsiders: true, ..POLISH };

const fn regrow(regrowth: usize) -> Step<Source, Fitting> {
    Step::Refit(Fitting { regrowth, turns: 2, ..POLISH })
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
    &[parse(Source::Latest, FIRST, Fitting { turns: 0, ..SETTLE })],
    &[Step::Refit(SETTLE)],
    &[parse(Source::Latest, WIDE, SETTLE)],
    &[Step::Refit(Fitting { turns: 0, ..POLISH })],
    &[regrow(64), parse(Source::Latest, WIDEST, POLISH)],
    &[regrow(256), Step::Refit(RECONSIDER), parse(Source::Latest, THOROUGH, POLISH)],
    &[parse(Source::Codewords, THOROUGH, POLISH)],
];

/// A level takes the steps of all lower ones first.
pub(super) fn steps(level: Level) -> Vec<Step<Source, Fitting>> {
    LEVELS[..level.get().into()].concat()
}
