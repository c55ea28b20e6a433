//! Codes for the integers 1, 2, 3, …, and the classes of integers that cost the same.
//!
//! [`Code`] holds every named code. To price phrases with a code of your own, implement
//! [`CodeLength`]; to write and read it too, implement [`IntegerCode`]. Codes that are fitted to the
//! data are in [`ans`] and [`huffman`].
//!
//! ```
//! use bolz_codes::bitstream_io::{BigEndian, BitReader, BitWrite, BitWriter};
//! use bolz_codes::{Code, CodeLength, CostClasses, IntegerCode};
//!
//! let code: Code = "expgolomb:3".parse()?;
//! assert_eq!(code.bits(100), 10);
//!
//! let mut writer = BitWriter::endian(Vec::new(), BigEndian);
//! code.write(&mut writer, 100)?;
//! writer.byte_align()?;
//! let bytes = writer.into_writer();
//! assert_eq!(code.read(&mut BitReader::endian(&bytes[..], BigEndian))?, 100);
//!
//! // Up to 100 there are four costs: 1..=8, 9..=24, 25..=56 and 57..=100.
//! let classes = CostClasses::of(&code, 100)?;
//! assert_eq!(classes.iter().map(|class| class.last).collect::<Vec<_>>(), [8, 24, 56, 100]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]

pub mod ans;
pub mod bits;
mod classes;
mod code;
mod error;
pub mod huffman;
pub mod price;
mod traits;

pub use bitstream_io;
pub use classes::{CostClass, CostClasses};
pub use code::{Code, Codeword, Decoded};
pub use error::CodeError;
pub use traits::{CodeLength, IntegerCode};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
