//! Writing all that can still be decoded of a damaged stream.

use std::io::{self, Read, Write};

use super::blocks::{Blocks, Next};
use super::options::DecodeOptions;
use crate::bolz::reader::{Destination, Rules, SharedDictionary};
use crate::bolz::resync::{Found, RecordFinder};
use crate::bolz::{Block, BlockDecoder, Digest, LONGEST_HEADER, Role, SLACK, Scanner};
use crate::error::{Damage, Error};
use crate::history::{EarlierContent, ReadAt};
use crate::memory::{MAX_BLOCK_SIZE, zeroed_vec};
use crate::stream::io::READ_AHEAD;
use crate::stream::progress::Progress;

/// What [`salvage`] could not vouch for.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Salvaged {
    /// The first damage that was met, or `None` if the stream is intact.
    pub damage: Option<Error>,
    /// In order. All other output has passed its checksum.
    pub losses: Vec<Loss>,
}

/// A range of the output of [`salvage`] that is not known to be right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// Where it starts in the output.
    pub start: u64,
    /// Its length.
    pub len: u64,
    /// What stands there.
    pub kind: LossKind,
}

/// What the output holds at a [`Loss`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LossKind {
    /// What a damaged or cut block decodes to. Some of it may be wrong.
    Unchecked,
    /// Zeros in place of lost content. At the end of the output they are not written.
    Lost,
    /// The same, where the length is that of the blocks around it, since no header tells.
    Estimated,
    /// Nothing. Content of an unknown length may be missing here.
    Unknown,
}

/// Decodes `reader` to `writer` as far as it can, and goes on after damage.
///
/// It recovers every block that does not depend on the damage, and the whole sections at the start of one
/// that is damaged or cut short. Zeros stand for lost content, so that later content keeps its place.
/// An [inflated](crate::Options::inflate) frame is lost from its first damage on. It works on the calling thread.
///
/// ```
/// # #[cfg(feature = "encoder")] {
/// use bolz_format::{DecodeOptions, LossKind, Options, compress_with, salvage};
///
/// let mut packed = compress_with(b"first, second, third", &Options::default().block_size(7))?;
/// packed[20] ^= 1;
/// let mut content = Vec::new();
/// let salvaged = salvage(&packed[..], &mut content, &DecodeOptions::new())?;
/// assert!(content.ends_with(b"second, third") && salvaged.damage.is_some());
/// assert_eq!((salvaged.losses[0].len, salvaged.losses[0].kind), (7, LossKind::Unchecked));
/// # }
/// # Ok::<(), bolz_format::Error>(())
/// ```
///
/// # Errors
/// If reading or writing fails, the input holds nothing of the `.bolz` format, it is beyond a limit, or
/// it needs a dictionary or an old file that `options` lack.
pub fn salvage(
    reader: impl Read,
    writer: impl Write,
    options: &DecodeOptions,
) -> Result<Salvaged, Error> {
    let (rules, progress) = (&options.rules, Progress::new(options.progress.clone()));
    let mut input = Input { reader, bytes: Vec::new(), start: 0, offset: 0 };
    let foreign = Scanner::default().next(&mut input.peek(LONGEST_HEADER)?).err();
    let mut salvager = Salvager {
        options,
        rules,
        output: Output { writer, len: 0, zeros: 0, report: Salvaged::default() },
        finder: RecordFinder::new(rules.history.dictionary.as_ref().map(|own| own.id())),
        decoder: BlockDecoder::default(),
        earlier: rules.earlier_content(),
        frame: None,
        is_in_step: true,
        has_found: false,
    };
    while !input.peek(LONGEST_HEADER)?.is_empty() {
        let before = input.offset;
        salvager.step(&mut input)?;
        progress.advance(input.offset - before)?;
    }
    if !salvager.has_found {
        return Err(foreign.unwrap_or(Damage::Truncated.at(input.offset)));
    }
    salvager.leave_frame(input.offset);
    Ok(salvager.output.report)
}

/// A reader whose next bytes can be looked at more than once.
struct Input<R> {
    reader: R,
    bytes: Vec<u8>,
    /// Where the next byte stands in `bytes`, and in the whole input.
    start: usize,
    offset: u64,
}

impl<R: Read> Input<R> {
    /// The next `len` bytes, or as many as there are.
    fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        if self.bytes.len() - self.start < len {
            self.bytes.drain(..std::mem::take(&mut self.start));
            let more = (len - self.bytes.len()).max(READ_AHEAD);
            self.reader.by_ref().take(more as u64).read_to_end(&mut self.bytes)?;
        }
        Ok(&self.bytes[self.start..self.bytes.len().min(self.start + len)])
    }

    fn skip(&mut self, mut len: u64) -> io::Result<()> {
        while let count @ 1.. = self.peek(len.min(READ_AHEAD as u64) as usize)?.len() {
            self.start += count;
            self.offset += count as u64;
            len -= count as u64;
        }
        Ok(())
    }
}

struct Output<W> {
    writer: W,
    len: u64,
    /// The zeros at the end of `len`, which are written once content follows them.
    zeros: u64,
    report: Salvaged,
}

impl<W: Write> Output<W> {
    fn write(&mut self, content: &[u8]) -> io::Result<()> {
        if !content.is_empty() {
            io::copy(&mut io::repeat(0).take(std::mem::take(&mut self.zeros)), &mut self.writer)?;
        }
        self.len += content.len() as u64;
        self.writer.write_all(content)
    }

    /// Notes a loss of `len` bytes at the end of the output.
    fn lose(&mut self, kind: LossKind, len: u64) {
        match self.report.losses.last_mut() {
            _ if len == 0 && kind != LossKind::Unknown => {}
            Some(last) if (last.kind, last.start + last.len) == (kind, self.len) => last.len += len,
            _ => self.report.losses.push(Loss { start: self.len, len, kind }),
        }
        if kind != LossKind::Unchecked {
            self.len += len;
            self.zeros += len;
        }
    }

    fn note(&mut self, damage: Error) {
        self.report.damage.get_or_insert(damage);
    }
}

/// What has been found of the current frame.
#[derive(Default)]
struct Frame {
    /// The number and the position of the next block, and the length of the last.
    blocks: u64,
    position: u64,
    last_len: u64,
    shared: Option<SharedDictionary>,
    digest: Digest,
}

struct Salvager<'a, W> {
    options: &'a DecodeOptions,
    rules: &'a Rules,
    output: Output<W>,
    finder: RecordFinder,
    decoder: BlockDecoder,
    earlier: EarlierContent,
    frame: Option<Frame>,
    /// Whether the input stands at the end of a record that was believed.
    is_in_step: bool,
    has_found: bool,
}

/// Earlier content, with zeros for what is lost.
struct Patchy<'a>(&'a EarlierContent);

impl ReadAt for Patchy<'_> {
    fn read_at(&self, position: u64, bytes: &mut [u8]) -> io::Result<()> {
        let missing = self.0.first_missing(position..position + bytes.len() as u64);
        let (kept, lost) =
            bytes.split_at_mut(missing.map_or(bytes.len(), |at| (at - position) as usize));
        lost.fill(0);
        self.0.read_at(position, kept)
    }
}

impl<W: Write> Salvager<'_, W> {
    /// Takes one record off `input`, or else one byte.
    fn step(&mut self, input: &mut Input<impl Read>) -> Result<(), Error> {
        let (offset, is_due) = (input.offset, self.is_in_step && self.frame.is_some());
        let bytes = input.peek(LONGEST_HEADER)?;
        let Some((found, len)) =
            self.finder.find(bytes, offset, is_due).filter(|own| self.fits(&own.0))
        else {
            // Zeros may follow a frame.
            if self.frame.is_some() || bytes[0] != 0 || !self.has_found {
                let is_cut = is_due && bytes.len() < LONGEST_HEADER / 4;
                self.output
                    .note(if is_cut { Damage::Truncated } else { Damage::Header }.at(offset));
                self.is_in_step = false;
            }
            return Ok(input.skip(1)?);
        };
        self.finder.accept(&found, bytes);
        input.skip(len as u64)?;
        if matches!(
            found,
            Found::Frame
                | Found::InflatedFrame(_)
                | Found::Block(Block { role: Role::WholeFrame, .. }, _)
        ) {
            self.leave_frame(offset);
        }
        (self.is_in_step, self.has_found) = (true, true);
        match found {
            Found::Frame => self.frame = Some(Frame::default()),
            Found::InflatedFrame(len) => self.take_inflated(len, input)?,
            Found::Skippable(len) => input.skip(len)?,
            Found::End { digest, .. } => {
                if self.frame.take().is_some_and(|frame| frame.digest.finish() != digest) {
                    self.output.note(Damage::EndMark.at(offset));
                }
            }
            Found::Block(block, has_position) => {
                let mut frame = self.frame.take().unwrap_or_default();
                self.fill_gap(&mut frame, &block, has_position);
                self.take_block(&mut frame, &block, input)?;
                self.frame = Some(frame).filter(|_| block.role != Role::WholeFrame);
            }
        }
        Ok(())
    }

    /// Takes an inflated frame with `len` bytes of content off `input`. All after its first damage is lost.
    fn take_inflated(&mut self, len: u64, input: &mut Input<impl Read>) -> Result<(), Error> {
        let (start, offset) = (self.output.len, input.offset);
        let options = self
            .options
            .clone()
            .threads(1)
            .output_limit(self.rules.output_limit.saturating_sub(start));
        // The input is taken only as far as blocks have held, since the next frame may start within one that is cut.
        let mut blocks = Blocks::of_frame(&options, offset);
        loop {
            match blocks.advance() {
                Ok(Next::Content) => {
                    self.output.write(blocks.content())?;
                    input.skip(blocks.offset() - input.offset)?;
                }
                Ok(Next::Starved) => {
                    let fed = (blocks.offset() - input.offset) as usize;
                    match &input.peek(fed + READ_AHEAD)?[fed..] {
                        [] => blocks.end_input(Ok(())),
                        bytes => _ = blocks.feed(bytes),
                    }
                }
                Ok(Next::End) => return Ok(input.skip(blocks.offset() - input.offset)?),
                Err(error @ Error::Damaged { damage, .. }) => {
                    let written = self.output.len - start;
                    if damage == Damage::Archive && written > 0 {
                        self.output.report.losses.push(Loss {
                            start,
                            len: written,
                            kind: LossKind::Unchecked,
                        });
                    }
                    self.output.note(error);
                    // Only a header that holds vouches for the length in the preamble.
                    let is_sure =
                        written > 0 || matches!(damage, Damage::Payload(_) | Damage::Checksum(_));
                    self.output.lose(LossKind::Lost, u64::from(is_sure) * (len - written));
                    self.is_in_step = false;
                    return Ok(input.skip(u64::from(input.offset == offset))?);
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Whether `found` can come next in the current frame.
    fn fits(&self, found: &Found) -> bool {
        let next = self.frame.as_ref().map_or(0, |frame| frame.blocks);
        match *found {
            Found::End { blocks, .. } => blocks == next,
            Found::Block(block, _) => block.number >= next || block.role == Role::WholeFrame,
            _ => true,
        }
    }

    /// Notes that content may be missing, if a frame is still open or the last bytes were no record.
    fn leave_frame(&mut self, offset: u64) {
        if self.frame.take().is_some() || !self.is_in_step {
            self.output.note(Damage::Truncated.at(offset));
            self.output.lose(LossKind::Unknown, 0);
        }
    }

    /// Accounts for the blocks that are missing before `block`.
    fn fill_gap(&mut self, frame: &mut Frame, block: &Block, has_position: bool) {
        let missing = block.number - frame.blocks;
        if missing > 0 {
            self.output.note(Damage::MissingBlock(frame.blocks).at(block.offset));
            let (kind, len) =
                match block.position.checked_sub(frame.position).filter(|_| has_position) {
                    Some(len) => (LossKind::Lost, len),
                    None => (
                        LossKind::Estimated,
                        missing.saturating_mul(frame.last_len.max(block.content_len as u64)),
                    ),
                };
            // No input gets more zeros than an intact one of its length could hold.
            match len / MAX_BLOCK_SIZE as u64 <= block.offset / 16 {
                true => self.output.lose(kind, len),
                false => self.output.lose(LossKind::Unknown, 0),
            }
        }
        if frame.last_len == 0 || block.position < self.earlier.end() {
            self.earlier.restart(self.rules.reach(block));
        }
        frame.blocks = block.number + u64::from(block.role != Role::Shared);
        frame.position = block.position + block.output_len();
        frame.last_len = frame.last_len.max(block.output_len());
    }

    fn take_block(
        &mut self,
        frame: &mut Frame,
        block: &Block,
        input: &mut Input<impl Read>,
    ) -> Result<(), Error> {
        let len = block.output_len();
        self.rules.admit(block, Destination::Blocks, self.output.len + len)?;
        let end = input.offset + block.payload_len as u64;
        let bytes = input.peek(block.payload_len + LONGEST_HEADER)?;
        let (payload, after) = bytes.split_at(block.payload_len.min(bytes.len()));
        let is_intact = match block.role {
            Role::Shared => {
                frame.shared = Some(SharedDictionary::new(*block, payload.to_vec()));
                false
            }
            _ => self.decode(frame, block, payload)?,
        };
        // Bytes may have been dropped from a damaged payload, and the next header then lies within it.
        self.is_in_step = is_intact || self.finder.find(after, end, true).is_some();
        Ok(input.skip(if self.is_in_step { block.payload_len as u64 } else { 0 })?)
    }

    /// Writes what there is of `block`, and tells whether that is all of it.
    fn decode(&mut self, frame: &mut Frame, block: &Block, payload: &[u8]) -> Result<bool, Error> {
        self.earlier.allow(self.rules.allowance(block.memory(), 2))?;
        let (start, len, earlier) =
            (block.windows_len(), block.content_len, &Patchy(&self.earlier));
        let history = self.rules.history_of(block, frame.shared.as_ref());
        let mut content = zeroed_vec((start + len + SLACK) as u64)?;
        let decoded = match &history {
            Err(error) => Err(error.duplicate()),
            _ if payload.len() < block.payload_len => Err(Damage::Truncated.at(block.offset)),
            Ok(history) => {
                self.decoder.decode_in_place((block, payload), (history, earlier), &mut content, 1)
            }
        };
        content.truncate(start + len);
        content.drain(..start);
        let is_intact = decoded.is_ok();
        match decoded {
            Ok(hash) => frame.digest.add(hash),
            Err(error @ Error::Damaged { damage, .. }) => {
                if !matches!((damage, &history), (Damage::Checksum(_), Ok(_))) {
                    drop(content);
                    let partial =
                        |history| self.decoder.decode_start((block, payload), (&history, earlier));
                    content = history.ok().and_then(partial).unwrap_or_default();
                }
                self.output.note(error);
                self.output.lose(LossKind::Unchecked, content.len() as u64);
            }
            Err(error) => return Err(error),
        }
        self.output.write(&content)?;
        self.output.lose(LossKind::Lost, (len - content.len()) as u64);
        if block.reach > 0 {
            self.earlier.push(block.position, &content)?;
        }
        Ok(is_intact)
    }
}
