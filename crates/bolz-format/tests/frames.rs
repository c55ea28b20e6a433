//! Damage, limits and awkward readers and writers.

mod common;

use std::io::{self, Read, Write};
use std::ops::ControlFlow;

use bolz_format::{
    Code, Damage, DecodeOptions, Decoder, Encoder, Error, Exact, Level, Lz78, Method, Options,
    compress, compress_with, decompress,
};
use common::{mixture, noise};

fn damage(packed: &[u8]) -> (Damage, usize) {
    match decompress(packed, usize::MAX) {
        Err(Error::Damaged { damage, offset, .. }) => (damage, offset as usize),
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_truncation_and_every_changed_bit_is_caught() {
    let text = mixture(8, 3000);
    let exact = Method::Exact(Exact::new(Code::OMEGA, Code::FIBONACCI));
    for method in [Method::default(), exact, Method::Lz78(Lz78::new(Code::GAMMA))] {
        let mut packed = compress_with(&text, &Options::new(method).block_size(1200)).unwrap();
        for len in 0..packed.len() {
            assert_eq!(damage(&packed[..len]), (Damage::Truncated, len));
        }
        for bit in 0..8 * packed.len() {
            packed[bit / 8] ^= 1 << (bit % 8);
            assert!(decompress(&packed, usize::MAX).ok().is_none_or(|content| content == text));
            packed[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn misplaced_blocks_are_named_with_their_offset() {
    let packed = compress_with(&noise(300), &Options::default().block_size(100)).unwrap();
    let (header, blocks, end) =
        (&packed[..6], packed[6..342].chunks(112).collect::<Vec<_>>(), &packed[342..]);
    let with = |order: &[usize]| {
        [header, &order.iter().flat_map(|&n| blocks[n]).copied().collect::<Vec<_>>(), end].concat()
    };
    assert_eq!(with(&[0, 1, 2]), packed);
    assert_eq!(damage(&with(&[0, 2, 1])), (Damage::SwappedBlock(1), 118));
    assert_eq!(damage(&with(&[0, 0, 1, 2])), (Damage::RepeatedBlock(0), 118));
    assert_eq!(damage(&with(&[0, 2])), (Damage::MissingBlock(1), 118));
    assert_eq!(damage(&with(&[0, 1])), (Damage::MissingBlock(2), 230));
    assert_eq!(damage(&[&packed[..], b"\0"].concat()), (Damage::TrailingGarbage, packed.len()));
}

#[test]
fn other_formats_and_newer_versions_are_named() {
    assert!(decompress(b"\x1f\x8b\x08\0", 9).unwrap_err().to_string().contains("gzip -d"));
    let mut packed = compress(b"x").unwrap();
    packed[4] = 2;
    assert!(matches!(decompress(&packed, 9), Err(Error::Newer { number: 2, .. })));
}

#[test]
fn frames_concatenate() {
    let packed = [&b"ab"[..], b"", b"c"].map(|text| compress(text).unwrap()).concat();
    assert_eq!(decompress(&packed, 3).unwrap(), b"abc");
    assert_eq!(bolz_format::list(&packed[..]).unwrap().frames, 3);
}

#[test]
fn limits_refuse_before_decoding() {
    let packed = compress(&[0; 100_000]).unwrap();
    assert!(matches!(decompress(&packed, 99_999), Err(Error::OutputExceedsLimit { .. })));
    let mut decoder =
        Decoder::with_options(&packed[..], &DecodeOptions::new().memory_limit(50_000));
    assert!(matches!(decoder.read(&mut [0]).unwrap_err().into(), Error::BlockExceedsMemory { .. }));
    assert!(decoder.read(&mut [0]).is_err());
    let refusal = compress_with(&[0; 100_000], &Options::default().memory_limit(4 << 20));
    assert!(matches!(refusal, Err(Error::BudgetTooSmall { fitting_block_size: Some(8192), .. })));
}

#[test]
fn a_block_beyond_the_budget_is_refused_before_it_is_all_read() {
    let options = Options::default().block_size(1 << 30).memory_limit(8 << 20);
    let mut encoder = Encoder::with_options(io::sink(), &options).unwrap();
    let refusal = io::copy(&mut io::repeat(0).take(8 << 20), &mut encoder).unwrap_err();
    assert!(matches!(refusal.into(), Error::BudgetTooSmall { fitting_block_size: Some(_), .. }));
}

#[test]
fn a_callback_cancels() {
    let options = Options::default().threads(2).progress(|_| ControlFlow::Break(()));
    assert!(matches!(compress_with(&noise(1000), &options), Err(Error::Cancelled)));
}

/// Moves three bytes a call, and is interrupted every other call.
struct Awkward<T>(T, bool);

impl<T> Awkward<T> {
    fn interrupt(&mut self) -> io::Result<()> {
        self.1 ^= true;
        if self.1 { Err(io::ErrorKind::Interrupted.into()) } else { Ok(()) }
    }
}

impl<R: Read> Read for Awkward<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.interrupt().and_then(|()| self.0.by_ref().take(3).read(buffer))
    }
}

impl<W: Write> Write for Awkward<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.interrupt().and_then(|()| self.0.write(&bytes[..bytes.len().min(3)]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.interrupt()
    }
}

#[test]
fn short_and_interrupted_calls_lose_nothing() {
    let (text, options) = (mixture(0, 400_000), Options::default().block_size(40_000).threads(2));
    let mut encoder = Encoder::with_options(Awkward(Vec::new(), false), &options).unwrap();
    encoder.write_all(&text).unwrap();
    let (packed, mut restored) = (encoder.finish().unwrap().0, Vec::new());
    let mut decoder =
        Decoder::with_options(Awkward(&packed[..], false), &DecodeOptions::new().threads(3));
    decoder.read_to_end(&mut restored).unwrap();
    assert!(restored == text);
}

#[test]
fn progress_moves_within_a_block_and_ends_at_the_whole() {
    let text = mixture(0, 300_000);
    let exact = Method::Exact(Exact::new(Code::GAMMA, Code::GAMMA));
    let lz78 = Method::Lz78(Lz78::new(Code::GAMMA));
    for method in [Method::default(), exact, lz78, Method::Gzip(Level::FASTEST), Method::Snappy] {
        let (sender, receiver) = std::sync::mpsc::channel();
        let report =
            move |done| sender.send(done).map_or(ControlFlow::Break(()), ControlFlow::Continue);
        compress_with(&text, &Options::new(method).progress(report)).unwrap();
        let reports: Vec<u64> = receiver.try_iter().collect();
        assert!(reports.is_sorted() && reports[0] < text.len() as u64);
        assert_eq!(reports.last(), Some(&(text.len() as u64)));
    }
}
