//! Compressors as libraries, for timing in memory. Each format that has a checksum writes and checks it.

use std::io::{Read, Write};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use bolz_format::{DecodeOptions, Decompressor, Exact, Favor, Format, Level, Method, Options};

use super::args::Codes;
use super::corpus::Sample;

/// Decodes packed bytes into a buffer of the content's length.
pub(super) type ReadInto = Box<dyn FnMut(&[u8], &mut [u8]) -> Result<()>>;

/// Compresses a sample, whose content is given.
type Pack = Box<dyn Fn(&Sample, &[u8]) -> Result<Vec<u8>>>;

/// A compressor with its decompressor, both called as libraries.
pub(super) struct Codec {
    pub(super) family: &'static str,
    pub(super) name: String,
    pub(super) write: Pack,
    /// Decodes into a given buffer, with a context that is kept between calls.
    pub(super) read_into: ReadInto,
    /// Decodes with a new context into a new buffer, given the content's length.
    pub(super) read_anew: fn(&[u8], usize) -> Result<Vec<u8>>,
}

fn bolz_reader(threads: usize) -> ReadInto {
    let mut decompressor = Decompressor::new(&DecodeOptions::new().threads(threads));
    Box::new(move |packed, out| Ok(decompressor.decompress_into(packed, out).map(drop)?))
}

impl Codec {
    pub(super) fn bolz(level: Level, favor: Favor) -> Self {
        Self::bolz_by(Method::Fitted(level), &format!("-{}", level.get()), favor)
    }

    fn bolz_by(method: Method, name: &str, favor: Favor) -> Self {
        let options = Options::new(method).favor(favor).threads(0);
        let favor = match favor {
            Favor::Size => String::new(),
            Favor::Rate(rate) => format!(" --favor {}M", rate >> 20),
            named => format!(" --favor {named:?}").to_lowercase(),
        };
        Self {
            family: "bolz",
            name: format!("bolz {name}{favor}"),
            write: Box::new(move |_, content| Ok(bolz_format::compress_with(content, &options)?)),
            read_into: bolz_reader(1),
            read_anew: |packed, len| Ok(bolz_format::decompress(packed, len)?),
        }
    }

    pub(super) fn exact(codes: &Codes, favor: Favor) -> Self {
        let method = Method::Exact(Exact::new(codes.distance.clone(), codes.length.clone()));
        Self::bolz_by(method, &format!("--codes {codes}"), favor)
    }

    pub(super) fn bolz_on_two_threads() -> Self {
        let alone = Self::bolz(Level::DEFAULT, Favor::Size);
        Self {
            name: format!("{}, read with -T2", alone.name),
            read_into: bolz_reader(2),
            read_anew: |packed, _| {
                Ok(bolz_format::decompress_with(packed, &DecodeOptions::new().threads(2))?)
            },
            ..alone
        }
    }

    /// The codec that writes with another bolz `binary`, and reads with this build.
    pub(super) fn bolz_written_by(binary: &Path) -> Self {
        let binary = binary.to_owned();
        let write = move |sample: &Sample, _: &[u8]| {
            let output = Command::new(&binary).args(["-c", "--"]).arg(&sample.path).output()?;
            ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            Ok(output.stdout)
        };
        Self {
            name: "bolz --older".to_owned(),
            write: Box::new(write),
            ..Self::bolz(Level::DEFAULT, Favor::Size)
        }
    }

    pub(super) fn zstd(level: i32) -> Self {
        let write = move |_: &Sample, content: &[u8]| {
            let mut compressor = zstd::bulk::Compressor::new(level)?;
            compressor.include_checksum(true)?;
            Ok(compressor.compress(content)?)
        };
        let mut decompressor = zstd::bulk::Decompressor::default();
        Self {
            family: "zstd",
            name: format!("zstd -{level}"),
            write: Box::new(write),
            read_into: Box::new(move |packed, out| {
                Ok(decompressor.decompress_to_buffer(packed, out).map(drop)?)
            }),
            read_anew: |packed, len| Ok(zstd::bulk::decompress(packed, len)?),
        }
    }

    /// The codec that writes a standard `format` with bolz, and reads it as `peer` does.
    pub(super) fn bolz_as(format: &str, level: Level, peer: Self) -> Self {
        let method = Format::named(format).and_then(|format| format.method(level, None));
        let options = Options::new(method.expect("bolz writes the format")).threads(0);
        Self {
            family: "bolz",
            name: format!("bolz {format} -{}", level.get()),
            write: Box::new(move |_, content| Ok(bolz_format::compress_with(content, &options)?)),
            ..peer
        }
    }

    pub(super) fn xz() -> Self {
        let write = |_: &Sample, content: &[u8]| {
            Ok(liblzma::encode_all(content, 9 | liblzma::stream::PRESET_EXTREME)?)
        };
        Self::streamed::<Xz>("xz", "xz -9e", Box::new(write))
    }

    /// LZ4 as one bare block after an XXH3 checksum like bolz's. The crate's frame reader would
    /// copy each block.
    pub(super) fn lz4() -> Self {
        fn checksum(content: &[u8]) -> [u8; 8] {
            twox_hash::XxHash3_64::oneshot(content).to_le_bytes()
        }
        fn read_into(packed: &[u8], out: &mut [u8]) -> Result<()> {
            let (expected, block) = packed.split_first_chunk().context("there is no checksum")?;
            lz4::block::decompress_to_buffer(block, Some(out.len().try_into()?), out)?;
            ensure!(checksum(out) == *expected, "the checksum differs");
            Ok(())
        }
        let write = |_: &Sample, content: &[u8]| {
            let mode = lz4::block::CompressionMode::HIGHCOMPRESSION(12);
            Ok([&checksum(content)[..], &lz4::block::compress(content, Some(mode), false)?]
                .concat())
        };
        Self {
            family: "lz4",
            name: "lz4 -12".to_owned(),
            write: Box::new(write),
            read_into: Box::new(read_into),
            read_anew: |packed, len| {
                let mut out = vec![0; len];
                read_into(packed, &mut out).map(|()| out)
            },
        }
    }

    pub(super) fn brotli() -> Self {
        let write = |_: &Sample, content: &[u8]| {
            let mut options = brotlic::BrotliEncoderOptions::new();
            let encoder = options.window_size(brotlic::WindowSize::best()).build()?;
            let mut writer = brotlic::CompressorWriter::with_encoder(encoder, Vec::new());
            writer.write_all(content)?;
            Ok(writer.into_inner().map_err(brotlic::IntoInnerError::into_error)?)
        };
        Self::streamed::<Brotli>("brotli", "brotli -11", Box::new(write))
    }

    fn streamed<S: Streamed>(family: &'static str, name: &str, write: Pack) -> Self {
        fn read_into<S: Streamed>(packed: &[u8], out: &mut [u8]) -> Result<()> {
            let mut reader = S::reader(packed)?;
            reader.read_exact(out)?;
            // One more read reaches the end of the stream, where the checksum is verified.
            ensure!(reader.read(&mut [0])? == 0, "the content is too long");
            Ok(())
        }
        let read_anew = |packed: &[u8], len: usize| {
            let mut out = vec![0; len];
            read_into::<S>(packed, &mut out).map(|()| out)
        };
        Self {
            family,
            name: name.to_owned(),
            write,
            read_into: Box::new(read_into::<S>),
            read_anew,
        }
    }
}

/// A format whose library decodes through a reader.
trait Streamed: 'static {
    fn reader(packed: &[u8]) -> Result<impl Read>;
}

struct Xz;
struct Brotli;

impl Streamed for Xz {
    fn reader(packed: &[u8]) -> Result<impl Read> {
        Ok(liblzma::bufread::XzDecoder::new(packed))
    }
}

impl Streamed for Brotli {
    fn reader(packed: &[u8]) -> Result<impl Read> {
        Ok(brotlic::DecompressorReader::new(packed))
    }
}
