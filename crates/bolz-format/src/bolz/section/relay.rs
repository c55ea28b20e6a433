//! Taking a block's sections through both stages, on one thread or two.
//!
//! With two, the helper unpacks one section after another, and the caller expands them in order.
//! When the caller would have to wait, it unpacks a later section itself, so both stay busy whichever
//! stage is the slower.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use super::Section;
use crate::cpu::{Cpu, HAS_THREADS};
use crate::error::Refusal;
use crate::sync::lock;

/// The sections that the helper may be ahead by. More even out unequal ones, and leave the cache.
const LEAD: usize = 4;

/// A section as it lies in the payload.
pub(crate) trait Packed: Send {
    /// The tables and buffers that unpacking needs for a while.
    type Scratch: Default + Send;

    fn unpack(
        self,
        scratch: &mut Self::Scratch,
        section: &mut Section,
        cpu: Cpu,
    ) -> Result<(), Refusal>;
}

/// The memory of both threads, which one block leaves to the next.
#[derive(Default)]
pub(crate) struct Relay<Scratch> {
    scratch: Scratch,
    section: Section,
    helper_scratch: Option<Box<Scratch>>,
    helper_sections: [Section; LEAD],
}

/// A section's number in its block, and the section unless it is refused.
type Unpacked<'a> = (usize, Result<&'a mut Section, Refusal>);

impl<Scratch: Default + Send> Relay<Scratch> {
    /// Writes `sections` to `out`. A refusal is that of the first section that has one.
    pub(crate) fn run<P: Packed<Scratch = Scratch>>(
        &mut self,
        sections: impl Iterator<Item = Result<P, Refusal>> + Send,
        out: &mut [u8],
        has_helper: bool,
        cpu: Cpu,
    ) -> Result<(), Refusal> {
        let Self { scratch, section, helper_scratch, helper_sections } = self;
        if !(has_helper && HAS_THREADS) {
            return sections.into_iter().try_for_each(|packed| {
                packed?.unpack(scratch, section, cpu)?;
                Ok(section.expand(out, cpu)?)
            });
        }
        let sections = Mutex::new(sections.enumerate());
        let next = || lock(&sections).next();
        let unpack_next = |scratch: &mut Scratch, section: &mut Section| {
            let (number, packed) = next()?;
            Some((number, packed.and_then(|packed| packed.unpack(scratch, section, cpu))))
        };
        thread::scope(|scope| {
            let (give_back, empty) = channel::<&mut Section>();
            let (hand_over, full) = channel::<Unpacked>();
            helper_sections.iter_mut().for_each(|section| drop(give_back.send(section)));
            let unpack_next = &unpack_next;
            let (starting, has_started) = channel::<()>();
            let help = move || {
                drop(starting);
                let scratch = helper_scratch.get_or_insert_default();
                for section in empty {
                    let Some((number, unpacked)) = unpack_next(scratch, section) else { return };
                    let _ = hand_over.send((number, unpacked.map(|()| section)));
                }
            };
            // If the system has no thread to give, the caller unpacks every section.
            let _ = thread::Builder::new().spawn_scoped(scope, help);
            // A new thread may queue for milliseconds behind its parent, on the same core. One that
            // is woken goes to an idle core, so the caller sleeps until the helper runs.
            let _ = has_started.recv();
            let own = |section: &mut Section| unpack_next(scratch, section);
            lead(own, section, &full, &give_back, |section| Ok(section.expand(out, cpu)?))
        })
    }
}

/// The caller's part: expands the helper's sections and its `own`, in order.
fn lead<'a>(
    mut unpack_next: impl FnMut(&mut Section) -> Option<(usize, Result<(), Refusal>)>,
    own: &mut Section,
    full: &Receiver<Unpacked<'a>>,
    give_back: &Sender<&'a mut Section>,
    mut expand: impl FnMut(&Section) -> Result<(), Refusal>,
) -> Result<(), Refusal> {
    let mut held = None;
    for due in 0.. {
        let is_held = |held: &Option<(usize, _)>| held.as_ref().is_some_and(|own| own.0 == due);
        let ready = if is_held(&held) { None } else { full.try_recv().ok() };
        if ready.is_none() && held.is_none() {
            held = unpack_next(own);
        }
        if let Some((_, unpacked)) = held.take_if(|(number, _)| *number == due) {
            unpacked.and_then(|()| expand(own))?;
        } else if let Some((_, unpacked)) = ready.or_else(|| full.recv().ok()) {
            let section = unpacked?;
            expand(section)?;
            let _ = give_back.send(section);
        } else {
            break;
        }
    }
    Ok(())
}
