//! The state machine that every decoder reads frames with. It does no I/O and decodes no content.
//!
//! On top of the [`Scanner`] it holds every block to the caller's limits, keeps the shared dictionary,
//! passes over blocks outside a wanted range, and checks end marks. The stream, slice and seeking
//! decoders only fetch bytes and schedule the [`Job`]s.

use std::ops::Range;
use std::sync::OnceLock;

use super::{Digest, EndMark, Record, Scanner};
use crate::bolz::block::{Block, Reference, Role};
use crate::bolz::decoder::BlockDecoder;
use crate::bolz::dictionary::split_body;
use crate::error::{Damage, Error, Refusal, check_range};
use crate::history::{Dictionary, EarlierContent, History, OldFile, PART, TemporaryFiles};
use crate::memory::Bytes;

/// The history that the caller has, and the caller's limits.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub(crate) history: History,
    pub(crate) memory_limit: u64,
    pub(crate) output_limit: u64,
    pub(crate) reach_limit: u64,
    pub(crate) temporary_files: Option<TemporaryFiles>,
}

/// Where content is decoded to, which decides what counts against the memory limit.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Destination {
    /// Each block has buffers of its own, for its payload and its content.
    Blocks,
    /// One buffer of this length holds all content, and payloads stay where they are.
    Whole { len: usize, is_counted: bool },
}

impl Rules {
    /// Fails unless `block` may be decoded to the destination `to`, bringing the total output to
    /// `output` bytes.
    #[inline]
    pub(crate) fn admit(&self, block: &Block, to: Destination, output: u64) -> Result<(), Error> {
        self.history.check(block.history_id)?;
        self.check_output(output)?;
        let back = block.back();
        if back > 0 {
            check_range("the reach of a block", back, [0, self.reach_limit])?;
        }
        let (needed, capacity) = match to {
            Destination::Blocks if self.temporary_files.is_none() => {
                (block.memory() + block.old_contents_len() + back + back.min(1) * PART as u64, None)
            }
            Destination::Blocks => (block.memory(), None),
            Destination::Whole { len, is_counted } => {
                (block.working_memory() + u64::from(is_counted) * output, Some(len))
            }
        };
        let (offset, limit) = (block.offset, self.memory_limit);
        match capacity.filter(|&len| output > len as u64) {
            _ if needed > limit => Err(Error::BlockExceedsMemory { offset, needed, limit }),
            Some(limit) => Err(Error::OutputExceedsLimit { limit }),
            None => Ok(()),
        }
    }

    /// An empty store for the earlier content of linked frames.
    pub(crate) fn earlier_content(&self) -> EarlierContent {
        EarlierContent::new(0, self.temporary_files.clone())
    }

    /// How far back the content before the blocks of `block`'s frame must be kept.
    pub(crate) fn reach(&self, block: &Block) -> u64 {
        block.reach.min(self.reach_limit)
    }

    /// The memory for earlier content, where one block takes `block` bytes. If the rest can go to a temporary
    /// file, it leaves space for so many `blocks`, and takes a quarter of the limit at most.
    pub(crate) fn allowance(&self, block: u64, blocks: u64) -> u64 {
        match self.temporary_files {
            Some(_) => self.memory_limit.saturating_sub(blocks * block).min(self.memory_limit / 4),
            None => self.memory_limit.saturating_sub(block),
        }
    }

    /// The memory for the contents of the old file that `block` copies from. The rest goes to a temporary file.
    pub(crate) fn old_contents_memory(&self, block: &Block) -> u64 {
        let most = if self.temporary_files.is_some() { self.memory_limit / 8 } else { u64::MAX };
        block.old_contents_len().min(most)
    }

    /// Fails if `output` bytes are more than the caller allows.
    #[inline]
    pub(crate) fn check_output(&self, output: u64) -> Result<(), Error> {
        let limit = self.output_limit.try_into().unwrap_or(usize::MAX);
        if output > self.output_limit { Err(Error::OutputExceedsLimit { limit }) } else { Ok(()) }
    }

    /// The history that `block` is decoded with: the caller's, or the frame's last `shared` dictionary.
    pub(crate) fn history_of(
        &self,
        block: &Block,
        shared: Option<&SharedDictionary>,
    ) -> Result<History, Error> {
        match (block.reference, shared) {
            (Reference::Shared(_), Some(shared)) => shared.decoded().map(History::of_dictionary),
            (Reference::Shared(_), None) => Err(Damage::Header.at(block.offset)),
            _ => Ok(self.history.clone()),
        }
    }
}

/// The record of a shared dictionary. It is decoded when the first block needs it.
#[derive(Debug)]
pub(crate) struct SharedDictionary {
    pub(crate) block: Block,
    payload: Vec<u8>,
    decoded: OnceLock<Dictionary>,
}

impl SharedDictionary {
    pub(crate) fn new(block: Block, payload: Vec<u8>) -> Self {
        Self { block, payload, decoded: OnceLock::new() }
    }

    fn decoded(&self) -> Result<Dictionary, Error> {
        let Self { block, payload, decoded } = self;
        if let Some(dictionary) = decoded.get() {
            return Ok(dictionary.clone());
        }
        let mut body = Bytes::zeroed(block.content_len)?;
        BlockDecoder::default().decode(block, payload, &History::default(), &mut body, 1)?;
        let dictionary = split_body(&body)
            .map_err(Refusal::from)
            .and_then(|(tables, content)| Dictionary::unnamed(content.to_vec()).with_tables(tables))
            .map_err(|why| block.refused(why))?;
        Ok(decoded.get_or_init(|| dictionary).clone())
    }
}

/// A block that is wanted and within the limits.
#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub(crate) block: Block,
    pub(crate) history: History,
    /// The wanted part of the block's content, or of all that an inflated frame rebuilds.
    pub(crate) wanted: Range<u64>,
}

#[derive(Debug)]
pub(crate) enum Event<'a> {
    /// A block to decode. Its payload follows, in one piece or more.
    Block(Job),
    Payload(&'a [u8]),
    /// The record that lists an old file's streams, and that list. The caller must set [`FrameReader::inflated_old`].
    OldStreams(Block, Vec<u8>),
    /// An end mark, for [`FrameReader::finish_frame`] once the blocks before it are finished.
    End(EndMark),
}

#[derive(Debug)]
pub(crate) struct FrameReader {
    pub(crate) scanner: Scanner,
    pub(crate) rules: Rules,
    destination: Destination,
    /// The content that is wanted, if not all of it is.
    pub(crate) range: Option<Range<u64>>,
    /// The length of the content that the headers so far have stated.
    position: u64,
    /// The role of the record whose payload is coming, unless that payload is passed over.
    incoming: Option<Role>,
    shared: Option<SharedDictionary>,
    /// The record of a list of streams, and as much of the list as has come.
    old_streams: Option<(Block, Vec<u8>)>,
    /// In an inflated patch, the old file with its contents.
    pub(crate) inflated_old: Option<OldFile>,
    /// In an inflated frame, the wanted part of its content.
    wanted_of_frame: Option<Range<u64>>,
    digest: Digest,
}

impl FrameReader {
    pub(crate) fn new(rules: &Rules, destination: Destination) -> Self {
        let (scanner, range, position, incoming, shared, digest) = Default::default();
        let (old_streams, inflated_old, wanted_of_frame) = Default::default();
        Self {
            scanner,
            rules: rules.clone(),
            destination,
            range,
            position,
            incoming,
            shared,
            old_streams,
            inflated_old,
            wanted_of_frame,
            digest,
        }
    }

    /// Takes one record or one piece of a payload off `input`, and tells what the caller must do with it.
    pub(crate) fn next<'a>(&mut self, input: &mut &'a [u8]) -> Result<Option<Event<'a>>, Error> {
        Ok(match (self.scanner.next(input)?, self.incoming, &mut self.shared) {
            (Some(Record::Block(block)), ..) => self.take_header(block)?.map(Event::Block),
            (Some(Record::Payload(piece)), Some(Role::Shared), Some(shared)) => {
                shared.payload.extend(piece);
                // Without a range everything is checked, even a dictionary that no block needs.
                if self.range.is_none() && shared.payload.len() == shared.block.payload_len {
                    shared.decoded()?;
                }
                None
            }
            (Some(Record::Payload(piece)), Some(Role::OldStreams), _) => {
                self.old_streams.iter_mut().for_each(|(_, list)| list.extend(piece));
                let whole =
                    self.old_streams.take_if(|(block, list)| list.len() == block.payload_len);
                whole
                    .map(|(block, list)| {
                        block.verify(&list).map(|_| Event::OldStreams(block, list))
                    })
                    .transpose()?
            }
            (Some(Record::Payload(piece)), Some(_), _) => Some(Event::Payload(piece)),
            (Some(Record::End(mark)), ..) => {
                (self.inflated_old, self.wanted_of_frame) = (None, None);
                self.rules.history.check(mark.history_id).map(|()| Some(Event::End(mark)))?
            }
            _ => None,
        })
    }

    fn take_header(&mut self, block: Block) -> Result<Option<Job>, Error> {
        let (first, len) =
            (self.position, block.inflated.map_or(block.output_len(), |own| own.len));
        let range = self.range.clone().unwrap_or(0..u64::MAX);
        let [start, end] = [range.start, range.end].map(|at| at.saturating_sub(first).min(len));
        self.position = first.saturating_add(block.output_len());
        let (wanted, is_source) = match block.inflated {
            Some(_) => (self.wanted_of_frame.get_or_insert(start..end).clone(), false),
            // In a linked frame, any block before the range may be a source of one in it.
            None => {
                (start..end, self.rules.reach(&block) > 0 && first < range.end && !range.is_empty())
            }
        };
        self.incoming =
            (!wanted.is_empty() || is_source || block.role == Role::Shared).then_some(block.role);
        let stated =
            if block.role == Role::OldStreams { first.saturating_add(len) } else { self.position };
        let output = stated.min(range.end).saturating_sub(range.start);
        match self.incoming {
            None => return self.rules.history.check(block.history_id).map(|()| None),
            Some(_) => self.rules.admit(&block, self.destination, output)?,
        }
        match block.role {
            Role::Shared => self.shared = Some(SharedDictionary::new(block, Vec::new())),
            Role::OldStreams => self.old_streams = Some((block, Vec::new())),
            Role::Part | Role::WholeFrame => {
                let mut history = self.rules.history_of(&block, self.shared.as_ref())?;
                history.old_file = self.inflated_old.clone().or(history.old_file);
                return Ok(Some(Job { block, history, wanted }));
            }
        }
        Ok(None)
    }

    /// Whether the headers so far reach the end of the wanted range.
    pub(crate) fn is_past_the_range(&self) -> bool {
        self.range.as_ref().is_some_and(|range| range.end <= self.position)
            && self.position > 0
            && self.wanted_of_frame.as_ref().is_none_or(Range::is_empty)
    }

    /// Notes the content `hash` of the next block that has been decoded, which has this `role`.
    pub(crate) fn finish_block(&mut self, role: Role, hash: u64) {
        if role == Role::Part {
            self.digest.add(hash);
        }
    }

    /// Fails unless `mark` matches the blocks that were finished since the last end mark.
    pub(crate) fn finish_frame(&mut self, mark: EndMark) -> Result<(), Error> {
        match self.range {
            None => mark.check(Some(std::mem::take(&mut self.digest))),
            // The hashes of the blocks that were passed over are not known.
            Some(_) => mark.without_index().check(None),
        }
    }

    /// Fails unless the input may end here.
    pub(crate) fn finish_input(&self) -> Result<(), Error> {
        let (start, len) = (self.range.as_ref().map_or(0, |range| range.start), self.position);
        self.scanner.finish()?;
        if start > len { Err(Error::PastTheEnd { start, len }) } else { Ok(()) }
    }
}
