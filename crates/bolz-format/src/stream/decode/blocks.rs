//! The blocks on their way from the input to the caller.
//!
//! Input is pushed in while [`Blocks::wants_input`], and content is taken out with
//! [`Blocks::advance`]. A fault in the input waits in line behind the blocks before it, so what the
//! caller gets does not depend on how far threads have read ahead.
//!
//! A block that copies from earlier ones starts once those are decoded, and then has all threads.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::options::DecodeOptions;
use super::rebuilding::{self, Rebuilding};
use super::workspace::Workspace;
use crate::bolz::reader::{Destination, Event, FrameReader, Job};
use crate::bolz::{Block, EndMark, Inflated, Reference, Role, Scanner};
use crate::cpu::HAS_THREADS;
use crate::error::Error;
use crate::history::EarlierContent;
use crate::stream::pipeline::Pipeline;
use crate::stream::progress::Progress;
use crate::threads::{JoinedThreads, lock, thread_count};

/// Starting a thread takes as long as decoding a block of this length.
const WORTH_A_THREAD: usize = 1 << 15;
/// About the most that a block's decoder takes for its unpacked sections, with a second thread running ahead.
const SCRATCH: usize = 20 << 20;

/// How much of the input is the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extent {
    AllFrames,
    FirstFrame,
}

/// The outcome of [`Blocks::advance`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Next {
    /// A block is decoded, and [`Blocks::content`] returns it.
    Content,
    /// More input is needed.
    Starved,
    End,
}

/// Something that has been read, and waits for its turn to be handed out or checked.
#[derive(Debug)]
enum Queued {
    /// A block that ends at `offset` of the input. Its content is the pipeline's next result.
    Block {
        memory: u64,
        offset: u64,
        block: Block,
        /// The part of its content that is handed out.
        part: Range<u64>,
    },
    FrameEnd(EndMark),
    Failure(Error),
}

/// The block that is being read from the input.
#[derive(Debug)]
enum Incoming {
    /// The header is read. The payload waits until earlier blocks have freed enough memory.
    Waiting(Job),
    Filling(Job, Workspace),
}

#[derive(Debug)]
pub(super) struct Blocks {
    reader: FrameReader,
    extent: Extent,
    threads: usize,
    incoming: Option<Incoming>,
    has_ended: bool,
    /// What has been read and not yet handed out, in order.
    queue: VecDeque<Queued>,
    /// The queued blocks that have not started, since the first of them waits for earlier content.
    unstarted: VecDeque<(Job, Workspace)>,
    earlier: Arc<Mutex<EarlierContent>>,
    /// The most memory that a block of a linked frame has needed.
    largest: u64,
    pipeline: Pipeline<Result<(Workspace, u64), Error>>,
    /// Dropped after `pipeline`, whose waiting jobs are then gone.
    spawned: JoinedThreads,
    /// The block that was handed out last. Once the caller is done with it, the next block takes its workspace.
    current: Workspace,
    /// The wanted part of the content in `current`.
    part: Range<usize>,
    /// In an inflated frame, what takes the content in `current`, and makes what is handed out.
    rebuilding: Option<Box<Rebuilding>>,
    progress: Progress,
    reported: u64,
}

impl Blocks {
    pub(super) fn new(options: &DecodeOptions, extent: Extent) -> Self {
        let threads = thread_count(options.threads);
        Self {
            reader: FrameReader::new(&options.rules, Destination::Blocks),
            extent,
            threads,
            incoming: None,
            has_ended: false,
            queue: VecDeque::new(),
            unstarted: VecDeque::new(),
            earlier: Arc::new(Mutex::new(options.rules.earlier_content())),
            largest: 0,
            pipeline: Pipeline::new(threads),
            spawned: JoinedThreads::default(),
            part: 0..0,
            rebuilding: None,
            current: Workspace::default(),
            progress: Progress::new(options.progress.clone()),
            reported: 0,
        }
    }

    /// For the one frame at `offset` of the input, with no reports of progress.
    pub(super) fn of_frame(options: &DecodeOptions, offset: u64) -> Self {
        let mut blocks =
            Self::new(&DecodeOptions { progress: None, ..options.clone() }, Extent::FirstFrame);
        (blocks.reader.scanner, blocks.reported) = (Scanner::at(offset), offset);
        blocks
    }

    /// Where the input that has been taken ends.
    pub(super) fn offset(&self) -> u64 {
        self.reader.scanner.offset()
    }

    /// Hands out only this part of the content, and decodes only the blocks that hold it.
    pub(super) fn restrict(&mut self, range: Range<u64>) {
        self.reader.range = Some(range);
    }

    /// Whether there are threads and memory for more input.
    pub(super) fn wants_input(&self) -> bool {
        // One block more than threads keeps them busy while the caller takes a finished one.
        let (most_blocks, most_queued) = match self.threads {
            1 => (1, 1),
            threads => (threads + 1, 2 * threads + 2),
        };
        let has_capacity = match &self.incoming {
            Some(Incoming::Waiting(Job { block, .. })) => self.fits(block, block.memory()),
            _ => {
                self.pipeline.len() + self.unstarted.len() < most_blocks
                    && self.queue.len() < most_queued
            }
        };
        has_capacity
            && !self.has_ended
            && !self.rebuilding.as_ref().is_some_and(|own| own.is_busy())
    }

    /// Whether the input so far ends with a whole record, and some of it has not been handed out.
    pub(super) fn has_input_to_hand_out(&self) -> bool {
        self.reader.scanner.is_after_a_record() && !self.queue.is_empty()
    }

    /// Whether the input so far ends with a whole frame.
    pub(super) fn is_after_a_frame(&self) -> bool {
        self.reader.scanner.is_after_a_frame()
    }

    /// Takes as much of `input` as fits, and returns how much. This invalidates [`content`](Self::content).
    pub(super) fn feed(&mut self, input: &[u8]) -> usize {
        let mut rest = input;
        while !rest.is_empty() && self.wants_input() {
            if let Err(error) = self.take_record(&mut rest) {
                self.end_input(Err(error));
            }
        }
        input.len() - rest.len()
    }

    /// Ends the input. `reason` is `Ok` at the end of the file, or else the error that ended it.
    pub(super) fn end_input(&mut self, reason: Result<(), Error>) {
        if !std::mem::replace(&mut self.has_ended, true) {
            self.incoming = None;
            let failure = reason.and_then(|()| self.reader.finish_input()).err();
            self.queue.extend(failure.map(Queued::Failure));
        }
    }

    /// Waits for the next queued block, and checks the end marks and failures queued before it.
    pub(super) fn advance(&mut self) -> Result<Next, Error> {
        loop {
            while let Some(rebuilding) = self.rebuilding.as_mut().filter(|own| own.is_busy()) {
                rebuilding.step(self.current.content())?;
                self.progress.advance(0)?;
                if !rebuilding.output().is_empty() {
                    return Ok(Next::Content);
                }
            }
            match self.queue.pop_front() {
                Some(Queued::Block { offset, block, part, .. }) => {
                    let (workspace, hash) = self.pipeline.next().expect("a job for each block")?;
                    self.current = workspace;
                    self.hand_out(&block, part);
                    self.reader.finish_block(block.role, hash);
                    self.keep(&block)?;
                    self.start_blocks();
                    self.report(offset)?;
                    if !self.part.is_empty() {
                        return Ok(Next::Content);
                    }
                }
                Some(Queued::FrameEnd(mark)) => {
                    self.reader.finish_frame(mark)?;
                    self.rebuilding.take().map_or(Ok(()), |own| own.finish())?;
                }
                Some(Queued::Failure(error)) => return Err(error),
                None if self.has_ended => {
                    return self.report(self.reader.scanner.offset()).map(|()| Next::End);
                }
                None => return Ok(Next::Starved),
            }
        }
    }

    /// The wanted content of the block that [`advance`](Self::advance) returned last.
    pub(super) fn content(&self) -> &[u8] {
        match &self.rebuilding {
            Some(rebuilding) => rebuilding.output(),
            None => self.current.content().get(self.part.clone()).unwrap_or_default(),
        }
    }

    /// Makes ready to hand out the `wanted` part of the current `block`, or of what it rebuilds.
    fn hand_out(&mut self, block: &Block, wanted: Range<u64>) {
        self.part = match block.inflated {
            Some(Inflated { len, .. }) => {
                let limit = self.reader.rules.memory_limit;
                self.rebuilding
                    .get_or_insert_with(|| Box::new(Rebuilding::new(len, wanted, limit)))
                    .start(block);
                0..0
            }
            None => wanted.start as usize..wanted.end as usize,
        };
    }

    /// Keeps the content of the current `block` for later ones, if its frame is linked.
    fn keep(&mut self, block: &Block) -> Result<(), Error> {
        let (mut earlier, reach) = (lock(&self.earlier), self.reader.rules.reach(block));
        if block.position == 0 && (reach > 0 || earlier.end() > 0) {
            earlier.restart(reach);
        }
        if reach > 0 { self.current.keep(block.position, &mut earlier) } else { Ok(()) }
    }

    /// The memory for earlier content, beside the blocks.
    fn allowance(&self) -> u64 {
        self.reader.rules.allowance(self.largest, self.threads.min(3) as u64)
    }

    fn report(&mut self, offset: u64) -> Result<(), Error> {
        match offset - std::mem::replace(&mut self.reported, offset) {
            0 => Ok(()),
            bytes => self.progress.advance(bytes),
        }
    }

    /// Whether `block` may take `memory` bytes in addition to the queued blocks.
    fn fits(&self, block: &Block, memory: u64) -> bool {
        let held = self.queue.iter().filter_map(|queued| match queued {
            Queued::Block { memory, .. } => Some(*memory),
            _ => None,
        });
        let share = (2 * block.content_len as u64).max(block.memory()) * self.threads as u64;
        // Each block works on a copy of the dictionary. The dictionary and its first copy do not count.
        let rules = &self.reader.rules;
        let copies = if block.reference == Reference::Dictionary { self.pipeline.len() } else { 0 };
        let copies = copies as u64 * rules.history.dictionary_len();
        let earlier = self.allowance().min(4 * rules.reach(block));
        // One block is always let in, so the old file's contents and the decoders' scratch count only against more.
        let scratch = (held.clone().count() + 1) * block.content_len.min(SCRATCH);
        let beside = rules.old_contents_memory(block) + scratch as u64;
        let beside = if self.queue.is_empty() { 0 } else { beside };
        held.sum::<u64>() + memory
            <= rules.memory_limit.saturating_sub(copies + earlier + beside).min(share)
    }

    fn take_record(&mut self, input: &mut &[u8]) -> Result<(), Error> {
        match self.reader.next(input)? {
            Some(Event::Block(job)) => {
                if job.block.reach > 0 && job.block.memory() > self.largest {
                    self.largest = job.block.memory();
                    lock(&self.earlier).allow(self.allowance())?;
                }
                self.incoming = Some(Incoming::Waiting(job));
            }
            Some(Event::Payload(piece)) => self.take_payload(piece)?,
            Some(Event::OldStreams(record, list)) => {
                let old = rebuilding::old_file(&record, &list, &self.reader.rules, &|| {
                    self.progress.advance(0)
                })?;
                self.reader.inflated_old = Some(old);
            }
            Some(Event::End(mark)) => {
                self.queue.push_back(Queued::FrameEnd(mark));
                self.has_ended = self.extent == Extent::FirstFrame;
            }
            None => {}
        }
        self.has_ended |= self.incoming.is_none() && self.reader.is_past_the_range();
        Ok(())
    }

    fn take_payload(&mut self, piece: &[u8]) -> Result<(), Error> {
        let (job, mut workspace) = match self.incoming.take().expect("a header before each payload")
        {
            Incoming::Filling(job, workspace) => (job, workspace),
            Incoming::Waiting(job) => {
                let used = Some(std::mem::take(&mut self.current));
                let fits = |used: &Workspace| self.fits(&job.block, used.memory(&job.block));
                let mut workspace = used.filter(fits).unwrap_or_default();
                workspace.prepare(&job.block, || lock(&self.earlier).take_spare())?;
                (job, workspace)
            }
        };
        let block = job.block;
        if !workspace.fill(&block, piece) {
            self.incoming = Some(Incoming::Filling(job, workspace));
            return Ok(());
        }
        let (memory, offset) = (workspace.memory(&block), self.reader.scanner.offset());
        self.has_ended = (block.role, self.extent) == (Role::WholeFrame, Extent::FirstFrame);
        self.queue.push_back(Queued::Block { memory, offset, block, part: job.wanted.clone() });
        self.unstarted.push_back((job, workspace));
        self.start_blocks();
        Ok(())
    }

    /// Starts the blocks that need no content which is still being decoded.
    fn start_blocks(&mut self) {
        while let Some((job, mut workspace)) = self
            .unstarted
            .pop_front_if(|(job, _)| job.block.back() == 0 || self.pipeline.len() == 0)
        {
            let is_inline =
                !HAS_THREADS || self.threads == 1 || job.block.content_len < WORTH_A_THREAD;
            // The first blocks in line may be the only ones, so they share the threads that are idle.
            let (threads, earlier) =
                (self.threads / (self.pipeline.len() + 1), Arc::clone(&self.earlier));
            self.pipeline.submit(
                move || workspace.decode(&job, &*earlier, threads).map(|hash| (workspace, hash)),
                |worker| if is_inline { worker() } else { self.spawned.spawn_or_run(worker) },
            );
        }
    }
}
