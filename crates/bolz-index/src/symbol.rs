//! The alphabets a text can be written in.

/// A symbol of a text: `u8`, `u16` or `u32`.
pub trait Symbol: Copy + Ord + Into<u32> + Send + Sync + sealed::Sealed + 'static {
    /// The width of one symbol, in bits.
    const BITS: u32;

    /// The text itself if its symbols are bytes, for fast paths that only bytes can take.
    fn as_bytes(text: &[Self]) -> Option<&[u8]> {
        match Self::text(text) {
            sealed::Text::Bytes(bytes) => Some(bytes),
            _ => None,
        }
    }
}

pub(crate) mod sealed {
    /// A text as the suffix sorter takes it.
    pub enum Text<'a> {
        Bytes(&'a [u8]),
        Short(&'a [u16]),
        Wide(&'a [u32]),
    }

    pub trait Sealed: bytemuck::Pod {
        fn text(text: &[Self]) -> Text<'_>;
    }
}

macro_rules! symbol {
    ($type:ty, $variant:ident) => {
        impl Symbol for $type {
            const BITS: u32 = <$type>::BITS;
        }

        impl sealed::Sealed for $type {
            fn text(text: &[Self]) -> sealed::Text<'_> {
                sealed::Text::$variant(text)
            }
        }
    };
}

symbol!(u8, Bytes);
symbol!(u16, Short);
symbol!(u32, Wide);
