//! What a dictionary holds, whether it is a file of its own or is shared within a frame.

use bolz_codes::bits::BitSource;

use crate::bolz::fitted::dictionary_tables::DictionaryTables;
use crate::error::{Corrupt, Refusal};
use crate::history::Preface;
use crate::varint::take_varint;

/// History for blocks, and perhaps codes for them too, both ready for use.
#[derive(Default)]
pub(crate) struct Primer {
    pub(crate) preface: Preface,
    pub(crate) preset: Option<DictionaryTables>,
    /// The preset as the encoder wants it.
    #[cfg(feature = "encoder")]
    model: std::sync::OnceLock<Option<crate::bolz::encoder::DictionaryModel>>,
}

impl Primer {
    /// With no codes.
    pub(crate) fn plain(history: Vec<u8>) -> Self {
        Self { preface: Preface::new(history), ..Self::default() }
    }

    /// From a *body*: the length of the codes, those, and the history.
    pub(crate) fn read(mut body: &[u8]) -> Result<Self, Refusal> {
        let len = take_varint(&mut body, usize::MAX)?;
        let (codes, history) = body.split_at_checked(len).ok_or(Corrupt)?;
        Self::with_codes(Preface::new(history.to_vec()), codes)
    }

    /// `codes` may be empty.
    pub(crate) fn with_codes(preface: Preface, codes: &[u8]) -> Result<Self, Refusal> {
        let preset = (!codes.is_empty())
            .then(|| DictionaryTables::read(&mut BitSource::new(codes)))
            .transpose()?;
        Ok(Self {
            preface,
            preset,
            #[cfg(feature = "encoder")]
            model: std::sync::OnceLock::new(),
        })
    }

    #[cfg(feature = "encoder")]
    pub(crate) fn body(codes: &[u8], history: &[u8]) -> Vec<u8> {
        let mut body = Vec::new();
        crate::varint::push_varint(&mut body, codes.len() as u64);
        [&body, codes, history].concat()
    }

    #[cfg(feature = "encoder")]
    pub(crate) fn for_encoder(&self) -> crate::bolz::encoder::Primed<'_> {
        let model = self
            .model
            .get_or_init(|| self.preset.as_ref().map(crate::bolz::encoder::DictionaryModel::new));
        crate::bolz::encoder::Primed { preface: &self.preface, preset: model.as_ref() }
    }
}

impl std::fmt::Debug for Primer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Primer")
            .field("history", &self.preface.bytes().len())
            .finish_non_exhaustive()
    }
}
