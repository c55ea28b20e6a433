//! What each level does. A level takes all the steps of the one below and then more, and no step
//! keeps a larger result, so a higher level cannot write a larger block.

use bolz_codes::price::BIT;
use bolz_sssp::beam::Effort;

use self::Step::{Columns, Parse, Refit, Split};
use crate::settings::Level;

#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// Parse under the last model, and fit a new one from so many selectors, or with 0 the same ones.
    Parse(Effort, usize),
    /// Fit the best parse again, from so many selectors.
    Refit(usize),
    /// Halve sections up to so many times.
    Split(u32),
    /// Try each section as a table of numbers.
    Columns,
}

const ALL: usize = usize::MAX;

const fn effort(
    arrivals: usize,
    slack_bits: u32,
    margin_bits: u32,
    every_length: u32,
    long_copy: u32,
) -> Effort {
    let mut effort = Effort::QUICK;
    (effort.arrivals, effort.slack, effort.margin) =
        (arrivals, slack_bits * BIT, margin_bits * BIT);
    (effort.every_length, effort.long_copy) = (every_length, long_copy);
    effort
}

/// The steps after the first parse, by level.
const LEVELS: [&[Step]; 9] = [
    &[],
    &[Refit(ALL)],
    &[Columns],
    &[Parse(effort(2, 0, 3, 16, 128), 0)],
    &[Split(1)],
    &[Split(3)],
    &[Parse(effort(4, 2, 6, 24, 256), ALL)],
    &[Parse(effort(4, 2, 6, 24, 256), 0), Split(2), Parse(effort(4, 2, 6, 24, 256), ALL)],
    &[Parse(effort(16, 6, 12, 64, 512), 0)],
];

pub(super) fn steps(level: Level) -> Vec<Step> {
    LEVELS[..level.get().into()].concat()
}
