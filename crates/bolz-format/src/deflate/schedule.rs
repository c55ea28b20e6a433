//! What each level does.

use self::Step::{Halve, Keep, Split};
use crate::settings::Level;

#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Choose the boundaries anew, from parts of this many tokens.
    Split(usize),
    /// Cut each block in two, if that pays once both parts are parsed again.
    Halve,
    /// Parse each block again.
    Parse(Source),
    /// Keep the blocks as they are, if they are the smallest yet.
    Keep,
}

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

const PARSE: Step = Step::Parse(Source::Latest);
const POLISH: Step = Step::Parse(Source::Codewords);
const SHAKE: Step = Step::Parse(Source::Shaken);

/// A level takes the steps of all lower ones first, and each ends by keeping the best, so a higher
/// level cannot write more.
#[rustfmt::skip]
const LEVELS: [&[Step]; 9] = [
    &[Split(8192), Keep],
    &[PARSE, Keep],
    &[Split(4096), Keep],
    &[PARSE, Keep],
    &[Split(1024), Keep],
    &[POLISH, Keep],
    &[PARSE, SHAKE, PARSE, PARSE, POLISH, Keep],
    &[Split(256), PARSE, PARSE, POLISH, Halve, SHAKE, PARSE, PARSE, POLISH, Keep],
    &[
        SHAKE, PARSE, PARSE, Keep, Split(384), PARSE, PARSE, POLISH, Halve, Halve, Keep,
        Split(128), SHAKE, PARSE, PARSE, SHAKE, PARSE, PARSE, POLISH, POLISH, Keep,
    ],
];

pub(super) fn steps(level: Level) -> Vec<Step> {
    LEVELS[..level.get().into()].concat()
}
