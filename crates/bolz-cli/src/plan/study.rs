//! The plan for `--analyze` and `--phrases`.

use std::path::PathBuf;

use bolz_format::{Exact, Setting};
use bolz_sssp::timed::Goal;
use bolz_sssp::{CostModel, GeneratorKind, Strategy};

use super::Task;
use super::conflicts::{refuse, wrong};
use super::exact::pair;
use crate::args::{self, Args, SymbolBytes};
use crate::values::Codes;

/// The exact parses to report on.
pub(crate) struct Study {
    /// The parser whose phrases `--phrases` prints, or `None` for `--analyze`.
    pub(crate) phrases: Option<Strategy>,
    pub(crate) codes: Vec<Codes>,
    pub(crate) pricing: Pricing,
    pub(crate) goal: Option<Goal>,
    pub(crate) literals: args::Literals,
    pub(crate) window: Option<u64>,
    pub(crate) generator: GeneratorKind,
    pub(crate) symbol_bytes: SymbolBytes,
    pub(crate) json: bool,
}

pub(crate) enum Pricing {
    /// LZ77, with one cost model for each of the codes.
    Models(Vec<CostModel>),
    Lz78,
    /// LZ77, with the prices in this file.
    Costs(PathBuf),
}

impl Args {
    pub(super) fn report(&mut self) -> Result<Task, clap::Error> {
        let mode = if self.analyze { "--analyze" } else { "--phrases" };
        let blocks = self.given(&[
            Setting::BlockSize,
            Setting::Seekable,
            Setting::Rsyncable,
            Setting::Inflate,
        ]);
        refuse(&[&self.writing()[..], &blocks].concat(), mode)?;
        if self.level.is_none() && self.format.is_none() {
            return self.study().map(Task::Study);
        }
        let for_exact_parses =
            [("--costs", self.costs.is_some()), ("--symbol-bytes", self.symbol_bytes.is_some())];
        refuse(&[&self.exact()[..], &for_exact_parses].concat(), "a level or --format")?;
        refuse(
            &[("several formats", self.format.as_ref().is_some_and(|own| own.0.len() > 1))],
            mode,
        )?;
        let json = std::mem::take(&mut self.json);
        Ok(Task::Explain {
            conversion: Box::new(self.conversions()?.remove(0)),
            prints_phrases: self.phrases,
            json,
        })
    }

    fn study(&self) -> Result<Study, clap::Error> {
        refuse(
            &[("--parser", self.analyze && self.parser.is_some())],
            "--analyze, which runs both",
        )?;
        let codes = self.codes_or("gamma,gamma")?;
        let literals = self.literals.unwrap_or_default();
        let model = |codes: &Codes| -> Result<CostModel, clap::Error> {
            let (distance, length) = pair(codes)?;
            let model = CostModel::new(distance, length, literals.into()).map_err(wrong)?;
            Ok(model.with_window(self.window_len()).with_times(Exact::times()))
        };
        let pricing = match &self.costs {
            Some(path) => {
                let mut others = [
                    self.exact(),
                    self.favoring(),
                    vec![("--symbol-bytes", self.symbol_bytes.is_some())],
                ]
                .concat();
                others.retain(|(name, _)| !["--parser", "--window"].contains(name));
                refuse(&others, "--costs").map(|()| Pricing::Costs(path.clone()))?
            }
            None if self.is_lz78()? => Pricing::Lz78,
            None => Pricing::Models(codes.iter().map(model).collect::<Result<_, _>>()?),
        };
        Ok(Study {
            phrases: self.phrases.then(|| self.parser.map(Into::into).unwrap_or_default()),
            pricing,
            goal: self.goal()?,
            codes,
            literals,
            window: self.window,
            generator: self.generator.map(Into::into).unwrap_or_default(),
            symbol_bytes: self.symbol_bytes.unwrap_or_default(),
            json: self.json,
        })
    }
}
