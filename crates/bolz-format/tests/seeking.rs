//! Reading parts of a file.

mod common;

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bolz_format::{
    Code, Damage, DecodeOptions, Decoder, Dictionary, Encoder, Error, Exact, Level, Method,
    Options, compress_with, decompress, decompress_with, list, seek,
};
use common::{mixture, noise, words};
use fastrand::Rng;

fn quick() -> Options {
    Options::new(Method::Fitted(Level::FASTEST))
}

/// The quickest options with which blocks share a dictionary.
fn sharing() -> Options {
    Options::new(Method::Fitted(Level::new(4).unwrap()))
}

/// Three groups, of which two share a dictionary.
static SHARING: LazyLock<(Vec<u8>, Vec<u8>)> = LazyLock::new(|| {
    let text = [words(300_000), noise(70_000), mixture(4, 500_000)].concat()[..600_000].to_vec();
    let packed = compress_with(&text, &sharing().seekable(9_000).block_size(280_000)).unwrap();
    (text, packed)
});

/// Holds seeks, reads and ranges against a slice.
fn roam(packed: &[u8], text: &[u8], options: &DecodeOptions) {
    let mut decoder = seek::Decoder::with_options(Cursor::new(packed), options).unwrap();
    let (mut plain, mut rng, len) = (Cursor::new(text), Rng::with_seed(1), text.len() as i64);
    assert_eq!(decoder.len(), text.len() as u64);
    for turn in 0..60 {
        let to = [
            SeekFrom::Start(rng.u64(..len as u64 + 9)),
            SeekFrom::End(rng.i64(-len - 9..9)),
            SeekFrom::Current(rng.i64(-9000..9000)),
        ][turn % 3];
        assert_eq!(decoder.seek(to).ok(), plain.seek(to).ok());
        let (start, most) = (plain.position(), rng.u64(..30_000) >> rng.u8(..12));
        let read = |reader: &mut dyn Read| {
            let mut bytes = Vec::new();
            reader.take(most).read_to_end(&mut bytes).map(|_| bytes).map_err(Error::from)
        };
        let expected = read(&mut plain).unwrap();
        assert!(read(&mut decoder).unwrap() == expected);

        let mut buffer = vec![0; most as usize];
        let at = decoder.read_at(&mut buffer, start).map(|count| buffer[..count].to_vec());
        let mut piped = Vec::new();
        let piped = Decoder::with_options(packed, options)
            .range(start, most)
            .read_to_end(&mut piped)
            .map(|_| piped)
            .map_err(Error::from);
        for result in [at, piped] {
            match result {
                Err(Error::PastTheEnd { len, .. }) => {
                    assert!(start > len && len == text.len() as u64)
                }
                other => assert!(other.unwrap() == expected && start <= text.len() as u64),
            }
        }
    }
}

#[test]
fn random_seeks_and_reads_give_what_a_slice_does() {
    let (text, dictionary) =
        (mixture(8, 60_000), Dictionary::new(&mixture(8, 60_000)[..9000]).unwrap());
    let exact = Options::new(Method::Exact(Exact::new(Code::GAMMA, Code::GAMMA)));
    let ways = [
        quick().seekable(1000),
        quick().block_size(7000),
        exact.seekable(999).block_size(5000),
        quick().seekable(700).dictionary(&dictionary),
        quick().dictionary(&dictionary),
    ];
    let frames = ways.map(|options| compress_with(&text, &options).unwrap());
    let (empty, reading) = (
        compress_with(b"", &quick().seekable(9)).unwrap(),
        DecodeOptions::new().dictionary(&dictionary),
    );
    frames.iter().for_each(|packed| roam(packed, &text, &reading));
    roam(&empty, b"", &reading);
    roam(
        &[&frames.concat()[..], &empty, &frames[0], &frames[2]].concat(),
        &text.repeat(7),
        &reading,
    );
    roam(&[&frames[0][..], &[0; 9000]].concat(), &text, &reading);

    let (text, packed) = &*SHARING;
    roam(packed, text, &reading.threads(2));
    roam(&[packed, &[0][..]].concat(), text, &DecodeOptions::new());
}

#[test]
fn sharing_pays_and_is_read_from_front_to_back_too() {
    let (text, packed) = &*SHARING;
    let apart = compress_with(text, &sharing().block_size(9_000)).unwrap();
    assert!(packed.len() < apart.len() * 19 / 20, "{} {}", packed.len(), apart.len());
    for threads in [1, 3] {
        let (options, mut streamed) = (DecodeOptions::new().threads(threads), Vec::new());
        Decoder::with_options(&packed[..], &options).read_to_end(&mut streamed).unwrap();
        assert!(streamed == *text && decompress_with(packed, &options).unwrap() == *text);
    }
    assert!(
        *packed
            == compress_with(text, &sharing().seekable(9_000).block_size(280_000).threads(3))
                .unwrap()
    );
    let listing = list(&packed[..]).unwrap();
    assert_eq!((listing.indexed_frames, listing.blocks, listing.content_bytes), (1, 67, 600_000));
}

#[test]
fn a_damaged_shared_dictionary_is_named_before_any_block_needs_it() {
    let mut packed = SHARING.1.clone();
    packed[1000] ^= 1;
    let fault = |len: usize| decompress(&packed[..len], usize::MAX).unwrap_err().to_string();
    let whole = fault(packed.len());
    let end = Vec::from_iter(0..packed.len()).partition_point(|&len| fault(len) != whole);
    let streamed = Decoder::new(&packed[..end]).read_to_end(&mut Vec::new()).unwrap_err();
    assert_eq!(streamed.to_string(), whole);
}

#[test]
fn threads_share_one_decoder() {
    let (text, packed) = &*SHARING;
    let decoder = seek::Decoder::new(Cursor::new(packed)).unwrap();
    std::thread::scope(|scope| {
        for seed in 0..3 {
            let (decoder, mut rng) = (&decoder, Rng::with_seed(seed));
            scope.spawn(move || {
                for start in (0..100).map(|_| rng.usize(..text.len() - 500)) {
                    let mut buffer = [0; 500];
                    decoder.read_at(&mut buffer, start as u64).unwrap();
                    assert_eq!(buffer, text[start..][..500]);
                }
            });
        }
    });
}

#[test]
fn a_flush_leaves_a_short_block_that_is_found() {
    let text = words(5000);
    let mut encoder = Encoder::with_options(Vec::new(), &quick().seekable(1000)).unwrap();
    text.chunks(1700)
        .for_each(|piece| encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap());
    roam(&encoder.finish().unwrap(), &text, &DecodeOptions::new());
}

struct Counting<'a>(Cursor<&'a [u8]>, &'a [AtomicUsize; 2]);

impl Read for Counting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1
            .iter()
            .zip([1, buffer.len()])
            .for_each(|(count, more)| _ = count.fetch_add(more, Relaxed));
        self.0.read(buffer)
    }
}

impl Seek for Counting<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn one_range_takes_a_few_short_reads_however_many_blocks_there_are() {
    let many = compress_with(&noise(400_000), &quick().seekable(10).block_size(400)).unwrap();
    for (packed, most_reads) in [(&SHARING.1, 4), (&many, 5)] {
        let counts = Default::default();
        let decoder = seek::Decoder::new(Counting(Cursor::new(packed), &counts)).unwrap();
        assert!(decoder.is_indexed() && decoder.read_at(&mut [0; 5], 123_451).unwrap() == 5);
        let [reads, bytes] = counts.each_ref().map(|count| count.load(Relaxed));
        assert!(reads <= most_reads && bytes < 40_000, "{reads} {bytes}");
    }
}

/// Each range is right or is an error.
fn assert_never_wrong(packed: &[u8], text: &[u8]) {
    let Ok(decoder) = seek::Decoder::new(Cursor::new(packed)) else { return };
    assert_eq!(decoder.len(), text.len() as u64);
    for (start, expected) in (0..).step_by(300).zip(text.chunks(300)) {
        let mut buffer = [0; 300];
        assert!(
            decoder.read_at(&mut buffer, start).map_or(true, |count| buffer[..count] == *expected)
        );
    }
}

#[test]
fn no_damage_and_no_cut_gives_wrong_bytes() {
    let (text, options) = (words(2400), quick().seekable(400).block_size(800));
    let packed = compress_with(&text, &options).unwrap();
    for at in 0..packed.len() {
        let mut damaged = packed.clone();
        damaged[at] ^= 1 << (at % 8);
        assert_never_wrong(&damaged, &text);
        assert!(seek::Decoder::new(Cursor::new(&packed[..at])).is_err());
        assert!(decompress(&damaged, 9000).map_or(true, |content| content == text));
    }
    let mut damaged = packed.clone();
    damaged[packed.len() - 25] ^= 1;
    assert!(matches!(
        decompress(&damaged, 9000),
        Err(Error::Damaged { damage: Damage::Index, .. })
    ));
    roam(&damaged, &text, &DecodeOptions::new());
}

#[test]
fn parts_of_another_file_of_the_same_shape_are_noticed() {
    let (both, options) = (noise(4800), quick().seekable(400).block_size(800));
    let (text, other_text) = both.split_at(2400);
    let [packed, other] = [text, other_text].map(|text| compress_with(text, &options).unwrap());
    assert_eq!(packed.len(), other.len());
    // All of the top table, with and without the end mark; and then each block or table in turn.
    let (len, top) = (
        packed.len(),
        packed.iter().rposition(|&byte| byte == 0x82).unwrap().min(packed.len() - 55),
    );
    let records = (6..top - 430).step_by(7).map(|start| start..start + 430);
    for range in [top..len, top..len - 6].into_iter().chain(records) {
        let mut mixed = packed.clone();
        mixed[range.clone()].copy_from_slice(&other[range]);
        assert_never_wrong(&mixed, text);
    }
}

#[test]
fn a_higher_level_is_never_larger() {
    let short = (0..12).map(|seed| (mixture(4 * seed, 20_000), 64 << 10));
    for (text, block) in short.chain([(mixture(0, 540_000), 4 << 10)]) {
        let size = |level| {
            let method = bolz_format::Method::Fitted(bolz_format::Level::new(level).unwrap());
            compress_with(&text, &Options::new(method).seekable(block)).unwrap().len()
        };
        let sizes = [1, 2, 3, 5, 6, 7].map(size);
        assert!(sizes.is_sorted_by(|lower, higher| lower >= higher), "{sizes:?}");
    }
}

#[test]
fn more_blocks_than_the_memory_can_list_are_all_found() {
    let text = common::noise(160_000);
    let limited = bolz_format::DecodeOptions::new().memory_limit(1 << 20);
    for options in [Options::default(), Options::default().seekable(8)] {
        let packed = compress_with(&text, &options.block_size(8)).unwrap();
        let decoder = seek::Decoder::with_options(Cursor::new(packed), &limited).unwrap();
        let mut rng = fastrand::Rng::with_seed(1);
        for start in (0..300).map(|_| rng.usize(..text.len() - 30)).chain([0, text.len() - 30]) {
            let mut part = [0; 30];
            decoder.read_at(&mut part, start as u64).unwrap();
            assert_eq!(part, text[start..][..30]);
        }
    }
}
