//! A parser for prices that depend on the phrases before: repeated distances, and contexts.
//!
//! Such prices have no small exact graph, so this is a beam search and **claims no optimum**. Each
//! vertex (a position) keeps a few *arrivals*: paths to it that differ in their last distance. It
//! is meant to be run many times on one [`Span`], while the caller fits new [`Prices`] to each
//! result.
//!
//! ```
//! use bolz_sssp::beam::{Beam, Effort, History, Prices, Spans};
//!
//! /// Nine bits for a literal, and twenty for any copy.
//! struct Flat([u32; 64]);
//!
//! impl Prices for Flat {
//!     type Context = ();
//!     fn literal(&self, _: usize, _: &History<()>) -> u32 {
//!         9
//!     }
//!     fn copy(&self, _: u32, _: &History<()>) -> (u32, &[u32]) {
//!         (20, &self.0)
//!     }
//!     fn after_copy(&self, _: u32, _: u32, _: &History<()>) {}
//! }
//!
//! let text = b"abcabcabc";
//! let span = Spans::new(text, usize::MAX, u32::MAX)?.next_span(text.len())?;
//! let copies = Beam::new().parse(&span, span.positions(), &Flat([0; 64]), Effort::QUICK);
//! assert_eq!((copies[0].run, copies[0].length, copies[0].distance), (3, 6, 3));
//! # Ok::<(), bolz_sssp::ParseError>(())
//! ```

mod search;
mod span;

pub use self::search::Beam;
pub use self::span::{Reach, Span, Spans};

/// The repeat offsets: the last four different distances, newest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Repeats([u32; 4]);

impl Repeats {
    /// The repeat offsets at the start of a parse.
    pub const START: Self = Self([1, 2, 4, 8]);

    /// The distance of the last copy.
    #[inline]
    pub fn newest(&self) -> u32 {
        self.0[0]
    }

    /// The four distances, newest first.
    #[inline]
    pub fn get(&self) -> [u32; 4] {
        self.0
    }

    /// The index of `distance` among the four, or 4 if it is not one of them.
    #[inline]
    pub fn rank(&self, distance: u32) -> usize {
        let found =
            self.0.iter().rev().fold(1_u32, |mask, &own| mask << 1 | u32::from(own == distance));
        found.trailing_zeros() as usize
    }

    /// The repeats after a copy from `distance` back.
    #[inline]
    #[must_use]
    pub fn after(&self, distance: u32) -> Self {
        let (rank, [a, b, c, d]) = (self.rank(distance), self.0);
        let pick = |place, moved, kept| std::hint::select_unpredictable(rank >= place, moved, kept);
        Self([distance, pick(1, a, b), pick(2, b, c), pick(3, c, d)])
    }
}

/// The state of a path that a price may depend on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct History<C> {
    /// The number of literals since the last copy.
    pub run: u32,
    /// The distances of the last copies.
    pub repeats: Repeats,
    /// What [`Prices::after_copy`] or [`Prices::after_literal`] last returned.
    pub context: C,
}

/// In a parse with [words](Prices::HAS_WORDS), a word's distance is this plus its number.
#[doc(hidden)]
pub const WORD: u32 = 1 << 31;

/// The price of a copy, as [`Prices::copy_at`] gives it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct CopyPrice<'a> {
    price: u32,
    by_length: &'a [u32],
    by_short_length: Option<&'a [u32; 6]>,
}

impl<'a> CopyPrice<'a> {
    /// A `price`, and what each length adds to it, as for [`Prices::copy`].
    #[inline(always)]
    pub fn new(price: u32, by_length: &'a [u32]) -> Self {
        Self { price, by_length, by_short_length: None }
    }

    /// Adds a second table of lengths, whose last entry stands for all longer copies.
    #[inline(always)]
    #[must_use]
    pub fn with_short_lengths(self, by_short_length: &'a [u32; 6]) -> Self {
        Self { by_short_length: Some(by_short_length), ..self }
    }

    /// What `length`, which is an index of `by_length`, adds to the price.
    #[inline(always)]
    fn of_length(&self, length: usize) -> u32 {
        self.by_length[length]
            .wrapping_add(self.by_short_length.map_or(0, |table| table[length.min(5)]))
    }
}

/// The prices of phrases, in any unit that keeps each below 2^15. Sums wrap, so a copy may give
/// back what its literals were charged in advance.
pub trait Prices {
    /// Whatever else the prices need to remember of earlier copies.
    type Context: Copy + Default;

    /// Whether copies at the [`Repeats`] can be cheaper than nearer ones, and so are worth trying.
    const HAS_REPEATS: bool = false;
    /// Distances that differ from one of the two newest repeats by up to this much, at most 3, are tried too.
    #[doc(hidden)]
    const REPEAT_RADIUS: u32 = 0;
    /// Whether the format has *words*: phrases from a dictionary of its own. They leave the repeats and the
    /// context as they are.
    #[doc(hidden)]
    const HAS_WORDS: bool = false;
    /// The shortest copy length that the format allows.
    const SHORTEST: u32 = 1;
    /// The longest copy length that the format allows.
    const LONGEST: u32 = u32::MAX;

    /// The price of the literal at `position`.
    fn literal(&self, position: usize, history: &History<Self::Context>) -> u32;

    /// The price of a copy from `distance` back, and what each length adds to it. The table has 64
    /// entries at least, and its last one stands for all longer copies.
    fn copy(&self, distance: u32, history: &History<Self::Context>) -> (u32, &[u32]);

    /// As [`copy`](Self::copy), for a format where more than the distance and the history counts. The
    /// search calls only this.
    #[doc(hidden)]
    #[inline(always)]
    fn copy_at(
        &self,
        position: usize,
        distance: u32,
        history: &History<Self::Context>,
    ) -> CopyPrice<'_> {
        let _ = position;
        let (price, by_length) = self.copy(distance, history);
        CopyPrice::new(price, by_length)
    }

    /// The longest copy that the format allows at `position` from `distance` back. It may be 0.
    #[doc(hidden)]
    #[inline(always)]
    fn longest_at(&self, position: usize, distance: u32) -> u32 {
        let _ = (position, distance);
        u32::MAX
    }

    /// With [`HAS_WORDS`](Self::HAS_WORDS), calls `offer` for each word at `position`. It takes the bytes of text
    /// that the word covers, at most 2048, a number below [`WORD`] that tells which word it is, and its price.
    #[doc(hidden)]
    fn words(
        &self,
        position: usize,
        history: &History<Self::Context>,
        offer: impl FnMut(u32, u32, u32),
    ) {
        let _ = (position, history, offer);
    }

    /// A quick estimate that is below the price of nearly any copy from `distance` back that is no
    /// repeat. A copy that could not win even at this price is not priced at all.
    fn floor(&self, distance: u32) -> u32 {
        let _ = distance;
        0
    }

    /// As [`floor`](Self::floor), for prices where `history` can make such a copy cheaper. By
    /// default it cannot.
    fn floor_after(&self, distance: u32, history: &History<Self::Context>) -> u32 {
        let _ = history;
        self.floor(distance)
    }

    /// Distances that are worth a try at `position`, though the span may not list them. 0 is none.
    fn hints(&self, position: usize, history: &History<Self::Context>) -> [u32; 2] {
        let _ = (position, history);
        [0; 2]
    }

    /// The context after the literal at `position`. By default it is unchanged.
    fn after_literal(&self, position: usize, history: &History<Self::Context>) -> Self::Context {
        let _ = position;
        history.context
    }

    /// The context after a copy.
    fn after_copy(
        &self,
        length: u32,
        distance: u32,
        history: &History<Self::Context>,
    ) -> Self::Context;
}

/// How widely to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effort {
    /// The number of arrivals kept for each vertex: 1, 2, 4, 8 or 16.
    pub arrivals: usize,
    /// An arrival is dropped if the next vertex is already reached for this much less.
    pub slack: u32,
    /// An arrival is dropped if it costs this much more than the best at its vertex.
    pub margin: u32,
    /// A new distance is priced only if it could win at this much above its [floor](Prices::floor).
    pub surcharge: u32,
    /// A copy is tried at each length up to this, and beyond it only at its full length.
    pub every_length: u32,
    /// A copy this long is taken without a search through it. At most 2048.
    pub long_copy: u32,
    /// With 8 arrivals or more: whether every arrival tries every copy, and arrivals are told apart
    /// by their last two distances.
    pub is_thorough: bool,
}

impl Effort {
    /// The narrowest search.
    pub const QUICK: Self = Self {
        arrivals: 1,
        slack: 0,
        margin: 0,
        surcharge: 0,
        every_length: 16,
        long_copy: 128,
        is_thorough: false,
    };
}
