//! How long a file takes to read, by the model that the encoder uses.

use std::time::Duration;

use crate::bolz::timing::{Operation, Tally, survey};
use crate::bolz::{Record, Scanner};
use crate::error::Error;

/// What the decoder has to do for some data, and the time that [`Favor`](crate::Favor) counts for it.
///
/// The times are those of one core of about 2025, reading into memory. On another machine they are
/// all off by much the same factor. They may change from release to release, as the decoder does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadingTime(Tally);

/// One kind of work in a [`ReadingTime`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecodingOperation {
    /// The operation's name. Names may change from release to release.
    pub name: &'static str,
    /// How often the operation is done.
    pub count: u64,
    /// The time for one operation.
    pub picoseconds: u64,
}

impl ReadingTime {
    /// The total time of all operations.
    pub fn total(&self) -> Duration {
        Duration::from_nanos(self.0.picoseconds() / 1000)
    }

    /// Every kind of work that the model knows, always in the same order.
    pub fn operations(&self) -> impl Iterator<Item = DecodingOperation> {
        Operation::ALL.iter().map(|&operation| DecodingOperation {
            name: operation.name(),
            count: self.0.count(operation),
            picoseconds: operation.picoseconds(),
        })
    }

    /// A deprecated name for [`operations`](Self::operations).
    #[deprecated(note = "it is now `operations`")]
    pub fn chores(&self) -> impl Iterator<Item = DecodingOperation> {
        self.operations()
    }
}

/// The modelled time to decompress `data`. `None` if it has blocks of LZ78, blocks with history,
/// fitted ones from release 0.1.0, or an inflated frame.
///
/// # Errors
/// If the data is damaged in a way that shows without its content.
pub fn reading_time(mut data: &[u8]) -> Result<Option<ReadingTime>, Error> {
    let mut scanner = Scanner::default();
    let mut tally = Tally::default();
    let mut is_covered = true;
    while let Some(record) = scanner.next(&mut data)? {
        if let Record::Block(block) = record
            && let Some(payload) = data.get(..block.payload_len)
        {
            is_covered &= survey(&block, payload, &mut tally)?;
        }
    }
    scanner.finish().map(|()| is_covered.then_some(ReadingTime(tally)))
}
