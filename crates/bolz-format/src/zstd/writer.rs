//! A zstd stream: one frame, or many and their seek table.

use std::fmt::Debug;
use std::hash::Hasher;
use std::sync::{Arc, OnceLock};

use twox_hash::XxHash64;

use super::dictionary::{SHORTEST_DICTIONARY, Start};
use super::piece::{self, Piece};
use super::settings::{Known, Zstd};
use super::tables::State;
use super::{block, frame};
use crate::error::Error;
use crate::settings::{
    Coder, DEFAULT_BLOCK_SIZE, FormatWriter, MAX_BLOCK_SIZE, Memory, SeekTable, Work,
};
use crate::threads::lock;

/// The most frames of a seekable stream that are coded together.
const LARGEST_GROUP: usize = 1 << 13;

#[derive(Debug)]
pub(crate) struct ZstdWriter<D> {
    settings: Zstd,
    is_dcz: bool,
    known: Known<D>,
    /// The length of each frame, if the stream is seekable.
    seekable: Option<usize>,
    /// What the caller says that the content's length is.
    promised: Option<u64>,
    /// The caller's table, if the caller writes it.
    seek_table: Option<SeekTable>,
    /// From the first block on.
    started: Option<Started>,
}

#[derive(Debug)]
struct Started {
    window: usize,
    header: Vec<u8>,
    /// Its history is what copies may come from next.
    start: Arc<Start>,
    /// The length that the header states.
    stated: Option<u64>,
    position: u64,
    hasher: XxHash64,
    has_last: bool,
    /// Each coder of seekable frames fills in their sizes.
    sizes: Vec<Arc<OnceLock<Vec<[u32; 2]>>>>,
}

impl<D: AsRef<[u8]>> ZstdWriter<D> {
    pub(crate) fn new(
        settings: Zstd,
        is_dcz: bool,
        known: Known<D>,
        seekable: Option<usize>,
        promised: Option<u64>,
        seek_table: Option<SeekTable>,
    ) -> Self {
        Self { settings, is_dcz, known, seekable, promised, seek_table, started: None }
    }

    fn window(&self) -> Result<usize, Error> {
        let old_len = if let Known::OldFile(old) = &self.known { old.len() } else { 0 };
        self.settings.window_after(old_len, self.is_dcz)
    }

    fn start(&self, stated: Option<u64>) -> Result<Started, Error> {
        let window = self.window()?;
        let mut start = self.known.start()?;
        let mut header = if self.is_dcz { frame::dcz_header(&start.history) } else { Vec::new() };
        if start.history.len() < SHORTEST_DICTIONARY {
            start.history.clear();
        }
        if self.seekable.is_none() {
            header.extend(frame::header(window, stated, start.id));
        }
        let (start, hasher) = (Arc::new(start), XxHash64::with_seed(0));
        Ok(Started {
            window,
            header,
            start,
            stated,
            position: 0,
            hasher,
            has_last: false,
            sizes: Vec::new(),
        })
    }
}

impl Started {
    fn piece(&mut self, mut piece: Piece, text: &[u8]) -> Coder {
        let start = Arc::clone(&self.start);
        piece.state = start.state.clone();
        self.hasher.write(text);
        self.position += text.len() as u64;
        self.has_last = piece.is_last;
        if !piece.is_last {
            let kept = if self.position < self.window as u64 { usize::MAX } else { self.window };
            let older = &start.history
                [start.history.len().saturating_sub(kept.saturating_sub(text.len()))..];
            let history = [older, &text[text.len().saturating_sub(kept)..]].concat();
            self.start = Arc::new(Start { id: start.id, state: State::default(), history });
        }
        Box::new(move |text, work| piece.encode(&start.history, text, work))
    }

    fn frames(&mut self, piece: Piece, len: usize) -> Coder {
        let start = Arc::clone(&self.start);
        let sizes = Arc::new(OnceLock::new());
        let piece = Piece { state: start.state.clone(), is_last: true, ..piece };
        self.sizes.push(Arc::clone(&sizes));
        Box::new(move |text, work| {
            let frame = |_, text: &[u8], work: &Work| {
                let header = frame::header(piece.window, Some(text.len() as u64), start.id);
                let checksum = (XxHash64::oneshot(0, text) as u32).to_le_bytes();
                Ok([&header[..], &piece.encode(&start.history, text, work)?, &checksum].concat())
            };
            let frames = work.map_chunks(text, len, frame)?;
            sizes.get_or_init(|| {
                frames
                    .iter()
                    .zip(text.chunks(len))
                    .map(|(frame, text)| [frame.len() as u32, text.len() as u32])
                    .collect()
            });
            Ok(frames.concat())
        })
    }
}

impl<D: AsRef<[u8]> + Debug + Send + Sync> FormatWriter for ZstdWriter<D> {
    fn check(&self, block_len: usize) -> Result<(), Error> {
        let conflict = |option, with| Err(Error::Conflict { option, with });
        match (&self.known, self.is_dcz, self.seekable) {
            (Known::Nothing | Known::Dictionary(_), true, _) => {
                return conflict("dcz", "no old file");
            }
            (Known::OldFile(_), _, Some(_)) => return conflict("seeking", "a patch"),
            (Known::Dictionary(bytes), ..) => drop(Start::from_dictionary(bytes.as_ref())?),
            _ => {}
        }
        match self.known.len() + (self.window()? + block_len) as u64 {
            value if value > MAX_BLOCK_SIZE as u64 => Err(Error::OutOfRange {
                option: "the size of a block, the window and the history together",
                value,
                least: 1,
                most: MAX_BLOCK_SIZE as u64,
            }),
            _ => Ok(()),
        }
    }

    /// By default a block is no shorter than the window, which is indexed again with each.
    fn block_len(&self, asked: Option<usize>) -> usize {
        let window = self.window().unwrap_or(0);
        let room = MAX_BLOCK_SIZE.saturating_sub(window).saturating_sub(self.known.len() as usize);
        let len = asked.unwrap_or(window.min(room).max(DEFAULT_BLOCK_SIZE));
        self.seekable.map_or(len, |frame| (len / frame.max(1)).clamp(1, LARGEST_GROUP) * frame)
    }

    fn memory(&self, len: u64, is_only: bool) -> Memory {
        let history =
            self.known.len() + if is_only { 0 } else { self.window().unwrap_or(0) as u64 };
        let Some(frame) = self.seekable else {
            let memory = piece::memory(len, history);
            return match self.known {
                Known::OldFile(_) => {
                    Memory { least: crate::prescan::memory(len + history, 0, 0), ..memory }
                }
                _ => memory,
            };
        };
        let each = piece::memory(len.min(frame as u64), self.known.len()).alone;
        Memory::fixed(4 * len + each, each)
    }

    fn header(&self) -> &[u8] {
        self.started.as_ref().map_or(&[], |started| &started.header)
    }

    fn admit(&mut self, text: &[u8], is_last: bool) -> Coder {
        let started = match self.started.take() {
            Some(started) => self.started.insert(started),
            None => match self.start(if is_last { Some(text.len() as u64) } else { self.promised })
            {
                Ok(started) => self.started.insert(started),
                Err(error) => return Box::new(|_, _| Err(error)),
            },
        };
        let has_dictionary = started.start.history.len() as u64 > started.position;
        let piece = Piece {
            level: self.settings.level,
            window: started.window,
            position: started.position,
            has_dictionary,
            state: State::default(),
            is_last,
        };
        match self.seekable {
            Some(len) => started.frames(piece, len),
            None => started.piece(piece, text),
        }
    }

    fn trailer(&self) -> Result<Vec<u8>, Error> {
        // With no block, the header has not been written either.
        let unstarted = self.started.is_none().then(|| self.start(Some(0))).transpose()?;
        let started =
            self.started.iter().chain(&unstarted).next().expect("one of the two is there");
        if self.seekable.is_some() {
            let table = self.seek_table.clone().unwrap_or_default();
            lock(&table.frames)
                .extend(started.sizes.iter().filter_map(|sizes| sizes.get()).flatten());
            return if self.seek_table.is_some() { Ok(Vec::new()) } else { table.to_bytes() };
        } else if let Some(stated) = started.stated.filter(|&stated| stated != started.position) {
            return Err(Error::WrongLength { stated, found: started.position });
        }
        let header = unstarted.as_ref().map_or(&[][..], |own| &own.header);
        let last = if started.has_last { Vec::new() } else { block::empty_last() };
        Ok([header, &last, &(started.hasher.finish() as u32).to_le_bytes()].concat())
    }
}
