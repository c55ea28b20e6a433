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

mod block;
mod decode;
#[cfg(feature = "encoder")]
mod deflate;
#[cfg(feature = "encoder")]
mod encode;
mod error;
mod foreign;
mod frame;
mod fuse;
mod memory;
mod pipeline;
mod progress;
#[cfg(feature = "encoder")]
mod snappy;

pub use block::BlockKind;
pub use decode::{DecodeOptions, Decoder, Listing, decompress, list};
pub use error::{Damage, Error};
pub use foreign::ForeignFormat;
pub use frame::MAX_BLOCK_SIZE;
#[cfg(feature = "encoder")]
pub use {
    bolz_sssp::{Code, GeneratorKind, Literals, ParseError, Strategy},
    encode::{Encoder, Exact, Level, Lz78, Method, Options, compress, compress_with},
    snappy::compress_raw_snappy,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
