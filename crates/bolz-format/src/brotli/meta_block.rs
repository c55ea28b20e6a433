//! A meta-block: fitting the codes of its three streams, and writing it (RFC 7932, 9.2 and 9.3).

use bolz_codes::bits::BitSink;

use super::codes::{Block, Codes, Draft, ranges};
use super::commands::{COMMAND, Commands, DISTANCE, LITERAL};
use super::schedule::Fitting;
use super::split;
use super::symbols::DistanceParameters;
use crate::settings::Bits;

/// The bits of NPOSTFIX and NDIRECT.
const DISTANCE_CODE_BITS: u64 = 6;

/// A parse's commands, and their codes.
pub(super) struct MetaBlock {
    pub(super) commands: Commands,
    pub(super) codes: [Codes; 3],
}

impl MetaBlock {
    /// Fits codes to `commands`, starting from those of an `earlier` parse of the same text.
    pub(super) fn fit(mut commands: Commands, fitting: Fitting, earlier: Option<&Self>) -> Self {
        let refined = |commands: &Commands, stream: usize| {
            let positions = &commands.positions[stream];
            let whole = || Draft {
                blocks: vec![Block { kind: 0, len: positions.len() as u32 }],
                ..Draft::default()
            };
            let draft = earlier.map_or_else(whole, |earlier| earlier.draft_for(stream, positions));
            split::refine_blocks(
                commands.stream(stream),
                Codes::new(commands.stream(stream), draft),
                fitting.turns,
            )
        };
        let usual = earlier.map(|earlier| earlier.commands.distance_parameters);
        let mut distance_codes = Vec::from_iter(usual);
        if fitting.distance_codes > 0 || usual.is_none() {
            let likely =
                commands.likely_distance_codes().into_iter().take(fitting.distance_codes.max(1));
            distance_codes.extend(likely.filter(|&code| Some(code) != usual));
        }
        let with = |code: DistanceParameters| {
            commands.set_distance_code(code);
            let codes = refined(&commands, DISTANCE);
            (codes.bits + commands.extra_bits(), code, codes)
        };
        let (_, code, distances) =
            distance_codes.into_iter().map(with).min_by_key(|own| own.0).expect("there is a code");
        commands.set_distance_code(code);

        let mut streams =
            [LITERAL, COMMAND, DISTANCE].into_iter().map(|stream| commands.stream(stream));
        let codes = [refined(&commands, LITERAL), refined(&commands, COMMAND), distances].map(
            |mut codes| {
                let stream = streams.next().expect("there are three");
                if let Some(found) =
                    fitting.search.and_then(|breadth| split::search(stream, breadth))
                {
                    codes = std::cmp::min_by_key(codes, found, |own| own.bits);
                }
                if fitting.split_grain > 0 {
                    codes = split::split_types(stream, codes, fitting.split_grain, fitting.turns);
                }
                if fitting.rechooses_contexts {
                    codes = split::rechoose_contexts(stream, codes, fitting.turns);
                }
                if fitting.smooths_codes {
                    codes = split::improved(stream, &codes, true).unwrap_or(codes);
                    codes.smooth_codes();
                }
                codes
            },
        );
        Self { commands, codes }
    }

    /// Each block's type in `stream`, and the position at which the next block takes over.
    pub(super) fn type_ends(&self, stream: usize) -> impl Iterator<Item = (usize, u32)> {
        let positions = &self.commands.positions[stream];
        ranges(&self.codes[stream].draft.blocks)
            .map(|(kind, range)| (kind, positions.get(range.end).copied().unwrap_or(u32::MAX)))
    }

    /// The type in `stream` of each of the first `len` positions.
    pub(super) fn types(&self, stream: usize, len: usize) -> Vec<u8> {
        let mut types = Vec::with_capacity(len);
        self.type_ends(stream)
            .for_each(|(kind, end)| types.resize(len.min(end as usize), kind as u8));
        types
    }

    /// These codes of `stream`, for the items of another parse, which stand at `positions`.
    fn draft_for(&self, stream: usize, mut positions: &[u32]) -> Draft {
        let blocks = self.type_ends(stream).map(|(kind, end)| {
            let len = positions.partition_point(|&position| position < end);
            positions = &positions[len..];
            Block { kind: kind as u8, len: len as u32 }
        });
        Draft { blocks: blocks.collect(), ..self.codes[stream].draft.clone() }
    }

    /// The size of all that follows the [`header`].
    pub(super) fn bits(&self) -> u64 {
        DISTANCE_CODE_BITS
            + self.commands.extra_bits()
            + self.codes.iter().map(|codes| codes.bits).sum::<u64>()
    }

    /// All that follows the [`header`], and what its bits stand for.
    pub(super) fn write(&self) -> (BitSink, Bits) {
        let (Self { commands, codes }, mut sink) = (self, BitSink::new());
        let [mut literal_writer, mut command_writer, mut distance_writer] =
            codes.each_ref().map(|codes| codes.begin(&mut sink));
        let DistanceParameters { postfix, direct } = commands.distance_parameters;
        sink.put((postfix | direct >> postfix << 2).into(), DISTANCE_CODE_BITS as u32);
        codes[LITERAL].draft.modes.iter().for_each(|&mode| sink.put(mode.into(), 2));
        codes.iter().for_each(|codes| sink.append(&codes.map_description));
        codes.iter().flat_map(|codes| &codes.codes).for_each(|code| sink.append(&code.description));

        let mut bits = Bits { tables: sink.bits(), ..Bits::default() };
        let mut literals = commands.stream(LITERAL).items.iter();
        let mut distances = commands
            .stream(DISTANCE)
            .items
            .iter()
            .zip(commands.coded_distances(commands.distance_parameters));
        for (command, &item) in commands.commands.iter().zip(commands.stream(COMMAND).items) {
            command_writer.put(item, &mut sink);
            [command.insert, command.copy].into_iter().for_each(|coded| coded.put_extra(&mut sink));
            let before_literals = sink.bits();
            literals
                .by_ref()
                .take(command.run as usize)
                .for_each(|&item| literal_writer.put(item, &mut sink));
            let before_distance = sink.bits();
            for (&item, coded) in distances.by_ref().take(command.has_distance.into()) {
                distance_writer.put(item, &mut sink);
                coded.put_extra(&mut sink);
            }
            bits.literals += before_distance - before_literals;
            bits.distances += sink.bits() - before_distance;
        }
        debug_assert_eq!(sink.bits(), self.bits());
        bits.lengths = sink.bits() - bits.tables - bits.literals - bits.distances;
        (sink, bits)
    }
}

/// What a meta-block holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Coded,
    /// Coded, and the stream's last.
    Last,
    Stored,
}

/// Starts a meta-block of `len` bytes, from 1 to 2^24.
pub(super) fn header(len: usize, kind: Kind, sink: &mut BitSink) {
    let nibbles = ((len - 1) | 0xffff).ilog2() / 4 + 1;
    if kind == Kind::Last {
        sink.put(1, 2)
    } else {
        sink.put(0, 1)
    }
    sink.put(u64::from(nibbles - 4) | (len as u64 - 1) << 2, 2 + 4 * nibbles);
    match kind {
        Kind::Last => {}
        Kind::Coded => sink.put(0, 1),
        Kind::Stored => {
            sink.put(1, 1);
            pad(sink);
        }
    }
}

fn pad(sink: &mut BitSink) {
    sink.put(0, sink.bits().wrapping_neg() as u32 % 8);
}

/// Writes the empty meta-block that ends a stream.
pub(super) fn end(sink: &mut BitSink) {
    sink.put(0b11, 2);
}

/// Reaches the end of a byte with an empty meta-block of metadata. It is written even at the end of a byte, so that
/// fewer bits before it never take more bytes.
pub(super) fn flush(sink: &mut BitSink) {
    sink.put(0b110, 6);
    pad(sink);
}
