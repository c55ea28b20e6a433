//! A frame of blocks, each coded by the same recipe or else stored.

use super::encoder;
use super::frame::{self, FrameWriter};
use super::kind::Layout;
use super::named::{Exact, Lz78};
use crate::error::Error;
use crate::settings::{Coder, Favor, Format, Level, Memory, Work};

/// The memory of the exact mode for each byte of a block: its index, and the arrivals of the parse.
const EXACT_MEMORY_A_BYTE: u64 = 42;
/// A timed parse has wider arrivals, and a budget keeps two more parses.
const TIMED_MEMORY_A_BYTE: u64 = 80;
/// The frontier's tables of short copies, and what else does not grow with the block.
const EXACT_TABLES: u64 = 1 << 19;
/// A second batch of stars.
const HELPER_MEMORY: u64 = 4 << 20;
/// A shorter text is stored. Tables would take as many bytes as it has, unless it is one byte repeated.
const SHORTEST_FITTED: usize = 16;

/// How the blocks of a frame are coded.
#[derive(Clone, Debug)]
pub(crate) enum Recipe {
    Fitted(Level),
    Exact(Exact),
    Lz78(Lz78),
}

impl Recipe {
    /// The kind and the payload of `text`, unless it is clear that storing it is no larger.
    fn encode(
        &self,
        text: &[u8],
        favor: Favor,
        work: &Work,
    ) -> Result<(Layout, Option<Vec<u8>>), Error> {
        Ok(match self {
            Self::Fitted(_) if text.len() < SHORTEST_FITTED => {
                work.report(text.len())?;
                (Layout::Stored, None)
            }
            Self::Fitted(level) => {
                (Layout::Fitted, encoder::encode(text, *level, favor.into(), work)?)
            }
            Self::Exact(exact) => (Layout::Exact, exact.encode(text, favor, work)?),
            Self::Lz78(lz78) => (Layout::Lz78, lz78.encode(text, work)?),
        })
    }
}

#[derive(Debug)]
pub(crate) struct Bolz {
    recipe: Recipe,
    favor: Favor,
    frame: FrameWriter,
}

impl Bolz {
    pub(crate) fn new(recipe: Recipe, favor: Favor) -> Self {
        Self { recipe, favor, frame: FrameWriter::default() }
    }
}

impl Format for Bolz {
    fn check(&self) -> Result<(), Error> {
        if let Recipe::Exact(exact) = &self.recipe {
            exact.model()?;
        }
        Ok(())
    }

    fn memory(&self, len: u64) -> Memory {
        let a_byte = match &self.recipe {
            Recipe::Fitted(_) => return encoder::memory(len),
            Recipe::Exact(exact) if exact.goal(self.favor).is_some() => TIMED_MEMORY_A_BYTE,
            Recipe::Exact(_) | Recipe::Lz78(_) => EXACT_MEMORY_A_BYTE,
        };
        Memory { alone: a_byte * len + EXACT_TABLES, helper: HELPER_MEMORY }
    }

    fn header(&self) -> &[u8] {
        &frame::HEADER
    }

    fn admit(&mut self, text: &[u8], _: bool) -> Coder {
        let place = self.frame.admit(text);
        let (recipe, favor) = (self.recipe.clone(), self.favor);
        Box::new(move |text, work| {
            Ok(match recipe.encode(text, favor, work)? {
                (kind, Some(payload)) if payload.len() < text.len() => place.block(kind, &payload),
                _ => place.block(Layout::Stored, text),
            })
        })
    }

    fn trailer(&self) -> Vec<u8> {
        self.frame.end_mark()
    }
}
