//! Pruning a trie of suffixes to its left-maximal nodes.
//!
//! If all suffixes under a node follow the same symbol, each match among them is a match of the
//! position before, one symbol shorter. A generator can inherit those and leave the node out. That
//! halves the trie of prose, and nearly removes that of very repetitive text.

use bolz_index::Symbol;

/// The symbol before `position`, or a value that no symbol has.
#[inline(always)]
pub(crate) fn symbol_before<S: Symbol>(text: &[S], position: u32) -> u64 {
    text.get((position as usize).wrapping_sub(1)).map_or(u64::MAX, |&symbol| symbol.into().into())
}

/// Lowers each LCP of a run of sorted suffixes to the depth of its deepest left-maximal ancestor,
/// or to 0 if that is at most `root_depth`. `scratch` is at least as long as `lcps`.
///
/// A node is left-maximal if it spans a *break*, where neighbours follow different symbols, so the
/// ancestor is the one shared with the nearest break on either side. Both ends of the run count as
/// breaks, which only keeps nodes that could have gone.
#[inline]
pub(crate) fn prune(
    symbols_before: impl Iterator<Item = u64>,
    lcps: &mut [u32],
    scratch: &mut [[u32; 2]],
    root_depth: u32,
) {
    let (mut shared, mut before) = (u32::MAX, u64::MAX);
    for ((symbol, &lcp), scratch) in symbols_before.zip(&*lcps).zip(&mut *scratch) {
        let at_break = u32::from(symbol != before).wrapping_neg();
        shared = (shared | at_break).min(lcp);
        *scratch = [shared, at_break];
        before = symbol;
    }
    shared = u32::MAX;
    for (lcp, &[from_left, at_break]) in lcps.iter_mut().zip(&*scratch).rev() {
        shared = (shared | at_break).min(*lcp);
        let depth = shared.max(from_left);
        *lcp = std::hint::select_unpredictable(depth > root_depth, depth, 0);
    }
}
