//! The blocks on their way from the input to the caller.
//!
//! Input is pushed in while [`Blocks::wants_input`], and content is taken out with
//! [`Blocks::advance`]. A fault in the input waits in line behind the blocks before it, so what the
//! caller gets does not depend on how far threads have read ahead.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::mpsc;
use std::thread;

use super::options::DecodeOptions;
use super::workspace::Workspace;
use crate::bolz::{Block, BlockDecoder, Digest, EndMark, Past, Record, Role, Scanner};
use crate::cpu::HAS_THREADS;
use crate::error::Error;
use crate::stream::pipeline::{Job, Pipeline, thread_count};
use crate::stream::progress::Progress;

/// Starting a thread takes as long as decoding a block of this length.
const WORTH_A_THREAD: usize = 1 << 15;

/// How much of the input is the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extent {
    AllFrames,
    FirstFrame,
}

/// What [`Blocks::advance`] came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Next {
    /// A block, whose [content](Blocks::content) is at hand.
    Content,
    /// Nothing, until there is more input.
    Starved,
    End,
}

#[derive(Debug)]
enum Step {
    /// The pipeline's next result, which ends at `offset` of the input.
    Block {
        memory: u64,
        offset: u64,
        role: Role,
        /// The part of its content that is handed out.
        part: Range<usize>,
    },
    FrameEnd(EndMark),
    Failure(Error),
}

/// The block that the input has come to.
#[derive(Debug)]
enum Incoming {
    /// Its payload is not taken until earlier blocks have made room.
    Waiting(Block),
    Filling(Block, Workspace),
    /// It is not wanted, or it is a shared dictionary, whose payload is kept.
    Passing(Role),
}

#[derive(Debug)]
pub(super) struct Blocks {
    options: DecodeOptions,
    extent: Extent,
    threads: usize,
    scanner: Scanner,
    incoming: Option<Incoming>,
    has_ended: bool,
    /// The content that the headers so far have stated.
    stated_len: u64,
    /// What has been read and not yet handed out, in order.
    steps: VecDeque<Step>,
    pipeline: Pipeline<Result<(Workspace, u64), Error>>,
    digest: Digest,
    /// The content that is wanted, if not all is.
    range: Option<Range<u64>>,
    /// A shared dictionary that no block has needed yet, and its payload.
    shared: Option<(Block, Vec<u8>)>,
    part: Range<usize>,
    /// The block that was handed out last. Once the caller is done with it, the next one takes its workspace.
    current: Workspace,
    progress: Progress,
    reported: u64,
}

impl Blocks {
    pub(super) fn new(options: &DecodeOptions, extent: Extent) -> Self {
        let threads = thread_count(options.threads);
        Self {
            options: options.clone(),
            extent,
            threads,
            scanner: Scanner::default(),
            incoming: None,
            has_ended: false,
            stated_len: 0,
            steps: VecDeque::new(),
            pipeline: Pipeline::new(threads),
            digest: Digest::default(),
            range: None,
            shared: None,
            part: 0..0,
            current: Workspace::default(),
            progress: Progress::new(options.progress.clone()),
            reported: 0,
        }
    }

    /// Hands out only this part of the content, and decodes only the blocks that hold it.
    pub(super) fn restrict(&mut self, range: Range<u64>) {
        self.range = Some(range);
    }

    /// Whether there are threads and memory for more.
    pub(super) fn wants_input(&self) -> bool {
        // One block more than threads keeps them busy while the caller takes a finished one.
        let (most_blocks, most_steps) = match self.threads {
            1 => (1, 1),
            threads => (threads + 1, 2 * threads + 2),
        };
        let has_room = match &self.incoming {
            Some(Incoming::Waiting(block)) => self.fits(block, block.memory()),
            _ => self.pipeline.len() < most_blocks && self.steps.len() < most_steps,
        };
        has_room && !self.has_ended
    }

    /// Whether the input so far ends with a whole record, and some of it has not been handed out.
    pub(super) fn holds_whole_records(&self) -> bool {
        self.scanner.is_after_a_record() && !self.steps.is_empty()
    }

    /// Whether the input so far ends with a whole frame.
    pub(super) fn is_after_a_frame(&self) -> bool {
        self.scanner.is_after_a_frame()
    }

    /// Takes as much of `input` as it wants, and says how much. The content at hand is given up.
    pub(super) fn feed(&mut self, input: &[u8]) -> usize {
        let mut rest = input;
        while !rest.is_empty() && self.wants_input() {
            if let Err(error) = self.take_record(&mut rest) {
                self.end_input(Err(error));
            }
        }
        input.len() - rest.len()
    }

    /// There will be no more input, for this reason.
    pub(super) fn end_input(&mut self, reason: Result<(), Error>) {
        if !std::mem::replace(&mut self.has_ended, true) {
            self.incoming = None;
            let start = self.range.as_ref().map_or(0, |range| range.start);
            let len = self.stated_len;
            let past_the_end = (start > len).then_some(Error::PastTheEnd { start, len });
            let failure = reason.and_then(|()| self.scanner.finish()).err().or(past_the_end);
            self.steps.extend(failure.map(Step::Failure));
        }
    }

    /// DecodingCosts for the next block that has been read, and checks what comes before it.
    pub(super) fn advance(&mut self) -> Result<Next, Error> {
        loop {
            match self.steps.pop_front() {
                Some(Step::Block { offset, role, part, .. }) => {
                    let (workspace, hash) = self.pipeline.next().expect("a job for each block")?;
                    self.current = workspace;
                    self.part = part;
                    if role == Role::Part {
                        self.digest.add(hash);
                    }
                    return self.report(offset).map(|()| Next::Content);
                }
                Some(Step::FrameEnd(mark)) => {
                    match self.range {
                        None => mark.check(Some(std::mem::take(&mut self.digest)))?,
                        // The hashes of the blocks that were passed over are not known.
                        Some(_) => mark.without_index().check(None)?,
                    }
                }
                Some(Step::Failure(error)) => return Err(error),
                None if self.has_ended => {
                    return self.report(self.scanner.offset()).map(|()| Next::End);
                }
                None => return Ok(Next::Starved),
            }
        }
    }

    /// That of the block which [`advance`](Self::advance) has just come to.
    pub(super) fn content(&self) -> &[u8] {
        self.current.content().get(self.part.clone()).unwrap_or_default()
    }

    fn report(&mut self, offset: u64) -> Result<(), Error> {
        match offset - std::mem::replace(&mut self.reported, offset) {
            0 => Ok(()),
            bytes => self.progress.advance(bytes),
        }
    }

    /// Whether `block` may take `memory` beside the blocks in line.
    fn fits(&self, block: &Block, memory: u64) -> bool {
        let held = self.steps.iter().map(|step| match step {
            Step::Block { memory, .. } => *memory,
            _ => 0,
        });
        let share = (2 * block.content_len as u64).max(block.memory()) * self.threads as u64;
        // Each block works on a copy of the dictionary. The first is the caller's, as the dictionary is.
        let copies = self.options.pasts.copy_len(block) * self.pipeline.len() as u64;
        held.sum::<u64>() + memory <= self.options.memory_limit.saturating_sub(copies).min(share)
    }

    fn take_record(&mut self, input: &mut &[u8]) -> Result<(), Error> {
        match self.scanner.next(input)? {
            Some(Record::Block(block)) => self.take_header(block)?,
            Some(Record::Payload(piece)) => self.take_payload(piece)?,
            Some(Record::End(mark)) => {
                self.options.pasts.check(mark.need)?;
                self.steps.push_back(Step::FrameEnd(mark));
                self.has_ended = self.extent == Extent::FirstFrame;
            }
            None => {}
        }
        Ok(())
    }

    /// The part of the last `len` bytes that were stated which is wanted.
    fn wanted(&self, len: usize) -> Range<usize> {
        let place = |position: u64| {
            position.saturating_sub(self.stated_len - len as u64).min(len as u64) as usize
        };
        self.range.as_ref().map_or(0..len, |range| place(range.start)..place(range.end))
    }

    fn take_header(&mut self, block: Block) -> Result<(), Error> {
        self.options.pasts.check(block.need)?;
        self.stated_len += block.output_len() as u64;
        let first = self.range.as_ref().map_or(0, |range| range.start);
        let is_wanted = !self.wanted(block.output_len()).is_empty();
        if is_wanted || block.role == Role::Shared {
            let end = self.range.as_ref().map_or(u64::MAX, |range| range.end).min(self.stated_len);
            self.options.admit(block.offset, end.saturating_sub(first), block.memory())?;
        }
        if block.role == Role::Shared {
            self.shared = Some((block, Vec::new()));
        } else if is_wanted && matches!(block.past, Past::Shared(_)) {
            self.share()?;
        }
        self.incoming =
            Some(if is_wanted { Incoming::Waiting(block) } else { Incoming::Passing(block.role) });
        self.has_ended = !is_wanted && self.is_past_the_range();
        Ok(())
    }

    /// Decodes the last shared dictionary, unless that has been done.
    fn share(&mut self) -> Result<(), Error> {
        let Some((block, payload)) = self.shared.take() else { return Ok(()) };
        BlockDecoder::default().share(&block, &payload, &mut self.options.pasts)
    }

    fn is_past_the_range(&self) -> bool {
        self.range.as_ref().is_some_and(|range| range.end <= self.stated_len)
    }

    fn take_payload(&mut self, piece: &[u8]) -> Result<(), Error> {
        let (block, mut workspace) =
            match self.incoming.take().expect("a header before each payload") {
                Incoming::Passing(role) => {
                    self.incoming = Some(Incoming::Passing(role));
                    if let (Role::Shared, Some((block, payload))) = (role, &mut self.shared) {
                        payload.extend(piece);
                        // Without a range all is checked, even a dictionary that no block needs.
                        if self.range.is_none() && payload.len() == block.payload_len {
                            self.share()?;
                        }
                    }
                    return Ok(());
                }
                Incoming::Filling(block, workspace) => (block, workspace),
                Incoming::Waiting(block) => {
                    let used = Some(std::mem::take(&mut self.current));
                    let mut workspace = used
                        .filter(|workspace| self.fits(&block, workspace.memory(&block)))
                        .unwrap_or_default();
                    workspace.prepare(&block)?;
                    (block, workspace)
                }
            };
        if !workspace.fill(&block, piece) {
            self.incoming = Some(Incoming::Filling(block, workspace));
            return Ok(());
        }
        let memory = workspace.memory(&block);
        let offset = self.scanner.offset();
        let part = self.wanted(block.content_len);
        self.has_ended = self.is_past_the_range()
            || (block.role, self.extent) == (Role::WholeFrame, Extent::FirstFrame);
        let pasts = self.options.pasts.clone();
        self.steps.push_back(Step::Block { memory, offset, role: block.role, part });
        let is_inline = !HAS_THREADS || self.threads == 1 || block.content_len < WORTH_A_THREAD;
        let start_lane = |lane: Job| if is_inline { lane() } else { spawn_or_run(lane) };
        // The first blocks in line may be the only ones, so they share the threads that are idle.
        let threads = self.threads / (self.pipeline.len() + 1);
        self.pipeline.submit(
            move || workspace.decode(&block, &pasts, threads).map(|hash| (workspace, hash)),
            start_lane,
        );
        Ok(())
    }
}

/// Runs `lane` on a new thread, or on this one if the system has none to give.
fn spawn_or_run(lane: Job) {
    let (sender, receiver) = mpsc::channel::<Job>();
    let _detached = thread::Builder::new().spawn(move || receiver.recv().map(|lane| lane()));
    if let Err(mpsc::SendError(lane)) = sender.send(lane) {
        lane();
    }
}
