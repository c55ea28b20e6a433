//! The binary-tree match finder for a dictionary. It is built once, and serves every text after it.
//!
//! The suffixes that start with the same few bytes form a binary tree: in sorted order from left to
//! right, and with each later in the text than all below it. On the way down to where a position's own
//! suffix would be, the sources thus get farther and match longer, which is a forward star. The trees
//! are only read, so any number of threads share them. A walk is cut off at a fixed depth, so this is
//! for the levels and not for the exact mode.

use std::sync::OnceLock;

use bolz_fsg::{Edge, ForwardStars, Frontier, Generator, Threads};
use bolz_index::{IndexError, common_prefix, prefetch, sorted_suffixes};
use bolz_sssp::ParseError;
use bolz_sssp::beam::Spans;

use super::Dictionary;

/// A root's slot is prefetched this many positions ahead, and the root itself half as far ahead.
const AHEAD: usize = 8;
const NO_NODE: u32 = u32::MAX;

/// How hard to look for copies in a dictionary.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Walk {
    Quick,
    /// It finds nearly all that the frontier would.
    Thorough,
}

#[derive(Debug)]
struct Tree {
    key_mask: u32,
    /// The most nodes that one walk visits.
    deepest: usize,
    /// If the previous position had a copy longer than this, its remainder replaces a walk.
    long_enough: u32,
    /// An open-addressing hash table from each key to its last position.
    roots: Vec<[u32; 2]>,
    /// For each position, the trees of the lesser and of the greater suffixes.
    children: Vec<[u32; 2]>,
}

impl Tree {
    fn new(dictionary: &[u8], walk: Walk) -> Result<Self, IndexError> {
        // In a large dictionary a walk misses the cache, and a 3-byte copy cannot pay for its distance.
        let (key_len, deepest, long_enough) = match (walk, dictionary.len()) {
            (Walk::Quick, ..=0x1_0000) => (3, 40, 20),
            (Walk::Quick, _) => (4, 40, 10),
            (Walk::Thorough, ..=0x10_0000) => (3, 128, 512),
            (Walk::Thorough, _) => (4, 64, 32),
        };
        let key_mask = u32::MAX >> (32 - 8 * key_len);
        let children = vec![[NO_NODE; 2]; dictionary.len()];
        let mut tree = Self { key_mask, deepest, long_enough, roots: Vec::new(), children };
        let key = |&suffix: &u32| {
            Some(u32::from_le_bytes(*dictionary[suffix as usize..].first_chunk()?) & key_mask)
        };
        let mut suffixes = sorted_suffixes(dictionary)?.to_vec();
        suffixes.retain(|suffix| key(suffix).is_some());
        let mut roots = Vec::new();
        let mut spine = Vec::<u32>::new();
        for bucket in suffixes.chunk_by(|a, b| key(a) == key(b)) {
            for &suffix in bucket {
                while let Some(earlier) = spine.pop_if(|above| *above < suffix) {
                    tree.children[suffix as usize][0] = earlier;
                }
                if let Some(&above) = spine.last() {
                    tree.children[above as usize][1] = suffix;
                }
                spine.push(suffix);
            }
            roots.extend(key(&spine[0]).map(|key| [key, spine[0]]));
            spine.clear();
        }
        tree.roots = vec![[0, NO_NODE]; (2 * roots.len() + 1).next_power_of_two()];
        for root in roots {
            let slot = tree.find(root[0]);
            tree.roots[slot] = root;
        }
        Ok(tree)
    }

    #[inline]
    fn home(&self, key: u32) -> usize {
        (u64::from(key).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize & (self.roots.len() - 1)
    }

    /// The slot that has `key`, or would get it.
    #[inline]
    fn find(&self, key: u32) -> usize {
        let mut slot = self.home(key);
        while self.roots[slot][0] != key && self.roots[slot][1] != NO_NODE {
            slot = (slot + 1) & (self.roots.len() - 1);
        }
        slot
    }

    #[inline]
    fn key(&self, bytes: &[u8], position: usize) -> Option<u32> {
        Some(u32::from_le_bytes(*bytes.get(position..)?.first_chunk()?) & self.key_mask)
    }

    /// Adds to `star` the dictionary's copies for `position` that are longer than any already in it.
    #[inline]
    fn extend(&self, bytes: &[u8], position: usize, star: &mut Vec<Edge>) {
        let Some(key) = self.key(bytes, position) else { return };
        let dictionary = &bytes[..self.children.len()];
        let own = &bytes[position..];
        let mut node = self.roots[self.find(key)][1];
        let mut longest = star.last().map_or(0, |edge| edge.length);
        // The common prefix lengths with the nearest lesser and greater suffix. Every suffix between
        // them shares at least the smaller length.
        let mut shared = [0; 2];
        for _ in 0..self.deepest {
            let Some(children) = self.children.get(node as usize) else { return };
            let source = &dictionary[node as usize..];
            let known = shared[0].min(shared[1]);
            let length = known + common_prefix(&source[known..], &own[known..]) as usize;
            if length as u32 > longest {
                longest = length as u32;
                star.push(Edge::new(longest, position as u32 - node));
            }
            let Some(byte) = own.get(length) else { return };
            let side = usize::from(source.get(length) < Some(byte));
            shared[side] = length;
            node = children[side];
        }
    }
}

impl Dictionary {
    /// The spans of the text in `bytes`, which starts with this dictionary's content.
    pub(crate) fn spans<'a>(
        &'a self,
        bytes: &'a [u8],
        walk: Walk,
    ) -> Result<Spans<'a>, ParseError> {
        let trees: &[OnceLock<_>; 2] = self.cached(Default::default);
        let tree = trees[walk as usize]
            .get_or_init(|| Tree::new(self.history(), walk))
            .as_ref()
            .map_err(Clone::clone)?;
        let start = self.history().len();
        let frontier = Frontier::on(&bytes[start..], Threads::Caller)?;
        let (own, star, long) = Default::default();
        let generator = DictionaryGenerator { tree, bytes, frontier, own, star, long };
        Ok(Spans::from_generator(bytes, start, generator, u32::MAX))
    }
}

/// Generates each position's copies from the text itself, followed by those from the dictionary.
struct DictionaryGenerator<'a> {
    tree: &'a Tree,
    bytes: &'a [u8],
    frontier: Frontier<'a>,
    own: ForwardStars,
    star: Vec<Edge>,
    /// The longest copy at the previous position.
    long: Edge,
}

impl Generator for DictionaryGenerator<'_> {
    fn fill(&mut self, stars: &mut ForwardStars, at_most: usize) -> bool {
        let Self { tree, bytes, star, long, .. } = self;
        let has_more = self.frontier.fill(&mut self.own, at_most);
        let first = tree.children.len() + self.own.positions().start;
        stars.restart(first);
        for (position, own) in (first..).zip(self.own.iter()) {
            if let Some(key) = tree.key(bytes, position + AHEAD) {
                prefetch(&tree.roots, tree.home(key));
            }
            if let Some(key) = tree.key(bytes, position + AHEAD / 2) {
                let root = tree.roots[tree.home(key)][1] as usize;
                prefetch(&tree.children, root);
                prefetch(bytes, root);
            }
            own.clone_into(star);
            if long.length <= tree.long_enough {
                tree.extend(bytes, position, star);
            } else if star.last().is_none_or(|last| last.length < long.length - 1) {
                star.push(Edge::new(long.length - 1, long.distance));
            }
            *long = star.last().copied().unwrap_or_default();
            stars.push(star);
        }
        has_more
    }

    fn longest_copy(&self) -> usize {
        self.bytes.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walk_finds_the_nearest_source_of_each_length() {
        let mut rng = fastrand::Rng::with_seed(1);
        let bytes: Vec<u8> = (0..2300).map(|_| rng.u8(..3)).collect();
        let dictionary = &bytes[..2000];
        let tree = Tree::new(dictionary, Walk::Quick).unwrap();
        for position in 2000..bytes.len() - 4 {
            let mut found = Vec::new();
            let mut expected = Vec::<Edge>::new();
            tree.extend(&bytes, position, &mut found);
            for source in (0..dictionary.len() - 3).rev() {
                let length = common_prefix(&dictionary[source..], &bytes[position..]);
                if length > expected.last().map_or(2, |edge| edge.length) {
                    expected.push(Edge::new(length, (position - source) as u32));
                }
            }
            assert_eq!(found, expected);
        }
    }
}
