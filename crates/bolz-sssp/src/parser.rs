//! The entry point: runs a match finder over a text and feeds a parser.

use std::fmt;
use std::ops::ControlFlow;

use bolz_fsg::{After, BlockTries, Frontier, Generator, Threads};
use bolz_index::{Index, Symbol};

use crate::drive::{Observer, drive, report};
use crate::greedy::Greedy;
use crate::optimal::Optimal;
use crate::prices::Prices;
use crate::{Comparison, CostModel, Parse, ParseError};

/// The shortest text of which a second thread parses the start during the sort.
const WORTH_A_HEAD_START: usize = 1 << 17;

/// Which parse to find.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// The fewest bits over every sequence of literals and copies that spells the text.
    #[default]
    Optimal,
    /// The longest copy allowed, from the nearest source of that length, and a literal where that
    /// is shorter than 2.
    Greedy,
}

/// Which match finder to use. Both give the same number of bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GeneratorKind {
    /// [`Frontier`], the faster.
    #[default]
    Frontier,
    /// [`BlockTries`], the paper's. Among sources that cost the same, it may not pick the nearest.
    Tries,
}

/// The settings of a parse other than its prices.
#[derive(Clone, Copy)]
pub struct Parser<'a> {
    pub(crate) generator: GeneratorKind,
    pub(crate) threads: Threads,
    pub(crate) history: usize,
    pub(crate) observer: &'a Observer<'a>,
}

impl<'a> Parser<'a> {
    /// A parser with the frontier, the current rayon pool and no observer.
    pub fn new() -> Self {
        Self {
            generator: GeneratorKind::default(),
            threads: Threads::Pool,
            history: 0,
            observer: &|_| ControlFlow::Continue(()),
        }
    }

    /// Sets the match finder.
    #[must_use]
    pub fn generator(self, generator: GeneratorKind) -> Self {
        Self { generator, ..self }
    }

    /// Sets the threads that the parse runs on.
    #[must_use]
    pub fn threads(self, threads: Threads) -> Self {
        Self { threads, ..self }
    }

    /// Takes the first `len` symbols of each text as *history*, which the decoder has already. LZ77
    /// copies may come from it, and only the rest is parsed, still optimally. The positions of
    /// phrases count from the start of that rest. LZ78 ignores this.
    #[must_use]
    pub fn history(self, len: usize) -> Self {
        Self { history: len, ..self }
    }

    /// Sets the progress callback.
    #[must_use]
    pub fn observer(self, observer: &'a Observer<'a>) -> Self {
        Self { observer, ..self }
    }

    /// The LZ77 parse of `text`.
    ///
    /// # Errors
    /// If the model is refused for this text, the text has more than 2^30 symbols, memory runs out,
    /// or the observer stops the parse.
    pub fn parse<S: Symbol>(
        &self,
        text: &[S],
        model: &CostModel,
        strategy: Strategy,
    ) -> Result<Parse, ParseError> {
        match self.generator {
            GeneratorKind::Frontier => {
                // The longest copy is not known before the sort. A model that is refused without it may still serve.
                if strategy == Strategy::Optimal
                    && self.history == 0
                    && text.len() >= WORTH_A_HEAD_START
                    && self.threads.count() > 1
                    && let Ok(prices) = Prices::new(model, text, 0, text.len())
                {
                    return self.parse_with_head_start(&prices);
                }
                self.parse_from(Frontier::on(text, self.threads)?, text, model, strategy)
            }
            GeneratorKind::Tries => {
                let index = Index::new(text)?;
                let reaches =
                    Prices::new(model, text, self.history, index.longest_repeat())?.reaches();
                self.parse_from(
                    BlockTries::new(text, &index, &reaches)?.with_threads(self.threads),
                    text,
                    model,
                    strategy,
                )
            }
        }
    }

    /// The optimal parse, whose start a second thread finds while the first sorts the suffixes.
    fn parse_with_head_start<S: Symbol>(&self, prices: &Prices<S>) -> Result<Parse, ParseError> {
        let (mut parser, mut done) = (Optimal::new(prices)?, 0);
        let mut frontier = Frontier::with_head_start(prices.text, self.threads, |stars| {
            done = stars.positions().end;
            parser.advance(stars)?;
            report(self.observer, stars.positions().len())
        })?;
        let rest = done..prices.text.len();
        drive(&mut frontier, rest, self.threads, self.observer, |stars| parser.advance(stars))?;
        drop(frontier);
        Ok(parser.finish())
    }

    /// As [`parse`](Self::parse), with the copies of a fresh `generator` over `text`. The parse is
    /// optimal if the generator tells apart all the classes of the model's distance code.
    ///
    /// # Errors
    /// As [`parse`](Self::parse).
    ///
    /// # Panics
    /// If the generator does not yield exactly the positions of `text`.
    pub fn parse_from<S: Symbol>(
        &self,
        generator: impl Generator,
        text: &[S],
        model: &CostModel,
        strategy: Strategy,
    ) -> Result<Parse, ParseError> {
        let prices = Prices::new(model, text, self.history, generator.longest_copy())?;
        let text = prices.text;
        let mut generator = After::new(generator, self.history);
        match strategy {
            Strategy::Optimal => {
                let mut parser = Optimal::new(&prices)?;
                drive(&mut generator, 0..text.len(), self.threads, self.observer, |stars| {
                    parser.advance(stars)
                })?;
                drop(generator);
                Ok(parser.finish())
            }
            Strategy::Greedy => {
                let mut parser = Greedy::new(&prices);
                drive(&mut generator, 0..text.len(), self.threads, self.observer, |stars| {
                    parser.advance(stars);
                    Ok(())
                })?;
                Ok(parser.finish())
            }
        }
    }

    /// Optimal against greedy under each of `models`, from one index and one run of the generator.
    ///
    /// # Errors
    /// As [`parse`](Self::parse).
    pub fn compare<S: Symbol>(
        &self,
        text: &[S],
        models: &[CostModel],
    ) -> Result<Vec<Comparison>, ParseError> {
        let prices = |longest_copy| -> Result<Vec<_>, _> {
            models
                .iter()
                .map(|model| Prices::new(model, text, self.history, longest_copy))
                .collect()
        };
        match self.generator {
            GeneratorKind::Frontier => {
                let frontier = Frontier::on(text, self.threads)?;
                self.compare_from(text.len(), &prices(frontier.longest_copy())?, frontier)
            }
            GeneratorKind::Tries => {
                let index = Index::new(text)?;
                let prices = prices(index.longest_repeat())?;
                let reaches: Vec<_> = prices.iter().flat_map(Prices::reaches).collect();
                self.compare_from(
                    text.len(),
                    &prices,
                    BlockTries::new(text, &index, &reaches)?.with_threads(self.threads),
                )
            }
        }
    }

    fn compare_from<S: Symbol>(
        &self,
        text_len: usize,
        prices: &[Prices<S>],
        generator: impl Generator,
    ) -> Result<Vec<Comparison>, ParseError> {
        let text_len = text_len.saturating_sub(self.history);
        let mut generator = After::new(generator, self.history);
        let pairs = prices.iter().map(|prices| Ok((Optimal::new(prices)?, Greedy::new(prices))));
        let mut pairs: Vec<_> = pairs.collect::<Result<_, ParseError>>()?;
        drive(&mut generator, 0..text_len, self.threads, self.observer, |stars| {
            pairs.iter_mut().try_for_each(|(optimal, greedy)| {
                greedy.advance(stars);
                optimal.advance(stars)
            })
        })?;
        drop(generator);
        let compare = |((optimal, greedy), prices): ((Optimal<S>, Greedy<S>), &Prices<S>)| {
            let totals =
                |parse: Parse| (parse.summary(), prices.model.breakdown(prices.text, &parse));
            let (greedy, greedy_breakdown) = totals(greedy.finish());
            let (optimal, optimal_breakdown) = totals(optimal.finish());
            Comparison { optimal, greedy, optimal_breakdown, greedy_breakdown }
        };
        Ok(pairs.into_iter().zip(prices).map(compare).collect())
    }
}

impl Default for Parser<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Parser<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser").field("generator", &self.generator).finish_non_exhaustive()
    }
}
