//! Reading by position.

use std::io;
#[cfg(feature = "encoder")]
use std::ops::Range;

#[cfg(feature = "encoder")]
use crate::error::Error;

/// Bytes that are read by their position.
pub(crate) trait ReadAt {
    /// Fills `bytes` from `position` on. The caller has checked that they are there.
    fn read_at(&self, position: u64, bytes: &mut [u8]) -> io::Result<()>;

    /// Gives `take` the bytes in `range`, piece by piece.
    #[cfg(feature = "encoder")]
    fn read_pieces(
        &self,
        range: Range<u64>,
        take: &mut dyn FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        const PIECE: usize = 1 << 18;
        let mut piece = Vec::new();
        range.clone().step_by(PIECE).try_for_each(|start| {
            piece.resize((range.end - start).min(PIECE as u64) as usize, 0);
            self.read_at(start, &mut piece)?;
            take(&piece)
        })
    }

    /// The XXH3-64 of the bytes in `range`.
    #[cfg(feature = "encoder")]
    fn hash(&self, range: Range<u64>) -> Result<u64, Error> {
        use std::hash::Hasher;
        let mut hasher = twox_hash::XxHash3_64::new();
        self.read_pieces(range, &mut |piece| {
            hasher.write(piece);
            Ok(())
        })?;
        Ok(hasher.finish())
    }
}

impl ReadAt for &[u8] {
    fn read_at(&self, position: u64, bytes: &mut [u8]) -> io::Result<()> {
        io::Read::read_exact(&mut &self[position as usize..], bytes)
    }
}
