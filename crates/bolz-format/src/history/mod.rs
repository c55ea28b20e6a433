//! Text that the reader has already, and that copies may come from: a dictionary, or an old file.
//!
//! Such *history* is laid before a block's text, so that to parsers and decoders it is just earlier
//! text. What is here finds the history worth laying there, in any format.
//!
//! | history | is | the writer needs |
//! | --- | --- | --- |
//! | a [`Preface`] | the same for many short texts | a [`tree`] of it, and to [`select`] it from samples |
//! | an [`OldFile`] | of any size, and read in parts | its [`sketch`], to pick each block's [`windows`] |

mod old_file;
mod preface;
#[cfg(feature = "standard-readers")]
pub(crate) mod reader;
#[cfg(feature = "encoder")]
pub(crate) mod select;
#[cfg(feature = "encoder")]
mod sketch;
#[cfg(feature = "encoder")]
mod tree;
#[cfg(feature = "encoder")]
pub(crate) mod windows;

pub use self::old_file::OldFile;
pub(crate) use self::old_file::Windows;
pub(crate) use self::preface::Preface;
