//! Compresses any text by the method that the input's first bytes pick. Decompressing must restore it.
#![no_main]

use std::io::Read;

use bolz_format::{
    Code, Exact, Favor, GeneratorKind, Level, Literals, Lz78, Method, Options, Strategy, Zstd,
    compress_with, decompress,
};

const CODES: [&str; 9] = [
    "gamma",
    "delta",
    "omega",
    "fibonacci",
    "vbyte",
    "fixed:8",
    "rice:4",
    "expgolomb:3",
    "steps:1/5/8",
];

fn method([family, first, second, flags]: [u8; 4]) -> Method {
    let code = |pick: u8| CODES[usize::from(pick) % CODES.len()].parse::<Code>().unwrap();
    let flag = |bit: u8| usize::from(flags >> bit & 1);
    let level = Level::new(1 + first % 9).unwrap();
    let strategy = [Strategy::Optimal, Strategy::Greedy][flag(0)];
    match family % 10 {
        0 => Method::Snappy,
        1 => Method::Lz78(Lz78::new(code(first)).strategy(strategy)),
        2 => Method::Gzip(level),
        3 | 4 => Method::Exact(
            Exact::new(code(first), code(second))
                .strategy(strategy)
                .literals([Literals::Flag, Literals::Paper][flag(1)])
                .generator([GeneratorKind::Frontier, GeneratorKind::Tries][flag(2)])
                .window([usize::MAX, usize::from(flags >> 4).pow(2)][flag(3)]),
        ),
        5 | 6 => Method::Zstd(Zstd::new(level).window(1024 << (second % 4))),
        _ => Method::Fitted(level),
    }
}

fn read_all(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[picks @ .., blocks], text)) = input.split_first_chunk::<5>() else { return };
    let (method, block_size) = (method(picks), 1 + text.len() / usize::from(1 + blocks % 3));
    let favor = [Favor::Size, Favor::Balance, Favor::Speed][usize::from(blocks / 3 % 3)];
    let options = Options::new(method.clone()).favor(favor).block_size(block_size);
    let is_bolz = !matches!(method, Method::Gzip(_) | Method::Snappy);
    let options =
        if is_bolz && blocks >= 200 { options.seekable(1 + block_size / 3) } else { options };
    let packed = compress_with(text, &options).unwrap();
    let restored = match method {
        Method::Gzip(_) => read_all(flate2::read::GzDecoder::new(&packed[..])),
        Method::Zstd(_) => zstd::decode_all(&packed[..]).unwrap(),
        Method::Snappy => read_all(snap::read::FrameDecoder::new(&packed[..])),
        _ => decompress(&packed, text.len()).unwrap(),
    };
    assert!(restored == text);
});
