//! What the decoder spends its time on, and how long each thing takes.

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

// In picoseconds. Runs of `cargo xtask bench -e model` fit them differently, and these lie near those
// fits, over one common factor. They decide the bytes that are written.
operations! {
    /// A byte of content: moving it, and hashing it.
    Byte = 65,
    /// What that takes more once the output has outgrown the last cache. No choice changes it.
    ColdByte = 160,
    /// Setting up a section.
    Section = 4_000_000,
    /// A run and a copy, from their tokens to the output.
    Sequence = 4_900,
    /// A copy from beyond the second-level cache.
    FarCopy = 250,
    /// A copy that takes more than one step.
    LongCopy = 2_000,
    /// A copy from so near that it waits for its own bytes.
    NearCopy = 6_700,
    /// A run that takes more than one step.
    LongRun = 9_200,
    /// A token that is stored as it is.
    RawToken = 135,
    /// A token that is coded.
    Token = 870,
    /// What such a token takes more in a field of one lane.
    LoneToken = 2_100,
    /// The same in a field of eight lanes.
    FewLanesToken = 1_450,
    /// What it takes more if its tables outgrow the first-level cache.
    CrowdedToken = 146,
    /// A part of its context that an earlier field gives.
    KnownTerm = 450,
    /// A context that holds earlier tokens of the same field.
    OwnToken = 116,
    /// A context of several parts, which must be mapped to its table.
    MappedToken = 370,
    /// Laying out the contexts of a run's literals.
    KnownRun = 1_800,
    /// Reading one weight of a table.
    Entry = 16_000,
    /// Building one state of a table.
    State = 1_650,
    /// Taking a run's first literal from a field of its own.
    PartedRun = 4_800,
    /// Adding the echoes to a run.
    RelativeRun = 1_700,
    /// The same, for each of its literals.
    RelativeLiteral = 50,
    /// Starting on a run of sorted literals.
    SortedRun = 6_400,
    /// A sorted literal, by the byte before or by the echo alone.
    SortedLiteral = 1_600,
    /// A sorted literal, by anything else.
    MixedLiteral = 3_400,
    /// What that takes more if it is relative, since its context then waits for the sum.
    MixedRelativeLiteral = 1_700,
    /// Undoing a filter.
    FilteredByte = 265,
    /// A literal of an exact block.
    ExactLiteral = 6_000,
    /// A copy of an exact block.
    ExactCopy = 18_500,
    /// What that takes more from beyond the second-level cache.
    ExactFarCopy = 500,
    /// What it takes more if it needs a second step.
    ExactLongCopy = 5_600,
}
