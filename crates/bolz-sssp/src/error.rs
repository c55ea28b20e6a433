//! Why a text is not parsed.

use bolz_codes::CodeError;
use bolz_index::IndexError;

/// A model that is refused, a text that is too long, or a parse that was stopped.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// A code's cost falls, or it has too many classes.
    #[error(transparent)]
    Code(#[from] CodeError),
    /// The text is too long, or memory ran out.
    #[error(transparent)]
    Index(#[from] IndexError),
    /// Some symbol could not be written even as a literal.
    #[error(
        "code '{code}' holds integers up to {largest}, but literals need it to hold {needed}, \
         so it cannot spell every text"
    )]
    #[non_exhaustive]
    CannotSpell {
        /// The code's name.
        code: String,
        /// The largest integer that the code holds.
        largest: u64,
        /// The largest integer that a literal needs.
        needed: u64,
    },
    /// A codeword that the text could need is absurdly long.
    #[error("code '{code}' takes {bits} bits for {x}, and the most allowed there is {most}")]
    #[non_exhaustive]
    CodewordTooLong {
        /// The code's name.
        code: String,
        /// The integer whose codeword is too long.
        x: u64,
        /// The length of that codeword.
        bits: u64,
        /// The longest codeword allowed.
        most: u64,
    },
    /// The codes have so many cost classes that the time would grow faster than the text.
    #[error(
        "with codes '{codes}' this text has more than {most} maximal edges, because a code has so \
         many cost classes; choose one that grows more slowly"
    )]
    #[non_exhaustive]
    TooManyEdges {
        /// The codes' names.
        codes: String,
        /// The most edges allowed for a text of this length.
        most: u64,
    },
    /// The ranges of a [`PriceTable`](crate::PriceTable) are refused.
    #[error("{reason}")]
    #[non_exhaustive]
    BadPrices {
        /// Which range is wrong, and why.
        reason: String,
    },
    /// Too few phrases have a price to spell the text.
    #[error("the prices allow no parse: none gets past position {position}")]
    #[non_exhaustive]
    NoParse {
        /// The farthest position that phrases lead to. None may start there.
        position: usize,
    },
    /// The observer asked to stop.
    #[error("cancelled")]
    Cancelled,
}

/// Refuses a parse whose edges outgrow the text. Codes of logarithmic growth have fewer than 100
/// edges a vertex, and never come near.
pub(crate) fn check_edges(
    edges: u64,
    text_len: usize,
    codes: impl FnOnce() -> String,
) -> Result<(), ParseError> {
    let most = (1 << 28) + 256 * text_len as u64;
    if edges > most { Err(ParseError::TooManyEdges { codes: codes(), most }) } else { Ok(()) }
}
