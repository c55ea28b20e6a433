//! The exact mode's options, which compressing, `--analyze` and `--phrases` share.

use bolz_format::Favor;
use bolz_sssp::Code;
use bolz_sssp::timed::Goal;

use super::conflicts::{refuse, wrong};
use crate::args::{Args, Dictionary, Strategy};
use crate::values::{Codes, parse_codes};

impl Args {
    /// Whether `--dictionary lz78` was given. Fails if it comes with an option that only LZ77 takes.
    pub(super) fn is_lz78(&self) -> Result<bool, clap::Error> {
        let is_lz78 = self.dictionary == Some(Dictionary::Lz78);
        let foreign = [&self.lz77()[..], &self.favoring(), &self.history()].concat();
        if is_lz78 { refuse(&foreign, "--dictionary lz78").map(|()| true) } else { Ok(false) }
    }

    /// The goal for decoding time that `--time-budget` or `--favor` sets, if any.
    pub(super) fn goal(&self) -> Result<Option<Goal>, clap::Error> {
        if self.time_budget.is_some() {
            refuse(&self.favoring(), "--time-budget")?;
        }
        let rate = self.favor.map(Favor::rate).filter(|&rate| rate > 0);
        let goal = self.time_budget.map(Goal::Budget).or(rate.map(Goal::Rate));
        let is_greedy = self.parser == Some(Strategy::Greedy);
        refuse(&[("--parser greedy", is_greedy && goal.is_some())], "--favor or --time-budget")?;
        Ok(goal)
    }

    pub(super) fn codes_or(&self, default: &str) -> Result<Vec<Codes>, clap::Error> {
        match self.codes.len() {
            0 => Ok(vec![parse_codes(default).map_err(wrong)?]),
            2.. if !self.analyze => Err(wrong("--codes may repeat only with --analyze")),
            _ => Ok(self.codes.clone()),
        }
    }

    pub(super) fn window_len(&self) -> usize {
        self.window.and_then(|window| window.try_into().ok()).unwrap_or(usize::MAX)
    }
}

pub(super) fn pair(codes: &Codes) -> Result<(Code, Code), clap::Error> {
    let missing = || wrong(format!("--codes needs a length code too, as in {codes},gamma"));
    Ok((codes.first.clone(), codes.second.clone().ok_or_else(missing)?))
}
