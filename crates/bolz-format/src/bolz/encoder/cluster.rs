//! Grouping contexts into streams.
//!
//! A stream for every context would cost more in tables than it saves. Contexts are taken largest
//! first, and each joins the stream whose entropy it raises least, or starts one if that pays for its
//! table. Then each is taken out and placed again.

use bolz_codes::ans;
use bolz_codes::bits::{BitSink, golomb_bits};
use bolz_codes::price::{BIT, weighted_log};

use crate::bolz::fitted::field::stream_bits;

/// The most streams that this encoder gives a field. Each is a table that the decoder must build.
const MOST_STREAMS: usize = 32;
/// The rough price of one symbol's entry in a table, and of a stream with none.
const ENTRY: i64 = 4 * BIT as i64;
const STREAM: i64 = 100 * BIT as i64;
/// The usual bits of a field's selector with its number of streams, and of one stream's length.
const SELECTOR_BITS: u32 = 16;
const LENGTH_BITS: u32 = 12;

pub(super) type Counts = [u32; 256];

#[derive(Clone, Debug)]
pub(super) struct Clusters {
    /// Each context's stream.
    pub(super) map: [u8; 256],
    pub(super) streams: Vec<Counts>,
    /// The estimated price of the map, the tables and the tokens.
    pub(super) price: u64,
}

/// A context that occurs, with the tokens that occur in it.
struct Context {
    number: u8,
    total: u32,
    counts: Vec<(u8, u32)>,
    stream: Option<usize>,
}

struct Stream {
    counts: Counts,
    /// `weighted_log` of each count, less the price of its entry.
    worth: [i64; 256],
    total: u32,
}

fn worth(count: u32) -> i64 {
    weighted_log(count) as i64 - if count > 0 { ENTRY } else { 0 }
}

impl Stream {
    const EMPTY: Self = Self { counts: [0; 256], worth: [0; 256], total: 0 };

    fn price_of_adding(&self, context: &Context) -> i64 {
        let gain = |&(token, count): &(u8, u32)| {
            worth(self.counts[usize::from(token)] + count) - self.worth[usize::from(token)]
        };
        let whole =
            weighted_log(self.total + context.total) as i64 - weighted_log(self.total) as i64;
        whole - context.counts.iter().map(gain).sum::<i64>()
            + if self.total == 0 { STREAM } else { 0 }
    }

    fn change(&mut self, context: &Context, by: fn(u32, u32) -> u32) {
        self.total = by(self.total, context.total);
        for &(token, count) in &context.counts {
            let token = usize::from(token);
            self.counts[token] = by(self.counts[token], count);
            self.worth[token] = worth(self.counts[token]);
        }
    }
}

impl Clusters {
    /// One stream for all.
    pub(super) fn single(counts: Counts) -> Self {
        Self { map: [0; 256], streams: vec![counts], price: ans::estimate(&counts) }
    }

    /// Groups the contexts of `by_context`, placing each one `passes` times.
    pub(super) fn new(by_context: &[Counts], passes: usize) -> Self {
        let occurring = (0..=u8::MAX).zip(by_context).filter_map(|(number, counts)| {
            let total = counts.iter().sum();
            let counts = (0..=u8::MAX).zip(*counts).filter(|&(_, count)| count > 0);
            (total > 0).then(|| Context { number, total, counts: counts.collect(), stream: None })
        });
        let mut contexts: Vec<_> = occurring.collect();
        contexts.sort_by_key(|context| std::cmp::Reverse(context.total));

        let mut streams: Vec<Stream> = Vec::new();
        for _ in 0..passes {
            for context in &mut contexts {
                if let Some(stream) = context.stream {
                    streams[stream].change(context, u32::wrapping_sub);
                }
                if streams.len() < MOST_STREAMS && streams.iter().all(|stream| stream.total > 0) {
                    streams.push(Stream::EMPTY);
                }
                context.stream = (0..streams.len())
                    .min_by_key(|&stream| streams[stream].price_of_adding(context));
                streams[context.stream.unwrap_or(0)].change(context, u32::wrapping_add);
            }
        }

        // Streams are numbered as the map meets them. A context that does not occur extends a run.
        contexts.sort_by_key(|context| context.number);
        let (mut order, mut map) = (Vec::new(), [0; 256]);
        for context in &contexts {
            let stream = context.stream.unwrap_or(0);
            let number = order.iter().position(|&known| known == stream).unwrap_or(order.len());
            order.extend((number == order.len()).then_some(stream));
            map[usize::from(context.number)..].fill(number as u8);
        }
        let streams: Vec<_> = order.iter().map(|&stream| streams[stream].counts).collect();
        let runs = map
            .chunk_by(u8::eq)
            .map(|run| stream_bits(streams.len()) + golomb_bits(run.len() as u32 - 1, 0));
        let header_bits = SELECTOR_BITS + runs.sum::<u32>() + LENGTH_BITS * streams.len() as u32;
        let price = u64::from(header_bits * BIT) + streams.iter().map(ans::estimate).sum::<u64>();
        Self { map, streams, price }
    }

    pub(super) fn write_map(&self, sink: &mut BitSink) {
        sink.put(self.streams.len() as u64 - 1, 6);
        for run in self.map.chunk_by(u8::eq) {
            sink.put(run[0].into(), stream_bits(self.streams.len()));
            sink.put_golomb(run.len() as u32 - 1, 0);
        }
    }
}
