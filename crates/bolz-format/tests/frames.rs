//! Damage, limits and progress.

mod common;

use std::io::{self, Read};
use std::ops::ControlFlow;

use bolz_format::{
    Code, Damage, DecodeOptions, Decoder, Decompressor, Encoder, Error, Exact, Level, Lz78, Method,
    Options, compress, compress_with, decompress, decompress_with,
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
    assert_eq!(
        damage(&[&packed[..], b"\0\0?"].concat()),
        (Damage::TrailingGarbage, packed.len() + 2)
    );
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
fn the_callers_buffer_takes_blocks_from_any_number_of_threads() {
    let text = mixture(4, 2_500_000);
    let options = Options::new(Method::Fitted(Level::FASTEST)).threads(2);
    for block_size in [100_000, text.len()] {
        let packed = compress_with(&text, &options.clone().block_size(block_size)).unwrap();
        for threads in 1..=3 {
            let mut decompressor = Decompressor::new(&DecodeOptions::new().threads(threads));
            let mut out = vec![0; text.len()];
            let refusal = decompressor.decompress_into(&packed, &mut out[1..]);
            assert!(matches!(refusal, Err(Error::OutputExceedsLimit { .. })));
            assert_eq!(decompressor.decompress_into(&packed, &mut out).unwrap(), text.len());
            assert!(out == text);
        }
    }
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

#[test]
fn a_caller_that_waits_for_other_threads_is_asked_too() {
    let caller = std::thread::current().id();
    let on_the_caller = move |_| match std::thread::current().id() == caller {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    let options = Options::new(Method::Fitted(Level::SMALLEST)).threads(2).progress(on_the_caller);
    let packed = compress_with(&mixture(0, 8 << 20), &options);
    assert!(matches!(packed, Err(Error::Cancelled)));
}

#[test]
fn the_length_of_the_content_comes_from_the_headers() {
    let frames = [1000, 0, 77].map(|len| compress(&noise(len)).unwrap()).concat();
    assert_eq!(bolz_format::content_size(&frames).unwrap(), 1077);
    let cut = bolz_format::content_size(&frames[..frames.len() - 1]);
    assert!(matches!(cut, Err(Error::Damaged { damage: Damage::Truncated, .. })));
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

#[test]
fn a_callback_may_use_the_pool_that_calls_it() {
    let nested = |_| compress_with(&[7; 70_000], &Options::new(Method::Snappy).threads(2)).is_ok();
    let on_the_same_pool = |_| bolz_sssp::snappy::parse(&[7; 200_000]).is_ok();
    let report = move |done| match nested(done) && on_the_same_pool(done) {
        true => ControlFlow::Continue(()),
        false => ControlFlow::Break(()),
    };
    let options = Options::new(Method::Fitted(Level::FASTEST)).block_size(20_000).threads(3);
    let text = mixture(0, 300_000);
    assert_eq!(
        compress_with(&text, &options.clone().progress(report)).unwrap(),
        compress_with(&text, &options).unwrap()
    );
}

#[test]
fn zeros_may_follow_any_frame_but_not_lead() {
    let packed = compress(b"ab").unwrap();
    assert_eq!(decompress(&[&packed[..], &[0; 700], &packed, &[0]].concat(), 4).unwrap(), b"abab");
    assert!(matches!(decompress(&[&[0], &packed[..]].concat(), 4), Err(Error::NotBolz { .. })));
}

#[test]
fn every_way_of_reading_has_both_limits() {
    let options = Options::new(Method::Lz78(Lz78::new(Code::GAMMA))).block_size(50_000);
    let packed = compress_with(&[0; 100_000], &options).unwrap();
    let both = |options: DecodeOptions| {
        let streamed = io::copy(&mut Decoder::with_options(&packed[..], &options), &mut io::sink());
        [decompress_with(&packed, &options).err(), streamed.err().map(Error::from)]
    };
    for error in both(DecodeOptions::new().memory_limit(1 << 20)) {
        assert!(matches!(error, Some(Error::BlockExceedsMemory { .. })));
    }
    for error in both(DecodeOptions::new().output_limit(99_999)) {
        assert!(matches!(error, Some(Error::OutputExceedsLimit { limit: 99_999, .. })));
    }
    assert!(matches!(
        both(DecodeOptions::new().output_limit(100_000).memory_limit(3 << 20)),
        [None, None]
    ));
}

/// A frame of one fitted block with this payload, whose checksums are wrong only for the content.
fn fitted_frame(content_len: u8, payload: &[u8]) -> Vec<u8> {
    let mut frame = b"\xb0LZ\x1a\x01\x00".to_vec();
    frame.extend([4, 0, content_len, payload.len() as u8, 0, 0, 0, 0]);
    frame.extend(crc32fast::hash(&frame).to_le_bytes());
    [&frame, payload].concat()
}

#[test]
fn tables_that_the_content_does_not_pay_for_are_refused() {
    // A section of 20 literals in a table of 2^log states.
    let section = |log: u64| {
        let mut sink = bolz_codes::bits::BitSink::new();
        [0, 20].into_iter().for_each(|count| sink.put_golomb(count, 1));
        sink.put(0, 4);
        sink.put(log, 4);
        sink.put_golomb(0, 5);
        sink.put(0, 2);
        sink.put_golomb(1, 0);
        sink.put(0, log as u32);
        sink.into_bytes()
    };
    let alone = |log| damage(&fitted_frame(20, &[&[0, 0], &section(log)[..]].concat())).0;
    assert_eq!([5, 6].map(alone), [Damage::Checksum(0), Damage::CostlyTables(0)]);
    let short = section(5);
    let two = [&[0, 20, short.len() as u8], &short[..], &[0], &short].concat();
    assert_eq!(damage(&fitted_frame(40, &two)).0, Damage::CostlyTables(0));
}

#[test]
fn a_file_that_is_zeros_from_any_byte_on_is_damaged() {
    let text = mixture(8, 3000);
    for options in [Options::default(), Options::default().seekable(500)] {
        let packed = compress_with(&text, &options).unwrap();
        for kept in 0..packed.len() {
            let mut zeroed = packed[..kept].to_vec();
            zeroed.resize(packed.len(), 0);
            let after_another = [&packed[..], &zeroed].concat();
            for data in [Some(&zeroed), Some(&after_another).filter(|_| kept > 0)].iter().flatten()
            {
                let streamed = io::copy(&mut Decoder::new(&data[..]), &mut io::sink());
                assert!(zeroed == packed || decompress(data, usize::MAX).is_err(), "{kept}");
                assert!(zeroed == packed || streamed.is_err(), "{kept}");
            }
        }
    }
    assert_eq!(damage(&[&b"\xb0LZ\x1a\x01"[..], &[0; 99]].concat()), (Damage::Zeroed, 6));
}

#[test]
fn an_empty_frame_may_be_padded() {
    for options in [Options::default(), Options::default().seekable(500)] {
        let mut packed = compress_with(b"", &options).unwrap();
        packed.resize(512, 0);
        assert_eq!(decompress(&packed.repeat(2), 0).unwrap(), b"");
    }
}
