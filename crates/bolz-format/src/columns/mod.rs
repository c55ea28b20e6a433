//! Columns: a transform for tables, JSON and logs, where the bytes that belong together stand a row apart.
//!
//! The values are taken out of the text, which leaves a *template* for each row. Each column's values are then said by
//! what came before them: the same as last time under the same key, the same as in another column, or a number that is
//! near another. That gives streams of tokens and of text, which a format codes as it would any bytes.
//!
//! The reader, [`join`], knows only templates and the models in a [`description`]. What CSV, JSON and logs look like is
//! known only to [`split`], and how to choose a model only to [`model`]. docs/format.md is the reference.

mod binning;
mod description;
mod join;
mod lists;
#[cfg(feature = "encoder")]
mod model;
#[cfg(feature = "encoder")]
mod pack;
mod picture;
#[cfg(feature = "encoder")]
mod split;

pub(crate) use self::description::{Description, LONGEST_TABLE, SHORTEST_TABLE};
#[cfg(feature = "encoder")]
pub(crate) use self::{
    model::{Effort, Packed, Stream, StreamKind},
    split::{Stretch, find},
};
