//! What each level does.

use bolz_codes::price::BIT;
use bolz_sssp::beam::Effort;

use super::symbols::LONGEST;
use crate::search::{Round, Step};
use crate::settings::Level;

/// Where a parse takes its prices from.
#[derive(Clone, Copy)]
pub(super) enum Source {
    /// The counts of the block's last parse.
    Latest,
    /// The real codeword lengths of its best parse.
    Codewords,
    /// The fixed codes.
    Fixed,
    /// Its best counts with noise, to leave a local optimum.
    Shaken,
}

/// A copy is tried at every length: costs can fall, and no copy is shorter than 3, so maximal edges
/// would miss the best parse. No price depends on earlier phrases, so one arrival is enough.
pub(super) const EFFORT: Effort = {
    let mut effort = Effort::QUICK;
    effort.slack = 8 * BIT;
    effort.margin = 8 * BIT;
    effort.every_length = LONGEST;
    effort.long_copy = LONGEST + 1;
    effort
};

/// A piece shorter than this may be best in the fixed codes, and gets a parse of its own for them.
const SHORT_PIECE: usize = 1 << 12;
/// A piece no longer than this takes fewer bits in the fixed codes than others take to describe, so
/// that parse is all it needs.
const TINY_PIECE: usize = 10;

const fn round(pricing: Source) -> Round<Source, ()> {
    Round { pricing, effort: EFFORT, fitting: () }
}

/// A finer grain finds better boundaries, in more time.
const fn divide(grain: usize) -> Step<Source, ()> {
    Step::Divide { grain }
}

const PARSE: Step<Source, ()> = Step::Parse(round(Source::Latest));
const POLISH: Step<Source, ()> = Step::Parse(round(Source::Codewords));
const SHAKE: Step<Source, ()> = Step::Parse(round(Source::Shaken));
const KEEP: Step<Source, ()> = Step::Keep;
/// A parse adapts to its block's codes, so a cut that loses on these tokens may win on new ones.
const HALVE: Step<Source, ()> = Step::Halve {
    times: 1,
    then: &[round(Source::Latest), round(Source::Latest), round(Source::Codewords)],
};

#[rustfmt::skip]
const LEVELS: [&[Step<Source, ()>]; 9] = [
    &[divide(8192)],
    &[PARSE],
    &[divide(4096)],
    &[PARSE],
    &[divide(1024)],
    &[POLISH],
    &[PARSE, SHAKE, PARSE, PARSE, POLISH],
    &[divide(256), PARSE, PARSE, POLISH, HALVE, SHAKE, PARSE, PARSE, POLISH],
    &[
        SHAKE, PARSE, PARSE, KEEP, divide(384), PARSE, PARSE, POLISH, HALVE, HALVE, KEEP,
        divide(128), SHAKE, PARSE, PARSE, SHAKE, PARSE, PARSE, POLISH, POLISH,
    ],
];

/// The steps for a piece of `len` bytes. A level takes those of all lower ones first. The padding of
/// stored blocks can undo a gain of a few bits, so each lower level's result is kept to compete.
pub(super) fn steps(level: Level, len: usize) -> Vec<Step<Source, ()>> {
    if len <= TINY_PIECE {
        return vec![Step::Parse(round(Source::Fixed))];
    }
    let fixed = (len < SHORT_PIECE).then_some(Step::Parse(round(Source::Fixed)));
    fixed.into_iter().chain(LEVELS[..level.get().into()].join(&KEEP)).collect()
}
