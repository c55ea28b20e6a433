//! Fetching and decoding the block that holds a position.

use std::io::{Read, Seek};
use std::sync::{Arc, Mutex};

use super::cache::Cache;
use super::inflated::{self, InflatedFrames};
use super::map::{IndexedGroup, Map, NotedBlock, Stretch};
use super::source::Source;
use super::walk::{Located, Walk};
use crate::bolz::index::Table;
use crate::bolz::reader::{Destination, SharedDictionary};
use crate::bolz::{Block, BlockDecoder, LONGEST_HEADER, Record, Reference, Role, SLACK, Scanner};
use crate::error::{Damage, Error};
use crate::history::{EarlierContent, ReadAt};
use crate::memory::zeroed_vec;
use crate::stream::decode::options::DecodeOptions;
use crate::threads::{lock, thread_count};

/// The most cached blocks. `CACHED_BYTES` limits the block cache and the group cache separately.
const CACHED_BLOCKS: usize = 16;
const CACHED_GROUPS: usize = 32;
const CACHED_BYTES: u64 = 64 << 20;
/// The longest head of a group: a shared dictionary, and a table of a million blocks.
const LONGEST_HEAD: u64 = 16 << 20;
/// The earlier content of a frame that is not linked.
const NOTHING: &[u8] = &[];

/// What the blocks of a group have in common.
#[derive(Debug)]
pub(super) struct Head {
    table: Option<Table>,
    shared: Option<SharedDictionary>,
}

impl Head {
    /// A head, and the most memory that it takes: the shared dictionary's payload, content and buffer.
    fn new(table: Option<Table>, shared: Option<(Block, Vec<u8>)>) -> (Self, u64) {
        let size =
            shared.as_ref().map_or(0, |(block, _)| block.memory() + block.content_len as u64);
        let shared = shared.map(|(block, payload)| SharedDictionary::new(block, payload));
        (Self { table, shared }, size)
    }
}

#[derive(Debug)]
pub(super) struct File<R> {
    source: Source<R>,
    pub(super) options: DecodeOptions,
    pub(super) map: Map,
    /// Decoded blocks, keyed by their position in the content.
    blocks: Cache<Vec<u8>>,
    /// Group heads, keyed by their offset in the file.
    heads: Cache<Head>,
    decoders: Mutex<Vec<BlockDecoder>>,
    /// Where the last walk ended, so that reading in order passes each header once.
    last_walk: Mutex<Option<(u64, NotedBlock)>>,
    /// Where the linked frame that was read last starts in the content, and its decoded blocks.
    pub(super) linked: Mutex<(u64, EarlierContent)>,
    inflated: InflatedFrames,
}

impl<R: Read + Seek> File<R> {
    pub(super) fn open(reader: R, options: &DecodeOptions) -> Result<Self, Error> {
        let source = Source::new(reader)?;
        let map = Map::new(&source, options)?;
        let bytes = CACHED_BYTES.min(options.rules.memory_limit / 4);
        let blocks = Cache::new(CACHED_BLOCKS, bytes);
        let heads = Cache::new(CACHED_GROUPS, bytes);
        let (decoders, last_walk, inflated) = Default::default();
        let (linked, options) =
            (Mutex::new((u64::MAX, options.rules.earlier_content())), options.clone());
        Ok(Self { source, options, map, blocks, heads, decoders, last_walk, linked, inflated })
    }

    /// Where the block that holds `position` starts, and its content. `position` is before the end.
    pub(super) fn block_at(&self, position: u64) -> Result<(u64, Arc<Vec<u8>>), Error> {
        match self.map.find(position) {
            (start, Stretch::Blocks(first)) => {
                let (start, NotedBlock { located, after }) =
                    self.walk_to(position, *start, first)?;
                if let Some(frame) = located.0.inflated {
                    let part = (position - start) / inflated::PART * inflated::PART;
                    let read = || self.inflated.part(&self.source, frame, part, &self.options);
                    return Ok((start + part, self.blocks.get(start + part, read)?));
                }
                let content = self.blocks.get(start, || {
                    if located.0.reach > 0 {
                        return self.decode_linked(start, &located);
                    }
                    let shared = after
                        .shared
                        .filter(|_| matches!(located.0.reference, Reference::Shared(_)));
                    let head = shared.map(|shared| self.lone_head(&shared)).transpose()?;
                    self.decode(&located.0, &self.payload(&located)?, head.as_deref(), &NOTHING)
                });
                Ok((start, content?))
            }
            (start, Stretch::Group(group)) => {
                let head = self.heads.get(group.offset, || self.head_of(group))?;
                let table = head.table.as_ref().ok_or(Damage::Index.at(group.offset))?;
                let member = (position - start) / table.block_len;
                let start = start + member * table.block_len;
                Ok((start, self.blocks.get(start, || self.member(group, &head, table, member))?))
            }
        }
    }

    /// The block that holds `position` and its start, given a `first` block at `start` that is not after it.
    pub(super) fn walk_to(
        &self,
        position: u64,
        start: u64,
        first: &NotedBlock,
    ) -> Result<(u64, NotedBlock), Error> {
        let last =
            lock(&self.last_walk).clone().filter(|(own, _)| (start..=position).contains(own));
        let (mut start, NotedBlock { mut located, after }) =
            last.unwrap_or_else(|| (start, first.clone()));
        let mut walk = Walk::new(&self.source, self.map.front, after);
        while position - start >= located.0.output_len() {
            start += located.0.output_len();
            located = walk.next()?.ok_or(Damage::Truncated.at(self.map.front))?;
        }
        Ok(lock(&self.last_walk)
            .insert((start, NotedBlock { located, after: walk.cursor }))
            .clone())
    }

    pub(super) fn payload(&self, (block, offset): &Located) -> Result<Vec<u8>, Error> {
        self.options.rules.admit(block, Destination::Blocks, 0)?;
        self.source.read(*offset..offset + block.payload_len as u64)
    }

    fn lone_head(&self, located: &Located) -> Result<Arc<Head>, Error> {
        self.heads.get(located.0.offset, || {
            Ok(Head::new(None, Some((located.0, self.payload(located)?))))
        })
    }

    fn head_of(
        &self,
        &IndexedGroup { group, preamble, offset, number, position }: &IndexedGroup,
    ) -> Result<(Head, u64), Error> {
        let damaged = || Damage::Index.at(offset);
        if group.head_len > LONGEST_HEAD {
            return Err(damaged());
        }
        let bytes = self.source.read(offset..offset + group.head_len)?;
        let mut rest = &bytes[..];
        let table = group.take_table(&mut rest, &preamble).map_err(|_| damaged())?;
        if rest.is_empty() {
            return Ok(Head::new(Some(table), None));
        }
        let after_table = offset + (bytes.len() - rest.len()) as u64;
        let scanner = Scanner::resume(preamble, after_table, number, position, None);
        let shared = whole_block(scanner, &mut rest)?
            .filter(|block| block.role == Role::Shared)
            .ok_or_else(damaged)?;
        Ok(Head::new(Some(table), Some((shared, rest.to_vec()))))
    }

    /// The content of block number `member` in `group`, and its size.
    fn member(
        &self,
        group: &IndexedGroup,
        head: &Head,
        table: &Table,
        member: u64,
    ) -> Result<(Vec<u8>, u64), Error> {
        let first = group.offset + group.group.head_len;
        let before = member * table.block_len;
        let (end, check) = table.blocks[member as usize];
        let start = table.blocks[..member as usize].last().map_or(0, |last| last.0);
        let len = table.block_len.min(group.group.content_len - before);
        let damaged = Damage::Index.at(group.offset);
        if end - start > len.saturating_add(LONGEST_HEADER as u64) {
            return Err(damaged);
        }
        let (offset, limit) = (first + start, self.options.rules.memory_limit);
        if len > limit {
            return Err(Error::BlockExceedsMemory { offset, needed: len, limit });
        }
        let bytes = self.source.read(first + start..first + end)?;
        let mut rest = &bytes[..];
        let shared = head.shared.as_ref().map(|shared| shared.block.content_len as u64);
        let (number, position) = (group.number + member, group.position + before);
        let scanner = Scanner::resume(group.preamble, offset, number, position, shared);
        let is_listed = |block: &Block| {
            (block.role, block.content_len as u64, block.content_check) == (Role::Part, len, check)
        };
        let block = whole_block(scanner, &mut rest)?.filter(is_listed).ok_or(damaged)?;
        self.decode(&block, rest, Some(head), &NOTHING)
    }

    /// The content of `block`, and its size.
    pub(super) fn decode(
        &self,
        block: &Block,
        payload: &[u8],
        head: Option<&Head>,
        earlier: &dyn ReadAt,
    ) -> Result<(Vec<u8>, u64), Error> {
        let rules = &self.options.rules;
        rules.admit(block, Destination::Blocks, 0)?;
        let history = rules.history_of(block, head.and_then(|head| head.shared.as_ref()))?;
        let decoders = || lock(&self.decoders);
        let mut decoder = decoders().pop().unwrap_or_default();
        let (start, threads) = (block.windows_len(), thread_count(self.options.threads));
        let mut content = zeroed_vec((start + block.content_len + SLACK) as u64)?;
        decoder.decode_in_place((block, payload), (&history, earlier), &mut content, threads)?;
        decoders().push(decoder);
        content.truncate(start + block.content_len);
        content.drain(..start);
        Ok((content, block.content_len as u64))
    }
}

/// Takes a header off `record`, if what is then left is just that block's payload.
fn whole_block(mut scanner: Scanner, record: &mut &[u8]) -> Result<Option<Block>, Error> {
    Ok(match scanner.next(record)? {
        Some(Record::Block(block)) if block.payload_len == record.len() => Some(block),
        _ => None,
    })
}
