//! The search steps of each DEFLATE level.

use bolz_codes::price::BIT;
use bolz_sssp::beam::Effort;

use crate::inflate::syntax::LONGEST;
use crate::search::{Round, Step};
use crate::settings::Level;

/// Where a parse takes its prices from.
#[derive(Clone, Copy)]
pub(super) enum Source {
    /// The counts of the block's last parse.
    Latest,
    /// The real codeword lengths of the block's best parse.
    Codewords,
    /// The fixed codes.
    Fixed,
    /// The counts of the block's best parse with noise added, to leave a local optimum.
    Perturbed,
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
/// The longest piece that is parsed for the fixed codes alone: it takes fewer bits in them than a
/// dynamic header would.
const TINY_PIECE: usize = 10;

const fn round(pricing: Source) -> Round<Source, ()> {
    Round { pricing, effort: EFFORT, fitting: () }
}

/// The step that chooses block boundaries anew. A finer grain finds better ones, in more time.
const fn divide(grain: usize) -> Step<Source, ()> {
    Step::Divide { grain }
}

const PARSE: Step<Source, ()> = Step::Parse(round(Source::Latest));
const POLISH: Step<Source, ()> = Step::Parse(round(Source::Codewords));
const PERTURB: Step<Source, ()> = Step::Parse(round(Source::Perturbed));
const KEEP: Step<Source, ()> = Step::Keep;
/// Halves each block and parses the halves again: a parse adapts to its block's codes, so a cut
/// that loses on the old tokens may win on new ones.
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
    &[PARSE, PERTURB, PARSE, PARSE, POLISH],
    &[divide(256), PARSE, PARSE, POLISH, HALVE, PERTURB, PARSE, PARSE, POLISH],
    &[
        PERTURB, PARSE, PARSE, KEEP, divide(384), PARSE, PARSE, POLISH, HALVE, HALVE, KEEP,
        divide(128), PERTURB, PARSE, PARSE, PERTURB, PARSE, PARSE, POLISH, POLISH,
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
