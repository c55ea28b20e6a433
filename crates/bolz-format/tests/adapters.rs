//! Every way to write and to read gives the same, whatever the reader or writer behind it does.

mod common;

use std::io::{self, BufReader, ErrorKind, Read, Write};

use bolz_format::{
    Compressor, Damage, DecodeOptions, Decompressor, Error, Level, Method, Options, bufread,
    compress_with, read, write,
};
use common::{mixture, noise};

/// Moves three bytes a call, and fails every other call in this way.
struct Awkward<T> {
    inner: T,
    failure: ErrorKind,
    is_due: bool,
}

impl<T> Awkward<T> {
    fn new(inner: T, failure: ErrorKind) -> Self {
        Self { inner, failure, is_due: false }
    }

    fn stumble(&mut self) -> io::Result<()> {
        self.is_due ^= true;
        if self.is_due { Err(self.failure.into()) } else { Ok(()) }
    }
}

impl<R: Read> Read for Awkward<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stumble().and_then(|()| self.inner.by_ref().take(3).read(buffer))
    }
}

impl<W: Write> Write for Awkward<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stumble().and_then(|()| self.inner.write(&bytes[..bytes.len().min(3)]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stumble()
    }
}

/// All of `reader`, asking again whenever it has nothing for now.
fn read_all(mut reader: impl Read) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    loop {
        match reader.read_to_end(&mut bytes) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            result => return Ok(result.map(|_| bytes)?),
        }
    }
}

#[test]
fn all_encoders_write_the_same_bytes() {
    for method in [Method::Fitted(Level::FASTEST), Method::Gzip(Level::FASTEST), Method::Snappy] {
        let options = Options::new(method).block_size(40_000).threads(2);
        let mut compressor = Compressor::new(&options).unwrap();
        for text in [mixture(0, 200_000), Vec::new(), noise(80_000), noise(10)] {
            let packed = compressor.compress(&text).unwrap();
            let sink = Awkward::new(Vec::new(), ErrorKind::Interrupted);
            let mut encoder = write::Encoder::with_options(sink, &options).unwrap();
            encoder.write_all(&text).unwrap();
            assert!(encoder.finish().unwrap().inner == packed);
            for failure in [ErrorKind::Interrupted, ErrorKind::WouldBlock] {
                let encoder =
                    read::Encoder::with_options(Awkward::new(&text[..], failure), &options);
                assert!(read_all(encoder.unwrap()).unwrap() == packed);
            }
        }
    }
}

/// What each decoder makes of `packed`: the content, or the error's text.
fn decoded(packed: &[u8], options: &DecodeOptions) -> [Result<Vec<u8>, String>; 4] {
    let pulled =
        |failure| read_all(read::Decoder::with_options(Awkward::new(packed, failure), options));
    let pushed = || {
        let sink = Awkward::new(Vec::new(), ErrorKind::Interrupted);
        let mut decoder = write::Decoder::with_options(sink, options);
        packed.chunks(7).try_for_each(|piece| decoder.write_all(piece))?;
        Ok(decoder.finish()?.inner)
    };
    let whole = Decompressor::new(options).decompress(packed);
    [whole, pulled(ErrorKind::Interrupted), pulled(ErrorKind::WouldBlock), pushed()]
        .map(|result| result.map_err(|error| error.to_string()))
}

#[test]
fn all_decoders_read_the_same_content() {
    let text = [mixture(0, 300_000), noise(100_000)].concat();
    let packed = compress_with(&text, &Options::default().block_size(40_000)).unwrap().repeat(2);
    for (threads, memory) in [(1, u64::MAX), (3, u64::MAX), (3, 80_000)] {
        let results = decoded(&packed, &DecodeOptions::new().threads(threads).memory_limit(memory));
        // Content that is returned whole counts against the limit.
        assert_eq!(results[0].is_ok(), memory == u64::MAX);
        assert!(results[1..].iter().all(|result| *result == Ok(text.repeat(2))));
    }
}

#[test]
fn all_decoders_name_the_same_damage() {
    let packed =
        compress_with(&mixture(8, 600), &Options::default().block_size(200)).unwrap().repeat(2);
    for at in 0..packed.len() {
        let changed = [&packed[..at], &[packed[at] ^ 1], &packed[at + 1..]].concat();
        for damaged in [&packed[..at], &changed] {
            let [first, rest @ ..] = decoded(damaged, &DecodeOptions::new().threads(1 + at % 2));
            assert!(rest.iter().all(|other| *other == first), "at {at}: {first:?}");
        }
    }
}

#[test]
fn one_frame_is_read_and_the_rest_left() {
    let text = mixture(0, 200_000);
    let packed = compress_with(&text, &Options::default().block_size(40_000)).unwrap();
    for rest in [&b""[..], b"\0\0", &packed] {
        for (capacity, threads) in [(1, 1), (1 << 20, 1), (5000, 3)] {
            let all = [&packed, rest].concat();
            let mut reader = BufReader::with_capacity(capacity, &all[..]);
            let options = DecodeOptions::new().threads(threads);
            assert!(
                read_all(bufread::Decoder::with_options(&mut reader, &options)).unwrap() == text
            );
            assert!(read_all(reader).unwrap() == rest);
        }
    }
}

#[test]
fn a_failure_comes_again_as_the_same_error() {
    let is_garbage =
        |error| matches!(error, Error::Damaged { damage: Damage::TrailingGarbage, .. });
    let packed = [&compress_with(b"", &Options::default()).unwrap()[..], b"garbage"].concat();
    let (mut pulling, mut pushing) =
        (read::Decoder::new(&packed[..]), write::Decoder::new(io::sink()));
    let mut encoder =
        write::Encoder::with_options(io::sink(), &Options::default().memory_limit(9)).unwrap();
    for _ in 0..2 {
        assert!(is_garbage(pulling.read(&mut [0]).unwrap_err().into()));
        assert!(is_garbage(pushing.write_all(&packed).unwrap_err().into()));
        assert!(matches!(encoder.write(&packed).unwrap_err().into(), Error::BudgetTooSmall { .. }));
    }
    assert!(is_garbage(pushing.finish().unwrap_err()));
}

const _: () = {
    const fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(read::Encoder<&[u8]>, read::Decoder<&[u8]>, bufread::Decoder<&[u8]>)>();
    is_shareable::<(write::Encoder<Vec<u8>>, write::Decoder<Vec<u8>>, Compressor, Decompressor)>();
};

#[test]
fn on_two_threads_a_whole_frame_waits_for_no_more_input() {
    struct Idle;
    impl Read for Idle {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            panic!("this read would wait for ever")
        }
    }
    let options = bolz_format::DecodeOptions::new().threads(2);
    for text in [b"hi".to_vec(), common::words(40_000)] {
        let packed = bolz_format::compress(&text).unwrap();
        let mut content = vec![0; text.len()];
        bolz_format::Decoder::with_options(packed.chain(Idle), &options)
            .read_exact(&mut content)
            .unwrap();
        let mut decoder = bolz_format::write::Decoder::with_options(Vec::new(), &options);
        decoder.write_all(&packed).unwrap();
        assert!(content == text && *decoder.get_ref() == text);
    }
}

#[test]
fn no_thread_outlives_its_stream() {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    static ALIVE: AtomicUsize = AtomicUsize::new(0);
    /// Counts its thread as alive until that ends, which it holds up for a while.
    struct Alive;
    impl Drop for Alive {
        fn drop(&mut self) {
            std::thread::sleep(std::time::Duration::from_millis(50));
            ALIVE.fetch_sub(1, SeqCst);
        }
    }
    thread_local!(static MARK: Alive = (ALIVE.fetch_add(1, SeqCst), Alive).1);

    let caller = std::thread::current().id();
    let options = Options::default().threads(2).block_size(50_000).progress(move |_| {
        if std::thread::current().id() != caller {
            MARK.with(|_| {});
        }
        std::ops::ControlFlow::Continue(())
    });
    let mut encoder = bolz_format::Encoder::with_options(Vec::new(), &options).unwrap();
    encoder.write_all(&common::words(400_000)).unwrap();
    assert!(ALIVE.load(SeqCst) > 0);
    drop(encoder);
    assert_eq!(ALIVE.load(SeqCst), 0);
}
