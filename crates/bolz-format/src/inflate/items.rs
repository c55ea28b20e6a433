//! The items of an expanded form. Each is a kind byte, some varints, and perhaps bytes that those give the count of.

use super::model::{Model, PARAMETERS};
use super::unpacker::Packing;
use crate::error::Corrupt;
use crate::varint::{LONGEST_VARINT, take_long, take_varint};

/// The most content that waits for a batch in one stream, and the most corrections of a batch.
pub(super) const MOST_WAITING: usize = 1 << 25;
/// The longest item, without the bytes that follow it.
pub(super) const LONGEST_ITEM: usize = 1 + PARAMETERS * LONGEST_VARINT;

#[derive(Clone, Copy, Debug)]
pub(super) enum FormItem {
    /// Ends the form. The hash of the rebuilt file follows.
    End,
    /// So many bytes follow, for the innermost open stream or else for the file.
    Bytes(u64),
    /// Opens a stream within the innermost one.
    Open,
    /// Sets the model for the batches that follow.
    Model(Model),
    Batch(Batch),
}

/// Packs the next `len` bytes of an open stream's content, for the stream around it or else for the file.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Batch {
    pub(super) packing: Packing,
    /// Whether it closes the stream.
    pub(super) is_last: bool,
    /// How many open streams lie around its own.
    pub(super) depth: usize,
    pub(super) len: usize,
    /// The bytes of corrections that follow.
    pub(super) corrections: usize,
}

impl FormItem {
    /// Takes an item off the front of `bytes`. It fails too if they end within the item.
    pub(super) fn take(bytes: &mut &[u8]) -> Result<Self, Corrupt> {
        let kind = *bytes.split_off_first().ok_or(Corrupt)?;
        let mut number = || take_varint(bytes, MOST_WAITING);
        Ok(match kind {
            0 => Self::End,
            1 => Self::Bytes(take_long(bytes)?),
            2 => Self::Open,
            3 => {
                let mut numbers = [0; PARAMETERS];
                numbers.iter_mut().try_for_each(|own| number().map(|number| *own = number))?;
                Self::Model(Model::read(numbers)?)
            }
            4..=7 => {
                let (packing, is_last) =
                    (if kind < 6 { Packing::Deflate } else { Packing::Idat }, kind % 2 == 1);
                let (depth, len) = (number()?, number()?);
                let corrections = if packing == Packing::Deflate { number()? } else { 0 };
                Self::Batch(Batch { packing, is_last, depth, len, corrections })
            }
            _ => return Err(Corrupt),
        })
    }

    /// The count of bytes that follow the item.
    pub(super) fn tail_len(&self) -> u64 {
        match *self {
            Self::End => 8,
            Self::Bytes(len) => len,
            Self::Batch(batch) => batch.corrections as u64,
            Self::Open | Self::Model(_) => 0,
        }
    }

    #[cfg(feature = "encoder")]
    pub(super) fn to_bytes(self) -> Vec<u8> {
        let (kind, numbers) = match self {
            Self::End => (0, Vec::new()),
            Self::Bytes(len) => (1, vec![len]),
            Self::Open => (2, Vec::new()),
            Self::Model(model) => (3, model.numbers().map(|own| own as u64).to_vec()),
            Self::Batch(Batch { packing, is_last, depth, len, corrections }) => {
                let numbers = [depth, len]
                    .into_iter()
                    .chain((packing == Packing::Deflate).then_some(corrections));
                (4 + 2 * packing as u8 + u8::from(is_last), numbers.map(|own| own as u64).collect())
            }
        };
        let mut bytes = vec![kind];
        numbers.into_iter().for_each(|number| crate::varint::push_varint(&mut bytes, number));
        bytes
    }
}
