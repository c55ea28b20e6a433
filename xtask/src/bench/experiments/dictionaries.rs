//! Small records under a trained dictionary, in memory, beside libzstd. Both write checksums, keep a
//! context and a prepared dictionary, and take turns; the least time of each counts.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use bolz_format::{Compressor, DecodeOptions, Decompressor, Dictionary, Options};

use super::{Findings, timed};
use crate::bench::runner::Runner;
use crate::bench::table::{Row, Table};

const SIZE: usize = 32 << 10;
/// A file outside `KIND/train` and `KIND/test` is cut into records at the first line end after this
/// many bytes.
const RECORD: usize = 400;
const MOST_RECORDS: usize = 3000;
/// How many times reading is timed for each timing of writing.
const READINGS: usize = 30;

#[derive(Default)]
struct Kind {
    train: Vec<Vec<u8>>,
    test: Vec<Vec<u8>>,
}

type Write = Box<dyn FnMut(&[u8]) -> Result<Vec<u8>>>;
type Read = Box<dyn FnMut(&[u8], &mut [u8]) -> Result<usize>>;

struct Codec {
    name: &'static str,
    training: f64,
    write: Write,
    read: Read,
}

pub(super) fn run(runner: &Runner) -> Result<Findings> {
    let mut kinds = BTreeMap::<String, Kind>::new();
    for sample in &runner.samples {
        match sample.name.rsplitn(3, '/').skip(1).collect::<Vec<_>>()[..] {
            ["train", kind] => kinds.entry(kind.to_owned()).or_default().train.push(sample.read()?),
            ["test", kind] => kinds.entry(kind.to_owned()).or_default().test.push(sample.read()?),
            _ => drop(kinds.insert(sample.name.clone(), cut(&sample.read()?))),
        }
    }
    let mut rows = Vec::new();
    for (name, kind) in kinds.iter().filter(|(_, kind)| !kind.test.is_empty()) {
        runner.step(&format!("dictionaries for {name}"));
        rows.extend(runner.keep(name, measure(runner, name, kind)).into_iter().flatten());
    }
    Ok(Findings {
        tables: vec![Table::new("dictionaries", "Records under a dictionary of 32 KiB", rows)],
        plots: Vec::new(),
    })
}

fn cut(mut text: &[u8]) -> Kind {
    let mut kind = Kind::default();
    for number in 1..=MOST_RECORDS {
        let line = text.iter().skip(RECORD).take(RECORD).position(|&byte| byte == b'\n');
        let Some(record) = text.split_off(..=RECORD + line.unwrap_or(0)) else { break };
        if number % 10 == 0 { &mut kind.test } else { &mut kind.train }.push(record.to_vec());
    }
    kind
}

fn bolz(samples: &[Vec<u8>]) -> Result<Codec> {
    let (trained, training) = timed(|| Ok(bolz_format::train(samples, SIZE)?))?;
    let dictionary = Dictionary::new(&trained.bytes)?;
    let mut compressor = Compressor::new(&Options::default().dictionary(&dictionary))?;
    let mut decompressor = Decompressor::new(&DecodeOptions::new().dictionary(&dictionary));
    Ok(Codec {
        name: "bolz",
        training,
        write: Box::new(move |record| Ok(compressor.compress(record)?)),
        read: Box::new(move |packed, out| Ok(decompressor.decompress_into(packed, out)?)),
    })
}

fn zstd(samples: &[Vec<u8>]) -> Result<Codec> {
    let (dictionary, training) = timed(|| Ok(zstd::dict::from_samples(samples, SIZE)?))?;
    let mut compressor = zstd::bulk::Compressor::with_dictionary(19, &dictionary)?;
    compressor.include_checksum(true)?;
    let mut decompressor = zstd::bulk::Decompressor::with_dictionary(&dictionary)?;
    Ok(Codec {
        name: "zstd -19",
        training,
        write: Box::new(move |record| Ok(compressor.compress(record)?)),
        read: Box::new(move |packed, out| Ok(decompressor.decompress_to_buffer(packed, out)?)),
    })
}

fn measure(runner: &Runner, name: &str, Kind { train, test }: &Kind) -> Result<Vec<Row>> {
    let mut codecs = [bolz(train)?, zstd(train)?];
    let mut out = vec![0; test.iter().map(Vec::len).max().unwrap_or(0)];
    let mut sizes = [0; 2];
    let mut writing = [f64::INFINITY; 2];
    let mut reading = [f64::INFINITY; 2];
    for _ in 0..3 * runner.args.repeat {
        for (at, Codec { name, write, read, .. }) in codecs.iter_mut().enumerate() {
            let (packed, seconds) =
                timed(|| test.iter().map(|record| write(record)).collect::<Result<Vec<_>>>())?;
            writing[at] = writing[at].min(seconds);
            sizes[at] = packed.iter().map(Vec::len).sum::<usize>();
            for _ in 0..READINGS {
                reading[at] = reading[at].min(
                    timed(|| {
                        packed.iter().try_for_each(|packed| read(packed, &mut out).map(drop))
                    })?
                    .1,
                );
            }
            for (packed, record) in packed.iter().zip(test) {
                let len = read(packed, &mut out)?;
                ensure!(out[..len] == *record, "{name} does not give the input back");
            }
        }
    }
    let micros = |seconds: f64| 1e6 * seconds / test.len() as f64;
    let row = |(at, codec): (usize, &Codec)| {
        Row::default()
            .key("kind", name)
            .key("tool", codec.name)
            .exact("records", "records", test.len())
            .exact("bytes", "bytes", test.iter().map(Vec::len).sum::<usize>())
            .exact("compressed_bytes", "compressed", sizes[at])
            .measured("train_s", "train s", codec.training)
            .measured("write_us", "write µs", micros(writing[at]))
            .measured("read_us", "read µs", micros(reading[at]))
    };
    Ok(codecs.iter().enumerate().map(row).collect())
}
