//! The payloads of the exact mode, whose phrases are written in named integer codes such as Elias
//! gamma.

pub(super) mod codewords;
pub(super) mod exact;
pub(super) mod lz78;
