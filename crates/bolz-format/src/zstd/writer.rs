//! A zstd stream: one frame, or many and their seek table.

use std::hash::Hasher;
use std::sync::{Arc, OnceLock};

use twox_hash::XxHash64;

use super::dictionary::{FrameStart, SHORTEST_DICTIONARY};
use super::piece::{LONGEST_SPAN, Piece};
use super::settings::Zstd;
use super::symbols::LONGEST_BLOCK;
use super::tables::State;
use super::{block, frame};
use crate::error::{Error, check_range};
use crate::history::{Density, History, Links};
use crate::memory::MAX_BLOCK_SIZE;
use crate::prepare::Text;
use crate::prescan;
use crate::settings::{
    Account, Coder, DEFAULT_BLOCK_SIZE, FormatWriter, Ledger, Memory, Parameters, Work,
};
use crate::threads::lock;

/// The window is indexed again with each piece, so a piece is at least one part in this many of it.
const LEAST_SHARE_OF_THE_WINDOW: usize = 3;
/// A piece of an rsyncable stream copies from this share of a block before it. A change there rewrites both.
const RSYNCABLE_OVERLAP: usize = 32;

#[derive(Debug)]
pub(crate) struct ZstdWriter {
    settings: Zstd,
    is_dcz: bool,
    parameters: Parameters,
    /// The stream's state. `None` before the first block.
    started: Option<Started>,
    /// From the first block on, if the window is too long to index with each piece.
    links: Option<Links>,
    /// The piece that was cut last, after as much of such a window as it copies from.
    linked: Option<Text<'static>>,
}

/// The state of a stream between two pieces.
#[derive(Debug)]
struct Started {
    header: Vec<u8>,
    dictionary_id: u32,
    /// The settings of the next piece. In a seekable stream, every frame uses them.
    next: Piece,
    /// The length of the content that the header states.
    stated: Option<u64>,
    hasher: XxHash64,
    /// For each group of seekable frames, their compressed and content lengths, which the group's coder
    /// fills in.
    sizes: Vec<Arc<OnceLock<Vec<[u32; 2]>>>>,
}

impl ZstdWriter {
    pub(crate) fn new(settings: Zstd, is_dcz: bool, parameters: &Parameters) -> Self {
        Self {
            settings,
            is_dcz,
            parameters: parameters.clone(),
            started: None,
            links: None,
            linked: None,
        }
    }

    fn window(&self) -> Result<usize, Error> {
        let (history, reach) = (&self.parameters.history, self.parameters.reach());
        let long = self.settings.long_window(reach).filter(|_| history.id().is_none());
        long.map_or_else(|| self.settings.window_after(history.old_len(), reach, self.is_dcz), Ok)
    }

    /// The window, if it is searched through a sketch.
    fn linked_window(&self) -> Option<u64> {
        let window = self.settings.long_window(self.parameters.reach())?;
        (self.parameters.history.id().is_none() && window > Zstd::DEFAULT_WINDOW)
            .then_some(window as u64)
    }

    /// The bytes before a piece that are kept to be indexed with it.
    fn overlap(&self) -> usize {
        match self.window().unwrap_or(0) {
            _ if self.linked_window().is_some() => 0,
            window if self.parameters.is_rsyncable && self.history_len() == 0 => {
                window.min(self.block_len() / RSYNCABLE_OVERLAP)
            }
            window => window,
        }
    }

    fn history_len(&self) -> u64 {
        self.parameters.history.dictionary_len() + self.parameters.history.old_len()
    }

    /// The first piece, with no history yet. If the requested block size is far below the window, it
    /// sets the span length of a longer piece instead, and the indexed history shrinks by as much as
    /// the piece grew.
    fn piece(&self) -> Piece {
        let (window, len) = (self.window().unwrap_or(0), self.block_len());
        let asked = self.parameters.block_size.filter(|_| self.parameters.seekable.is_none());
        let asked = asked.unwrap_or(len);
        Piece {
            level: self.settings.level,
            window,
            longest_span: asked.clamp(LONGEST_BLOCK, LONGEST_SPAN),
            most_indexed: self.history_len() as usize + window - (len - asked),
            position: 0,
            history: History::default(),
            earlier: Arc::default(),
            state: State::default(),
            is_last: false,
            ledger: self.parameters.ledger.clone(),
        }
    }

    fn start(&self, stated: Option<u64>) -> Result<Started, Error> {
        let (mut next, raw) = (self.piece(), FrameStart::raw());
        let History { dictionary, old_file } = &self.parameters.history;
        let (start, content) = dictionary.as_ref().map(FrameStart::of).transpose()?.unzip();
        let &FrameStart { id, ref state, .. } = start.unwrap_or(&raw);
        next.state = state.clone();
        next.history = History { dictionary: content.cloned(), old_file: old_file.clone() };
        next.earlier = Arc::new(old_file.as_ref().map_or(Ok(Vec::new()), |old| old.to_vec())?);
        let mut header = if self.is_dcz { frame::dcz_header(next.earlier()) } else { Vec::new() };
        if next.earlier().len() < SHORTEST_DICTIONARY {
            (next.history, next.earlier) = Default::default();
        }
        if self.parameters.seekable.is_none() {
            header.extend(frame::header(next.window, stated, id));
        }
        let (hasher, sizes) = (XxHash64::with_seed(0), Vec::new());
        Ok(Started { header, dictionary_id: id, next, stated, hasher, sizes })
    }
}

impl Started {
    fn piece(
        &mut self,
        text: &[u8],
        is_last: bool,
        overlap: usize,
        linked: Option<Text<'static>>,
    ) -> Coder {
        let next = &mut self.next;
        next.is_last = is_last;
        let piece = next.clone();
        self.hasher.write(text);
        next.position += text.len() as u64;
        if !is_last {
            let earlier = piece.earlier();
            let has_dictionary =
                earlier.len() as u64 > piece.position && next.position < next.window as u64;
            let kept = if has_dictionary { usize::MAX } else { overlap };
            let older = &earlier[earlier.len().saturating_sub(kept.saturating_sub(text.len()))..];
            next.earlier = Arc::new([older, &text[text.len().saturating_sub(kept)..]].concat());
            (next.history, next.state) = Default::default();
        }
        Box::new(move |text, work| piece.encode(text, linked, work))
    }

    fn frames(&mut self, len: usize) -> Coder {
        let (piece, id) = (Piece { is_last: true, ..self.next.clone() }, self.dictionary_id);
        let sizes = Arc::new(OnceLock::new());
        self.sizes.push(Arc::clone(&sizes));
        Box::new(move |text, work| {
            let frame = |_, text: &[u8], work: &Work| {
                let header = frame::header(piece.window, Some(text.len() as u64), id);
                let checksum = (XxHash64::oneshot(0, text) as u32).to_le_bytes();
                Ok([&header[..], &piece.encode(text, None, work)?, &checksum].concat())
            };
            let frames = work.map_chunks(text, len, frame)?;
            let pairs = frames.iter().zip(text.chunks(len));
            sizes.get_or_init(|| pairs.map(|(a, b)| [a.len() as u32, b.len() as u32]).collect());
            Ok(frames.concat())
        })
    }
}

impl FormatWriter for ZstdWriter {
    fn check(&self) -> Result<(), Error> {
        let conflict = |option, with| Err(Error::Conflict { option, with });
        let History { dictionary, old_file } = &self.parameters.history;
        match (dictionary, old_file) {
            (_, None) if self.is_dcz => return conflict("dcz", "no old file"),
            (_, Some(_)) if self.has_seek_table() => return conflict("seeking", "a patch"),
            (Some(own), _) if own.is_trained() => {
                return conflict("a dictionary that bolz trained", "zstd");
            }
            (Some(own), _) => drop(FrameStart::of(own)?),
            _ => {}
        }
        let value = self
            .window()
            .map(|_| self.history_len() + (self.overlap() + self.block_len()) as u64)?;
        let option = "the size of a block, the window and the history together";
        check_range(option, value, [1, MAX_BLOCK_SIZE as u64])
    }

    /// By default a piece is no shorter than the window.
    fn block_len(&self) -> usize {
        let is_apart = self.linked_window().is_some() || self.parameters.is_rsyncable;
        let window = if is_apart { 0 } else { self.window().unwrap_or(0) };
        let most =
            MAX_BLOCK_SIZE.saturating_sub(window).saturating_sub(self.history_len() as usize);
        let len = self.parameters.block_len(window.min(most).max(DEFAULT_BLOCK_SIZE));
        let least = if self.has_seek_table() { 0 } else { window / LEAST_SHARE_OF_THE_WINDOW };
        len.max(least.min(most))
    }

    fn has_seek_table(&self) -> bool {
        self.parameters.seekable.is_some()
    }

    fn memory(&self, len: u64, is_only: bool) -> Memory {
        let piece = self.piece();
        if let Some(frame) = self.parameters.seekable {
            let each = piece.memory(len.min(frame as u64), self.history_len()).alone;
            return Memory::fixed(4 * len + each + prescan::memory(0, self.history_len(), 0), each);
        }
        if let Some(window) = self.linked_window().filter(|_| !is_only) {
            // Each piece in flight has a copy of the window.
            let mut memory = piece.memory(self.block_len() as u64, 0);
            memory.alone += 2 * window.min(self.parameters.content_size.unwrap_or(u64::MAX));
            let stream = self.parameters.link_memory(window, self.block_len());
            return Memory { least: memory.alone, stream, ..memory };
        }
        let history = self.history_len() + if is_only { 0 } else { self.overlap() as u64 };
        let mut memory = piece.memory(len, history);
        if self.parameters.history.old_file.is_some() {
            memory.least = prescan::memory(len + history, 0, 0);
        }
        memory
    }

    fn reach(&self) -> Option<u64> {
        self.window().ok().map(|window| window as u64)
    }

    fn cut(&mut self, text: &[u8], is_last: bool) -> Result<usize, Error> {
        if let Some(window) = self.linked_window().filter(|_| self.started.is_none() && !is_last) {
            self.links = Some(Links::new(
                window,
                self.block_len(),
                Density::Dense,
                self.parameters.temporary_files.clone(),
            )?);
        }
        let Some(links) = &mut self.links else { return Ok(text.len()) };
        let (matches, selection) = links.cut(text)?;
        // An offset is the true distance, so all that lies between the windows is laid out too.
        if let Some(first) = selection.windows.iter().map(|window| window.start).min() {
            let laid = Vec::from_iter(Some(first..matches.address));
            let mut linked = Text::after_windows(links.sources(None), &laid, &text[..matches.len])?;
            linked.narrow(&laid, &matches, &selection);
            self.linked = Some(linked);
        }
        Ok(matches.len)
    }

    fn links(&mut self) -> Option<&mut Links> {
        self.links.as_mut()
    }

    fn header(&self) -> &[u8] {
        self.started.as_ref().map_or(&[], |started| &started.header)
    }

    fn admit(&mut self, text: &[u8], is_last: bool) -> Coder {
        let stated = if is_last { Some(text.len() as u64) } else { self.parameters.content_size };
        let overlap = self.overlap();
        let started = match self.started.take().map_or_else(|| self.start(stated), Ok) {
            Ok(started) => self.started.insert(started),
            Err(error) => return Box::new(|_, _| Err(error)),
        };
        match self.parameters.seekable {
            Some(len) => started.frames(len),
            None => started.piece(text, is_last, overlap, self.linked.take()),
        }
    }

    fn account(&self, _: &[u8]) -> Result<Account, Error> {
        Ok(self.parameters.ledger.as_ref().map(Ledger::take).unwrap_or_default())
    }

    fn trailer(&self) -> Result<Vec<u8>, Error> {
        // With no block, the header has not been written either.
        let unstarted = self.started.is_none().then(|| self.start(Some(0))).transpose()?;
        let Started { next, stated, hasher, sizes, .. } =
            self.started.iter().chain(&unstarted).next().expect("one of the two is there");
        if self.has_seek_table() {
            let table = self.parameters.seek_table.clone().unwrap_or_default();
            lock(&table.frames).extend(sizes.iter().filter_map(|sizes| sizes.get()).flatten());
            return self
                .parameters
                .seek_table
                .as_ref()
                .map_or_else(|| table.to_bytes(), |_| Ok(Vec::new()));
        } else if let Some(stated) = stated.filter(|&stated| stated != next.position) {
            return Err(Error::WrongLength { stated, found: next.position });
        }
        let header = unstarted.as_ref().map_or(&[][..], |own| &own.header);
        let last = if next.is_last { Vec::new() } else { block::empty_last() };
        Ok([header, &last, &(hasher.finish() as u32).to_le_bytes()].concat())
    }
}
