//! Sharing out a table's tokens and texts to streams. Each stream costs a header and a table, so small ones share.

use std::cell::Cell;
use std::cmp::Reverse;

use bolz_codes::bits::{BitSink, BitSource};

use super::Fitted;
use super::estimate::{self, ENTRY, STREAM};
use super::routes::Routing;
use super::trace::{TEXT, Trace};
use crate::columns::description::{
    Column, ContextMap, Description, END, FILL, REGISTERS, Registers, Route, Term,
};
use crate::columns::split::Table;
use crate::context_map::{Clusters, Context, TableOverhead};

/// Whether two columns' texts share a stream is judged by about this many bytes of all texts.
const TEXT_SAMPLE: usize = 1 << 16;
/// The trials of a table end once they have priced this many bytes.
const MOST_PRICED: usize = 32 * TEXT_SAMPLE;
/// A text is tried in so many of the first streams, and in fewer of the last. A shorter text goes to the templates with no trial.
const TRIED_STREAMS: usize = 3;
const SHORTEST_TEXT: usize = 64;
/// A channel with a higher price has a stream of its own. The stream's coder may find more in it than its counts show.
const DEAREST_SHARED: u64 = 64 * STREAM;

/// What a stream holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StreamKind {
    Text,
    /// Tokens among which copies pay, and others.
    RepeatingTokens,
    Tokens,
}

#[derive(Clone)]
pub(crate) struct Stream {
    pub(crate) kind: StreamKind,
    pub(crate) bytes: Vec<u8>,
}

/// The texts of a column before `end`, each with its time.
fn texts<'a>(trace: &'a Trace, times: &[u32], end: u32) -> Vec<(u32, &'a [u8])> {
    let times =
        trace.steps.iter().zip(times).filter(|(step, _)| step.has(TEXT)).map(|(_, &time)| time);
    times
        .take_while(|&time| time < end)
        .zip(trace.text.split_inclusive(|&byte| byte == END))
        .collect()
}

/// The stream of each column's text. A text joins a stream if that makes the two cheaper.
fn text_streams(
    table: &Table,
    fitted: &[Fitted],
    streams: &mut Vec<StreamKind>,
) -> Vec<Option<u16>> {
    let total: usize = fitted.iter().map(|own| own.trace.text.len()).sum();
    let end =
        (table.order.len() as u64 * TEXT_SAMPLE as u64 / total.max(TEXT_SAMPLE) as u64) as u32;
    let priced = Cell::new(0);
    let price = |texts: &[(u32, &[u8])]| {
        let bytes = Vec::from_iter(texts.iter().flat_map(|(_, text)| *text).copied());
        priced.set(priced.get() + bytes.len());
        estimate::text(&bytes)
    };
    let mut columns =
        Vec::from_iter((0..fitted.len()).filter(|&index| !fitted[index].trace.text.is_empty()));
    columns.sort_by_key(|&index| (index > 0, Reverse(fitted[index].trace.text.len())));
    let (mut numbers, mut samples) = (vec![None; fitted.len()], Vec::<(Vec<_>, u64)>::new());
    for index in columns {
        let trace = &fitted[index].trace;
        if index > 0 && trace.text.len() < SHORTEST_TEXT {
            numbers[index] = numbers[0];
            continue;
        } else if priced.get() > MOST_PRICED {
            numbers[index] = Some((streams.len() + samples.len() - 1) as u16);
            continue;
        }
        let own = texts(trace, &table.columns[index].values.times, end);
        let alone = price(&own);
        let joined = |(number, (sample, before)): (usize, &(Vec<_>, u64))| {
            let mut both = [&sample[..], &own].concat();
            both.sort_by_key(|&(time, _)| time);
            let after = price(&both);
            (after.saturating_sub(*before), number, (both, after))
        };
        // A sample stands for a longer text, of whose price the header is a smaller part.
        let header = 2 * STREAM * u64::from(end) / table.order.len() as u64;
        let tried = samples.iter().enumerate().filter(|&(number, _)| {
            number < TRIED_STREAMS || number + TRIED_STREAMS > samples.len()
        });
        let best = tried
            .map(joined)
            .min_by_key(|&(added, ..)| added)
            .filter(|&(added, ..)| added < alone + header && !own.is_empty());
        let (number, sample) =
            best.map_or((samples.len(), (own, alone)), |(_, number, sample)| (number, sample));
        samples.resize_with(samples.len().max(number + 1), Default::default);
        (samples[number], numbers[index]) = (sample, Some((streams.len() + number) as u16));
    }
    streams.extend(samples.iter().map(|_| StreamKind::Text));
    numbers
}

/// The stream of each channel of `routings`, in order.
fn token_streams<'a>(
    routings: impl Iterator<Item = &'a Routing>,
    streams: &mut Vec<StreamKind>,
) -> Vec<u16> {
    let (mut numbers, mut shared) = (Vec::new(), Vec::new());
    for (counts, has_copies) in
        routings.flat_map(|own| own.channels.iter().map(|counts| (counts, own.has_copies)))
    {
        if has_copies || estimate::order_0(counts) > DEAREST_SHARED {
            streams.push(if has_copies { StreamKind::RepeatingTokens } else { StreamKind::Tokens });
        } else {
            let pairs = (0..=u8::MAX).zip(*counts).filter(|&(_, count)| count > 0).collect();
            shared.push(Context {
                number: numbers.len(),
                total: counts.iter().sum(),
                counts: pairs,
            });
        }
        numbers.push(streams.len().saturating_sub(1) as u16);
    }
    let width = numbers.len().next_power_of_two().ilog2();
    let Clusters { map, groups } =
        Clusters::new(&shared, width, TableOverhead { entry: ENTRY, table: STREAM }, 256);
    shared.iter().for_each(|own| {
        numbers[own.number] = (streams.len() + usize::from(map[own.number])) as u16
    });
    streams.extend(groups.iter().map(|_| StreamKind::Tokens));
    numbers
}

/// The table's description, and what each of its streams holds.
pub(super) fn describe(
    table: &Table,
    fitted: &[Fitted],
    routings: &[[Option<Routing>; FILL]],
) -> (Description, Vec<StreamKind>) {
    let mut streams = Vec::new();
    let texts = text_streams(table, fitted, &mut streams);
    let mut numbers = &token_streams(routings.iter().flatten().flatten(), &mut streams)[..];
    let mut route = |trace: &Trace, kind: usize, routing: Option<&Routing>| {
        let Some(Routing { terms, cells, channels, .. }) = routing else {
            return Route::Constant(trace.steps.last().map_or(0, |step| step.registers[kind]));
        };
        let own = numbers.split_off(..channels.len()).expect("each channel has a number");
        let streams = Vec::from_iter(cells.iter().map(|&channel| own[usize::from(channel)]));
        match streams.iter().all(|&stream| stream == streams[0]) {
            true => Route::Stream(streams[0]),
            false => Route::Mapped(Box::new(ContextMap {
                terms: [0, 1].map(|place| terms.get(place).cloned().unwrap_or(Term::NONE)),
                streams: std::array::from_fn(|cell| streams.get(cell).copied().unwrap_or(0)),
            })),
        }
    };
    let columns =
        fitted.iter().zip(routings).zip(texts).map(|((Fitted { trace, .. }, routings), text)| {
            Column {
                model: trace.model.clone(),
                routes: std::array::from_fn(|kind| route(trace, kind, routings[kind].as_ref())),
                text,
            }
        });
    (
        Description {
            values: table.order.len(),
            columns: columns.collect(),
            streams: streams.len(),
            spare_places: 0,
        },
        streams,
    )
}

/// Puts every token and text into its stream, and the raw bits into `raw`, in the order in which they are read.
pub(super) fn fill(
    table: &Table,
    fitted: &[Fitted],
    columns: &[Column],
    streams: &mut [Vec<u8>],
    raw: &mut BitSink,
) {
    let raws =
        Vec::from_iter(fitted.iter().map(|own| own.trace.raw.clone().map(BitSink::into_bytes)));
    let mut cursors =
        Vec::from_iter(fitted.iter().zip(&raws).map(|(Fitted { trace, .. }, raws)| {
            (
                trace.steps.iter(),
                trace.text.split_inclusive(|&byte| byte == END),
                raws.each_ref().map(|bytes| BitSource::new(bytes)),
            )
        }));
    let mut registers = Registers::default();
    for index in table.order.iter().map(|&index| usize::from(index)) {
        let (column, (steps, texts, raws)) = (&columns[index], &mut cursors[index]);
        let step = steps.next().expect("each value has a step");
        registers[REGISTERS * index + FILL] = step.registers[FILL];
        for kind in (0..FILL).filter(|&kind| step.has(kind)) {
            match &column.routes[kind] {
                Route::Constant(_) => {}
                &Route::Stream(stream) => streams[usize::from(stream)].push(step.registers[kind]),
                Route::Mapped(map) => {
                    streams[usize::from(map.stream(&registers))].push(step.registers[kind])
                }
            }
            registers[REGISTERS * index + kind] = step.registers[kind];
        }
        if let Some(stream) = column.text.filter(|_| step.has(TEXT)) {
            streams[usize::from(stream)]
                .extend_from_slice(texts.next().expect("each text has an end"));
        }
        for (source, len) in raws.iter_mut().zip(step.raw_lens) {
            for len in (0..u32::from(len)).step_by(32).map(|done| (u32::from(len) - done).min(32)) {
                raw.put(source.take(len).into(), len);
            }
        }
    }
}
