//! Writing DEFLATE (RFC 1951), and its gzip and zlib wrappers.
//!
//! The input is cut into *pieces* that go through the shared [`search`](mod@crate::search) side by
//! side, each with the window before it. At level 9 each block then [settles](settle) on the cheapest
//! phrases in its own codes. No more than that is claimed.

mod account;
mod block;
mod codes;
mod coding;
mod header;
mod prices;
#[cfg(feature = "standard-readers")]
pub(crate) mod read;
mod schedule;
mod settle;
mod split;
mod symbols;
mod wrapper;

use bolz_codes::bits::BitSink;

use self::block::Block;
use self::coding::DeflateCoding;
pub(crate) use self::wrapper::{Wrapper, has_gzip_magic};
use crate::error::Error;
use crate::inflate::syntax::{LONGEST, WINDOW};
use crate::prepare::{MatchFinder, PreparedBlock, Text};
use crate::search::search;
use crate::settings::{
    Account, Coder, DEFAULT_BLOCK_SIZE, FormatWriter, Ledger, Level, Memory, Parameters, Work,
};

/// The longest piece. Longer ones lose fewer bytes where they meet, and keep fewer threads busy.
const PIECE: usize = 1 << 20;
/// The most memory for each byte of a piece that is being searched.
const SEARCH_MEMORY_A_BYTE: u64 = 100;
/// The most memory for each byte of a block: two texts, and its output before and after joining.
const BLOCK_MEMORY_A_BYTE: u64 = 6;
/// A final block in the fixed Huffman code that holds only the end-of-block symbol.
const EMPTY_LAST_BLOCK: [u8; 2] = [0x03, 0x00];

#[derive(Debug)]
pub(crate) struct Deflate {
    level: Level,
    wrapper: Wrapper,
    block_len: usize,
    /// The window before the next block of input.
    history: Vec<u8>,
    has_last: bool,
    ledger: Option<Ledger>,
}

impl Deflate {
    pub(crate) fn new(level: Level, wrapper: Wrapper, parameters: &Parameters) -> Self {
        let block_len = parameters.block_len(DEFAULT_BLOCK_SIZE);
        Self {
            level,
            wrapper,
            block_len,
            history: Vec::new(),
            has_last: false,
            ledger: parameters.ledger.clone(),
        }
    }
}

impl FormatWriter for Deflate {
    fn block_len(&self) -> usize {
        self.block_len
    }

    fn memory(&self, len: u64, _: bool) -> Memory {
        let search = SEARCH_MEMORY_A_BYTE * (len.min(PIECE as u64) + WINDOW as u64);
        Memory::fixed(BLOCK_MEMORY_A_BYTE * len + search, search)
    }

    fn header(&self) -> &[u8] {
        self.wrapper.header()
    }

    fn admit(&mut self, text: &[u8], is_last: bool) -> Coder {
        let history = self.history.clone();
        let settings = (self.level, self.ledger.clone());
        self.wrapper.add(text);
        self.history.extend(&text[text.len().saturating_sub(WINDOW)..]);
        self.history.drain(..self.history.len().saturating_sub(WINDOW));
        self.has_last = is_last;
        Box::new(move |text, work| encode(text, &history, is_last, settings, work))
    }

    fn account(&self, output: &[u8]) -> Result<Account, Error> {
        let settlings = self.ledger.as_ref().map(Ledger::take).unwrap_or_default().settlings;
        Ok(Account { settlings, ..account::of(&output[self.header().len()..]) })
    }

    fn trailer(&self) -> Result<Vec<u8>, Error> {
        let end: &[u8] = if self.has_last { &[] } else { &EMPTY_LAST_BLOCK };
        Ok([end, &self.wrapper.trailer()].concat())
    }
}

/// Encodes `text` as whole bytes. Unless it is the last, it ends with an empty stored block, which
/// is how DEFLATE reaches the end of a byte.
fn encode(
    text: &[u8],
    history: &[u8],
    is_last: bool,
    (level, ledger): (Level, Option<Ledger>),
    work: &Work,
) -> Result<Vec<u8>, Error> {
    let piece_len = text.len().div_ceil(text.len().div_ceil(PIECE));
    let pieces = work.map_chunks(text, piece_len, |start, piece, work| {
        let before = if start == 0 { history } else { &text[start.saturating_sub(WINDOW)..start] };
        let finder = MatchFinder::Frontier { window: WINDOW, longest: LONGEST };
        let block = PreparedBlock::new(Text::after(before, piece)?, finder);
        let steps = schedule::steps(level, piece.len());
        block.search(&[piece.len()], 0, work, |span, _| {
            let finish = |mut own: Block| {
                if level == Level::SMALLEST && !own.is_stored() {
                    let sizes = work.aside(|work| own.settle(&block.text, work.parser()))?;
                    ledger.iter().for_each(|ledger| ledger.lock().settlings.push(sizes.clone()));
                }
                Ok(own.finish(&block.text))
            };
            search(DeflateCoding::new(&block.text), span, &steps, work)?
                .into_iter()
                .map(finish)
                .collect::<Result<Vec<_>, _>>()
        })
    })?;
    let mut blocks = pieces.into_iter().flatten().flatten().peekable();
    let mut sink = BitSink::new();
    let mut rest = text;
    while let Some(block) = blocks.next() {
        let own = rest.split_off(..block.len).unwrap_or_default();
        block.write(own, is_last && blocks.peek().is_none(), &mut sink);
    }
    if !is_last {
        block::write_stored(&[], false, &mut sink);
    }
    Ok(sink.into_bytes())
}
