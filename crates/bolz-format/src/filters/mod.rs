//! Changes to a block's bytes that make them repeat more, and that are undone exactly.

pub(crate) mod x86;
