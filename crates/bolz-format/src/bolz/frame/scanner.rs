//! Finding the records in frames, and checking everything that needs no decoding.
//!
//! The scanner does no I/O. It is given bytes in pieces of any size and never takes one too many, so
//! the same code serves a slice, a reader, a writer, and a frame within other data.

use super::header::{Header, LONGEST_HEADER, Unread};
use super::{END_MARK, EndMark, FIRST_SKIPPABLE, HEADER, MAGIC, VERSION};
use crate::bolz::block::Block;
use crate::bolz::kind::Layout;
use crate::error::{Damage, Error, ForeignFormat};
use crate::settings::MAX_BLOCK_SIZE;

#[derive(Debug)]
pub(crate) enum Record<'a> {
    /// A block's header. Its payload follows, in one piece or more.
    Block(Block),
    Payload(&'a [u8]),
    End(EndMark),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    /// Before the first frame.
    #[default]
    Start,
    /// After a whole frame, where the input may end.
    Between,
    /// Within a frame, before a record.
    Header,
    /// Before this many bytes of a block's payload.
    Payload(u64),
    /// Before this many bytes that nobody wants.
    Skip(u64),
}

#[derive(Debug, Default)]
pub(crate) struct Scanner {
    state: State,
    /// The bytes taken so far.
    offset: u64,
    /// The start of a header whose rest has not come yet.
    partial: Vec<u8>,
    /// The blocks so far of the current frame.
    blocks: u64,
    /// Where a later block stood in place of the next. The frame is then only searched for that
    /// one, to tell whether it is missing or misplaced.
    gap: Option<u64>,
}

impl Scanner {
    /// The bytes taken so far.
    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    /// Takes bytes off `input` up to the end of the next record. `None` means that it took them all.
    pub(crate) fn next<'a>(&mut self, input: &mut &'a [u8]) -> Result<Option<Record<'a>>, Error> {
        while !input.is_empty() {
            match self.state {
                State::Start | State::Between => self.frame_header(input)?,
                State::Header => match self.record(input)? {
                    None => {}
                    record => return Ok(record),
                },
                State::Payload(left) => {
                    return Ok(Some(Record::Payload(self.pass(input, left, State::Payload))));
                }
                State::Skip(left) => drop(self.pass(input, left, State::Skip)),
            }
        }
        Ok(None)
    }

    /// Fails unless the input may end here.
    pub(crate) fn finish(&self) -> Result<(), Error> {
        match self.state {
            State::Between if self.partial.is_empty() => Ok(()),
            State::Start | State::Between => {
                self.check_magic()?;
                Err(Damage::Truncated.at(self.offset))
            }
            _ => Err(self.blame(Damage::Truncated.at(self.offset))),
        }
    }

    fn take<'a>(&mut self, input: &mut &'a [u8], most: usize) -> &'a [u8] {
        let (taken, rest) = input.split_at(most.min(input.len()));
        self.offset += taken.len() as u64;
        *input = rest;
        taken
    }

    /// Takes some of the `left` bytes of a payload.
    fn pass<'a>(&mut self, input: &mut &'a [u8], left: u64, state: fn(u64) -> State) -> &'a [u8] {
        let piece = self.take(input, left.try_into().unwrap_or(usize::MAX));
        self.state = match left - piece.len() as u64 {
            0 => State::Header,
            left => state(left),
        };
        piece
    }

    /// Where the header in hand starts.
    fn header_offset(&self) -> u64 {
        self.offset - self.partial.len() as u64
    }

    fn frame_header(&mut self, input: &mut &[u8]) -> Result<(), Error> {
        if self.state == State::Between && self.partial.is_empty() {
            // Tapes and archivers fill up their last record with zeros.
            self.take(input, input.iter().take_while(|&&byte| byte == 0).count());
        }
        let more = self.take(input, HEADER.len() - self.partial.len());
        self.partial.extend(more);
        if self.partial.len() >= MAGIC.len() {
            self.check_magic()?;
        }
        let offset = self.header_offset();
        let newer = |place, what, number| Error::Newer { offset: offset + place, what, number };
        match *self.partial.get(MAGIC.len()..).unwrap_or_default() {
            [VERSION, 0] => {}
            [0, _] => return Err(Damage::Header.at(offset)),
            [VERSION, flags] => return Err(newer(5, "frame flag set", flags)),
            [version, _] => return Err(newer(4, "format version", version)),
            _ => return Ok(()),
        }
        self.partial.clear();
        self.blocks = 0;
        self.state = State::Header;
        Ok(())
    }

    fn check_magic(&self) -> Result<(), Error> {
        match self.state {
            _ if self.partial.iter().zip(&MAGIC).all(|(own, magic)| own == magic) => Ok(()),
            State::Start => Err(Error::NotBolz { found: ForeignFormat::of(&self.partial) }),
            _ => Err(Damage::TrailingGarbage.at(self.header_offset())),
        }
    }

    /// Takes a record's header, or as much of it as `input` has.
    fn record(&mut self, input: &mut &[u8]) -> Result<Option<Record<'static>>, Error> {
        let (offset, had) = (self.header_offset(), self.partial.len());
        self.partial.extend(&input[..input.len().min(LONGEST_HEADER - had)]);
        let (header, len) = match Header::read(&self.partial) {
            Ok(read) => read,
            Err(Unread::Corrupt) => return Err(self.blame(Damage::Header.at(offset))),
            Err(Unread::Short) => {
                self.take(input, self.partial.len() - had);
                return Ok(None);
            }
        };
        self.take(input, len - had);
        self.partial.clear();
        self.admit(header, offset)
    }

    fn admit(&mut self, header: Header, offset: u64) -> Result<Option<Record<'static>>, Error> {
        let Header { kind, number, content_len, payload_len, check } = header;
        let blocks = self.blocks;
        match (kind, self.gap) {
            (END_MARK, Some(gap)) => Err(Damage::MissingBlock(blocks).at(gap)),
            (END_MARK, None) => {
                self.state = State::Between;
                Ok(Some(Record::End(EndMark {
                    offset,
                    blocks,
                    stated_blocks: number,
                    digest: check,
                })))
            }
            (..FIRST_SKIPPABLE, Some(gap)) if number == blocks => {
                Err(Damage::SwappedBlock(blocks).at(gap))
            }
            (..FIRST_SKIPPABLE, None) if number < blocks => {
                Err(Damage::RepeatedBlock(number).at(offset))
            }
            (..FIRST_SKIPPABLE, None) if number == blocks => {
                let newer = Error::Newer { offset, what: "block kind", number: kind };
                let layout = Layout::from_byte(kind).ok_or(newer)?;
                let least_payload = if layout == Layout::Stored { content_len } else { 1 };
                if ![1, least_payload, payload_len, content_len, MAX_BLOCK_SIZE as u64].is_sorted()
                {
                    return Err(Damage::Header.at(offset));
                }
                self.blocks += 1;
                self.state = State::Payload(payload_len);
                let (content_len, payload_len) = (content_len as usize, payload_len as usize);
                let content_check = check;
                let block =
                    Block { offset, layout, number, content_len, payload_len, content_check };
                Ok(Some(Record::Block(block)))
            }
            _ => {
                self.gap = self.gap.or((kind < FIRST_SKIPPABLE).then_some(offset));
                self.state = State::Skip(payload_len);
                Ok(None)
            }
        }
    }

    /// `error`, unless it was met in the search for a missing block.
    fn blame(&self, error: Error) -> Error {
        self.gap.map_or(error, |gap| Damage::MissingBlock(self.blocks).at(gap))
    }
}
