//! The plan for `--analyze` and `--phrases`.

use bolz_format::Exact;
use bolz_sssp::timed::Goal;
use bolz_sssp::{CostModel, GeneratorKind, Strategy};

use super::conflicts::{refuse, wrong};
use super::exact::pair;
use crate::args::{self, Args, SymbolBytes};
use crate::values::Codes;

pub(crate) struct Study {
    /// The parser whose phrases `--phrases` prints, or `None` for `--analyze`.
    pub(crate) phrases: Option<Strategy>,
    pub(crate) codes: Vec<Codes>,
    /// One cost model for each of `codes`, or `None` for LZ78.
    pub(crate) models: Option<Vec<CostModel>>,
    pub(crate) goal: Option<Goal>,
    pub(crate) literals: args::Literals,
    pub(crate) window: Option<u64>,
    pub(crate) generator: GeneratorKind,
    pub(crate) symbol_bytes: SymbolBytes,
    pub(crate) json: bool,
}

impl Args {
    pub(super) fn study(&self) -> Result<Study, clap::Error> {
        let mode = if self.analyze { "--analyze" } else { "--phrases" };
        refuse(&[&self.writing()[..], &self.compression()].concat(), mode)?;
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
        let models = (!self.is_lz78()?).then(|| codes.iter().map(model).collect());
        Ok(Study {
            phrases: self.phrases.then(|| self.parser.map(Into::into).unwrap_or_default()),
            models: models.transpose()?,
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
