//! The token counts that a search assumes before it has a parse.

use super::alphabet::Alphabet;
use super::model::SectionTokens;
use super::tokens::Tokens;
use crate::bolz::fitted::known::Part;
use crate::bolz::section::binning::{Binning, DISTANCE, REPEATS};
use crate::context_map::Counts;

/// The alphabet of a guess. It is coarse, since a guess knows distances only by octave.
pub(super) const ALPHABET: Alphabet = Alphabet {
    binnings: [Binning::new(1, 0, 0), Binning::new(4, 2, 0), Binning::new(4, 2, 0)],
    delta_octaves: 0,
};

// The weights of the first guess. Only their ratios within a field matter.

/// The weight of each repeat offset. Likelier repeats suit records, and hurt prose.
const REPEAT_WEIGHTS: [u32; REPEATS] = [1600, 800, 400, 400];
/// The weight of each octave of new distances.
const OCTAVE_WEIGHT: u32 = 400;
/// A length's weight is about this divided by its token, and a run's this divided by its token
/// squared.
const FALLING_WEIGHT: u32 = 8000;
/// The weight of copies of one and two bytes, which seldom pay.
const TINY_COPY_WEIGHT: u32 = 300;
/// A weight that every run gets in addition, so that long runs are not ruled out.
const RUN_WEIGHT: u32 = 40;
/// This many tokens cover any length or run of a typical section.
const USUAL_TOKENS: usize = 60;

/// Contexts will make literals cheaper, and a search seldom gives up copies that it began with. So
/// the second guess charges each copy this many bits more.
const COPY_HANDICAP: u32 = 3;
/// In the second guess, the first one counts as much as this many tokens that were seen.
const FIRST_GUESS_TOKENS: u64 = 64;
/// The weight of a token that was seen, so that the first guess can add fractions of one.
const SEEN: u32 = 4;

/// How often each token is expected, with no contexts.
#[derive(Clone)]
pub(super) struct Guess {
    pub(super) sequences: [Counts; 3],
    pub(super) literals: Counts,
}

impl Guess {
    /// A guess from the bytes alone: literals by their frequency in `section`, every octave of
    /// distance up to `reach` equally likely, and short runs and copies likelier than long ones.
    pub(super) fn first(section: &[u8], reach: usize) -> Self {
        let mut bytes = [0; 256];
        section.iter().for_each(|&byte| bytes[usize::from(byte)] += 1);
        let octaves = 1..=ALPHABET.binnings[DISTANCE].token(reach as u32);
        let distances = std::array::from_fn(|token| match token.checked_sub(REPEATS) {
            None => REPEAT_WEIGHTS[token],
            Some(binned) => OCTAVE_WEIGHT * u32::from(octaves.contains(&binned)),
        });
        let lengths = std::array::from_fn(|token| match token {
            0 | 1 => TINY_COPY_WEIGHT,
            2..USUAL_TOKENS => FALLING_WEIGHT / (token as u32 + 2),
            _ => 0,
        });
        let runs = std::array::from_fn(|token| {
            FALLING_WEIGHT / (token as u32 + 1).pow(2)
                + RUN_WEIGHT * u32::from(token < USUAL_TOKENS)
        });
        Self { sequences: [distances, lengths, runs], literals: bytes }
    }

    /// A second guess: the token counts of `parses`, with this guess as a prior.
    pub(super) fn informed_by(&self, parses: &[Tokens]) -> Self {
        let mut sequences: [_; 3] = std::array::from_fn(|field| {
            recounted(
                &self.sequences[field],
                parses.iter().flat_map(|own| own.field(field).tokens(false)),
            )
        });
        // The handicap is probability given to a distance token that no block uses.
        let copies: u32 = sequences[DISTANCE].iter().sum();
        sequences[DISTANCE][255] = (copies << COPY_HANDICAP) - copies;
        let literals = parses.iter().flat_map(|own| own.literals(Part::All).tokens(false));
        Self { sequences, literals: recounted(&self.literals, literals) }
    }
}

/// The counts of `tokens`. A token that they lack keeps a little of the probability that it had
/// `before`.
fn recounted<'a>(before: &Counts, tokens: impl Iterator<Item = &'a u8>) -> Counts {
    let before = before.map(u64::from);
    let all: u64 = before.iter().sum();
    let share = FIRST_GUESS_TOKENS * u64::from(SEEN);
    let mut counts = before.map(|count| (share * count).div_ceil(all) as u32);
    tokens.for_each(|&token| counts[usize::from(token)] += SEEN);
    counts
}
