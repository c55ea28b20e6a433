//! The names of options and formats.

use std::ffi::c_int;

/// An option that is a number: one of the constants below.
pub type bolz_option = c_int;
/// The threads to work on: 1 by default, and 0 for one on each core. They never change the output.
pub const BOLZ_THREADS: bolz_option = 1;
/// The most bytes of working memory. Set it for input that you do not trust.
pub const BOLZ_MEMORY_LIMIT: bolz_option = 2;
/// Reading: the most bytes of content. Set it for a stream that you do not trust. A `bolz_file` has no
/// such limit, since each call says how much it reads.
pub const BOLZ_OUTPUT_LIMIT: bolz_option = 3;
/// Writing: the effort, from 1 to 9. It is 6 by default.
pub const BOLZ_LEVEL: bolz_option = 101;
/// Writing: one of the formats below. This library reads only BOLZ_FORMAT_BOLZ.
pub const BOLZ_FORMAT: bolz_option = 102;
/// Writing: lets the output grow, for the least time to fetch it at this many bytes a second and decode it.
/// 0, the default, is for the least size. The command's `balance` is 64 << 20, and its `speed` 208 << 20.
pub const BOLZ_FAVOR_RATE: bolz_option = 103;
/// Writing: the block size in bytes. It is 32 MiB by default.
pub const BOLZ_BLOCK_SIZE: bolz_option = 104;
/// Writing: small blocks of this many bytes and an index, so that ranges are quick. 65536 is a good size.
pub const BOLZ_SEEKABLE: bolz_option = 105;
/// Writing: the window of zstd and dcz, 8 MiB by default, and of Brotli and dcb, 16 MiB. Other formats ignore it.
pub const BOLZ_WINDOW: bolz_option = 106;
/// Writing: lets copies reach 2 to this power bytes back, across blocks: from 10 to 40. The command takes 27.
/// Reading a stream then keeps that much content. For zstd it sets the window.
pub const BOLZ_LONG: bolz_option = 107;
/// Writing: only what an earlier release reads: one of the releases below.
pub const BOLZ_COMPAT: bolz_option = 108;
/// Writing: unless it is 0, cuts blocks by content, so that a local change to the input is a local change
/// to the output.
pub const BOLZ_RSYNCABLE: bolz_option = 109;
/// Writing: with 0, tables, JSON and logs are never coded by column. The default is 1.
pub const BOLZ_COLUMNS: bolz_option = 110;
/// Writing: unless it is 0, looks inside gzip, zip, zlib and PNG data, as the command does in a patch.
pub const BOLZ_INFLATE: bolz_option = 111;

/// Release 0.2.0, for BOLZ_COMPAT.
pub const BOLZ_RELEASE_0_2: u64 = 2;
/// Release 0.3.0, for BOLZ_COMPAT.
pub const BOLZ_RELEASE_0_3: u64 = 3;

/// .bolz, the default.
pub const BOLZ_FORMAT_BOLZ: u64 = 0;
/// Zstandard.
pub const BOLZ_FORMAT_ZSTD: u64 = 1;
/// A dictionary-compressed HTTP response. It needs an old file.
pub const BOLZ_FORMAT_DCZ: u64 = 2;
/// gzip.
pub const BOLZ_FORMAT_GZIP: u64 = 3;
/// zlib.
pub const BOLZ_FORMAT_ZLIB: u64 = 4;
/// Raw DEFLATE.
pub const BOLZ_FORMAT_DEFLATE: u64 = 5;
/// Framed Snappy.
pub const BOLZ_FORMAT_SNAPPY: u64 = 6;
/// Brotli.
pub const BOLZ_FORMAT_BROTLI: u64 = 8;
/// A dictionary-compressed HTTP response with Brotli. It needs an old file.
pub const BOLZ_FORMAT_DCB: u64 = 9;

/// `value` as a `usize`, saturating.
pub(crate) fn clamped(value: u64) -> usize {
    value.try_into().unwrap_or(usize::MAX)
}
