//! Finding the records in frames, and checking everything that needs no decoding.
//!
//! The scanner does no I/O. It is given bytes in pieces of any size and never takes one too many, so
//! the same code serves a slice, a reader, a writer, and a frame within other data.

use super::header::{Header, LONGEST_HEADER, Unread};
use super::preamble::{COMPACT_MAGIC, MAGIC, Opening, Preamble};
use super::{
    AFTER_SHARED, END_MARK, EndMark, FIRST_SKIPPABLE, GROUP_TABLE, LEAST_SHARING, LONGEST_SHARED,
    OLD_STREAMS, SHARED, SHORTEST_END_MARK, TOP_TABLE,
};
use crate::bolz::block::kind::Layout;
use crate::bolz::block::{Block, Reference, Role, old_len};
use crate::crc;
use crate::error::{Damage, Error, ForeignFormat, HistoryId};
use crate::history::most_history;
use crate::inflate::LONGEST_LIST;
use crate::memory::MAX_BLOCK_SIZE;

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
    /// Before this many bytes that are skipped.
    Skip(u64),
}

/// What is known of the current frame.
#[derive(Clone, Debug, Default)]
struct Frame {
    preamble: Preamble,
    is_compact: bool,
    /// The number of blocks so far. `position` is the length of their content.
    blocks: u64,
    position: u64,
    /// The length of the last shared dictionary, and the position that its blocks must reach.
    shared: Option<(u64, u64)>,
    /// The index table that is being skipped: its offset, its stated CRC, and the CRC of its bytes so far.
    table: Option<(u64, u32, crc::Hasher)>,
    damaged_index: Option<u64>,
    has_index: bool,
    /// Whether the next record must be the list of the old file's streams.
    awaits_old_streams: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Scanner {
    state: State,
    /// The bytes taken so far.
    offset: u64,
    /// The start of a header whose rest has not come yet.
    partial: Vec<u8>,
    frame: Frame,
    /// The offset where a later block stood in place of the expected one. The rest of the frame is then
    /// only searched for the expected block, to tell whether it is missing or misplaced.
    gap: Option<u64>,
    /// Where the last frame's end mark starts, if it is all zeros and nothing else shows that the frame
    /// is meant to be empty. With more zeros after it, it is taken for content that was lost.
    blank_end_mark: Option<u64>,
}

impl Scanner {
    /// A scanner at `offset`, where an index says that the block of this `number` and `position`
    /// starts. `shared` is the length of that block's shared dictionary, if it has one.
    pub(crate) fn resume(
        preamble: Preamble,
        offset: u64,
        number: u64,
        position: u64,
        shared: Option<u64>,
    ) -> Self {
        let frame = Frame {
            preamble,
            blocks: number,
            position,
            shared: shared.map(|len| (len, 0)),
            ..Frame::default()
        };
        Self { state: State::Header, offset, frame, ..Self::default() }
    }

    /// A scanner at `offset`, where a frame starts.
    pub(crate) fn at(offset: u64) -> Self {
        Self { offset, ..Self::default() }
    }

    /// The block and the payload of `data`, if that is one compact frame and no more.
    #[inline(always)]
    pub(crate) fn lone_compact_frame(data: &[u8]) -> Option<(Block, &[u8])> {
        data.starts_with(&COMPACT_MAGIC).then_some(())?;
        let (Opening::Compact(preamble, header), len) = Opening::read(data).ok()? else {
            return None;
        };
        let frame = Frame { preamble, is_compact: true, ..Frame::default() };
        let block = Self { frame, ..Self::default() }.block(header, 0).ok()?;
        (len + block.payload_len == data.len()).then(|| (block, &data[len..]))
    }

    /// The bytes taken so far.
    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    /// Whether the bytes taken so far end with a whole record.
    pub(crate) fn is_after_a_record(&self) -> bool {
        matches!(self.state, State::Header | State::Between) && self.partial.is_empty()
    }

    /// Whether the bytes taken so far end with a whole frame.
    pub(crate) fn is_after_a_frame(&self) -> bool {
        self.state == State::Between && self.partial.is_empty()
    }

    /// Takes bytes off `input` up to the end of the next record. `None` means that it took them all.
    #[inline]
    pub(crate) fn next<'a>(&mut self, input: &mut &'a [u8]) -> Result<Option<Record<'a>>, Error> {
        while !input.is_empty() {
            let record = match self.state {
                State::Start | State::Between => self.opening(input)?,
                State::Header => self.record(input)?,
                State::Payload(left) => {
                    Some(Record::Payload(self.pass(input, left, State::Payload)))
                }
                State::Skip(left) => {
                    let piece = self.pass(input, left, State::Skip);
                    self.check_table(piece);
                    None
                }
            };
            if record.is_some() {
                return Ok(record);
            }
        }
        Ok(None)
    }

    /// Skips the rest of the current payload without reading it, and returns the number of bytes skipped.
    pub(crate) fn leap(&mut self) -> u64 {
        let (State::Payload(left) | State::Skip(left)) = self.state else { return 0 };
        self.offset = self.offset.saturating_add(left);
        self.frame.table = None;
        self.state = self.after_payload();
        left
    }

    /// Fails unless the input may end here.
    pub(crate) fn finish(&self) -> Result<(), Error> {
        match self.state {
            State::Between if self.partial.is_empty() => Ok(()),
            State::Start | State::Between => {
                self.check_magic(&self.partial)?;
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

    fn after_payload(&self) -> State {
        if self.frame.is_compact { State::Between } else { State::Header }
    }

    /// Takes some of the `left` bytes of a payload.
    fn pass<'a>(&mut self, input: &mut &'a [u8], left: u64, state: fn(u64) -> State) -> &'a [u8] {
        let piece = self.take(input, left.try_into().unwrap_or(usize::MAX));
        self.state = match left - piece.len() as u64 {
            0 => self.after_payload(),
            left => state(left),
        };
        piece
    }

    fn check_table(&mut self, piece: &[u8]) {
        let Some((offset, check, mut crc)) = self.frame.table.take() else { return };
        crc.update(piece);
        if self.state != State::Header {
            self.frame.table = Some((offset, check, crc));
        } else if crc.finalize() != check {
            self.frame.damaged_index.get_or_insert(offset);
        }
    }

    /// The offset of the header that is being read.
    fn header_offset(&self) -> u64 {
        self.offset - self.partial.len() as u64
    }

    /// Parses a header from the next bytes with `read`. If they are too few, it buffers them and
    /// returns `None`.
    #[inline]
    fn gather<T>(
        &mut self,
        input: &mut &[u8],
        read: impl FnOnce(&Self, &[u8]) -> Result<Result<(T, usize), Unread>, Error>,
    ) -> Result<Option<T>, Error> {
        let offset = self.header_offset();
        let had = self.partial.len();
        let more = &input[..input.len().min(LONGEST_HEADER - had)];
        let joined = (had > 0).then(|| [&self.partial, more].concat());
        match read(self, joined.as_deref().unwrap_or(more))? {
            Ok((read, len)) => {
                self.take(input, len.saturating_sub(had));
                self.partial.clear();
                Ok(Some(read))
            }
            Err(Unread::Corrupt) => Err(self.blame(Damage::Header.at(offset))),
            Err(Unread::Short) => {
                self.take(input, more.len());
                self.partial.extend(more);
                Ok(None)
            }
        }
    }

    #[inline]
    fn opening(&mut self, input: &mut &[u8]) -> Result<Option<Record<'static>>, Error> {
        if self.state == State::Between && self.partial.is_empty() {
            // Tapes and archivers fill up their last record with zeros.
            let padding = self.take(input, input.iter().take_while(|&&byte| byte == 0).count());
            if let Some(offset) = self.blank_end_mark.take().filter(|_| !padding.is_empty()) {
                return Err(Damage::Zeroed.at(offset));
            }
        }
        let offset = self.header_offset();
        let read = |scanner: &Self, bytes: &[u8]| match bytes.len() < MAGIC.len() {
            true => Ok(Err(Unread::Short)),
            false => scanner.check_magic(bytes).map(|()| Opening::read(bytes)),
        };
        match self.gather(input, read)? {
            None => Ok(None),
            Some(Opening::Newer { place, what, number }) => {
                Err(Error::Newer { offset: offset + place, what, number })
            }
            Some(Opening::Frame(mut preamble)) => {
                preamble.inflated.iter_mut().for_each(|inflated| inflated.offset = offset);
                let awaits_old_streams = preamble.inflated.and(preamble.history_id).is_some();
                self.frame = Frame { preamble, awaits_old_streams, ..Frame::default() };
                self.state = State::Header;
                Ok(None)
            }
            Some(Opening::Compact(preamble, header)) => {
                self.frame = Frame { preamble, is_compact: true, ..Frame::default() };
                self.block(header, offset).map(|block| Some(Record::Block(block)))
            }
        }
    }

    fn check_magic(&self, bytes: &[u8]) -> Result<(), Error> {
        let starts = |magic: &[u8]| bytes.iter().zip(magic).all(|(own, magic)| own == magic);
        match self.state {
            _ if starts(&COMPACT_MAGIC) || starts(&MAGIC) => Ok(()),
            State::Start => Err(Error::NotBolz { found: ForeignFormat::of(bytes) }),
            _ => Err(Damage::TrailingGarbage.at(self.header_offset())),
        }
    }

    /// Takes a record's header, or as much of it as `input` has.
    fn record(&mut self, input: &mut &[u8]) -> Result<Option<Record<'static>>, Error> {
        let (offset, Frame { preamble, blocks, .. }) = (self.header_offset(), &self.frame);
        let (preamble, blocks) = (*preamble, *blocks);
        let read = |_: &Self, bytes: &[u8]| {
            Ok(Header::read(bytes, preamble.has_positions(), preamble.check))
        };
        let Some(header) = self.gather(input, read)? else { return Ok(None) };
        let Header { kind, number, payload_len, check, .. } = header;
        match (kind, self.gap) {
            (END_MARK, Some(gap)) => Err(Damage::MissingBlock(blocks).at(gap)),
            (END_MARK, None) if blocks == 0 && preamble.inflated.is_some() => {
                Err(Damage::MissingBlock(0).at(offset))
            }
            (END_MARK, None) => {
                if number == blocks {
                    self.check_sharing(offset)?;
                }
                self.state = State::Between;
                let Frame { damaged_index, has_index, .. } = self.frame;
                let is_blank = (blocks, number, check) == (0, 0, 0)
                    && self.offset - offset == SHORTEST_END_MARK as u64;
                self.blank_end_mark = (is_blank && !has_index).then_some(offset);
                let history_id = preamble.history_id;
                Ok(Some(Record::End(EndMark {
                    offset,
                    blocks,
                    stated_blocks: number,
                    digest: check,
                    damaged_index,
                    history_id,
                    has_index,
                })))
            }
            (..FIRST_SKIPPABLE, Some(gap)) if number == blocks => {
                Err(Damage::SwappedBlock(blocks).at(gap))
            }
            (..FIRST_SKIPPABLE, None) if number < blocks => {
                Err(Damage::RepeatedBlock(number).at(offset))
            }
            (..FIRST_SKIPPABLE, None) if number == blocks => {
                self.block(header, offset).map(|block| Some(Record::Block(block)))
            }
            _ => {
                self.gap = self.gap.or((kind < FIRST_SKIPPABLE).then_some(offset));
                if preamble.is_seekable && matches!(kind, GROUP_TABLE | TOP_TABLE) {
                    self.frame.table = Some((offset, check, crc::Hasher::new()));
                    self.frame.has_index |= kind == TOP_TABLE;
                }
                self.state = State::Skip(payload_len);
                Ok(None)
            }
        }
    }

    /// Fails unless the last shared dictionary has served enough content.
    fn check_sharing(&self, offset: u64) -> Result<(), Error> {
        match self.frame.shared {
            Some((_, due)) if self.frame.position < due => {
                Err(Damage::CostlyTables(self.frame.blocks).at(offset))
            }
            _ => Ok(()),
        }
    }

    /// Checks the header of the next expected block.
    #[inline(always)]
    fn block(&mut self, header: Header, offset: u64) -> Result<Block, Error> {
        let Header { kind, number, position, content_len, payload_len, check, windows } = header;
        let (Frame { preamble, is_compact, shared, .. }, corrupt) =
            (&self.frame, Damage::Header.at(offset));
        let role = if *is_compact { Role::WholeFrame } else { Role::Part };
        let reference = match preamble.history_id {
            None => Reference::Nothing,
            Some(HistoryId::Dictionary { .. }) => Reference::Dictionary,
            Some(HistoryId::OldFile { .. }) => {
                let len = old_len(preamble.history_id, preamble.inflated);
                Reference::OldFile(preamble.most_windows.min(len).min(MAX_BLOCK_SIZE as u64))
            }
        };
        let (layout, role, reference) = match (kind, shared) {
            _ if self.frame.awaits_old_streams != (kind == OLD_STREAMS) => return Err(corrupt),
            (OLD_STREAMS, _) => (Layout::Stored, Role::OldStreams, Reference::Nothing),
            (SHARED, _) if preamble.inflated.is_some() => return Err(corrupt),
            (SHARED, _) if payload_len == content_len => {
                (Layout::Stored, Role::Shared, Reference::Nothing)
            }
            (SHARED, _) => (Layout::Fitted, Role::Shared, Reference::Nothing),
            (AFTER_SHARED, Some((len, _))) => (Layout::Fitted, role, Reference::Shared(*len)),
            (AFTER_SHARED, None) => return Err(corrupt),
            _ => match Layout::from_byte(kind) {
                Some(layout @ (Layout::Exact | Layout::Fitted)) => (layout, role, reference),
                Some(layout @ Layout::Columns) if windows == [0, 0] => {
                    (layout, role, Reference::Nothing)
                }
                Some(layout @ (Layout::Windowed | Layout::Columns)) => {
                    let [len, back] = windows;
                    let longest = (MAX_BLOCK_SIZE as u64).saturating_sub(content_len);
                    if len > most_history(content_len).min(longest)
                        || back > preamble.reach.min(self.frame.position)
                    {
                        return Err(corrupt);
                    }
                    (layout, role, Reference::Windows { len: len as usize, back })
                }
                Some(layout @ Layout::Edits) if matches!(reference, Reference::OldFile(_)) => {
                    (layout, role, Reference::OldFile(0))
                }
                Some(Layout::Edits) => return Err(corrupt),
                Some(layout) => (layout, role, Reference::Nothing),
                None => return Err(Error::Newer { offset, what: "block kind", number: kind }),
            },
        };
        let least_payload = if layout == Layout::Stored { content_len } else { 1 };
        let longest = match role {
            Role::Shared => LONGEST_SHARED,
            Role::OldStreams => LONGEST_LIST,
            _ => MAX_BLOCK_SIZE,
        };
        if ![1, least_payload, payload_len, content_len, longest as u64].is_sorted()
            || position.is_some_and(|position| position != self.frame.position)
        {
            return Err(corrupt);
        }
        let (Preamble { history_id, reach, inflated, .. }, position) =
            (*preamble, self.frame.position);
        if role == Role::OldStreams {
            self.frame.awaits_old_streams = false;
        } else if role == Role::Shared {
            self.check_sharing(offset)?;
            self.frame.shared =
                Some((content_len, self.frame.position + content_len.max(LEAST_SHARING as u64)));
        } else {
            self.frame.blocks += 1;
            self.frame.position += content_len;
        }
        self.state = State::Payload(payload_len);
        let (content_len, payload_len) = (content_len as usize, payload_len as usize);
        Ok(Block {
            offset,
            layout,
            role,
            reference,
            history_id,
            number,
            position,
            reach,
            inflated,
            content_len,
            payload_len,
            content_check: check,
        })
    }

    /// Returns `error`, or a missing-block error if the scanner was searching for a missing block.
    fn blame(&self, error: Error) -> Error {
        self.gap.map_or(error, |gap| Damage::MissingBlock(self.frame.blocks).at(gap))
    }
}
