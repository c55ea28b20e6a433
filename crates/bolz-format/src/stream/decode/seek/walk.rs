//! Stepping from header to header, where no index leads to a block.

use std::io::{Read, Seek};

use super::source::{GLANCE, Source};
use crate::bolz::{Block, LONGEST_HEADER, Record, Role, Scanner};
use crate::error::{Damage, Error};

/// A block whose header has been read, and where its payload starts.
pub(super) type Located = (Block, u64);

/// A place between two records, from which a walk can go on.
#[derive(Clone, Debug, Default)]
pub(super) struct Cursor {
    scanner: Scanner,
    /// The last shared dictionary before the cursor.
    pub(super) shared: Option<Located>,
}

/// A walk through the frames that are the first `end` bytes of a file.
pub(super) struct Walk<'a, R> {
    source: &'a Source<R>,
    end: u64,
    pub(super) cursor: Cursor,
    /// The bytes that were read last, and where they start.
    glance: (u64, Vec<u8>),
}

impl<'a, R: Read + Seek> Walk<'a, R> {
    pub(super) fn new(source: &'a Source<R>, end: u64, cursor: Cursor) -> Self {
        Self { source, end, cursor, glance: (0, Vec::new()) }
    }

    /// The next block with content, or `None` after the last. Of an inflated frame, that is only its first.
    pub(super) fn next(&mut self) -> Result<Option<Located>, Error> {
        let Cursor { scanner, shared } = &mut self.cursor;
        while scanner.offset() < self.end {
            let offset = scanner.offset();
            if offset - self.glance.0 >= self.glance.1.len() as u64 {
                self.glance = (offset, self.source.read(offset..self.end.min(offset + GLANCE))?);
            }
            // A header at a time, so that the scanner never comes to a payload.
            let rest = &self.glance.1[(offset - self.glance.0) as usize..];
            let record = scanner.next(&mut &rest[..rest.len().min(LONGEST_HEADER)])?;
            let payload = scanner.offset();
            scanner.leap();
            match record {
                Some(Record::Block(block)) if block.role == Role::Shared => {
                    *shared = Some((block, payload))
                }
                Some(Record::Block(block)) if block.output_len() > 0 => {
                    return Ok(Some((block, payload)));
                }
                // Damage to an index does no harm here, and the scanner sees only short ones whole.
                Some(Record::End(mark)) => mark.without_index().check(None)?,
                Some(Record::Block(_) | Record::Payload(_)) | None => {}
            }
        }
        match scanner.offset() > self.end {
            true => Err(Damage::Truncated.at(self.end)),
            false => scanner.finish().map(|()| None),
        }
    }
}
