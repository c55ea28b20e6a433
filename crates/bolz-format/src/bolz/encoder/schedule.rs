//! What each level does. A level takes all the steps of the one below and then more, and no step
//! keeps a larger result, so a higher level cannot write a larger block. These are the levels from 4 on.

use bolz_codes::price::BIT;
use bolz_sssp::beam::Effort;

use super::candidates::Candidates;
use crate::search::{Round, Step};
use crate::settings::Level;

/// A text up to this length finds its copies with a dictionary's own index, and starts from the
/// dictionary's tables.
pub(crate) const LONGEST_SHORT: usize = 1 << 18;
/// A text up to this length, a *record*, cannot pay for codes of its own. Under a dictionary's
/// tables it gets only the first parse.
pub(super) const LONGEST_RECORD: usize = 1 << 11;
const LONGEST_WITH_ANOTHER_PARSE: usize = 1 << 20;

/// The effort of the first parse. Its lower bound on a copy is the price of the distance alone, and
/// a length and a run seldom add less than this surcharge.
pub(super) const FIRST: Effort = {
    let mut effort = Effort::QUICK;
    effort.surcharge = 4 * BIT;
    effort
};

/// An effort that keeps two paths to each position. Those find most of what repeat offsets offer,
/// for little more than one costs.
pub(super) const NARROW: Effort = {
    let mut effort = Effort::QUICK;
    effort.arrivals = 2;
    effort.margin = 3 * BIT;
    effort.every_length = 64;
    effort.long_copy = 512;
    effort
};

/// An effort that keeps paths further behind the best, which machine code and fonts need to stay
/// below xz. The margin is for paths that have a repeat offset to come back to, so the surcharge
/// takes nearly all of it from new distances. That saves a tenth of a parse's work, for a few bytes
/// in ten thousand.
const BROAD: Effort = {
    let mut effort = NARROW;
    effort.arrivals = 8;
    effort.margin = 9 * BIT;
    effort.surcharge = 15 * BIT / 2;
    effort
};

/// An effort that skips fewer positions than [`BROAD`], in about twice the time of [`NARROW`].
pub(super) const WIDE: Effort = {
    let mut effort = BROAD;
    effort.slack = 2 * BIT;
    effort.surcharge = 0;
    effort
};

/// An effort that keeps as many paths to a position as the beam can. It pays only once the codes
/// have settled.
const WIDEST: Effort = {
    let mut effort = Effort::QUICK;
    effort.arrivals = 16;
    effort.slack = 6 * BIT;
    effort.margin = 12 * BIT;
    effort.every_length = 128;
    effort.long_copy = 1024;
    effort
};

pub(super) type Steps = [Step<(), Candidates>];

const fn round(effort: Effort, fitting: Candidates) -> Round<(), Candidates> {
    Round { pricing: (), effort, fitting }
}

const fn halve(times: u32) -> Step<(), Candidates> {
    Step::Halve { times, then: &[] }
}

/// The steps after the first parse, by level. The [fast](super::fast) levels come here only with a record.
const LEVELS: [&Steps; 9] = [
    &[],
    &[],
    &[],
    &[Step::Refit(Candidates::All)],
    &[
        Step::Propose { fitting: Candidates::All, then: &[round(NARROW, Candidates::All)] },
        halve(2),
        halve(4),
    ],
    &[Step::Parse(round(BROAD, Candidates::All)), halve(2)],
    &[Step::Parse(round(WIDE, Candidates::All))],
    &[halve(3), Step::Parse(round(WIDE, Candidates::Thorough))],
    &[Step::Parse(round(WIDEST, Candidates::Thorough))],
];

/// What every level does where no copy pays.
pub(super) const MATCHLESS: &Steps =
    &[Step::Propose { fitting: Candidates::All, then: &[] }, halve(4)];

pub(super) fn steps(level: Level) -> Vec<Step<(), Candidates>> {
    LEVELS[..level.get().into()].concat()
}

/// The steps of a block of `len` bytes that is no patch. A short one has fewer phrases to learn its prices from, and
/// takes little time, so from the default level on it gets one more parse.
pub(super) fn steps_of_a_block(level: Level, len: usize) -> Vec<Step<(), Candidates>> {
    let (usual, more) =
        LEVELS[..level.get().into()].split_at(level.min(Level::DEFAULT).get().into());
    let has_another = level >= Level::DEFAULT && len <= LONGEST_WITH_ANOTHER_PARSE;
    let another = has_another.then_some(Step::Parse(round(WIDE, Candidates::All)));
    usual.concat().into_iter().chain(another).chain(more.concat()).collect()
}

/// `steps`, with each result kept as a candidate for the output. Where time has a price a step may
/// add bytes, and taking the smallest result then ensures that no lower level does better.
pub(super) fn keeping_each(steps: &Steps) -> Vec<Step<(), Candidates>> {
    steps.iter().flat_map(|&step| [Step::Keep, step]).collect()
}

/// The steps of a short text whose first parse was priced by a dictionary's tables, which leaves
/// less to gain.
pub(super) fn steps_under_tables(level: Level, len: usize) -> Vec<Step<(), Candidates>> {
    const LEVELS: [&Steps; 9] = [
        &[],
        &[],
        &[Step::Refit(Candidates::Likeliest)],
        &[],
        &[Step::Refit(Candidates::All)],
        &[Step::Propose { fitting: Candidates::All, then: &[round(NARROW, Candidates::AsBefore)] }],
        &[Step::Parse(round(WIDE, Candidates::AsBefore))],
        &[halve(2), Step::Parse(round(WIDE, Candidates::All))],
        &[Step::Parse(round(WIDEST, Candidates::Thorough))],
    ];
    if len <= LONGEST_RECORD { Vec::new() } else { LEVELS[..level.get().into()].concat() }
}

/// The steps of a patch. Its parts differ more than those of other blocks, and its parses take
/// little time.
pub(super) fn steps_of_a_patch(level: Level) -> Vec<Step<(), Candidates>> {
    const PROPOSE: Step<(), Candidates> = Step::Propose {
        fitting: Candidates::All,
        then: &[round(WIDE, Candidates::All), round(WIDE, Candidates::All)],
    };
    const HALVE: Step<(), Candidates> =
        Step::Halve { times: 3, then: &[round(WIDE, Candidates::All)] };
    const MORE: [&Steps; 3] = [
        &[PROPOSE, HALVE],
        &[
            PROPOSE,
            Step::Parse(round(WIDE, Candidates::All)),
            HALVE,
            Step::Parse(round(WIDEST, Candidates::All)),
        ],
        &[
            Step::Parse(round(WIDEST, Candidates::Thorough)),
            Step::Parse(round(WIDEST, Candidates::Thorough)),
            Step::Parse(round(WIDEST, Candidates::Thorough)),
        ],
    ];
    let usual = level.min(Level::DEFAULT);
    [steps(usual), MORE[..(level.get() - usual.get()).into()].concat()].concat()
}
