//! Pruning a trie of suffixes to its left-maximal nodes.
//!
//! If all suffixes under a node follow the same symbol, each match among them is a match of the
//! position before, one symbol shorter. A generator can inherit those and leave the node out. That
//! halves the trie of prose, and nearly removes that of very repetitive text.
//!
//! A node is left-maximal if it spans a *break*, where neighbours in sorted order follow different
//! symbols. So the deepest such node over a boundary is the one shared with the nearest break on
//! either side, and one [`Sweep`] each way finds it.

use std::hint::select_unpredictable;

use bolz_index::Symbol;

/// The symbol before `position`, or a value that no symbol has.
#[inline(always)]
pub(crate) fn symbol_before<S: Symbol>(text: &[S], position: u32) -> u64 {
    text.get((position as usize).wrapping_sub(1)).map_or(u64::MAX, |&symbol| symbol.into().into())
}

/// The LCP of two adjacent sorted suffixes, with the top bit set if they form a break.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Boundary(pub(crate) u32);

impl Boundary {
    const BREAK: u32 = 1 << 31;

    #[inline(always)]
    pub(crate) fn new(depth: u32, is_break: bool) -> Self {
        Self(depth | (u32::from(is_break) * Self::BREAK))
    }

    #[inline(always)]
    pub(crate) fn depth(self) -> u32 {
        self.0 & !Self::BREAK
    }

    #[inline(always)]
    pub(crate) fn is_break(self) -> bool {
        self.0 >= Self::BREAK
    }
}

/// The running minimum of the LCPs since the last break, in either direction.
pub(crate) struct Sweep {
    shared: u32,
}

impl Sweep {
    /// A new sweep. Its start counts as a break, which at worst keeps nodes that could be pruned.
    pub(crate) fn new() -> Self {
        Self { shared: !Boundary::BREAK }
    }

    /// Crosses `boundary`, and returns the minimum LCP from the last break up to it.
    #[inline(always)]
    pub(crate) fn cross(&mut self, boundary: Boundary) -> u32 {
        // Compared as signed numbers, a break is less than any depth.
        let resets = boundary.0.cast_signed() < self.shared.cast_signed();
        self.shared = select_unpredictable(resets, boundary, Boundary(self.shared)).depth();
        self.shared
    }
}

/// `depth`, or 0 if a node that shallow is merged into the root.
#[inline(always)]
pub(crate) fn below_root(depth: u32, root_depth: u32) -> u32 {
    select_unpredictable(depth > root_depth, depth, 0)
}

/// The greater of two depths. The compiler would make a branch of `max`.
#[inline(always)]
pub(crate) fn deeper(a: u32, b: u32) -> u32 {
    select_unpredictable(a > b, a, b)
}
