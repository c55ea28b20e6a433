//! An array of labels that finds the nearest one below a bound, on either side of a place.
//!
//! It is a tree of minima with 32 children for each node, so one step is a few vector instructions.

/// The label of a place that is never found.
pub(super) const NONE: u16 = u16::MAX;
const FAN: usize = 32;
/// The most nodes of the top level, which is searched from one to the next.
const TOP: usize = 4;

type Node = [u16; FAN];

pub(super) struct Labels {
    /// The labels, and then for each level the minimum of each node of the level before.
    levels: Vec<Vec<Node>>,
}

#[inline(always)]
fn least(node: &Node) -> u16 {
    node.iter().fold(NONE, |least, &label| least.min(label))
}

/// A bit for each label of `node` that is below `bound`.
#[inline(always)]
fn below(node: &Node, bound: u16) -> u32 {
    (0..FAN).fold(0, |bits, at| bits | u32::from(node[at] < bound) << at)
}

impl Labels {
    pub(super) fn new(labels: impl ExactSizeIterator<Item = u16>) -> Self {
        fn level(labels: impl ExactSizeIterator<Item = u16>) -> Vec<Node> {
            let mut nodes = vec![[NONE; FAN]; labels.len().div_ceil(FAN)];
            nodes.as_flattened_mut().iter_mut().zip(labels).for_each(|(own, label)| *own = label);
            nodes
        }
        let above = |nodes: &Vec<Node>| (nodes.len() > TOP).then(|| level(nodes.iter().map(least)));
        Self { levels: std::iter::successors(Some(level(labels)), above).collect() }
    }

    #[inline(always)]
    pub(super) fn get(&self, place: usize) -> u16 {
        self.levels[0].as_flattened()[place]
    }

    /// Gives each of `places` its one of `labels`, and spoils `places`. It goes level by level, so that no node is read just
    /// after a part of it was written.
    #[inline(always)]
    pub(super) fn set(&mut self, places: &mut [u32], labels: &[u16]) {
        let [below, levels @ ..] = &mut self.levels[..] else { return };
        let (mut below, leaves) = (below, places.iter().zip(labels));
        leaves.for_each(|(&place, &label)| below.as_flattened_mut()[place as usize] = label);
        for level in levels {
            let minima = level.as_flattened_mut();
            for place in &mut *places {
                *place /= FAN as u32;
                minima[*place as usize] = least(&below[*place as usize]);
            }
            below = level;
        }
    }

    /// The nearest place after `place`, or before it, whose label is below `bound`.
    #[inline(always)]
    pub(super) fn nearest<const IS_AFTER: bool>(
        &self,
        mut place: usize,
        bound: u16,
    ) -> Option<usize> {
        let first = |bits: u32| if IS_AFTER { bits.trailing_zeros() } else { 31 - bits.leading_zeros() } as usize;
        let mut level = 0;
        let mut found = loop {
            let (nodes, node) = (&self.levels[level], place / FAN);
            let beyond = if IS_AFTER { !1 << (place % FAN) } else { !(!0 << (place % FAN)) };
            match below(&nodes[node], bound) & beyond {
                0 if level + 1 < self.levels.len() => (level, place) = (level + 1, node),
                0 => {
                    let has_one = |node: &usize| least(&nodes[*node]) < bound;
                    let node = if IS_AFTER {
                        (node + 1..nodes.len()).find(has_one)
                    } else {
                        (0..node).rfind(has_one)
                    }?;
                    break FAN * node + first(below(&nodes[node], bound));
                }
                bits => break FAN * node + first(bits),
            }
        };
        for nodes in self.levels[..level].iter().rev() {
            found = FAN * found + first(below(&nodes[found], bound));
        }
        Some(found)
    }
}
