//! Where the bits of a `.bolz` frame go.

use bolz_sssp::Sequence;

use crate::bolz::block::kind::Layout;
use crate::bolz::block::{Block, Reference, window_list, windows};
use crate::bolz::fitted::{self, Scratch};
use crate::bolz::frame::{Record, Scanner};
use crate::bolz::section::Section;
use crate::bolz::section::binning::{DISTANCE, LENGTH, RUN};
use crate::bolz::section::pipeline::Packed;
use crate::cpu::Cpu;
use crate::error::{Error, Refusal};
use crate::history::{History, windows_len};
use crate::settings::{Account, Bits, EntryKind};

/// The account of a `frame` that a level has written with this `history`.
pub(super) fn of(mut frame: &[u8], history: &History) -> Result<Account, Error> {
    let (mut scanner, mut account) = (Scanner::default(), Account::default());
    while let Some(record) = scanner.next(&mut frame)? {
        let Record::Block(block) = record else { continue };
        match block.layout {
            Layout::Stored => account.add_stored(block.content_len),
            Layout::Fitted | Layout::Windowed => {
                add_fitted(&mut account, &block, &frame[..block.payload_len], history)
                    .map_err(|why| block.refused(why))?
            }
            _ => {
                account.add(block.content_len, EntryKind::Transformed);
                account.bits.transformed += 8 * block.payload_len as u64;
            }
        }
    }
    Ok(account)
}

fn add_fitted(
    account: &mut Account,
    block: &Block,
    mut payload: &[u8],
    history: &History,
) -> Result<(), Refusal> {
    let windows = match block.reference {
        Reference::OldFile(most) => windows::take(&mut payload, block.old_len(), most)?,
        _ => window_list::take(block, &mut payload)?,
    };
    let start = windows_len(&windows) + history.dictionary_len() as usize;
    if payload.is_empty() {
        account.add(block.content_len, EntryKind::Copy { distance: start as u32 });
        return Ok(());
    }
    let tables = history.dictionary.as_ref().and_then(|own| own.tables());
    let (mut scratch, mut section) = (Scratch::default(), Section::default());
    for packed in fitted::open(payload, start..start + block.content_len, tables)?.sections {
        packed?.unpack(&mut scratch, &mut section, Cpu::detect())?;
        let [distances, lengths, runs] =
            [DISTANCE, LENGTH, RUN].map(|field| section.sequences.field(field));
        let sequence =
            |at: usize| Sequence { run: runs[at], length: lengths[at], distance: distances[at] };
        account.add_parse((0..runs.len()).map(sequence), section.sequences.range().len());
        let [distances, lengths, runs, literals, tables] = scratch.bits;
        account.bits +=
            Bits { literals, lengths: lengths + runs, distances, tables, transformed: 0 };
    }
    Ok(())
}
