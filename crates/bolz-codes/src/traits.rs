//! The traits that a code implements to be priced, and to be written and read.

use std::io;
use std::sync::Arc;

use bitstream_io::{BitRead, BitWrite};

/// The codeword lengths of a code for the integers from 1 up. A parser needs nothing more.
///
/// The lengths must never fall as the integer grows (the paper's *increasing cost property*).
/// [`CostClasses::of`](crate::CostClasses::of) checks that, and names the place where they do.
pub trait CodeLength: Send + Sync {
    /// The length of the codeword for `x`, where `1 <= x <= self.largest()`.
    fn bits(&self, x: u64) -> u64;

    /// The largest integer that has a codeword.
    fn largest(&self) -> u64 {
        u64::MAX
    }

    /// What reports and errors call this code.
    fn name(&self) -> String {
        let path = std::any::type_name::<Self>();
        let path = path.split('<').next().unwrap_or(path);
        path.rsplit("::").next().unwrap_or(path).to_owned()
    }

    /// The last integer of `x..=limit` before the cost changes.
    ///
    /// The provided method tries every integer, so no fall in cost escapes it. A code that is known
    /// never to fall may answer faster.
    fn class_end(&self, x: u64, limit: u64) -> u64 {
        let bits = self.bits(x);
        (x..limit).find(|&y| self.bits(y + 1) != bits).unwrap_or(limit)
    }
}

macro_rules! forward_code_length {
    ($($pointer:ty),*) => {$(
        impl<T: CodeLength + ?Sized> CodeLength for $pointer {
            fn bits(&self, x: u64) -> u64 {
                T::bits(self, x)
            }

            fn largest(&self) -> u64 {
                T::largest(self)
            }

            fn name(&self) -> String {
                T::name(self)
            }

            fn class_end(&self, x: u64, limit: u64) -> u64 {
                T::class_end(self, x, limit)
            }
        }
    )*};
}

forward_code_length!(&T, Box<T>, Arc<T>);

/// A prefix code that can be written to a bit stream and read back.
pub trait IntegerCode: CodeLength {
    /// Writes the codeword for `x`, which takes [`bits(x)`](CodeLength::bits) bits.
    ///
    /// # Errors
    /// If the writer fails, or [`io::ErrorKind::InvalidInput`] if `x` has no codeword.
    fn write<W: BitWrite>(&self, writer: &mut W, x: u64) -> io::Result<()>;

    /// Reads one codeword.
    ///
    /// # Errors
    /// If the reader fails, or [`io::ErrorKind::InvalidData`] if the bits are no codeword.
    fn read<R: BitRead>(&self, reader: &mut R) -> io::Result<u64>;
}
