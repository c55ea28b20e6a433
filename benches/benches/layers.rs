//! One group of benchmarks for each layer. `cargo bench -- index` runs one group.
#![allow(missing_docs, reason = "criterion's macros make public items")]

mod common;

use std::hint::black_box;

use bolz_codes::bitstream_io::{BigEndian, BitReader, BitWrite, BitWriter};
use bolz_codes::{Code, IntegerCode};
use bolz_format::{Exact, Level, Lz78, Method, Options};
use bolz_fsg::{BlockTries, ForwardStars, Frontier, Generator};
use bolz_index::{Index, SuffixArray};
use bolz_sssp::{CostModel, Literals, Parser, Strategy};
use common::{group, text};
use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};

fn bytes(text: &[u8]) -> Throughput {
    Throughput::Bytes(text.len() as u64)
}

fn codes(criterion: &mut Criterion) {
    let scattered = |i: u64| 1 + (i.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (44 + i % 20));
    let integers: Vec<u64> = (0..100_000).map(scattered).collect();
    let mut group = group(criterion, "codes", Throughput::Elements(integers.len() as u64));
    for name in ["gamma", "delta", "omega", "fibonacci", "vbyte", "expgolomb:8", "steps:8/14/20"] {
        let code: Code = name.parse().unwrap();
        let write = || {
            let mut writer = BitWriter::endian(Vec::new(), BigEndian);
            integers.iter().for_each(|&x| code.write(&mut writer, x).unwrap());
            writer.write::<64, u64>(0).and_then(|()| writer.byte_align()).unwrap();
            writer.into_writer()
        };
        let stream = write();
        group.bench_function(format!("{name} write"), |b| b.iter(write));
        group.bench_function(format!("{name} read"), |b| {
            b.iter(|| {
                let mut reader = BitReader::endian(&stream[..], BigEndian);
                integers.iter().map(|_| code.read(&mut reader).unwrap()).sum::<u64>()
            });
        });
        group.bench_function(format!("{name} decode_word"), |b| {
            b.iter(|| {
                integers.iter().fold(0, |bit: usize, _| {
                    let word = u64::from_be_bytes(*stream[bit / 8..].first_chunk().unwrap());
                    bit + black_box(code.decode_word(word << (bit % 8)).unwrap()).bits as usize
                })
            });
        });
    }
}

fn index(criterion: &mut Criterion) {
    let text = text();
    let mut group = group(criterion, "index", bytes(&text));
    group.bench_function("suffix and LCP arrays", |b| b.iter(|| Index::new(&text).unwrap()));
    let (index, n) = (Index::new(&text).unwrap(), text.len());
    group.bench_function("lcp for each position", |b| {
        b.iter(|| (0..n).map(|i| index.lcp(i, i.wrapping_mul(7919) % n)).sum::<usize>());
    });
}

/// Times `libsais` against the `sais` crate, which is too slow for anything but cross-checks in tests.
fn sorters(criterion: &mut Criterion) {
    let periodic: Vec<u8> = (0..50).cycle().take(100_000).collect();
    for (name, text) in [("text", text()), ("period 50", periodic)] {
        let mut group = group(criterion, &format!("sorters on {name}"), bytes(&text));
        group.bench_function("libsais", |b| b.iter(|| SuffixArray::new(&text).unwrap()));
        group.bench_function("sais", |b| b.iter(|| sais::construct_suffix_array_parallel(&text)));
    }
}

fn drain(mut generator: impl Generator) {
    let mut stars = ForwardStars::new();
    while generator.fill(black_box(&mut stars), 1 << 11) {}
}

fn fsg(criterion: &mut Criterion) {
    let text = text();
    let mut group = group(criterion, "fsg", bytes(&text));
    let frontier = || Frontier::new(&text).unwrap();
    group.bench_function("frontier, sorting and tree", |b| b.iter(frontier));
    group.bench_function("frontier, climb", |b| {
        b.iter_batched(frontier, drain, BatchSize::PerIteration)
    });
    let (index, reaches) =
        (Index::new(&text).unwrap(), Vec::from_iter((1..31).map(|k| (1 << k) - 1)));
    group.bench_function("tries for gamma", |b| {
        b.iter(|| drain(BlockTries::new(&text, &index, &reaches).unwrap()))
    });
}

fn sssp(criterion: &mut Criterion) {
    let (text, model) = (text(), CostModel::new(Code::GAMMA, Code::GAMMA, Literals::Flag).unwrap());
    let mut group = group(criterion, "sssp", bytes(&text));
    for strategy in [Strategy::Optimal, Strategy::Greedy] {
        group.bench_function(format!("{strategy:?}"), |b| {
            let parse =
                |frontier| Parser::new().parse_from(frontier, &text, &model, strategy).unwrap();
            b.iter_batched(|| Frontier::new(&text).unwrap(), parse, BatchSize::PerIteration);
        });
    }
}

fn format(criterion: &mut Criterion) {
    let text = text();
    let mut group = group(criterion, "format", bytes(&text));
    let methods = [
        ("default", Method::default()),
        ("exact", Method::Exact(Exact::new(Code::GAMMA, Code::GAMMA))),
        ("lz78", Method::Lz78(Lz78::new(Code::GAMMA))),
    ];
    for (name, method) in methods {
        let options = Options::new(method);
        let compress = || bolz_format::compress_with(&text, &options).unwrap();
        group.bench_function(format!("{name} compress"), |b| b.iter(compress));
        let packed = std::cell::LazyCell::new(compress);
        group.bench_function(format!("{name} decompress"), |b| {
            let packed = &*packed;
            b.iter(|| bolz_format::decompress(packed, text.len()).unwrap());
        });
    }
}

/// The fixed cost of a call, measured on ten bytes.
fn tiny(criterion: &mut Criterion) {
    let text = b"abcabcabc!";
    let mut group = group(criterion, "ten bytes", bytes(text));
    let methods = [
        ("default", Method::default()),
        ("exact", Method::Exact(Exact::new(Code::GAMMA, Code::GAMMA))),
        ("lz78", Method::Lz78(Lz78::new(Code::GAMMA))),
        ("gzip", Method::Gzip(Level::DEFAULT)),
        ("gzip -9", Method::Gzip(Level::SMALLEST)),
        ("snappy", Method::Snappy),
    ];
    for (name, method) in methods {
        let options = Options::new(method).threads(0);
        group.bench_function(name, |b| {
            b.iter(|| bolz_format::compress_with(text, &options).unwrap())
        });
    }
    let packed = bolz_format::compress(text).unwrap();
    group
        .bench_function("decompress", |b| b.iter(|| bolz_format::decompress(&packed, 10).unwrap()));
}

criterion_group!(layers, codes, index, sorters, fsg, sssp, format, tiny);
criterion_main!(layers);
