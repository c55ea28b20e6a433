//! The options that not every format has a use for.

/// An option that only some [formats](crate::Format::takes) take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// A [`Level`](crate::Level).
    Level,
    /// A [`Favor`](crate::Favor) other than size.
    Favor,
    /// How far back a copy may reach.
    Window,
    /// [`Options::block_size`](crate::Options::block_size).
    BlockSize,
    /// [`Options::dictionary`](crate::Options::dictionary).
    Dictionary,
    /// [`Options::patch_from`](crate::Options::patch_from).
    OldFile,
    /// [`Options::seekable`](crate::Options::seekable).
    Seekable,
    /// [`Options::long`](crate::Options::long).
    Long,
    /// [`Options::rsyncable`](crate::Options::rsyncable).
    Rsyncable,
    /// [`Options::inflate`](crate::Options::inflate).
    Inflate,
}

impl Setting {
    /// The setting's name in messages, such as "a window".
    pub fn name(self) -> &'static str {
        match self {
            Self::Level => "a level",
            Self::Favor => "a favour",
            Self::Window => "a window",
            Self::BlockSize => "a block size",
            Self::Dictionary => "a dictionary",
            Self::OldFile => "an old file",
            Self::Seekable => "seeking",
            Self::Long => "a long reach",
            Self::Rsyncable => "cutting by content",
            Self::Inflate => "inflating",
        }
    }

    /// Whether the setting changes how the output is read. A format that lacks such a setting refuses
    /// it, and ignores any other that it lacks.
    pub(crate) fn concerns_the_reader(self) -> bool {
        matches!(self, Self::Dictionary | Self::OldFile | Self::Seekable)
    }
}
