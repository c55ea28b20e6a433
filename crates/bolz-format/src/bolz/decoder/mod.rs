//! One block, from its payload to its checked content.

mod partial;

use crate::bolz::block::kind::Layout;
use crate::bolz::block::{Block, Reference, window_list, windows};
use crate::bolz::fitted::WORTH_A_HELPER;
use crate::bolz::fitted::dictionary_tables::DictionaryTables;
use crate::bolz::named::{exact, lz78};
use crate::bolz::section::pipeline::SectionPipeline;
use crate::bolz::tables::TableDecoder;
use crate::bolz::{edits, fitted, legacy};
use crate::copy::SLACK;
use crate::cpu::{Cpu, IS_LEAN};
use crate::error::{Corrupt, Error, Refusal};
use crate::history::{History, OldFile, ReadAt, Sources, windows_len};
use crate::memory::{Bytes, MAX_BLOCK_SIZE};
use crate::varint::take_varint;

/// The tables and buffers for decoding, reused from block to block.
#[derive(Default)]
pub(crate) struct BlockDecoder {
    cpu: Cpu,
    fitted: Option<Box<SectionPipeline<fitted::Scratch>>>,
    scratch: Option<Box<fitted::record::RecordScratch>>,
    legacy: Option<Box<SectionPipeline<legacy::Scratch>>>,
    /// The streams of a table.
    streams: Vec<u8>,
}

/// A payload, and the range of a buffer that it decodes to. History precedes that range, and scratch follows.
#[derive(Clone, Copy)]
struct Job<'a> {
    layout: Layout,
    payload: &'a [u8],
    tables: Option<&'a DictionaryTables>,
    start: usize,
    end: usize,
    has_helper: bool,
}

/// A job's result, with the content's hash if a helper thread computed it.
type Filled = Result<Option<u64>, Refusal>;

impl BlockDecoder {
    /// Decodes `block` to the start of `out`, and returns its hash. The rest of `out` is scratch. A
    /// second thread is started if there are `threads` for it and that pays.
    pub(crate) fn decode(
        &mut self,
        block: &Block,
        payload: &[u8],
        history: &History,
        out: &mut [u8],
        threads: usize,
    ) -> Result<u64, Error> {
        let len = block.content_len;
        let has_helper = threads > 1 && len >= WORTH_A_HELPER;
        let job =
            Job { layout: block.layout, payload, tables: None, start: 0, end: len, has_helper };
        let filled = match block.reference {
            Reference::Nothing => self.run(job, out),
            Reference::Dictionary | Reference::Shared(_) => {
                let dictionary = history.dictionary.as_ref().expect("the block was admitted");
                let job = Job { tables: dictionary.tables(), ..job };
                match self.read_as_record(job, dictionary.history(), out) {
                    Some(()) => {
                        #[cfg(fuzzing)]
                        assert_twins_agree(job, dictionary.history());
                        Ok(None)
                    }
                    None => self.after_history(job, &mut dictionary.buffer(len + SLACK)?, out),
                }
            }
            Reference::OldFile(_) if block.layout == Layout::Edits => {
                let old = history.old_file.as_ref().expect("the block was admitted");
                self.edit(block, payload, old, &mut out[..len]).map(|()| Ok(None))?
            }
            Reference::OldFile(most) => {
                let sources = Sources { old: history.old_file.as_ref(), earlier: None };
                let mut payload = payload;
                let windows = windows::take(&mut payload, sources.old_len(), most)
                    .map_err(|why| block.refused(why.into()))?;
                if payload.is_empty() && windows_len(&windows) == len {
                    sources.gather(windows, out).map(|()| Ok(None))?
                } else {
                    let mut buffer = Bytes::zeroed(windows_len(&windows) + len + SLACK)?;
                    sources.gather(windows, &mut buffer)?;
                    self.after_history(Job { payload, ..job }, &mut buffer, out)
                }
            }
            Reference::Windows { .. } => unreachable!("such a block is decoded in place"),
        };
        verify(block, filled, &out[..len])
    }

    /// Decodes a block of any kind to where its [windows](Block::windows_len) end in `buffer`, and returns its
    /// hash. `earlier` is the content of its frame. In all else this is like [`decode`](Self::decode).
    pub(crate) fn decode_in_place(
        &mut self,
        (block, mut payload): (&Block, &[u8]),
        (history, earlier): (&History, &dyn ReadAt),
        buffer: &mut [u8],
        threads: usize,
    ) -> Result<u64, Error> {
        if !block.has_windows() {
            return self.decode(block, payload, history, buffer, threads);
        }
        let old = history.old_file.as_ref().filter(|old| Some(old.id()) == block.history_id);
        let sources = Sources { old, earlier: Some(earlier) };
        let windows =
            window_list::take(block, &mut payload).map_err(|why| block.refused(why.into()))?;
        let (start, len) = (block.windows_len(), block.content_len);
        let filled = if payload.is_empty() && start == len && block.layout == Layout::Windowed {
            sources.gather(windows, &mut buffer[start..]).map(|()| Ok(None))?
        } else {
            sources.gather(windows, buffer)?;
            let (layout, has_helper) = (block.layout, threads > 1 && len >= WORTH_A_HELPER);
            self.run(
                Job { layout, payload, tables: None, start, end: start + len, has_helper },
                buffer,
            )
        };
        verify(block, filled, &buffer[start..][..len])
    }

    /// Fills `content` by the script of edits in `payload`.
    fn edit(
        &mut self,
        block: &Block,
        mut payload: &[u8],
        old: &OldFile,
        content: &mut [u8],
    ) -> Result<(), Error> {
        let corrupt = |why: Corrupt| block.refused(why.into());
        let len = take_varint(&mut payload, content.len()).map_err(corrupt)?;
        let (mut script, layout) = (
            Bytes::zeroed(len + SLACK)?,
            if payload.len() == len { Layout::Stored } else { Layout::Fitted },
        );
        let job = Job { layout, payload, tables: None, start: 0, end: len, has_helper: false };
        self.run(job, &mut script).map_err(|why| block.refused(why))?;
        edits::apply(&script[..len], old, content).map_err(|failure| match failure {
            edits::Failure::Corrupt => corrupt(Corrupt),
            edits::Failure::OldFile(error) => error.into(),
        })
    }

    /// Runs `job` at the end of `buffer`, which starts with its history, and copies the content to `out`.
    fn after_history(&mut self, job: Job, buffer: &mut [u8], out: &mut [u8]) -> Filled {
        let len = job.end;
        let start = buffer.len() - len - SLACK;
        let hash = self.run(Job { start, end: start + len, ..job }, buffer)?;
        out[..len].copy_from_slice(&buffer[start..][..len]);
        Ok(hash)
    }

    fn run(&mut self, job: Job, buffer: &mut [u8]) -> Filled {
        if job.end > MAX_BLOCK_SIZE {
            return Err(Refusal::Corrupt);
        }
        #[cfg(fuzzing)]
        assert_twins_agree(job, &buffer[..job.start]);
        self.fill(job, buffer)
    }

    #[inline]
    fn read_as_record(&mut self, job: Job, history: &[u8], out: &mut [u8]) -> Option<()> {
        let tables = job.tables.filter(|_| job.layout == Layout::Fitted && !IS_LEAN)?;
        let scratch = self.scratch.get_or_insert_default();
        self.cpu.run(
            #[inline(always)]
            || fitted::record::decode(job.payload, tables, history, out, job.end, scratch),
        )
    }

    fn tables(&mut self, has_helper: bool) -> TableDecoder<'_> {
        let pipeline = self.fitted.get_or_insert_default();
        TableDecoder { pipeline, streams: &mut self.streams, has_helper, cpu: self.cpu }
    }

    fn fill(&mut self, job: Job, buffer: &mut [u8]) -> Filled {
        let Job { layout, payload, tables, start, end, has_helper } = job;
        match layout {
            Layout::Stored => buffer[..end].copy_from_slice(payload),
            Layout::Exact => exact::decode(payload, buffer, start..end)?,
            Layout::Lz78 => with_slack(|buffer| lz78::decode(payload, buffer), buffer, end)?,
            Layout::Fitted | Layout::Windowed => {
                let opened = fitted::open(payload, start..end, tables)?;
                let pipeline = self.fitted.get_or_insert_default();
                return opened.decode(buffer, pipeline, has_helper, self.cpu);
            }
            Layout::Columns => {
                self.tables(has_helper).decode(payload, buffer, start..end, &mut 0)?
            }
            Layout::Edits => unreachable!("a script needs the old file"),
            Layout::Legacy => {
                let pipeline = self.legacy.get_or_insert_default();
                return legacy::decode(payload, &mut buffer[..end], pipeline, has_helper, self.cpu);
            }
        }
        Ok(None)
    }
}

/// The hash of `content`, if `block` was `filled` and its checksum holds.
fn verify(block: &Block, filled: Filled, content: &[u8]) -> Result<u64, Error> {
    match filled.map_err(|why| block.refused(why))? {
        Some(hash) => block.verify_hash(hash),
        None => block.verify(content),
    }
}

/// Asserts that the vector code on two threads, the portable code on one, and the fast path for records
/// agree on any payload. Returns the content, if the payload decodes.
#[cfg(any(test, fuzzing))]
fn assert_twins_agree(job: Job, history: &[u8]) -> Option<Vec<u8>> {
    let len = job.end - job.start;
    let (start, end) = (history.len(), history.len() + len);
    let slack = if start > 0 || job.tables.is_some() { SLACK } else { 0 };
    let [portable, fast] =
        [(Cpu::PORTABLE, false), (Cpu::detect(), true)].map(|(cpu, has_helper)| {
            let mut buffer = history.to_vec();
            buffer.resize(end + slack, has_helper.into());
            let mut decoder = BlockDecoder { cpu, ..BlockDecoder::default() };
            let filled = decoder.fill(Job { start, end, has_helper, ..job }, &mut buffer);
            assert!(buffer.starts_with(history), "the history was changed");
            let content = buffer[start..end].to_vec();
            if let Ok(Some(hash)) = filled {
                assert_eq!(hash, super::checksum::content_hash(&content), "the hash is wrong");
            }
            filled.map(|_| content)
        });
    assert!(portable == fast, "the twins disagree");
    let job = Job { start: 0, end: len, has_helper: false, ..job };
    for mut out in [0, SLACK].map(|slack| vec![0; len + slack]) {
        if BlockDecoder::default().read_as_record(job, history, &mut out).is_some() {
            assert!(fast.as_deref() == Ok(&out[..len]), "the record differs");
        }
    }
    fast.ok()
}

/// Runs a decoder that may overwrite [`SLACK`] bytes after the content. If `out` is too short for that,
/// it decodes to a temporary buffer.
fn with_slack(
    decode: impl FnOnce(&mut [u8]) -> Result<(), Corrupt>,
    out: &mut [u8],
    len: usize,
) -> Result<(), Refusal> {
    if let Some(buffer) = out.get_mut(..len + SLACK) {
        return Ok(decode(buffer)?);
    }
    let mut buffer = vec![0; len + SLACK];
    decode(&mut buffer)?;
    out[..len].copy_from_slice(&buffer[..len]);
    Ok(())
}

impl std::fmt::Debug for BlockDecoder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("BlockDecoder").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::bolz::{Record, Scanner};
    use crate::history::Dictionary;

    const GOLDEN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/golden");

    /// The golden files have every part of both fitted layouts.
    #[test]
    fn vector_code_and_portable_code_agree_on_whole_and_damaged_blocks() {
        let paths = fs::read_dir(GOLDEN).unwrap().map(|entry| entry.unwrap().path());
        let dictionary =
            Dictionary::new(&fs::read(format!("{GOLDEN}/trained.dict")).unwrap()).unwrap();
        let mut blocks = 0;
        for path in paths.filter(|path| path.extension().is_some_and(|own| own == "bolz")) {
            let file = fs::read(path).unwrap();
            let mut rng = fastrand::Rng::with_seed(1);
            let mut rest = &file[..];
            let Ok(Some(Record::Block(block))) = Scanner::default().next(&mut rest) else {
                continue;
            };
            let (history, tables) =
                match (block.reference, block.history_id == Some(dictionary.id())) {
                    (Reference::Nothing, _) => (&[][..], None),
                    (_, true) => (dictionary.history(), dictionary.tables()),
                    _ => continue,
                };
            let payload = &rest[..block.payload_len];
            let agree = |payload: &[u8]| {
                let (layout, end) = (block.layout, block.content_len);
                assert_twins_agree(
                    Job { layout, payload, tables, start: 0, end, has_helper: false },
                    history,
                )
            };
            assert!(block.verify(&agree(payload).unwrap()).is_ok());
            for _ in 0..40 {
                let mut damaged = payload.to_vec();
                damaged[rng.usize(..payload.len()) >> rng.u8(..8)] ^= 1 << rng.u8(..8);
                agree(&damaged);
            }
            blocks += 1;
        }
        assert!(blocks > 60);
    }

    #[test]
    fn a_record_takes_the_quick_way() {
        let read = |name: &str| fs::read(format!("{GOLDEN}/{name}")).unwrap();
        let frame = read("order.compact.bolz");
        let dictionary = Dictionary::new(&read("trained.dict")).unwrap();
        let (block, payload) = Scanner::lone_compact_frame(&frame).unwrap();
        let tables = dictionary.tables();
        let end = block.content_len;
        let job = Job { layout: block.layout, payload, tables, start: 0, end, has_helper: false };
        let mut out = vec![0; end];
        let history = dictionary.history();
        assert!(BlockDecoder::default().read_as_record(job, history, &mut out).is_some());
        assert_eq!(out, read("order"));
    }
}
