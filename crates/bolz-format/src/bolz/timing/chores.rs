//! What the decoder spends its time on, and how long each thing takes.

/// Defines [`Chore`] from one table, so that a name cannot stray from its time.
macro_rules! chores {
    ($($(#[$doc:meta])* $name:ident = $picoseconds:literal,)*) => {
        /// Something that the decoder does many times.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Chore {
            $($(#[$doc])* $name,)*
        }

        impl Chore {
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
chores! {
    /// A byte of content: moving it, and hashing it.
    Byte = 160,
    /// Setting up a section.
    Section = 3_000_000,
    /// A run and a copy, from their tokens to the output.
    Sequence = 3_800,
    /// A copy from beyond the second-level cache.
    FarCopy = 350,
    /// A copy that takes more than one step.
    LongCopy = 3_560,
    /// A copy from so near that it waits for its own bytes.
    NearCopy = 3_580,
    /// A run that takes more than one step.
    LongRun = 6_280,
    /// A token that is stored as it is.
    RawToken = 82,
    /// A token that is coded.
    Token = 830,
    /// What such a token takes more in a field of one lane.
    LoneToken = 1_930,
    /// The same in a field of eight lanes.
    FewLanesToken = 1_370,
    /// What it takes more if its tables outgrow the first-level cache.
    CrowdedToken = 146,
    /// A part of its context that an earlier field gives.
    KnownTerm = 530,
    /// A context that holds earlier tokens of the same field.
    OwnToken = 116,
    /// A context of several parts, which must be mapped to its table.
    MappedToken = 310,
    /// Laying out the contexts of a run's literals.
    KnownRun = 1_300,
    /// Reading one weight of a table.
    Entry = 13_000,
    /// Building one state of a table.
    State = 1_120,
    /// Taking a run's first literal from a field of its own.
    PartedRun = 5_000,
    /// Adding the echoes to a run.
    RelativeRun = 1_100,
    /// The same, for each of its literals.
    RelativeLiteral = 50,
    /// Starting on a run of sorted literals.
    SortedRun = 7_400,
    /// A sorted literal, by the byte before or by the echo alone.
    SortedLiteral = 1_690,
    /// A sorted literal, by anything else.
    MixedLiteral = 3_500,
    /// What that takes more if it is relative, since its context then waits for the sum.
    MixedRelativeLiteral = 1_700,
    /// Undoing a filter.
    FilteredByte = 430,
    /// A literal of an exact block.
    ExactLiteral = 4_700,
    /// A copy of an exact block.
    ExactCopy = 15_500,
    /// What that takes more from beyond the second-level cache.
    ExactFarCopy = 750,
    /// What it takes more if it needs a second step.
    ExactLongCopy = 8_500,
}
