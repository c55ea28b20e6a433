//! The table of formats: their names, the settings that they take, and their writers and readers.
//!
//! This is the one file that knows every format. The command, the bindings and the bench all ask it.

use std::fmt;

pub(crate) use crate::bolz::REACH_LOGS;
use crate::bolz::{Bolz, Exact, Lz78, Phrasing};
use crate::brotli::{self, Brotli, BrotliWriter};
use crate::deflate::{self, Deflate, Wrapper};
use crate::error::Error;
use crate::settings::Setting::{
    self, BlockSize, Favor, Long, OldFile, Rsyncable, Seekable, Window,
};
use crate::settings::{FormatWriter, Level, Parameters};
use crate::snappy::{self, Snappy};
use crate::zstd::{self, Zstd, ZstdWriter};

/// An output format, and how to compress into it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// `.bolz` with codes fitted to the data: the smallest, though not proven optimal. The default.
    Fitted(Level),
    /// `.bolz` with LZ77 phrases in two named codes: the paper's compressor.
    Exact(Exact),
    /// `.bolz` with LZ78 phrases in one named code.
    Lz78(Lz78),
    /// One gzip member (RFC 1952), with no name and no time stamp. Not proven optimal.
    Gzip(Level),
    /// A zlib stream (RFC 1950). Not proven optimal.
    Zlib(Level),
    /// Raw DEFLATE (RFC 1951). Not proven optimal.
    Deflate(Level),
    /// Framed Snappy, as small as chunks of 65,536 bytes allow. The block size has no effect.
    Snappy,
    /// One Zstandard frame (RFC 8878) with a checksum, or many if it is [seekable](crate::Options::seekable).
    /// It takes an old file, or a dictionary that is raw or that zstd trained. Not proven optimal.
    Zstd(Zstd),
    /// A dictionary-compressed HTTP response (RFC 9842): the hash of an [old
    /// file](crate::Options::patch_from), which is required, and then a Zstandard frame.
    Dcz(Zstd),
    /// One Brotli stream (RFC 7932). A raw dictionary or an old file is its prefix dictionary (RFC 9841).
    /// Not proven optimal.
    Brotli(Brotli),
    /// A dictionary-compressed HTTP response (RFC 9842): the hash of an [old
    /// file](crate::Options::patch_from), which is required, and then a Brotli stream.
    Dcb(Brotli),
}

type HasMagic = fn(&[u8]) -> bool;

/// One format.
struct Row {
    name: &'static str,
    suffix: &'static str,
    takes: &'static [Setting],
    /// The settings that the format requires.
    needs: &'static [Setting],
    /// Tests a file's first bytes. `None` if the format has no magic number.
    has_magic: Option<HasMagic>,
    /// The format's method for a level and a window. It returns `None` if the format is only read.
    method: fn(Level, Option<usize>) -> Option<Method>,
    /// `None` for `.bolz`, which has the decoders of [`stream`](crate::stream).
    #[cfg(feature = "standard-readers")]
    reader: Option<crate::settings::reader::OpenReader>,
}

/// A format's [number](Format::number) is its index in this table, so new rows go at the end.
const TABLE: &[Row] = &[
    Row {
        name: "bolz",
        suffix: ".bolz",
        takes: &[
            Setting::Level,
            Favor,
            BlockSize,
            Setting::Dictionary,
            OldFile,
            Seekable,
            Long,
            Rsyncable,
            Setting::Inflate,
        ],
        needs: &[],
        has_magic: Some(crate::bolz::has_magic),
        method: |level, _| Some(Method::Fitted(level)),
        #[cfg(feature = "standard-readers")]
        reader: None,
    },
    Row {
        name: "zstd",
        suffix: ".zst",
        takes: &[
            Setting::Level,
            Window,
            BlockSize,
            Setting::Dictionary,
            OldFile,
            Seekable,
            Long,
            Rsyncable,
        ],
        needs: &[],
        has_magic: Some(zstd::has_magic),
        method: |level, window| Some(Method::Zstd(Zstd::with(level, window))),
        #[cfg(feature = "standard-readers")]
        reader: Some(zstd::read::open),
    },
    Row {
        name: "dcz",
        suffix: ".dcz",
        takes: &[Setting::Level, Window, BlockSize, OldFile, Long],
        needs: &[OldFile],
        has_magic: Some(zstd::has_dcz_magic),
        method: |level, window| Some(Method::Dcz(Zstd::with(level, window))),
        #[cfg(feature = "standard-readers")]
        reader: Some(zstd::read::open_dcz),
    },
    Row {
        name: "gzip",
        suffix: ".gz",
        takes: &[Setting::Level, BlockSize, Rsyncable],
        needs: &[],
        has_magic: Some(deflate::has_gzip_magic),
        method: |level, _| Some(Method::Gzip(level)),
        #[cfg(feature = "standard-readers")]
        reader: Some(deflate::read::open_gzip),
    },
    Row {
        name: "zlib",
        suffix: ".zlib",
        takes: &[Setting::Level, BlockSize, Rsyncable],
        needs: &[],
        has_magic: None,
        method: |level, _| Some(Method::Zlib(level)),
        #[cfg(feature = "standard-readers")]
        reader: Some(deflate::read::open_zlib),
    },
    Row {
        name: "deflate",
        suffix: ".deflate",
        takes: &[Setting::Level, BlockSize, Rsyncable],
        needs: &[],
        has_magic: None,
        method: |level, _| Some(Method::Deflate(level)),
        #[cfg(feature = "standard-readers")]
        reader: Some(deflate::read::open_raw),
    },
    Row {
        name: "snappy",
        suffix: ".sz",
        takes: &[],
        needs: &[],
        has_magic: Some(snappy::has_magic),
        method: |_, _| Some(Method::Snappy),
        #[cfg(feature = "standard-readers")]
        reader: Some(snappy::open_reader),
    },
    Row {
        name: "xz",
        suffix: ".xz",
        takes: &[],
        needs: &[],
        has_magic: Some(crate::xz::has_magic),
        method: |_, _| None,
        #[cfg(feature = "standard-readers")]
        reader: Some(crate::xz::open_reader),
    },
    Row {
        name: "br",
        suffix: ".br",
        takes: &[Setting::Level, Window, BlockSize, Setting::Dictionary, OldFile, Long],
        needs: &[],
        has_magic: None,
        method: |level, window| Some(Method::Brotli(Brotli::with(level, window))),
        #[cfg(feature = "standard-readers")]
        reader: Some(brotli::read::open),
    },
    Row {
        name: "dcb",
        suffix: ".dcb",
        takes: &[Setting::Level, Window, BlockSize, OldFile, Long],
        needs: &[OldFile],
        has_magic: Some(brotli::has_dcb_magic),
        method: |level, window| Some(Method::Dcb(Brotli::with(level, window))),
        #[cfg(feature = "standard-readers")]
        reader: Some(brotli::read::open_dcb),
    },
];

/// A file format that this crate writes, or at least reads.
///
/// ```
/// use bolz_format::{Format, Level, Options, Setting};
///
/// let gzip = Format::named("gzip").unwrap();
/// assert!(gzip.suffix() == ".gz" && !gzip.takes(Setting::Favor));
/// let method = gzip.method(Level::SMALLEST, None).unwrap();
/// let packed = bolz_format::compress_with(b"for any gzip decoder", &Options::new(method))?;
/// assert_eq!(Format::of(&packed), Some(gzip));
/// # Ok::<(), bolz_format::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Format(u8);

impl Format {
    /// `.bolz`, the default.
    pub const BOLZ: Self = Self(0);
    /// How many of a file's first bytes [`of`](Self::of) looks at.
    pub const MAGIC_LEN: usize = 8;

    /// Every format, in the order of their numbers.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..TABLE.len() as u8).map(Self)
    }

    /// The format of this [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|format| format.name() == name)
    }

    /// The format of a file that begins with `start`, if it has a magic number. Brotli, zlib and raw DEFLATE have none.
    pub fn of(start: &[u8]) -> Option<Self> {
        Self::all().find(|format| format.row().has_magic.is_some_and(|has_magic| has_magic(start)))
    }

    /// Whether the format has a magic number. Brotli, zlib and raw DEFLATE have none.
    #[doc(hidden)]
    pub fn has_magic(self) -> bool {
        self.row().has_magic.is_some()
    }

    /// The format's name in lower case, such as `gzip`.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The format's file name suffix, such as `.gz`.
    pub fn suffix(self) -> &'static str {
        self.row().suffix
    }

    /// A number that identifies the format in every release.
    #[doc(hidden)]
    pub fn number(self) -> u8 {
        self.0
    }

    /// Whether this crate writes the format. xz is only read.
    pub fn is_written(self) -> bool {
        self.method(Level::DEFAULT, None).is_some()
    }

    /// The method that writes the format, with `level` and `window` where they apply.
    pub fn method(self, level: Level, window: Option<usize>) -> Option<Method> {
        (self.row().method)(level, window)
    }

    /// Whether `setting` has an effect on the format.
    pub fn takes(self, setting: Setting) -> bool {
        self.row().takes.contains(&setting)
    }

    /// Whether the format requires `setting`, as dcz requires an old file.
    pub fn needs(self, setting: Setting) -> bool {
        self.row().needs.contains(&setting)
    }

    /// Whether `setting` is an error for the format. A dictionary, an old file and seeking are errors
    /// where they are not supported. Any other unsupported setting is ignored.
    #[doc(hidden)]
    pub fn refuses(self, setting: Setting) -> bool {
        !self.takes(setting) && setting.concerns_the_reader()
    }

    #[cfg(feature = "standard-readers")]
    pub(crate) fn open_reader(self) -> Option<crate::settings::reader::OpenReader> {
        self.row().reader
    }

    fn row(self) -> &'static Row {
        &TABLE[usize::from(self.0)]
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Format").field(&self.name()).finish()
    }
}

impl Default for Method {
    fn default() -> Self {
        Self::Fitted(Level::DEFAULT)
    }
}

impl Method {
    /// The format that the method writes.
    pub fn format(&self) -> Format {
        self.writer(&Parameters::default()).0
    }

    /// Fails if the format has no way to meet `parameters`.
    pub(crate) fn check(&self, parameters: &Parameters) -> Result<(), Error> {
        let (format, writer) = self.writer(parameters);
        let given = [
            (Setting::Dictionary, parameters.history.dictionary.is_some()),
            (OldFile, parameters.history.old_file.is_some()),
            (Seekable, parameters.seekable.is_some()),
        ];
        match given.into_iter().find(|&(setting, is_given)| is_given && format.refuses(setting)) {
            Some((own, _)) => Err(Error::Conflict { option: own.name(), with: format.name() }),
            None => writer.check(),
        }
    }

    /// The method's format, and the writer of a new stream.
    pub(crate) fn writer(&self, parameters: &Parameters) -> (Format, Box<dyn FormatWriter>) {
        let bolz = |phrasing| Box::new(Bolz::new(phrasing, parameters));
        let deflate = |level: &Level, wrapper| Box::new(Deflate::new(*level, wrapper, parameters));
        let (name, writer): (_, Box<dyn FormatWriter>) = match self {
            Self::Fitted(level) => ("bolz", bolz(Phrasing::Fitted(*level))),
            Self::Exact(exact) => ("bolz", bolz(Phrasing::Exact(exact.clone()))),
            Self::Lz78(lz78) => ("bolz", bolz(Phrasing::Lz78(lz78.clone()))),
            Self::Zstd(own) => ("zstd", Box::new(ZstdWriter::new(*own, false, parameters))),
            Self::Dcz(own) => ("dcz", Box::new(ZstdWriter::new(*own, true, parameters))),
            Self::Brotli(own) => ("br", Box::new(BrotliWriter::new(*own, false, parameters))),
            Self::Dcb(own) => ("dcb", Box::new(BrotliWriter::new(*own, true, parameters))),
            Self::Gzip(level) => ("gzip", deflate(level, Wrapper::gzip())),
            Self::Zlib(level) => ("zlib", deflate(level, Wrapper::zlib())),
            Self::Deflate(level) => ("deflate", deflate(level, Wrapper::None)),
            Self::Snappy => ("snappy", Box::new(Snappy)),
        };
        (Format::named(name).expect("every method has a row"), writer)
    }
}
