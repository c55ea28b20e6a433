//! Taking a block's sections through both stages, on one thread or two.
//!
//! With two, the helper unpacks one section after another, and the caller expands them in order.
//! When the caller would have to wait, it unpacks a later section itself, so both stay busy
//! whichever stage is the slower. The helper also hashes the output, behind the caller.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::Section;
use super::expand::Output;
use crate::bolz::checksum::GrowingHash;
use crate::cpu::{Cpu, HAS_THREADS};
use crate::error::Refusal;
use crate::threads::{beside, lock};

/// How many sections the helper thread may be ahead. More would even out unequal sections, but fall
/// out of the cache.
const LEAD: usize = 4;

/// What a second thread does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Help {
    None,
    Unpacking,
    UnpackingAndHashing,
}

impl Help {
    /// `is_content` says that the output buffer is the block's content, with no history before it
    /// and no filter to undo. Only then can the helper hash it.
    pub(crate) fn new(has_helper: bool, is_content: bool) -> Self {
        match (has_helper, is_content) {
            (false, _) => Self::None,
            (true, false) => Self::Unpacking,
            (true, true) => Self::UnpackingAndHashing,
        }
    }
}

/// A section as it lies in the payload.
pub(crate) trait Packed: Send {
    /// The tables and buffers that are needed only while a section is unpacked.
    type Scratch: Default + Send;

    fn unpack(
        self,
        scratch: &mut Self::Scratch,
        section: &mut Section,
        cpu: Cpu,
    ) -> Result<(), Refusal>;
}

/// The workspace of both threads, reused from block to block. Its large parts are on the heap, so that making it
/// takes little stack.
#[derive(Default)]
pub(crate) struct SectionPipeline<Scratch> {
    scratch: Box<Scratch>,
    section: Section,
    helper_scratch: Option<Box<Scratch>>,
    helper_sections: Vec<Section>,
}

/// A section's number in its block, and the unpacked section or the error from unpacking it.
type Unpacked<'a> = (usize, Result<&'a mut Section, Refusal>);
/// One of the helper's sections after it was expanded, and the output so far.
type Emptied<'a> = (&'a mut Section, &'a [u8]);

impl<Scratch: Default + Send> SectionPipeline<Scratch> {
    /// Decodes `sections` into `out`. Returns the hash of the output if `help` includes hashing. An
    /// error is that of the first bad section, whichever thread met it.
    pub(crate) fn run<P: Packed<Scratch = Scratch>>(
        &mut self,
        sections: impl Iterator<Item = Result<P, Refusal>> + Send,
        out: &mut [u8],
        help: Help,
        cpu: Cpu,
    ) -> Result<Option<u64>, Refusal> {
        let Self { scratch, section, helper_scratch, helper_sections } = self;
        let mut out = Output::new(out);
        if help == Help::None || !HAS_THREADS {
            for packed in sections {
                packed?.unpack(scratch, section, cpu)?;
                out.expand(section.validate(cpu)?, cpu)?;
            }
            return Ok(None);
        }
        let sections = Mutex::new(sections.enumerate());
        let next = || lock(&sections).next();
        let unpack_next = |scratch: &mut Scratch, section: &mut Section| {
            let (number, packed) = next()?;
            Some((number, packed.and_then(|packed| packed.unpack(scratch, section, cpu))))
        };
        let mut hasher = (help == Help::UnpackingAndHashing).then(GrowingHash::default);
        let (give_back, empty) = channel();
        let (hand_over, full) = channel();
        helper_sections.resize_with(LEAD, Section::default);
        helper_sections.iter_mut().for_each(|section| drop(give_back.send((section, &[][..]))));
        let helper = || {
            let scratch = helper_scratch.get_or_insert_default();
            assist(|section| unpack_next(scratch, section), empty, hand_over, hasher.as_mut());
        };
        let own = |section: &mut Section| unpack_next(scratch, section);
        // If the system has no thread to give, the caller unpacks every section.
        beside([helper], || lead(own, section, full, give_back, &mut out, cpu))?;
        Ok(hasher.map(|hasher| hasher.finish(out.finished())))
    }
}

/// The helper thread's loop: unpacks into each empty section, and then hashes the finished output.
fn assist<'a>(
    mut unpack_next: impl FnMut(&mut Section) -> Option<(usize, Result<(), Refusal>)>,
    empty: Receiver<Emptied<'a>>,
    hand_over: Sender<Unpacked<'a>>,
    mut hasher: Option<&mut GrowingHash>,
) {
    for (section, finished) in &empty {
        let unpacked = unpack_next(section);
        let is_done = unpacked.is_none();
        if let Some((number, unpacked)) = unpacked {
            let _ = hand_over.send((number, unpacked.map(|()| section)));
        }
        if let Some(hasher) = &mut hasher {
            hasher.grow(finished);
        }
        if is_done {
            break;
        }
    }
    drop(hand_over);
    // The caller hashes the last section: it has those bytes in cache, and would otherwise only
    // wait.
    if let Some(hasher) = hasher {
        empty.iter().take(LEAD - 2).for_each(|(_, finished)| hasher.grow(finished));
    }
}

/// The calling thread's loop: expands the helper's sections and its `own`, in order. The helper
/// ends once these channels are dropped.
fn lead<'a>(
    mut unpack_next: impl FnMut(&mut Section) -> Option<(usize, Result<(), Refusal>)>,
    own: &mut Section,
    full: Receiver<Unpacked<'a>>,
    give_back: Sender<Emptied<'a>>,
    out: &mut Output<'a>,
    cpu: Cpu,
) -> Result<(), Refusal> {
    let mut held = None;
    for due in 0.. {
        let is_held = |held: &Option<(usize, _)>| held.as_ref().is_some_and(|own| own.0 == due);
        let ready = if is_held(&held) { None } else { full.try_recv().ok() };
        if ready.is_none() && held.is_none() {
            held = unpack_next(own);
        }
        if let Some((_, unpacked)) = held.take_if(|(number, _)| *number == due) {
            unpacked?;
            out.expand(own.validate(cpu)?, cpu)?;
        } else if let Some((_, unpacked)) = ready.or_else(|| full.recv().ok()) {
            let section = unpacked?;
            out.expand(section.validate(cpu)?, cpu)?;
            let _ = give_back.send((section, out.finished()));
        } else {
            break;
        }
    }
    Ok(())
}
