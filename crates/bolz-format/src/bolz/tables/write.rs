//! Writing the payload of a block of kind 9.

use std::ops::Range;

use crate::varint::push_varint;

fn push_sized(bytes: &mut Vec<u8>, part: &[u8]) {
    push_varint(bytes, part.len() as u64);
    bytes.extend_from_slice(part);
}

/// A table with this `head`, whose `streams` are each a length and a payload.
pub(in crate::bolz) fn table<'a>(
    head: &[u8],
    streams: impl Iterator<Item = (usize, &'a [u8])>,
) -> Vec<u8> {
    let mut bytes = Vec::new();
    push_sized(&mut bytes, head);
    for (len, payload) in streams {
        push_varint(&mut bytes, len as u64);
        push_sized(&mut bytes, payload);
    }
    bytes
}

/// The payload of a block with these `tables`, each after its ranges, and the payload of its `rest`.
pub(in crate::bolz) fn payload(tables: &[(&[Range<usize>], Vec<u8>)], rest: &[u8]) -> Vec<u8> {
    let (mut bytes, mut end) = (Vec::new(), 0);
    push_varint(&mut bytes, tables.len() as u64);
    for (ranges, _) in tables {
        push_varint(&mut bytes, ranges.len() as u64);
        for range in *ranges {
            push_varint(&mut bytes, (range.start - std::mem::replace(&mut end, range.end)) as u64);
            push_varint(&mut bytes, range.len() as u64);
        }
    }
    push_sized(&mut bytes, rest);
    tables.iter().for_each(|(_, table)| bytes.extend_from_slice(table));
    bytes
}
