//! Splitting a stream into blocks, and choosing their types.
//!
//! With the codes fixed, the cheapest blocks are a shortest path through the types, which Viterbi's algorithm
//! finds. With the blocks fixed, the codes follow from their counts. A search alternates between the two. It
//! starts with too many types, each seeded from one part of the stream, joins the most alike a few at a time, and
//! keeps the stage whose real size is least. It does so first without contexts, which is quick, and then with them.

use bolz_codes::price::BIT;

use super::codes::{Block, Codes, Draft, ranges};
use super::commands::{Item, Stream};
use super::symbols::MODES;
use super::type_prices::{MOST_TYPES, TypePrices};
use crate::search::equal_parts;

/// The fewest items for each seed.
const ITEMS_A_SEED: usize = 96;
/// The price of a switch while types are new, and their switches have no code yet.
const SEEDING_SWITCH: u32 = 13 * BIT;
/// The rough price of a type's description, below which two types are always joined.
const TYPE: u64 = 60 * BIT as u64;
/// At least one type in this many is joined to another in each stage.
const JOINED_SHARE: usize = 5;

/// How widely to look for block types.
#[derive(Clone, Copy, Debug)]
pub(super) struct Breadth {
    /// The most types to start from.
    pub(super) seeds: usize,
    /// How often blocks and codes are chosen in turn, at the start and in each stage.
    pub(super) first_turns: usize,
    pub(super) turns: usize,
}

/// One turn: the cheapest blocks under `codes`, and new codes for those. The prices are those of the codewords
/// if `is_real`, and otherwise [predicted](Codes::predicted_prices).
fn turn(stream: Stream, codes: &Codes, switch: u32, is_real: bool) -> Codes {
    let prices = if is_real { codes.prices(true) } else { codes.predicted_prices() };
    let blocks = TypePrices::new(stream, codes, &prices).cheapest_blocks(switch);
    Codes::new(stream, Draft { blocks, ..codes.draft.clone() })
}

/// `codes` after up to so many `turns`, as long as each gains.
pub(super) fn refine_blocks(stream: Stream, mut codes: Codes, turns: usize) -> Codes {
    for _ in 0..turns {
        match improved(stream, &codes, false) {
            Some(next) => codes = next,
            None => break,
        }
    }
    codes
}

/// The codes after one turn, if they are smaller.
pub(super) fn improved(stream: Stream, codes: &Codes, is_real: bool) -> Option<Codes> {
    let usual = codes.switch_bits * u64::from(BIT) / codes.draft.blocks.len() as u64;
    let switch = (usual as u32).clamp(6 * BIT, 14 * BIT) + BIT;
    (codes.types() > 1)
        .then(|| turn(stream, codes, switch, is_real))
        .filter(|next| next.bits < codes.bits)
}

/// The blocks of `codes` with fewer types. Those are joined whose items lose least under another's codes.
fn with_fewer_types(stream: Stream, codes: &Codes) -> Draft {
    let (table, types) = (TypePrices::new(stream, codes, &codes.predicted_prices()), codes.types());
    let mut under = vec![vec![0_u64; types]; types];
    ranges(&codes.draft.blocks)
        .for_each(|(kind, range)| table.add(&stream.items[range], &mut under[kind]));
    let mut saved = vec![vec![0; types]; types];
    for [a, b] in
        codes.draft.blocks.array_windows().map(|pair| pair.map(|own| usize::from(own.kind)))
    {
        saved[a.min(b)][a.max(b)] +=
            codes.switch_bits * u64::from(BIT) / codes.draft.blocks.len() as u64;
    }
    let pairs = (0..types)
        .flat_map(|from| (0..types).map(move |to| (from, to)))
        .filter(|(from, to)| from != to);
    let loss = |(from, to): (usize, usize)| {
        (
            under[from][to].saturating_sub(under[from][from] + saved[from.min(to)][from.max(to)]),
            from,
            to,
        )
    };
    let mut losses = Vec::from_iter(pairs.map(loss));
    losses.sort_unstable();
    let (mut targets, mut is_target, mut joined) =
        (Vec::from_iter(0..types), vec![false; types], 0);
    for (loss, from, to) in losses {
        let is_free = targets[from] == from && targets[to] == to && !is_target[from];
        if is_free && (joined < types.div_ceil(JOINED_SHARE) || loss < TYPE) {
            (targets[from], is_target[to], joined) = (to, true, joined + 1);
        }
    }
    let blocks = codes
        .draft
        .blocks
        .iter()
        .map(|&own| Block { kind: targets[usize::from(own.kind)] as u8, ..own });
    Draft { blocks: blocks.collect(), ..codes.draft.clone() }
}

/// The smallest of `codes` and the stages with ever fewer types. It stops once two stages in a row have lost.
fn descend(stream: Stream, mut codes: Codes, turns: usize) -> Codes {
    let (mut best, mut misses) = (codes.clone(), 0);
    while codes.types() > 1 && misses < 2 {
        codes = refine_blocks(stream, Codes::new(stream, with_fewer_types(stream, &codes)), turns);
        misses += 1;
        if codes.bits < best.bits {
            (best, misses) = (codes.clone(), 0);
        }
    }
    best
}

/// The best codes for `stream` that a search from new seeds finds, if it is long enough for several types.
pub(super) fn search(
    stream: Stream,
    Breadth { seeds, first_turns, turns }: Breadth,
) -> Option<Codes> {
    let (len, flat) = (stream.items.len(), Stream { contexts: 1, ..stream });
    let seeds = Some(seeds.min(len / ITEMS_A_SEED)).filter(|&seeds| seeds > 1)?;
    let blocks = (0..)
        .zip(equal_parts(len, len.div_ceil(seeds)))
        .map(|(kind, len)| Block { kind, len: len as u32 })
        .collect();
    let mut codes = Codes::new(flat, Draft { blocks, ..Draft::default() });
    for _ in 0..first_turns {
        codes = turn(flat, &codes, SEEDING_SWITCH, false);
    }
    codes = descend(flat, codes, turns);
    if stream.contexts == 1 {
        return Some(codes);
    }
    let codes = Codes::new(stream, Draft { blocks: codes.draft.blocks, ..Draft::default() });
    Some(descend(stream, refine_blocks(stream, codes, turns), turns))
}

/// `codes` after each type has been split in two, and the stages with fewer types have been tried. The blocks are
/// cut into parts of at most `grain` items, and those that their type's codes suit least get the new type.
pub(super) fn split_types(stream: Stream, codes: Codes, grain: usize, turns: usize) -> Codes {
    let (types, prices) = (codes.types(), codes.prices(false));
    if 2 * types > MOST_TYPES || stream.items.len() < 2 * ITEMS_A_SEED {
        return codes;
    }
    let mut parts = Vec::new();
    for (kind, range) in ranges(&codes.draft.blocks) {
        let price = |item: &Item| {
            let code = codes.code_of(kind, item.context(codes.draft.modes[kind], stream.contexts));
            usize::from(prices[code][usize::from(item.symbol)])
        };
        let grain = range.len().div_ceil(range.len().div_ceil(grain));
        let part = |items: &[Item]| {
            (kind, items.len(), items.iter().map(price).sum::<usize>() / items.len())
        };
        parts.extend(stream.items[range].chunks(grain).map(part));
    }
    let mut sums = vec![(0, 0); types];
    parts.iter().for_each(|&(kind, len, price)| {
        sums[kind] = (sums[kind].0 + len, sums[kind].1 + len * price)
    });
    let block = |(kind, len, price): (usize, usize, usize)| {
        let is_dear = price * sums[kind].0 > sums[kind].1;
        Block { kind: (kind + types * usize::from(is_dear)) as u8, len: len as u32 }
    };
    let Draft { modes, map, .. } = &codes.draft;
    let draft = Draft {
        blocks: parts.into_iter().map(block).collect(),
        modes: modes.repeat(2),
        map: map.repeat(2),
    };
    let mut grown = Codes::new(stream, draft);
    for _ in 0..turns {
        grown = turn(stream, &grown, SEEDING_SWITCH, false);
    }
    std::cmp::min_by_key(
        codes,
        descend(stream, refine_blocks(stream, grown, turns), turns),
        |own| own.bits,
    )
}

/// `codes` with its context modes and its map chosen anew, or with fewer types, if that is smaller.
pub(super) fn rechoose_contexts(stream: Stream, codes: Codes, turns: usize) -> Codes {
    let anew = |modes| {
        Codes::new(stream, Draft { blocks: codes.draft.blocks.clone(), modes, map: Vec::new() })
    };
    let uniform =
        (0..MODES as u8).filter(|_| stream.has_modes()).map(|mode| vec![mode; codes.types()]);
    let rival =
        uniform.chain([Vec::new()]).map(anew).min_by_key(|own| own.bits).expect("there is one");
    let best = std::cmp::min_by_key(codes, refine_blocks(stream, rival, turns), |own| own.bits);
    descend(stream, best, turns)
}
