//! The one step that prepares a block for the search, in every format: pre-scan, filter, index, spans.
//!
//! A format lays the block after its history as a [`Text`], and names a [`MatchFinder`]. A new match finder
//! is a variant of that enum, and an arm in [`PreparedBlock::search`].

mod head_start;
mod quick;
mod text;
mod window;

use bolz_sssp::ParseError;
use bolz_sssp::beam::{Reach, Span, Spans};

use self::head_start::HeadStart;
pub(crate) use self::quick::QuickBlock;
pub(crate) use self::text::{Text, may_filter};
use crate::error::Error;
use crate::filters::{Filtered, choice};
use crate::history::{Dictionary, Walk};
use crate::prescan::{self, Excerpt, LongCopy, Prescan};
use crate::search::{Alignments, search_spans};
use crate::settings::Work;

/// Where the copies for the search come from.
pub(crate) enum MatchFinder<'a> {
    /// The frontier of the whole text, for a format whose window and longest copy are short.
    Frontier { window: usize, longest: u32 },
    /// The long copies of a pre-scan, and the frontier of an [`Excerpt`] of the remaining text.
    Excerpt(Prescan),
    /// The dictionary's own tree, and the frontier of the block alone. It wins where the block is
    /// so short that indexing the dictionary again would take most of the time.
    Tree(&'a Dictionary, Walk),
}

pub(crate) struct PreparedBlock<'a> {
    pub(crate) text: Text<'a>,
    pub(crate) finder: MatchFinder<'a>,
    /// The filters that the block has been through.
    pub(crate) filters: Vec<Filtered>,
    reach: Reach,
}

/// The filters that pay in the block of `text`, and a pre-scan that is valid after they are applied. `price` gives
/// the cost in bits of filtering a number of bytes.
pub(crate) fn choose_filters(
    text: &Text,
    price: impl Fn(usize) -> u64,
) -> Result<(Vec<Filtered>, Prescan), ParseError> {
    let block = &text[text.start..];
    let mut prescan = Text::alone(block).prescan()?;
    // A filter would spoil the copies from the history too.
    let far = text.known.iter().flatten().filter(|copy| copy.source().start < text.start);
    prescan.copies.extend(far.map(|copy| LongCopy {
        start: copy.start - text.start as u32,
        distance: 0,
        ..*copy
    }));
    let filters = choice::choose(block, &prescan, price);
    choice::forget_filtered(&mut prescan, &filters);
    Ok((filters, prescan))
}

impl Text<'_> {
    pub(crate) fn prescan(&self) -> Result<Prescan, ParseError> {
        let mut prescan = Prescan::new(self, self.start, &self.scanned)?;
        self.known.iter().for_each(|known| prescan.add_known(known));
        Ok(prescan)
    }
}

impl<'a> PreparedBlock<'a> {
    /// Prepares `text` without filters.
    pub(crate) fn new(text: Text<'a>, finder: MatchFinder<'a>) -> Self {
        Self { text, finder, filters: Vec::new(), reach: Reach::ALL }
    }

    /// Prepares `text` with the filters that pay at this `price`, as for [`choose_filters`].
    pub(crate) fn filtered(
        mut text: Text<'a>,
        price: impl Fn(usize) -> u64,
    ) -> Result<Self, Error> {
        let chosen = text.may_be_filtered().then(|| choose_filters(&text, price));
        let (filters, prescan) = chosen.transpose()?.unzip();
        let filters = filters.unwrap_or_default();
        text.filter(&filters)?;
        let prescan = prescan.filter(|_| text.start == 0).map_or_else(|| text.prescan(), Ok)?;
        Ok(Self { filters, ..Self::new(text, MatchFinder::Excerpt(prescan)) })
    }

    /// Allows no copy that is out of `reach`.
    pub(crate) fn within(mut self, reach: Reach) -> Self {
        if let MatchFinder::Excerpt(prescan) = &mut self.finder {
            prescan.copies.retain_mut(|copy| {
                if copy.distance > reach.window && copy.source().start < reach.prefix {
                    copy.length = copy.length.min((reach.prefix - copy.source().start) as u32);
                }
                reach.allows(copy.range().end - 1, copy.distance)
            });
        }
        Self { reach, ..self }
    }

    /// The pre-scan, if the match finder has one.
    pub(crate) fn prescan(&self) -> Option<&Prescan> {
        if let MatchFinder::Excerpt(prescan) = &self.finder { Some(prescan) } else { None }
    }

    /// Indexes the text, cuts the block into spans of these `lens`, and returns what `search` makes of
    /// each, in order. Searching one span takes up to `span_memory`.
    pub(crate) fn search<T: Send>(
        &self,
        lens: &[usize],
        span_memory: u64,
        work: &Work,
        search: impl Fn(&Span, &Alignments) -> Result<T, ParseError> + Sync,
    ) -> Result<Vec<T>, Error> {
        let text = &self.text;
        let run = |spans: Spans, lens: &[usize]| {
            let spans = spans.within(self.reach);
            search_spans(spans, lens, work.threads, |span| {
                let is_matchless =
                    self.prescan().is_some_and(|own| own.is_matchless(span.positions()));
                match text.is_revision && !is_matchless {
                    true => search(span, &Alignments::new(text, span)),
                    false => search(span, &Alignments::default()),
                }
            })
        };
        Ok(match &self.finder {
            &MatchFinder::Frontier { window, longest } => {
                let mut spans = Spans::on(text, window, longest, work.threads)?;
                spans.skip(text.start);
                run(spans, lens)?
            }
            MatchFinder::Excerpt(prescan) => {
                let excerpt = Excerpt::new(text, text.start, &text.indexed, prescan)?;
                let memory = prescan::memory(text.len() as u64, excerpt.len() as u64, span_memory);
                work.reserve(memory)?;
                let helpers = span_memory * work.threads.count() as u64;
                let spare_memory = work.memory_limit.saturating_sub(memory + helpers);
                match work
                    .has_idle_threads
                    .then(|| HeadStart::new(&excerpt, text.start, lens, spare_memory))
                {
                    Some(Some(head_start)) => head_start.search(work.threads, run)?,
                    _ => run(excerpt.spans(excerpt.len(), work.threads)?, lens)?,
                }
            }
            MatchFinder::Tree(dictionary, walk) => run(dictionary.spans(text, *walk)?, lens)?,
        })
    }
}
