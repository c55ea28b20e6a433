//! What each level does. A level takes all the steps of the one below and then more, and no step
//! keeps a larger result, so a higher level cannot write a larger block.

use bolz_codes::price::BIT;
use bolz_sssp::beam::Effort;

use super::menus::Menu;
use crate::search::{Round, Step};
use crate::settings::Level;

/// Two arrivals a vertex find most of what repeated distances offer, for little more than one costs.
const NARROW: Effort = {
    let mut effort = Effort::QUICK;
    effort.arrivals = 2;
    effort.margin = 3 * BIT;
    effort
};

/// About twice the time of [`NARROW`].
const WIDE: Effort = {
    let mut effort = Effort::QUICK;
    effort.arrivals = 4;
    effort.slack = 2 * BIT;
    effort.margin = 6 * BIT;
    effort.every_length = 24;
    effort.long_copy = 256;
    effort
};

/// As many arrivals as the beam has slots. It pays only once the codes have settled.
const WIDEST: Effort = {
    let mut effort = Effort::QUICK;
    effort.arrivals = 16;
    effort.slack = 6 * BIT;
    effort.margin = 12 * BIT;
    effort.every_length = 64;
    effort.long_copy = 512;
    effort
};

const fn parse(effort: Effort, fitting: Menu) -> Step<(), Menu> {
    Step::Parse(Round { pricing: (), effort, fitting })
}

const fn halve(times: u32) -> Step<(), Menu> {
    Step::Halve { times, then: &[] }
}

/// The steps after the first parse, by level.
const LEVELS: [&[Step<(), Menu>]; 9] = [
    &[],
    &[Step::Refit(Menu::All)],
    &[Step::Propose(Menu::All)],
    &[parse(NARROW, Menu::AsBefore)],
    &[halve(1)],
    &[halve(3)],
    &[parse(WIDE, Menu::All)],
    &[parse(WIDE, Menu::AsBefore), halve(2), parse(WIDE, Menu::All)],
    &[parse(WIDEST, Menu::AsBefore)],
];

pub(super) fn steps(level: Level) -> Vec<Step<(), Menu>> {
    LEVELS[..level.get().into()].concat()
}
