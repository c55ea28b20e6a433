//! Counting the operations of phrases and fields.

use bolz_sssp::timed::TimeModel;

use super::operations::Operation;
use crate::bolz::fitted::context::{ContextFunction, Source};
use crate::bolz::fitted::field::{Codes, Lanes};
use crate::bolz::fitted::known::Part;
use crate::bolz::section::literals::{BYTE_BEFORE, MATCH_BYTE};

/// Copies of up to this length, and runs of half that, are written without a loop.
pub(crate) const ONE_MOVE: u32 = 32;
/// A copy from less than this far back overlaps its own first move.
pub(crate) const NEAR: u32 = 16;
/// From this far back, a source has left the second-level cache of most processors.
pub(crate) const FAR: u32 = 1 << 19;
/// How much output a last-level cache of 32 MiB holds, beside the input and the tables.
const WARM: u64 = 16 << 20;
/// How many tANS states a first-level cache of 32 KiB holds.
const UNCROWDED_STATES: usize = 1 << 13;
/// An exact block's copy of up to this length takes one move.
pub(super) const EXACT_MOVE: u32 = 16;

/// The times of an exact block's phrases, for its parser.
pub(crate) fn exact_times() -> TimeModel {
    let time = |operation: Operation| operation.picoseconds() as u32;
    TimeModel::new(time(Operation::Byte), time(Operation::ExactLiteral), time(Operation::ExactCopy))
        .farther_than(FAR - 1, time(Operation::ExactFarCopy))
        .longer_than(EXACT_MOVE, time(Operation::ExactLongCopy))
}

/// Whether a field holds sequences or literals, with what the time of its literals depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Role {
    Sequences,
    Literals {
        part: Part,
        is_relative: bool,
        /// How many sequences the section has.
        sequences: usize,
        /// How many runs have literals in this field.
        runs: usize,
    },
}

impl Role {
    /// The role of `count` such fields taken as one.
    pub(crate) fn times(self, count: usize) -> Self {
        match self {
            Self::Sequences => self,
            Self::Literals { part, is_relative, sequences, runs } => Self::Literals {
                part,
                is_relative,
                sequences: sequences * count,
                runs: runs * count,
            },
        }
    }
}

/// How often each [`Operation`] is done.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally([u64; Operation::ALL.len()]);

impl Tally {
    pub(crate) fn add(&mut self, operation: Operation, count: usize) {
        self.0[operation as usize] += count as u64;
    }

    pub(crate) fn count(&self, operation: Operation) -> u64 {
        self.0[operation as usize]
    }

    pub(crate) fn picoseconds(&self) -> u64 {
        Operation::ALL
            .iter()
            .map(|&operation| self.count(operation).saturating_mul(operation.picoseconds()))
            .fold(0, u64::saturating_add)
    }

    /// Counts `len` more bytes of content.
    pub(super) fn add_content(&mut self, len: usize) {
        self.add(Operation::Byte, len);
        self.0[Operation::ColdByte as usize] = self.count(Operation::Byte).saturating_sub(WARM);
    }

    /// Counts a sequence, without its tokens.
    #[inline]
    pub(crate) fn add_sequence(&mut self, run: u32, length: u32, distance: u32) {
        self.add(Operation::Sequence, 1);
        self.add(Operation::LongRun, (run > ONE_MOVE / 2).into());
        self.add(Operation::LongCopy, (length > ONE_MOVE).into());
        self.add(Operation::NearCopy, (distance < NEAR).into());
        self.add(Operation::FarCopy, (distance >= FAR).into());
    }

    /// Counts a non-empty field of `tokens` that has its own codes: building the tables, and
    /// decoding.
    pub(crate) fn add_field(&mut self, codes: &Codes, tokens: usize, role: Role) {
        self.add_tables(codes);
        self.add_tokens(codes, codes.lanes, tokens, role);
    }

    /// Counts reading `codes` and building their tables.
    pub(crate) fn add_tables(&mut self, codes: &Codes) {
        self.add(Operation::State, codes.tables.len() << codes.log);
        self.add(Operation::Entry, codes.tables.iter().map(|weights| weights.present()).sum());
    }

    /// Counts decoding a field of `tokens` whose tables are already built.
    pub(crate) fn add_tokens(&mut self, codes: &Codes, lanes: Lanes, tokens: usize, role: Role) {
        self.add_contexts(codes.context_fn, tokens, role);
        if codes.is_raw() {
            return self.add(Operation::RawToken, tokens);
        }
        let states = codes.tables.len() << codes.log;
        self.add(Operation::Token, tokens);
        match lanes {
            Lanes::One => self.add(Operation::LoneToken, tokens),
            Lanes::Few => self.add(Operation::FewLanesToken, tokens),
            Lanes::Many => {}
        }
        if states > UNCROWDED_STATES && !codes.context_fn.is_sorted() {
            self.add(Operation::CrowdedToken, tokens);
        }
    }

    /// Counts the operations of a field that depend on its contexts and its role, but not on its
    /// tables.
    pub(crate) fn add_contexts(&mut self, context_fn: ContextFunction, tokens: usize, role: Role) {
        let own = context_fn.terms().filter(|term| term.own_lag().is_some()).count();
        let known = context_fn.terms().count() - own;
        self.add(Operation::OwnToken, own.min(1) * tokens);
        let is_mapped = own + known > 1 && !context_fn.is_sorted();
        self.add(Operation::MappedToken, usize::from(is_mapped) * tokens);
        let Role::Literals { part, is_relative, sequences, runs } = role else {
            return self.add(Operation::KnownTerm, known * tokens);
        };
        if known > 0 && !context_fn.is_sorted() {
            self.add(Operation::KnownRun, sequences);
        }
        let uses_only =
            |source| context_fn.terms().all(|term| term.source == Source::Output(source));
        if part == Part::Leading {
            self.add(Operation::PartedRun, sequences);
        } else if context_fn.is_sorted() {
            let is_simple = uses_only(MATCH_BYTE) || (uses_only(BYTE_BEFORE) && !is_relative);
            let each = if is_simple { Operation::SortedLiteral } else { Operation::MixedLiteral };
            let is_mixed_relative = is_relative && !is_simple;
            self.add(each, tokens);
            self.add(Operation::MixedRelativeLiteral, usize::from(is_mixed_relative) * tokens);
            self.add(Operation::SortedRun, runs);
        } else if is_relative {
            self.add(Operation::RelativeRun, sequences);
            self.add(Operation::RelativeLiteral, tokens);
        }
    }
}
