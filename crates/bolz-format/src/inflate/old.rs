//! The list of an old file's streams. Their contents follow the file's own bytes, for a patch to copy from.

use super::Heartbeat;
use super::unpacker::{Fault, Packing, Unpacker};
use crate::error::Error;
use crate::history::{Extended, OldFile, Store};
use crate::varint::take_long;

/// Some bytes of `old`, and then the contents of the streams in `list`, which go to the empty `store`. The two parts have
/// these `lens`. It returns `None` if the list does not fit them.
pub(crate) fn with_contents(
    old: &OldFile,
    mut list: &[u8],
    lens: [u64; 2],
    store: Store,
    heartbeat: Heartbeat,
) -> Result<Option<OldFile>, Error> {
    let Some(start) = take_long(&mut list).ok().filter(|start| start + lens[0] <= old.len()) else {
        return Ok(None);
    };
    let (mut extended, mut unpacker) =
        (Extended::new(old.clone(), start..start + lens[0], store), Unpacker::default());
    while !list.is_empty() {
        let Ok(number) = take_long(&mut list) else { return Ok(None) };
        let packing = if number % 2 == 0 { Packing::Deflate } else { Packing::Idat };
        let start = (unpacker.position() + number / 2).min(extended.len());
        // A run of chunks does not tell where it ends.
        let len = if packing == Packing::Idat {
            take_long(&mut list)
        } else {
            Ok(extended.len() - start)
        };
        let Some(len) = len.ok().filter(|&len| len <= extended.len() - start) else {
            return Ok(None);
        };
        unpacker.open(packing, start..start + len);
        while !unpacker.has_ended {
            match unpacker.advance(&extended) {
                Ok(()) if extended.len() + unpacker.content().len() as u64 <= lens[0] + lens[1] => {
                    extended.push(unpacker.content())?
                }
                Err(Fault::Io(error)) => return Err(error.into()),
                _ => return Ok(None),
            }
            heartbeat()?;
        }
    }
    Ok((extended.len() == lens[0] + lens[1]).then(|| OldFile::extended(extended)))
}

/// The list of `streams`, which are in order, in an old file whose bytes from `start` on are used.
#[cfg(feature = "encoder")]
pub(super) fn list<'a>(
    start: u64,
    streams: impl Iterator<Item = (Packing, &'a std::ops::Range<u64>)>,
) -> Vec<u8> {
    let (mut list, mut end) = (Vec::new(), 0);
    crate::varint::push_varint(&mut list, start);
    for (packing, range) in streams {
        crate::varint::push_varint(&mut list, 2 * (range.start - end) + packing as u64);
        if packing == Packing::Idat {
            crate::varint::push_varint(&mut list, range.end - range.start);
        }
        end = range.end;
    }
    list
}
