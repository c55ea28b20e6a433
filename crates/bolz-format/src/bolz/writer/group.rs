//! The small blocks of one group of a seekable frame, and the dictionary that they share.
//!
//! A small block alone has little to copy from, and cannot pay for rich tables. So the parts of the
//! group that most blocks resemble are stored once, with tables that suit all blocks. That costs
//! little: the blocks that those parts came from now copy them.

use std::ops::Range;

use super::by_column::{Prediction, sample_len};
use super::config::BlockConfig;
use crate::bolz::block::kind::Layout;
use crate::bolz::dictionary::join_body;
use crate::bolz::encoder::{Applied, Encoder, LONGEST_SHORT, train_tables};
use crate::bolz::frame::{BlockSlot, LEAST_SHARING};
use crate::columns::{self, Stretch};
use crate::error::Error;
use crate::filters::Filtered;
use crate::history::Dictionary;
use crate::history::select::select;
use crate::prepare::{Text, choose_filters};
use crate::settings::{Memory, TimePrice, Work};

/// The shared dictionary's content is one part in this many of its group, up to `LONGEST_HISTORY`. More
/// makes a smaller file, and makes writing and the first read from a group slower.
const HISTORY_SHARE: usize = 8;
const LONGEST_HISTORY: usize = 1 << 20;
const SEGMENT: usize = 1 << 10;
/// The longest block that uses a shared dictionary. Longer ones have enough history of their own.
const LONGEST_SHARING_BLOCK: usize = 1 << 21;
const FEWEST_SHARING_BLOCKS: usize = 4;
/// Tables are trained on about this many bytes, in at most `TRAINING_BLOCKS` blocks.
const TRAINING_BYTES: usize = 3 << 19;
const TRAINING_BLOCKS: usize = 1 << 11;
const TRAINING_ROUNDS: usize = 2;
/// The least price of time in a seekable frame, where each read decodes a whole block.
const LEAST_TIME_PRICE: TimePrice = TimePrice(8 << 20);
/// Memory for each byte of a group: its text twice, its pre-scan, and its output before and after joining.
const MEMORY_A_BYTE: u64 = 6;
/// Memory for each byte of a group to select dictionary content and train tables, up to `SHARING_MEMORY`.
const SHARING_MEMORY_A_BYTE: u64 = 64;
const SHARING_MEMORY: u64 = 160 << 20;

/// The most memory for a group of `len` bytes, where one of its blocks takes `block`.
pub(crate) fn memory(len: u64, block: Memory) -> Memory {
    Memory::fixed(
        MEMORY_A_BYTE * len + SHARING_MEMORY.min(SHARING_MEMORY_A_BYTE * len) + block.alone,
        block.alone,
    )
}

struct Member<'a> {
    slot: &'a BlockSlot,
    range: Range<usize>,
    filters: Vec<Filtered>,
    /// Whether the block has matches, and so may use the shared dictionary.
    is_sharing: bool,
}

/// Codes `text` as blocks of `block_len` bytes in `slots`. Returns the shared dictionary's record,
/// which may be empty, and the blocks.
pub(crate) fn encode(
    config: &BlockConfig,
    encoder: Encoder,
    text: &[u8],
    block_len: usize,
    slots: &[BlockSlot],
) -> Result<(Vec<u8>, Vec<Vec<u8>>), Error> {
    let size = |blocks: &[Vec<u8>]| blocks.iter().map(Vec::len).sum::<usize>();
    if !config.has_columns
        || 2 * columns::find(text).iter().map(Stretch::len).sum::<usize>() < text.len()
    {
        return encode_sharing(config, encoder, text, block_len, slots);
    }
    // Blocks that are coded by column share nothing, so the group is coded in one way or the other.
    let blocks = config.encode_apart(text, block_len, slots, encoder.work)?;
    let sample = &text[..sample_len(text.len())];
    if size(&blocks) < Prediction::new(text, sample, size(&blocks), encoder)?.winning {
        return Ok((Vec::new(), blocks));
    }
    let (shared, sharing) = encoder.work.aside(|work| {
        encode_sharing(config, Encoder { work, ..encoder }, text, block_len, slots)
    })?;
    Ok(if size(&blocks) < shared.len() + size(&sharing) {
        (Vec::new(), blocks)
    } else {
        (shared, sharing)
    })
}

/// Like [`encode`], with no block coded by column.
fn encode_sharing(
    config: &BlockConfig,
    encoder: Encoder,
    text: &[u8],
    block_len: usize,
    slots: &[BlockSlot],
) -> Result<(Vec<u8>, Vec<Vec<u8>>), Error> {
    let encoder = Encoder {
        time: encoder.time.max(LEAST_TIME_PRICE),
        keeps_smallest: encoder.time == TimePrice(0),
        ..encoder
    };
    let run = |block: &[u8], slot: &BlockSlot, work: &Work| {
        config.encode(block, 0, None, work).map(|(layout, payload)| slot.block(layout, &payload))
    };
    if config.is_run(text) {
        let blocks =
            text.chunks(block_len).zip(slots).map(|(own, slot)| run(own, slot, encoder.work));
        return Ok((Vec::new(), blocks.collect::<Result<_, _>>()?));
    }
    let (filters, prescan) = choose_filters(&Text::alone(text), |len| encoder.filter_price(len))?;
    let mut filtered = text.to_vec();
    let mut member = |(start, slot)| {
        let range = start..text.len().min(start + block_len);
        let filters: Vec<_> = filters.iter().filter_map(|own| own.within(&range)).collect();
        for Filtered { filter, range } in &filters {
            filter.apply(&mut filtered[start..][range.clone()], start + range.start, |_, _| {});
        }
        let is_sharing =
            !prescan.is_matchless(range.clone()) && !config.is_run(&text[range.clone()]);
        Member { slot, is_sharing, range, filters }
    };
    let members: Vec<_> = (0..).step_by(block_len).zip(slots).map(&mut member).collect();

    let sharing = members.iter().filter(|member| member.is_sharing);
    let samples: Vec<_> = sharing.map(|member| &filtered[member.range.clone()]).collect();
    let is_worth_it = !encoder.level.is_fast()
        && text.len() >= LEAST_SHARING
        && samples.len() >= FEWEST_SHARING_BLOCKS
        && block_len <= LONGEST_SHARING_BLOCK;
    let shared = is_worth_it
        .then(|| encoder.work.aside(|work| share(Encoder { work, ..encoder }, &samples, &slots[0])))
        .transpose()?;

    let blocks =
        encoder.work.map(&members, |Member { slot, range, filters, is_sharing }, work| {
            if config.is_run(&text[range.clone()]) {
                return run(&text[range.clone()], slot, work);
            }
            let encoder = Encoder { work, ..encoder };
            let applied = Applied { filters, origin: range.start };
            let own = &filtered[range.clone()];
            let block = match shared.as_ref().filter(|_| *is_sharing) {
                Some((dictionary, _)) => encoder
                    .encode_with_tree(own, applied, dictionary)?
                    .map(|payload| slot.block_after_shared(&payload)),
                None => encoder
                    .encode_in_group(own, applied, !is_sharing)?
                    .map(|payload| slot.block(Layout::Fitted, &payload)),
            };
            Ok(block.unwrap_or_else(|| slot.block(Layout::Stored, &text[range.clone()])))
        })?;
    let Some((_, record)) = shared else { return Ok((Vec::new(), blocks)) };
    // The dictionary is dropped if the blocks under it save less than it takes.
    let under_it = || members.iter().zip(&blocks).filter(|(member, _)| member.is_sharing);
    let stored = |member: &Member| member.slot.block(Layout::Stored, &text[member.range.clone()]);
    let saved: usize = under_it().map(|(member, block)| stored(member).len() - block.len()).sum();
    if saved > record.len() {
        return Ok((record, blocks));
    }
    let alone = |(member, block)| {
        if let &Member { is_sharing: true, .. } = member { stored(member) } else { block }
    };
    Ok((Vec::new(), members.iter().zip(blocks).map(alone).collect()))
}

/// A dictionary for the blocks `samples`, and its record.
fn share(
    encoder: Encoder,
    samples: &[&[u8]],
    slot: &BlockSlot,
) -> Result<(Dictionary, Vec<u8>), Error> {
    let total: usize = samples.iter().map(|sample| sample.len()).sum();
    let dictionary =
        Dictionary::unnamed(select(samples, (total / HISTORY_SHARE).min(LONGEST_HISTORY), SEGMENT));
    let step = total.div_ceil(TRAINING_BYTES).max(samples.len().div_ceil(TRAINING_BLOCKS));
    let training: Vec<_> = samples
        .iter()
        .copied()
        .skip(step / 2)
        .step_by(step)
        .filter(|sample| sample.len() <= LONGEST_SHORT)
        .collect();
    let codes = train_tables(&dictionary, &training, TRAINING_ROUNDS, encoder.time, encoder.work)?;
    let body = join_body(&codes, dictionary.history());
    let payload = encoder.encode_in_group(&body, Applied::default(), false)?;
    let record = slot.shared(&body, payload.as_deref().unwrap_or(&body));
    Ok((dictionary.with_tables(&codes).expect("the codes were just written"), record))
}
