//! The decoder's operations, and how long each takes.

/// Defines [`Operation`] from one table, so that a name cannot stray from its time.
macro_rules! operations {
    ($($(#[$doc:meta])* $name:ident = $picoseconds:literal,)*) => {
        /// Something that the decoder does many times.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Operation {
            $($(#[$doc])* $name,)*
        }

        impl Operation {
            pub(crate) const ALL: &[Self] = &[$(Self::$name,)*];

            pub(crate) const fn picoseconds(self) -> u64 {
                match self {
                    $(Self::$name => $picoseconds,)*
                }
            }

            pub(crate) const fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)*
                }
            }
        }
    };
}

// Times are in picoseconds. Each run of `cargo xtask bench -e model` gives a different fit, and
// these lie near those fits, up to one common factor. Changing one changes the bytes that are
// written.
operations! {
    /// A byte of content: moving it, and hashing it.
    Byte = 65,
    /// The extra time for a byte once the output has outgrown the last-level cache. No choice of
    /// the encoder changes it.
    ColdByte = 160,
    /// Setting up a section.
    Section = 4_000_000,
    /// A run and a copy, from their tokens to the output.
    Sequence = 4_900,
    /// A copy from beyond the second-level cache.
    FarCopy = 250,
    /// The extra time for a copy that takes more than one fixed-width move.
    LongCopy = 2_000,
    /// The extra time for a copy from so near that it overlaps its own first move.
    NearCopy = 6_700,
    /// The extra time for a run that takes more than one fixed-width move.
    LongRun = 9_200,
    /// A token that is stored uncoded.
    RawToken = 135,
    /// A token that is tANS-coded.
    Token = 870,
    /// The extra time for a coded token in a field of one lane.
    LoneToken = 2_100,
    /// The extra time for a coded token in a field of eight lanes.
    FewLanesToken = 1_450,
    /// The extra time for a coded token if its field's tables outgrow the first-level cache.
    CrowdedToken = 146,
    /// A term of a token's context that comes from an earlier field.
    KnownTerm = 450,
    /// The extra time for a token whose context holds earlier tokens of the same field.
    OwnToken = 116,
    /// Looking up a context of several terms in the context map.
    MappedToken = 370,
    /// Laying out the contexts of a run's literals.
    KnownRun = 1_800,
    /// Reading one weight of a table.
    Entry = 16_000,
    /// Building one state of a table.
    State = 1_650,
    /// Taking a run's first literal from a field of its own.
    PartedRun = 4_800,
    /// Adding the match bytes to a run of relative literals: the time for each run.
    RelativeRun = 1_700,
    /// Adding its match byte to one relative literal.
    RelativeLiteral = 50,
    /// Starting on a run of sorted literals.
    SortedRun = 6_400,
    /// A sorted literal whose context is only the byte before, or only the match byte.
    SortedLiteral = 1_600,
    /// A sorted literal with any other context.
    MixedLiteral = 3_400,
    /// The extra time for a [`MixedLiteral`](Self::MixedLiteral) that is relative, since the next
    /// context then waits for the addition.
    MixedRelativeLiteral = 1_700,
    /// Undoing a filter on one byte.
    FilteredByte = 265,
    /// A value of a table, from its tokens to the output.
    Value = 14_000,
    /// A literal of an exact block.
    ExactLiteral = 6_000,
    /// A copy of an exact block.
    ExactCopy = 18_500,
    /// The extra time for an exact block's copy from beyond the second-level cache.
    ExactFarCopy = 500,
    /// The extra time for an exact block's copy that takes more than one move.
    ExactLongCopy = 5_600,
}
