//! A Brotli stream: its window, and its meta-blocks a piece at a time.

use std::sync::Arc;

use bolz_codes::bits::BitSink;
use bolz_sssp::beam::Reach;
use sha2::{Digest, Sha256};

use super::coding::BrotliCoding;
use super::meta_block::{self, Kind};
use super::prices::ParseInput;
use super::schedule;
use super::settings::Brotli;
use super::window::Window;
use super::words::Words;
use crate::error::{Error, check_range};
use crate::history::History;
use crate::history::windows::useful_history;
use crate::memory::MAX_BLOCK_SIZE;
use crate::prepare::PreparedBlock;
use crate::prescan;
use crate::search::{equal_parts, search};
use crate::settings::{
    Account, Coder, DEFAULT_BLOCK_SIZE, FormatWriter, Ledger, Level, Memory, Parameters, Work,
};

const DCB_MAGIC: [u8; 4] = *b"\xffDCB";
const SMALLEST_WINDOW: usize = 1 << 10;
/// A copy reaches this much less far than the window is long.
const WINDOW_GAP: usize = 16;
/// The longest span. Each has codes of its own, so shorter ones lose more bytes. Longer ones keep fewer threads busy.
const LONGEST_SPAN: usize = 1 << 22;
/// The most memory for each byte of a span that is being searched, and for the search's tables.
const SPAN_MEMORY_A_BYTE: u64 = 170;
const SEARCH_TABLES: u64 = 16 << 20;
/// A piece is indexed with up to this many times its length of the window. The rest serves only for long copies.
const INDEXED_A_BYTE: usize = 2;

pub(crate) fn has_dcb_magic(start: &[u8]) -> bool {
    start.starts_with(&DCB_MAGIC)
}

pub(super) fn dcb_header(dictionary: &[u8]) -> Vec<u8> {
    [&DCB_MAGIC[..], &Sha256::digest(dictionary)].concat()
}

#[derive(Debug)]
pub(crate) struct BrotliWriter {
    settings: Brotli,
    is_dcb: bool,
    parameters: Parameters,
    /// The settings of the next piece, from the first on.
    next: Option<Piece>,
    header: Vec<u8>,
}

/// How one piece is coded.
#[derive(Clone, Debug)]
struct Piece {
    level: Level,
    window_log: u32,
    /// The length of the content before the piece.
    position: u64,
    /// The caller's history, if the piece is the first.
    history: History,
    dictionary_len: usize,
    /// The prefix dictionary and the window's content, unless those are just the dictionary in `history`.
    earlier: Arc<Vec<u8>>,
    most_indexed: usize,
    is_last: bool,
    ledger: Option<Ledger>,
}

impl BrotliWriter {
    pub(crate) fn new(settings: Brotli, is_dcb: bool, parameters: &Parameters) -> Self {
        Self { settings, is_dcb, parameters: parameters.clone(), next: None, header: Vec::new() }
    }

    fn largest_window(&self) -> usize {
        let long =
            self.parameters.reach().map(|reach| reach.min(Brotli::MAX_WINDOW as u64) as usize);
        self.settings.window.or(long).unwrap_or(Brotli::MAX_WINDOW)
    }

    fn dictionary_len(&self) -> u64 {
        self.parameters.history.dictionary_len() + self.parameters.history.old_len()
    }

    fn most_indexed(&self) -> usize {
        self.dictionary_len() as usize
            + self.largest_window().min(INDEXED_A_BYTE * self.block_len())
    }

    /// The first piece and the bytes before it, for content of `len` bytes if that is known.
    fn start(&self, len: Option<u64>) -> Result<(Piece, Vec<u8>), Error> {
        let needed =
            len.and_then(|len| len.checked_add(WINDOW_GAP as u64)?.checked_next_power_of_two());
        let window =
            needed.unwrap_or(u64::MAX).clamp(SMALLEST_WINDOW as u64, self.largest_window() as u64);
        let history = self.parameters.history.clone();
        let piece = Piece {
            level: self.settings.level,
            window_log: window.ilog2(),
            position: 0,
            dictionary_len: self.dictionary_len() as usize,
            earlier: Arc::new(
                history.old_file.as_ref().map_or(Ok(Vec::new()), |old| old.to_vec())?,
            ),
            history,
            most_indexed: self.most_indexed(),
            is_last: false,
            ledger: self.parameters.ledger.clone(),
        };
        let header = if self.is_dcb { dcb_header(piece.earlier()) } else { Vec::new() };
        Ok((piece, header))
    }
}

fn span_memory(len: u64) -> u64 {
    SPAN_MEMORY_A_BYTE * len.min(LONGEST_SPAN as u64) + SEARCH_TABLES
}

impl Piece {
    fn earlier(&self) -> &[u8] {
        self.history.dictionary.as_ref().map_or(&self.earlier, |own| own.history())
    }

    /// The piece that follows this one, whose content is `text`.
    fn after(&self, text: &[u8]) -> Self {
        let (dictionary, older) = self.earlier().split_at(self.dictionary_len);
        let window = useful_history(text.len()).min(1 << self.window_log);
        let older = &older[older.len().saturating_sub(window.saturating_sub(text.len()))..];
        let earlier =
            Arc::new([dictionary, older, &text[text.len().saturating_sub(window)..]].concat());
        Self {
            position: self.position + text.len() as u64,
            history: History::default(),
            earlier,
            ledger: self.ledger.clone(),
            ..*self
        }
    }

    /// A sink for this piece's bits. The first piece's sink starts with WBITS, the window's size (RFC 7932, 9.1).
    fn sink(&self) -> BitSink {
        let mut sink = BitSink::new();
        match u64::from(self.window_log) {
            _ if self.position > 0 => {}
            16 => sink.put(0, 1),
            17 => sink.put(1, 7),
            log @ 18.. => sink.put((log - 17) << 1 | 1, 4),
            log => sink.put((log - 8) << 4 | 1, 7),
        }
        sink
    }

    /// The meta-blocks for `content`, as whole bytes.
    fn encode(&self, content: &[u8], work: &Work) -> Result<Vec<u8>, Error> {
        let Self { dictionary_len, most_indexed, .. } = *self;
        let max_distance = (1 << self.window_log) - WINDOW_GAP;
        let block = PreparedBlock::after_window(
            &self.history,
            self.earlier(),
            content,
            most_indexed,
            dictionary_len > 0,
        )?
        .within(Reach { from: 0, window: max_distance as u32, prefix: dictionary_len });
        let left_out = self.position - (self.earlier().len() - dictionary_len) as u64;
        let left_out = left_out.min(max_distance as u64 + 1) as usize;
        let window = Window { text: &block.text, dictionary_len, left_out, max_distance };
        let (lens, steps) =
            (Vec::from_iter(equal_parts(content.len(), LONGEST_SPAN)), schedule::steps(self.level));
        let coded =
            block.search(&lens, span_memory(content.len() as u64), work, |span, alignments| {
                let words = &Words::new(window.text, span);
                let input = ParseInput { window, words, alignments };
                search(
                    BrotliCoding { input, keeps_account: self.ledger.is_some() },
                    span,
                    &steps,
                    work,
                )
            })?;

        let (mut sink, mut rest, mut kind) = (self.sink(), content, Kind::Stored);
        for (len, (coded, account)) in lens.into_iter().zip(coded) {
            let own = rest.split_off(..len).unwrap_or_default();
            kind = match self.is_last && rest.is_empty() {
                _ if coded.bits() > 8 * len as u64 => Kind::Stored,
                true => Kind::Last,
                false => Kind::Coded,
            };
            match &self.ledger {
                Some(ledger) if kind == Kind::Stored => ledger.lock().add_stored(len),
                Some(ledger) => ledger.lock().append(account),
                None => {}
            }
            meta_block::header(len, kind, &mut sink);
            if kind == Kind::Stored { sink.put_bytes(own) } else { sink.append(&coded) }
        }
        match kind {
            Kind::Last => {}
            _ if self.is_last => meta_block::end(&mut sink),
            _ => meta_block::flush(&mut sink),
        }
        Ok(sink.into_bytes())
    }
}

impl FormatWriter for BrotliWriter {
    fn check(&self) -> Result<(), Error> {
        let History { dictionary, old_file } = &self.parameters.history;
        if self.is_dcb && old_file.is_none() {
            return Err(Error::Conflict { option: "dcb", with: "no old file" });
        } else if dictionary.as_ref().is_some_and(|own| own.is_trained()) {
            return Err(Error::Conflict {
                option: "a dictionary that bolz trained",
                with: "Brotli",
            });
        }
        let [least, most] = [SMALLEST_WINDOW, Brotli::MAX_WINDOW].map(|size| size as u64);
        check_range("the window", self.largest_window() as u64, [least, most])?;
        let option = "the size of a dictionary or an old file for Brotli";
        check_range(option, self.dictionary_len(), [0, Brotli::MAX_DICTIONARY as u64])?;
        let all = self.dictionary_len() + (self.largest_window() + self.block_len()) as u64;
        check_range(
            "the size of a block, the window and the history together",
            all,
            [1, MAX_BLOCK_SIZE as u64],
        )
    }

    fn block_len(&self) -> usize {
        self.parameters.block_size.unwrap_or(DEFAULT_BLOCK_SIZE)
    }

    fn reach(&self) -> Option<u64> {
        self.largest_window().checked_ilog2().map(|log| 1 << log)
    }

    fn memory(&self, len: u64, is_only: bool) -> Memory {
        let history =
            self.dictionary_len() + if is_only { 0 } else { self.largest_window() as u64 };
        let indexed = history.min(self.most_indexed().min(useful_history(len as usize)) as u64);
        let span = span_memory(len);
        Memory::fixed(prescan::memory(len + history, len + indexed, 0) + span, span)
    }

    fn header(&self) -> &[u8] {
        &self.header
    }

    fn admit(&mut self, text: &[u8], is_last: bool) -> Coder {
        if self.next.is_none() {
            match self.start(if is_last {
                Some(text.len() as u64)
            } else {
                self.parameters.content_size
            }) {
                Ok((first, header)) => (self.next, self.header) = (Some(first), header),
                Err(error) => return Box::new(|_, _| Err(error)),
            }
        }
        let piece = Piece { is_last, ..self.next.take().expect("the stream has started") };
        self.next = Some(if is_last { piece.clone() } else { piece.after(text) });
        Box::new(move |text, work| piece.encode(text, work))
    }

    fn account(&self, _: &[u8]) -> Result<Account, Error> {
        Ok(self.parameters.ledger.as_ref().map(Ledger::take).unwrap_or_default())
    }

    fn trailer(&self) -> Result<Vec<u8>, Error> {
        // With no piece, the header has not been written either.
        let (next, header) = match &self.next {
            Some(next) if next.is_last => return Ok(Vec::new()),
            Some(next) => (next.clone(), Vec::new()),
            None => self.start(Some(0))?,
        };
        let mut sink = next.sink();
        meta_block::end(&mut sink);
        Ok([header, sink.into_bytes()].concat())
    }
}
