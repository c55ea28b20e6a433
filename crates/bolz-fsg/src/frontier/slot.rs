//! The pair of numbers that all arrays of the tree are made of.

use bytemuck::{Pod, Zeroable};

/// A depth in the tree, with the record, position or index that goes with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Slot {
    pub(super) depth: u32,
    pub(super) value: u32,
}

/// The number of slots in a record before its stack: the link to the parent path, and the top's
/// depth and index. A stack starts with one [`NO_SOURCE`](crate::short::NO_SOURCE) entry, as deep as the path.
pub(super) const HEADER: usize = 2;
