//! The encoder behind the levels: it writes [`fitted`](super::fitted) blocks.
//!
//! A block is [prepared](crate::prepare): pre-scanned, filtered where that pays, and indexed once. It is
//! cut into spans ([`layout`]) that go through the shared [`search`](crate::search), side by side where
//! there are threads. This folder gives that search what it asks for:
//!
//! | question | answer |
//! | --- | --- |
//! | which steps does a level take? | [`schedule`] |
//! | where does it start? | a [`first`] parse under a [`guess`] at [`flat`] prices, or under a dictionary's [tables](dictionary_model) |
//! | what does a phrase cost? | [`prices`], and in time [`decoding_costs`] |
//! | which codes suit a parse? | [`tokens`] and [`alphabet`]; then for each of the [`field_tokens`], [`field`] tries the [`candidates`] with their [context maps](crate::context_map), and that makes a [`model`] |
//! | how large is it really? | [`write`](mod@write) |
//! | where might a section end? | [`cut`] |
//! | what else is worth a try? | [`strides`], and in a patch its [alignments](crate::search::Alignments) |
//!
//! The [`fast`] levels take a quicker way to the same codes. [`coding`] ties them together for a span, and [`block`] for a block. [`train_tables`](mod@train_tables) fits a
//! dictionary's tables in the same way, to many samples at once.

mod alphabet;
mod block;
mod candidates;
mod coding;
mod cut;
mod decoding_costs;
mod dictionary_model;
mod fast;
mod field;
mod field_tokens;
mod first;
mod flat;
mod guess;
mod layout;
mod literals;
mod model;
mod prices;
mod schedule;
mod strides;
mod tokens;
mod train_tables;
mod write;

pub(super) use self::block::{Applied, Encoder, is_short, memory};
pub(super) use self::schedule::LONGEST_SHORT;
pub(super) use self::train_tables::train_tables;
