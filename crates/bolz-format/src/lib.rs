//! The `.bolz` format: slow to write, small, and fast to read.
//!
//! For data in memory take [`compress`] and [`decompress`]. For streams of any length take
//! [`Encoder`] and [`Decoder`]. [`Options`] picks threads, memory, progress and the [`Method`], which
//! can also be gzip, zlib, raw DEFLATE or Snappy, for decoders that exist already.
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
//! With `default-features = false` this crate is the decoder alone, with no C code and no rayon.
#![cfg_attr(not(feature = "encoder"), allow(rustdoc::broken_intra_doc_links))]

mod bolz;
#[cfg(feature = "encoder")]
mod deflate;
mod error;
mod filters;
mod memory;
#[cfg(feature = "encoder")]
mod method;
#[cfg(feature = "encoder")]
mod search;
mod settings;
#[cfg(feature = "encoder")]
mod snappy;
mod stream;
mod varint;

pub use bolz::{BlockKind, Listing, list};
pub use error::{Damage, Error, ForeignFormat};
pub use settings::MAX_BLOCK_SIZE;
pub use stream::{DecodeOptions, Decoder, decompress};
#[cfg(feature = "encoder")]
pub use {
    bolz::{Exact, Lz78},
    bolz_sssp::{Code, GeneratorKind, Literals, ParseError, Strategy},
    method::Method,
    settings::Level,
    snappy::compress_raw_snappy,
    stream::{Encoder, Options, compress, compress_with},
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
