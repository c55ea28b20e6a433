//! Seeing inside gzip, zip, zlib and PNG data, and scripts of edits.

mod common;

use std::io::{Cursor, Read, Write};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bolz_format::{
    BlockKind, Damage, DecodeOptions, Decoder, Decompressor, Encoder, Error, Level, Method,
    OldFile, Options, Release, compress_with, content_size, decompress_with, list, salvage, seek,
    write,
};
use common::{mixture, noise, words};
use fastrand::Rng;
use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder, ZlibEncoder};

fn at_level(level: u8) -> Options {
    Options::new(Method::Fitted(Level::new(level).unwrap()))
}

fn inflating() -> Options {
    at_level(1).inflate(true)
}

fn old_file(bytes: &[u8]) -> OldFile {
    OldFile::new(Cursor::new(bytes.to_vec())).unwrap()
}

fn gzip(content: &[u8], level: u32) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(level));
    encoder.write_all(content).and_then(|()| encoder.finish()).unwrap()
}

/// The local entries of a zip file, which is all of it that bolz looks at.
fn zip(members: &[&[u8]]) -> Vec<u8> {
    let entry = |content: &&[u8]| {
        let header = [&b"PK\x03\x04\x14\0\0\0\x08\0"[..], &[0; 16], b"\x01\0\0\0a"].concat();
        let mut encoder = DeflateEncoder::new(header, Compression::default());
        encoder.write_all(content).and_then(|()| encoder.finish()).unwrap()
    };
    members.iter().flat_map(entry).collect()
}

/// The IDAT chunks of an image, each with up to `len` bytes.
fn png(content: &[u8], len: usize) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    let stream = encoder.write_all(content).and_then(|()| encoder.finish()).unwrap();
    let chunk = |data: &[u8]| {
        let mut crc = flate2::Crc::new();
        [b"IDAT", data].into_iter().for_each(|part| crc.update(part));
        [&(data.len() as u32).to_be_bytes(), b"IDAT", data, &crc.sum().to_be_bytes()].concat()
    };
    stream.chunks(len).flat_map(chunk).collect()
}

fn changed(text: &[u8]) -> Vec<u8> {
    [b"changed ", text].concat()
}

/// The patch from `old` to `new`, which must apply and be no larger than a plain one.
#[track_caller]
fn patch(old: &[u8], new: &[u8]) -> Vec<u8> {
    let old = old_file(old);
    let [patch, plain] = [true, false]
        .map(|is_on| compress_with(new, &inflating().inflate(is_on).patch_from(&old)).unwrap());
    assert!(decompress_with(&patch, &DecodeOptions::new().patch_from(&old)).unwrap() == new);
    assert!(patch.len() < plain.len() || patch == plain);
    patch
}

fn is_inflated(packed: &[u8]) -> bool {
    list(packed).unwrap().expanded_bytes > 0
}

#[test]
fn streams_of_known_compressors_cost_next_to_nothing() {
    // It has the same 12,000 bytes from zlib, gzip, Node and Go, with 24 settings in all.
    let known = include_bytes!("../../../testdata/golden/known");
    let mut content = Vec::new();
    flate2::read::GzDecoder::new(&known[..]).read_to_end(&mut content).unwrap();
    let options = at_level(6).inflate(true).patch_from(&old_file(&content));
    assert!(compress_with(known, &options).unwrap().len() < 24 * 30);
}

#[test]
fn a_patch_sees_into_each_wrapper_and_into_one_within_another() {
    let (text, other) = (words(60_000), gzip(&mixture(4, 40_000), 6));
    type Wrapper<'a> = &'a dyn Fn(&[u8]) -> Vec<u8>;
    let wrappers: [Wrapper; 6] = [
        &|text| gzip(text, 6),
        &|text| zip(&[&other, text, b""]),
        &|text| png(text, 1000),
        &|text| png(text, 1 << 20),
        &|text| [&noise(999)[..], &gzip(text, 9), &other].concat(),
        &|text| gzip(&zip(&[&png(text, 8192), &other]), 6),
    ];
    for (number, wrap) in wrappers.into_iter().enumerate() {
        let new = wrap(&changed(&text));
        let patch = patch(&wrap(&text), &new);
        assert!(is_inflated(&patch) && patch.len() < new.len() / 8, "{number}: {}", patch.len());
    }
    assert!(patch(&gzip(&text, 6), &changed(&text)).len() < 200);
    assert!(patch(&text, &gzip(&text, 6)).len() < 2000);
}

#[test]
fn any_stream_comes_back_and_so_does_one_that_is_damaged_or_cut() {
    let mut inflated = 0;
    for seed in 0..150 {
        let (mut rng, text) = (Rng::with_seed(seed), mixture(seed, 60_000));
        let mut new = match seed % 5 {
            0 => compress_with(
                &text[..text.len().min(9000)],
                &Options::new(Method::Gzip(Level::new(1).unwrap())),
            )
            .unwrap(),
            1 => png(&text, rng.usize(1..3000)),
            _ => {
                let mut encoder = GzEncoder::new(Vec::new(), Compression::new(rng.u32(0..10)));
                for piece in text.chunks(rng.usize(1..text.len()).max(30)) {
                    encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
                }
                encoder.finish().unwrap()
            }
        };
        let at = rng.usize(..new.len()) >> rng.u8(..6);
        match seed % 3 {
            0 => new[at] ^= 1 << rng.u8(..8),
            1 if seed % 2 == 0 => new.truncate(at),
            _ => {}
        }
        inflated += usize::from(is_inflated(&patch(&gzip(&changed(&text), 3), &new)));
    }
    assert!(inflated > 50, "{inflated}");
}

#[test]
fn what_has_no_changed_stream_is_written_as_without_inflating() {
    let (text, archive) = (words(200_000), gzip(&words(9000), 6));
    let [old, new] = [&text, &changed(&text)].map(|own| [own, &archive[..], own].concat());
    for options in [inflating(), inflating().block_size(30_000).long(20)] {
        for (options, input) in
            [(options.clone(), &text), (options.patch_from(&old_file(&old)), &new)]
        {
            assert!(
                compress_with(input, &options).unwrap()
                    == compress_with(input, &options.inflate(false)).unwrap()
            );
        }
    }
    assert!(!is_inflated(&compress_with(&archive, &inflating().compat(Release::V0_2)).unwrap()));
}

#[test]
fn a_run_of_chunks_ends_with_the_member_that_holds_it() {
    let (text, image) = (words(30_000), png(&noise(5000), 1000));
    let old = [zip(&[&image[..2024], &image[2024..]]), gzip(&text, 6)].concat();
    assert!(is_inflated(&patch(&old, &gzip(&changed(&text), 6))));
}

#[test]
fn a_stream_between_two_copies_of_a_text_does_not_cut_the_link() {
    let (text, words) = (noise(200_000), words(20_000));
    let (old, new) = (
        [b"not a header", &gzip(&words, 6)[..]].concat(),
        [&text, &gzip(&changed(&words), 6)[..], &text].concat(),
    );
    let options = inflating().block_size(1 << 16).long(20).patch_from(&old_file(&old));
    assert!(compress_with(&new, &options).unwrap().len() < 220_000);
}

#[test]
fn a_bomb_and_a_deep_nest_are_opened_only_so_far() {
    let bomb = gzip(&vec![0; 24 << 20], 6);
    assert!(!is_inflated(&patch(&[], &bomb)));
    let nest = |text: Vec<u8>, depth| (0..depth).fold(text, |inner, _| gzip(&inner, 0));
    let sizes = [5, 6].map(|depth| {
        let [old, new] =
            [words(30_000), changed(&words(30_000))].map(|text| nest(gzip(&text, 9), depth));
        patch(&old, &new).len()
    });
    assert!(sizes[0] < sizes[1] / 4, "{sizes:?}");
}

/// An old file, a new one of several segments with plain bytes around its streams, and the options that cut it so.
fn long_pair() -> (OldFile, Vec<u8>, Options) {
    let side = |edit: fn(&[u8]) -> Vec<u8>| {
        let noise = noise(3 << 20);
        let member =
            |piece: &[u8]| [piece, &gzip(&edit(&[piece, &words(20_000)].concat()), 6)].concat();
        [words(100_000), noise.chunks(70_000).take(18).flat_map(member).collect(), words(1 << 20)]
            .concat()
    };
    let old = old_file(&side(<[u8]>::to_vec));
    (old.clone(), side(changed), inflating().block_size(1 << 15).long(20).patch_from(&old))
}

#[test]
fn every_reader_takes_a_patch_of_several_frames() {
    let (old, new, options) = long_pair();
    let done = Arc::new(AtomicU64::new(0));
    let seen = Arc::clone(&done);
    let packed = compress_with(
        &new,
        &options.clone().progress(move |now| {
            assert!(seen.swap(now, Relaxed) <= now);
            ControlFlow::Continue(())
        }),
    )
    .unwrap();
    assert!(list(&packed[..]).unwrap().frames > 3 && packed.len() < new.len() / 40);
    assert_eq!([done.load(Relaxed), content_size(&packed).unwrap()], [new.len() as u64; 2]);
    let frugal = options
        .clone()
        .threads(2)
        .memory_limit(options.memory_needed(u64::MAX))
        .temporary_files(tempfile::tempfile);
    let mut encoder = Encoder::with_options(Vec::new(), &frugal).unwrap();
    new.chunks(9999).for_each(|piece| encoder.write_all(piece).unwrap());
    assert!(encoder.finish().unwrap() == packed);

    let options = DecodeOptions::new().patch_from(&old);
    let mut out = vec![0; new.len()];
    assert_eq!(Decompressor::new(&options).decompress_into(&packed, &mut out).unwrap(), new.len());
    let mut decoder = write::Decoder::with_options(Vec::new(), &options.clone().threads(2));
    packed.chunks(77).for_each(|piece| decoder.write_all(piece).unwrap());
    assert!(out == new && decoder.finish().unwrap() == new);
    let seeking = seek::Decoder::with_options(Cursor::new(&packed), &options).unwrap();
    for start in [2_000_000, 90_000, 1_100_000, new.len() - 500_000] {
        let (mut part, mut piped) = (vec![0; 500_000], Vec::new());
        seeking.read_at(&mut part, start as u64).unwrap();
        Decoder::with_options(&packed[..], &options)
            .range(start as u64, 500_000)
            .read_to_end(&mut piped)
            .unwrap();
        assert!(part == new[start..][..500_000] && piped == part);
    }
}

#[test]
fn a_stream_of_several_batches_within_another_comes_back() {
    let text = Vec::from_iter(
        words(3000)
            .repeat(3100)
            .chunks(700)
            .zip(noise(20_000))
            .flat_map(|(piece, byte)| [piece, &[byte]].concat()),
    );
    let [old, new] = [&text, &changed(&text)]
        .map(|own| gzip(&[&text[..5 << 20], &gzip(own, 1), &text[..999]].concat(), 1));
    assert!(list(&patch(&old, &new)[..]).unwrap().expanded_bytes > 14_000_000);
}

#[test]
fn the_limits_count_the_archive_and_the_contents_of_the_old_file() {
    let text = words(2 << 20);
    let (old, new) = (old_file(&gzip(&text, 1)), gzip(&changed(&text[..50_000]), 6));
    let packed = compress_with(&new, &inflating().patch_from(&old)).unwrap();
    let (options, needed) =
        (DecodeOptions::new().patch_from(&old), list(&packed[..]).unwrap().memory_needed);
    let read = |options: DecodeOptions| {
        let mut content = Vec::new();
        Decoder::with_options(&packed[..], &options)
            .read_to_end(&mut content)
            .map(|_| content == new)
            .map_err(Error::from)
    };
    assert!(
        needed > 2 << 20
            && read(options.clone().memory_limit(needed).output_limit(new.len() as u64)).unwrap()
    );
    assert!(matches!(
        read(options.clone().memory_limit(needed - 1)),
        Err(Error::BlockExceedsMemory { .. })
    ));
    assert!(
        read(options.clone().memory_limit(needed - (2 << 20)).temporary_files(tempfile::tempfile))
            .unwrap()
    );
    assert!(matches!(
        read(options.output_limit(new.len() as u64 - 1)),
        Err(Error::OutputExceedsLimit { .. })
    ));
}

#[test]
fn contents_that_do_not_fit_in_memory_get_a_smaller_block_only_if_that_is_allowed() {
    let text = words(4000).repeat(100);
    let archive = gzip(&text, 1);
    let options = at_level(4).inflate(true).temporary_files(tempfile::tempfile);
    let options = options.clone().memory_limit(options.memory_needed(text.len() as u64 / 2));
    assert!(matches!(compress_with(&archive, &options), Err(Error::BudgetTooSmall { .. })));
    let size = Arc::new(AtomicU64::new(0));
    let noted = Arc::clone(&size);
    let options = options.shrinking_inflated_blocks(move |size| noted.store(size, Relaxed));
    let packed = compress_with(&archive, &options).unwrap();
    assert!(decompress_with(&packed, &DecodeOptions::new()).unwrap() == archive);
    assert_eq!(size.load(Relaxed), 1 << 17);
}

#[test]
fn a_flush_writes_all_that_was_given() {
    let archive = gzip(&words(90_000), 6);
    let options = inflating().patch_from(&old_file(&words(90_000)));
    let mut encoder = Encoder::with_options(Vec::new(), &options).unwrap();
    let mut given = Vec::new();
    let options = DecodeOptions::new().patch_from(&old_file(&words(90_000)));
    for piece in [b"first", &archive[..], &archive[..999], &archive[999..], &archive] {
        encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
        given.extend(piece);
        let mut content = Vec::new();
        _ = Decoder::with_options(&encoder.get_ref()[..], &options).read_to_end(&mut content);
        assert!(content == given);
    }
    let packed = encoder.finish().unwrap();
    assert!(is_inflated(&packed) && decompress_with(&packed, &options).unwrap() == given);
}

#[test]
fn damage_is_never_missed_and_salvage_goes_on_after_it() {
    let text = words(20_000);
    let (old, new) = (gzip(&text, 6), gzip(&changed(&text), 6));
    let (packed, options) = (patch(&old, &new), DecodeOptions::new().patch_from(&old_file(&old)));
    let after = compress_with(b"the next frame", &at_level(1)).unwrap();
    for at in 0..packed.len() {
        let mut damaged = packed.clone();
        damaged[at] ^= 1 << (at % 8);
        assert!(decompress_with(&packed[..at], &options).is_err());
        assert!(
            decompress_with(&damaged, &options).ok().is_none_or(|content| content == new),
            "{at}"
        );
        let mut saved = Vec::new();
        if salvage(&[damaged, after.clone()].concat()[..], &mut saved, &options).is_ok() {
            assert!(saved.ends_with(b"the next frame"), "{at}");
        }
    }
    let mut saved = Vec::new();
    salvage(&[&packed[..packed.len() - 20], &after].concat()[..], &mut saved, &options).unwrap();
    assert!(saved.ends_with(b"the next frame"));
    let mut saved = Vec::new();
    assert!(salvage(&packed[..], &mut saved, &options).unwrap().damage.is_none() && saved == new);
}

#[test]
fn the_hash_of_the_rebuilt_bytes_is_checked() {
    let read = |hash: u64| {
        let form = [b"\x01\x03abc\x00", &hash.to_le_bytes()[..]].concat();
        // The same stored block as in a plain frame, after a preamble that says it is inflated.
        let plain = compress_with(&form, &at_level(1)).unwrap();
        let mut frame = [&b"\xb0LZ\x1a\x01\x10\x03"[..], &plain[6..14]].concat();
        let mut crc = flate2::Crc::new();
        crc.update(&frame);
        frame.extend([&crc.sum().to_le_bytes(), &plain[18..]].concat());
        decompress_with(&frame, &DecodeOptions::new())
    };
    let hash = 0x78af_5f94_892f_3950;
    assert_eq!(read(hash).unwrap(), b"abc");
    assert!(matches!(read(hash + 1), Err(Error::Damaged { damage: Damage::Archive, .. })));
}

/// The patch from `old` to `new` with these options, which must apply.
#[track_caller]
fn edits(old: &[u8], new: &[u8], options: Options) -> Vec<u8> {
    let old = old_file(old);
    let patch = compress_with(new, &options.patch_from(&old)).unwrap();
    assert!(decompress_with(&patch, &DecodeOptions::new().patch_from(&old)).unwrap() == new);
    patch
}

#[test]
fn a_few_edits_take_a_few_bytes_each() {
    let old = words(300_000);
    let new = [&old[..1000], b"!", &old[1001..200_000], b"more", &old[200_050..]].concat();
    let patch = edits(&old, &new, at_level(4));
    assert!(patch.len() < 70 && list(&patch[..]).unwrap().kinds == [BlockKind::Edits]);
    assert!(
        list(&edits(&old, &new, at_level(4).compat(Release::V0_2))[..]).unwrap().kinds
            == [BlockKind::Fitted]
    );
}

#[test]
fn a_script_gives_any_edited_text_back() {
    let mut scripts = 0;
    for seed in 0..60 {
        let (mut rng, old) = (Rng::with_seed(seed), [noise(3000), mixture(seed, 20_000)].concat());
        let mut new = old.clone();
        for _ in 0..rng.u8(1..12) {
            let (at, from, len) =
                (rng.usize(..new.len()), rng.usize(..old.len()), rng.usize(..400) >> rng.u8(..8));
            let end = new.len().min(at + len);
            match rng.u8(..4) {
                0 => drop(new.drain(at..end)),
                1 => drop(new.splice(at..at, old[from..].iter().take(len).copied())),
                2 => drop(new.splice(..0, noise(len))),
                _ => new[at..end].iter_mut().step_by(5).for_each(|byte| *byte ^= 32),
            }
        }
        let options = at_level([4, 7][seed as usize % 2]);
        let options = if seed % 3 == 0 { options.block_size(5000).long(16) } else { options };
        scripts += usize::from(
            list(&edits(&old, &new, options)[..]).unwrap().kinds.contains(&BlockKind::Edits),
        );
    }
    assert!(scripts > 30, "{scripts}");
}
