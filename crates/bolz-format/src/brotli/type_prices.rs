//! The price of each symbol in every block type at once, and the cheapest blocks under those prices.

use super::codes::{Block, Codes};
use super::commands::{Item, Stream};
use super::symbols::MODES;
use crate::cpu::Cpu;

pub(super) const MOST_TYPES: usize = 128;
/// A path's key has its price above this many bits, and its type in them.
const TYPE_BITS: u32 = 8;
/// The key of a type that does not exist, and only fills up a vector.
const NEVER: u32 = 1 << 30;

pub(super) struct TypePrices<'a> {
    stream: Stream<'a>,
    types: usize,
    /// The number of types, rounded up to whole vectors.
    width: usize,
    /// For each context mode that a type has: by context, symbol and type, the prices of those types. Others have 0.
    tables: Vec<(u8, Vec<u16>)>,
}

impl<'a> TypePrices<'a> {
    /// The types of `codes`, whose prefix codes have these `prices`.
    pub(super) fn new(stream: Stream<'a>, codes: &Codes, prices: &[Vec<u16>]) -> Self {
        let (types, width) = (codes.types(), codes.types().next_power_of_two().max(8));
        let table = |mode| {
            let mut table = vec![0; stream.contexts * stream.alphabet * width];
            for (context, rows) in table.chunks_mut(stream.alphabet * width).enumerate() {
                for kind in (0..types).filter(|&kind| codes.draft.modes[kind] == mode) {
                    let cells = rows[kind..].iter_mut().step_by(width);
                    cells
                        .zip(&prices[codes.code_of(kind, context)])
                        .for_each(|(cell, &price)| *cell = price);
                }
            }
            (mode, table)
        };
        let tables =
            (0..MODES as u8).filter(|mode| codes.draft.modes.contains(mode)).map(table).collect();
        Self { stream, types, width, tables }
    }

    /// The rows of `width` prices for `item`, which add up to its price in each type.
    #[inline(always)]
    fn rows(&self, item: Item, width: usize) -> impl Iterator<Item = &[u16]> {
        let Stream { alphabet, contexts, .. } = self.stream;
        self.tables.iter().map(move |(mode, table)| {
            &table[(item.context(*mode, contexts) * alphabet + usize::from(item.symbol)) * width..]
                [..width]
        })
    }

    /// Adds the price of `items` in each type to `sums`.
    pub(super) fn add(&self, items: &[Item], sums: &mut [u64]) {
        for items in items.chunks(1 << 16) {
            let mut own = [0; MOST_TYPES];
            for row in items.iter().flat_map(|&item| self.rows(item, self.width)) {
                own.iter_mut().zip(row).for_each(|(sum, &price)| *sum += u32::from(price));
            }
            sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += u64::from(own));
        }
    }

    /// The cheapest blocks, where a `switch` has this price. That is a shortest path, by Viterbi's algorithm.
    pub(super) fn cheapest_blocks(&self, switch: u32) -> Vec<Block> {
        let last_blocks = match self.width {
            8 => self.last_blocks::<8>(switch),
            16 => self.last_blocks::<16>(switch),
            32 => self.last_blocks::<32>(switch),
            64 => self.last_blocks::<64>(switch),
            _ => self.last_blocks::<MOST_TYPES>(switch),
        };
        let (mut blocks, mut end) = (Vec::new(), last_blocks.len());
        while let Some(&last) = last_blocks[..end].last() {
            let start = (last >> TYPE_BITS) as usize;
            blocks.push(Block { kind: last as u8, len: (end - start) as u32 });
            end = start;
        }
        blocks.reverse();
        blocks
    }

    /// For each item, the start and the type of the last block on the cheapest path that ends with it.
    fn last_blocks<const WIDTH: usize>(&self, switch: u32) -> Vec<u32> {
        let floors: [u32; WIDTH] =
            std::array::from_fn(|kind| if kind < self.types { kind as u32 } else { NEVER });
        let mut last_blocks = vec![0; self.stream.items.len()];
        Cpu::detect().run(
            #[inline(always)]
            || {
                // For each type, the key of its cheapest path, and where that path's last block starts. The
                // cheapest of all paths costs `least`, which is taken off again to keep the keys small.
                let (mut keys, mut starts, mut least) = (floors, [0; WIDTH], 0);
                for ((at, &item), last_block) in (0..).zip(self.stream.items).zip(&mut last_blocks)
                {
                    for kind in 0..WIDTH {
                        let (own, switched) =
                            (keys[kind] - least, floors[kind] + (switch << TYPE_BITS));
                        starts[kind] =
                            std::hint::select_unpredictable(own > switched, at, starts[kind]);
                        keys[kind] = own.min(switched).max(floors[kind]);
                    }
                    for row in self.rows(item, WIDTH) {
                        for kind in 0..WIDTH {
                            keys[kind] += u32::from(row[kind]) << TYPE_BITS;
                        }
                    }
                    let best = keys.into_iter().fold(u32::MAX, u32::min);
                    *last_block =
                        starts[best as usize % WIDTH] << TYPE_BITS | u32::from(best as u8);
                    least = best >> TYPE_BITS << TYPE_BITS;
                }
            },
        );
        last_blocks
    }
}
