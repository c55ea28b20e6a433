//! The pair of numbers that all arrays of the tree are made of.

use bytemuck::{Pod, Zeroable};

/// A depth in the tree, with the record, position or index that goes with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Slot {
    pub(super) depth: u32,
    pub(super) value: u32,
}
