//! The `.bolz` format: slow to write, small, and fast to read.
//!
//! | your data | to compress | to decompress |
//! | --- | --- | --- |
//! | is in memory | [`compress`] | [`decompress`] |
//! | is many pieces in memory | [`Compressor`] | [`Decompressor`] |
//! | goes to a writer | [`Encoder`] | [`write::Decoder`] |
//! | comes from a reader | [`read::Encoder`] | [`Decoder`] |
//! | is one frame among other data | | [`bufread::Decoder`] |
//! | is read in parts | [`Options::seekable`] | [`seek::Decoder`] |
//! | is large | [`Options::long`] | any of these |
//! | is a gzip, zip or PNG file | [`Options::inflate`] | any of these |
//! | is damaged | | [`salvage`] |
//! | is many small records | [`train`], and [`Options::dictionary`] | [`DecodeOptions::dictionary`] |
//! | is a new version of a file | [`Options::patch_from`] | [`DecodeOptions::patch_from`] |
//!
//! [`Options`] picks threads, memory, progress and the [`Method`], which can also be Brotli, zstd, gzip,
//! zlib, raw DEFLATE or Snappy, for decoders that exist already.
//!
//! ```
//! use std::io::{Read, Write};
//!
//! use bolz_format::{Decoder, Encoder, Options};
//!
//! let text = "packed once, read many times. ".repeat(100);
//! let packed = bolz_format::compress(text.as_bytes())?;
//! assert_eq!(bolz_format::decompress(&packed, 1 << 20)?, text.as_bytes());
//!
//! let mut encoder = Encoder::with_options(Vec::new(), &Options::default().threads(2))?;
//! encoder.write_all(text.as_bytes())?;
//! let packed = encoder.finish()?;
//!
//! let mut restored = String::new();
//! Decoder::new(&packed[..]).read_to_string(&mut restored)?;
//! assert_eq!(restored, text);
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! The feature `standard-readers` adds `Format::reader`, which decodes the standard formats and xz with
//! other crates.
//!
//! With `default-features = false` this crate is the decoder alone, with no C code and no rayon.
#![cfg_attr(not(feature = "encoder"), allow(rustdoc::broken_intra_doc_links))]

mod bolz;
#[cfg(feature = "encoder")]
mod brotli;
mod columns;
mod context_map;
mod copy;
mod cpu;
mod crc;
#[cfg(feature = "encoder")]
mod deflate;
mod error;
mod filters;
#[cfg(feature = "encoder")]
mod formats;
mod history;
mod inflate;
mod memory;
mod prefix_sums;
#[cfg(feature = "encoder")]
mod prepare;
#[cfg(feature = "encoder")]
mod prescan;
#[cfg(feature = "encoder")]
mod quick;
#[cfg(feature = "encoder")]
mod search;
#[cfg(feature = "encoder")]
mod settings;
#[cfg(feature = "encoder")]
mod snappy;
mod stream;
mod threads;
mod varint;
#[cfg(feature = "encoder")]
mod xz;
#[cfg(feature = "encoder")]
mod zstd;

pub use bolz::BlockKind;
/// The name that [`HistoryId`] had in release 0.2.0.
#[deprecated(note = "it is now `HistoryId`")]
pub use error::HistoryId as Need;
pub use error::{Damage, Error, ForeignFormat, HistoryId};
pub use history::{Dictionary, OldFile};
pub use memory::MAX_BLOCK_SIZE;
pub use stream::decode::read::Decoder;
pub use stream::decode::{
    DecodeOptions, Decompressor, Listing, Loss, LossKind, Salvaged, content_size, decompress,
    decompress_with, list, salvage,
};
#[cfg(feature = "encoder")]
pub use {
    bolz::{Exact, Lz78, TrainOptions, Trained, train, train_with},
    bolz_sssp::{Code, GeneratorKind, Literals, ParseError, Strategy, timed::TimeModel},
    brotli::Brotli,
    formats::{Format, Method},
    settings::{Favor, Level, Release, SeekTable, Setting},
    snappy::compress_raw_snappy,
    stream::decode::timing::{DecodingOperation, ReadingTime, reading_time},
    stream::encode::write::Encoder,
    stream::encode::{
        Compressor, Explanation, Options, WrittenPhrase, compress, compress_with, explain,
    },
    zstd::Zstd,
};

/// The name that [`DecodingOperation`] had in release 0.2.0.
#[cfg(feature = "encoder")]
#[deprecated(note = "it is now `DecodingOperation`")]
pub type ReadingChore = DecodingOperation;

/// Adapters that are read from, and themselves read from a [`Read`](std::io::Read).
pub mod read {
    pub use crate::stream::decode::read::Decoder;
    #[cfg(feature = "encoder")]
    pub use crate::stream::encode::read::Encoder;
}

/// Adapters that are written to, and themselves write to a [`Write`](std::io::Write).
pub mod write {
    pub use crate::stream::decode::write::Decoder;
    #[cfg(feature = "encoder")]
    pub use crate::stream::encode::write::Encoder;
}

/// An adapter for a frame that lies within other data.
pub mod bufread {
    pub use crate::stream::decode::bufread::Decoder;
}

/// An adapter that reads any part of a file without the rest.
pub mod seek {
    pub use crate::stream::decode::seek::{Decoder, reach};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
