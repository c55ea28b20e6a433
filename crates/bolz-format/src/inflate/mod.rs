//! Seeing inside gzip, zip, zlib and PNG: a transform that replaces DEFLATE streams with their contents.
//!
//! The *expanded form* of a file is a list of [`items`]: plain bytes, contents, and the [`corrections`] that it takes to
//! deflate those contents again bit for bit. Corrections say where a stream differs from what a [`model`] of its
//! compressor predicts, so any stream comes back, and one from a known compressor costs next to nothing.
//!
//! | step | writing | reading |
//! | --- | --- | --- |
//! | find the streams | [`scan`], with the [`unpacker`] | |
//! | pick those that have changed | [`plan`] | |
//! | append the old file's contents to it | [`plan`] | [`old`] |
//! | between the file and its expanded form | [`expand`], with a [`choice`] of model | [`rebuild`] |
//!
//! A valid stream is *odd* if no corrections can tell it, and then stays as it is. That is one with padding that is not zero,
//! with the longest copy spelled in extra bits, with a wrong CRC in a chunk, or with a block or a batch beyond its limits.
//!
//! docs/format-archives.md is the reference. Nothing here knows how the expanded form is compressed.

#[cfg(feature = "encoder")]
mod choice;
mod corrections;
#[cfg(feature = "encoder")]
mod expand;
mod inflater;
mod items;
mod model;
mod old;
#[cfg(feature = "encoder")]
mod plan;
mod png;
mod range_coder;
mod read_buffer;
mod rebuild;
#[cfg(feature = "encoder")]
mod scan;
pub(crate) mod syntax;
mod unpacker;

#[cfg(feature = "encoder")]
pub(crate) use self::{
    expand::expand,
    inflater::{Inflater, Text},
    plan::{Allowance, Plan},
    scan::{Streams, has_stream, starts_with_stream},
};
pub(crate) use self::{
    old::with_contents,
    rebuild::{Failure, Rebuilder},
};

/// The most streams that lie one within the other.
const DEEPEST: usize = 6;
/// The most bytes of content, at all depths together, for each byte of a file.
pub(crate) const MOST_EXPANSION: u64 = 256;
/// The most bytes in the list of an old file's streams.
pub(crate) const LONGEST_LIST: usize = 1 << 23;

/// Tells that work goes on, and fails if it is cancelled.
pub(crate) type Heartbeat<'a> = &'a dyn Fn() -> Result<(), crate::error::Error>;
