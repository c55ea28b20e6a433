//! The method, and the resources an encoder may use.

use std::fs::File;
use std::io;
use std::ops::{ControlFlow, RangeInclusive};
use std::sync::Arc;

use crate::error::{Error, check_range};
use crate::formats::{Method, REACH_LOGS};
use crate::history::{Dictionary, History, OldFile, TemporaryFiles};
use crate::memory::MAX_BLOCK_SIZE;
use crate::settings::{DEFAULT_BLOCK_SIZE, Favor, FormatWriter, Memory};
use crate::settings::{Parameters, Release, SeekTable, Setting};
use crate::stream::progress::Callback;

/// Everything that can be set for an [`Encoder`](crate::Encoder).
///
/// The bytes written never depend on threads, memory or progress.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(super) method: Method,
    pub(super) parameters: Parameters,
    may_inflate: bool,
    /// Is told the size of a smaller block, which an inflated frame may then take.
    pub(super) smaller_block: Option<Callback>,
    pub(super) threads: usize,
    pub(super) memory_limit: u64,
    pub(super) progress: Option<Callback>,
}

impl Options {
    /// The default block size: 32 MiB. A patch's default is half as much.
    pub const DEFAULT_BLOCK_SIZE: usize = DEFAULT_BLOCK_SIZE;
    /// A good size for [`seekable`](Self::seekable) blocks: 64 KiB.
    pub const DEFAULT_SEEKABLE_SIZE: usize = 64 << 10;
    /// A good argument for [`long`](Self::long), and the command's default: 27, for 128 MiB.
    pub const DEFAULT_LONG: u8 = 27;
    /// The arguments that [`long`](Self::long) takes.
    #[doc(hidden)]
    pub const LONGS: RangeInclusive<u8> = REACH_LOGS[0]..=REACH_LOGS[1];

    /// Options for `method`, with the default block size, one thread and no memory limit.
    pub fn new(method: Method) -> Self {
        Self {
            method,
            parameters: Parameters::default(),
            may_inflate: false,
            smaller_block: None,
            threads: 1,
            memory_limit: u64::MAX,
            progress: None,
        }
    }

    /// Sets the method, and keeps the other options.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Trades size for reading time. It has an effect on [`Method::Fitted`], and on the optimal
    /// parse of [`Method::Exact`], which is then proven to minimise bits + λ · time.
    pub fn favor(mut self, favor: Favor) -> Self {
        self.parameters.favor = favor;
        self
    }

    /// Cuts the input into blocks of this many bytes, from 1 to [`MAX_BLOCK_SIZE`]. Unless blocks are
    /// [linked](Self::long), no `.bolz` copy reaches out of its own. Larger blocks compress better and need more memory.
    pub fn block_size(mut self, block_size: usize) -> Self {
        self.parameters.block_size = Some(block_size);
        self
    }

    /// Lets copies reach 2^`log` bytes back, across blocks. `log` is from 10 to 40.
    ///
    /// A `.bolz` input that is longer than one block then becomes a *linked* frame. Its reader keeps that much
    /// content, in memory or in a [temporary file](crate::DecodeOptions::temporary_files), and to reach one
    /// block it decodes those that it copies from. Each block is shorter than the block size by its history.
    ///
    /// For zstd this is the window, unless that is set.
    /// It has no effect on the exact mode, or on a seekable or rsyncable stream.
    pub fn long(mut self, log: u8) -> Self {
        self.parameters.long = Some(log);
        self
    }

    /// How far back a copy may reach, for a linked `.bolz` stream and for zstd.
    #[doc(hidden)]
    pub fn reach(&self) -> Option<u64> {
        self.format().reach()
    }

    /// Writes only what `release` reads, whatever the other options ask for.
    pub fn compat(mut self, release: Release) -> Self {
        self.parameters.compat = (release < Release::V0_3).then_some(release);
        self
    }

    /// Ends blocks where the content says so, and keeps them apart. A local change to the input is then a local
    /// change to the output, which suits rsync and backups that deduplicate. Blocks have from half of the
    /// block size, which is then 5 MiB by default, to all of it.
    pub fn rsyncable(mut self, is_rsyncable: bool) -> Self {
        self.parameters.is_rsyncable = is_rsyncable;
        self
    }

    /// Whether tables, JSON and logs may be coded by column in a `.bolz` stream, as they are by default. That makes
    /// them much smaller, and slower to read. It takes level 4 or higher, and no dictionary or old file.
    pub fn columns(mut self, is_allowed: bool) -> Self {
        self.parameters.is_without_columns = !is_allowed;
        self
    }

    /// Looks inside gzip, zip, zlib and PNG data, and codes the contents of their DEFLATE streams. The reader deflates those
    /// again, bit for bit, and so is only as fast as zlib writes. In a patch this is done for the streams that have changed.
    ///
    /// From the first stream on, the input is held back, up to 1 GiB or one stream at a time. It and the contents are in memory or in
    /// [temporary files](Self::temporary_files). The plain coding is kept where it is no larger.
    ///
    /// It has no effect on other formats or the exact mode, with a dictionary, or on a seekable or rsyncable stream.
    pub fn inflate(self, may_inflate: bool) -> Self {
        Self { may_inflate, ..self }
    }

    /// Lets an inflated frame take a smaller block if its own does not fit in memory, and has it `warn` of that size. It is for the
    /// command, and no part of the API.
    #[doc(hidden)]
    pub fn shrinking_inflated_blocks(self, warn: impl Fn(u64) + Send + Sync + 'static) -> Self {
        let callback = move |size| {
            warn(size);
            ControlFlow::Continue(())
        };
        Self { smaller_block: Some(Callback(Arc::new(callback))), ..self }
    }

    /// Whether [`inflate`](Self::inflate) is asked for, and has an effect.
    #[doc(hidden)]
    pub fn inflates(&self) -> bool {
        let Parameters { history, seekable, compat, is_rsyncable, .. } = &self.parameters;
        let is_ruled_out =
            history.dictionary.is_some() || seekable.is_some() || compat.is_some() || *is_rsyncable;
        self.may_inflate && matches!(self.method, Method::Fitted(_)) && !is_ruled_out
    }

    /// Lets the content of earlier blocks, and that of archives, go to a file that `create` makes, as far as the
    /// [memory limit](Self::memory_limit) has no space for it. See
    /// [`DecodeOptions::temporary_files`](crate::DecodeOptions::temporary_files).
    pub fn temporary_files(
        mut self,
        create: impl Fn() -> io::Result<File> + Send + Sync + 'static,
    ) -> Self {
        self.parameters.temporary_files = Some(TemporaryFiles(Arc::new(create)));
        self
    }

    /// Lets copies come from `dictionary`, which a reader must then have too. It takes the place of an
    /// earlier dictionary or old file.
    pub fn dictionary(mut self, dictionary: &Dictionary) -> Self {
        self.parameters.history = History::of_dictionary(dictionary.clone());
        self
    }

    /// Writes a patch, which turns `old` into the input. It takes the place of an earlier dictionary or
    /// old file. Each block may draw on twice its size of `old`, from anywhere in it. In the exact mode
    /// it draws on all of `old`, which must then fit in [`MAX_BLOCK_SIZE`] together with a block.
    pub fn patch_from(mut self, old: &OldFile) -> Self {
        self.parameters.history = History { dictionary: None, old_file: Some(old.clone()) };
        self
    }

    /// Writes blocks of `size` bytes and an index, so that a [`seek::Decoder`](crate::seek::Decoder) finds
    /// any part quickly. The [block size](Self::block_size) is then that of a group of such blocks, which
    /// share dictionary content and tables.
    pub fn seekable(mut self, size: usize) -> Self {
        self.parameters.seekable = Some(size);
        self
    }

    /// Has a seekable zstd stream add its frames to `table`, and write no table of its own. Several streams
    /// then make one seekable file. It has no effect on other streams.
    pub fn seek_table(mut self, table: &SeekTable) -> Self {
        self.parameters.seek_table = Some(table.clone());
        self
    }

    /// Whether a stream ends in a [`SeekTable`], which must list all of the file that it is in.
    #[doc(hidden)]
    pub fn has_seek_table(&self) -> bool {
        self.format().has_seek_table()
    }

    /// Declares the input's length, for a zstd frame's header. It is not needed for an input of one
    /// block or in memory. A longer input whose length turns out to differ fails at its end.
    pub fn content_size(mut self, size: u64) -> Self {
        self.parameters.content_size = Some(size);
        self
    }

    /// Works on this many threads, across blocks and within one. 0 means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Uses no more threads and blocks at once than fit in this many bytes, and fails if not even one
    /// block does. A patch's block counts only the part of the old file that it turns out to need.
    pub fn memory_limit(self, memory_limit: u64) -> Self {
        Self { memory_limit, ..self }
    }

    /// Calls `progress`, from any thread and many times within a block, with the input bytes done so
    /// far. It cancels the stream by returning [`ControlFlow::Break`].
    ///
    /// One stream makes one call at a time, and holds no lock meanwhile. So `progress` may block, use
    /// rayon, or compress something else. It must not wait for this stream to go on.
    ///
    /// While the stream's own thread waits for others, it calls `progress` too, about ten times a
    /// second. That is for signals which only one thread can see.
    pub fn progress(
        self,
        progress: impl Fn(u64) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        Self { progress: Some(Callback(Arc::new(progress))), ..self }
    }

    /// The most memory that one thread needs for an input of `len` bytes.
    pub fn memory_needed(&self, len: u64) -> u64 {
        let block_len = self.block_len() as u64;
        let memory = self.format().memory(len.min(block_len), len <= block_len);
        memory.alone + memory.stream
    }

    /// Checks the options without starting a stream.
    ///
    /// # Errors
    /// If the block size is out of range, the method's codes are refused, or two options cannot go
    /// together.
    pub fn check(&self) -> Result<(), Error> {
        for (option, size) in [
            ("the block size", self.parameters.block_size),
            ("the size of a seekable block", self.parameters.seekable),
        ] {
            check_range(option, size.unwrap_or(1) as u64, [1, MAX_BLOCK_SIZE as u64])?;
        }
        let log = self.parameters.long.unwrap_or(Self::DEFAULT_LONG);
        check_range("the logarithm of the reach", log.into(), REACH_LOGS.map(u64::from))?;
        if self.is_rsyncable() && self.parameters.seekable.is_some() {
            return Err(Error::Conflict { option: Setting::Rsyncable.name(), with: "seeking" });
        }
        self.method.check(&self.parameters)
    }

    pub(super) fn stated_size(&self) -> Option<u64> {
        self.parameters.content_size
    }

    pub(super) fn is_rsyncable(&self) -> bool {
        self.parameters.is_rsyncable && self.method.format().takes(Setting::Rsyncable)
    }

    pub(super) fn has_temporary_files(&self) -> bool {
        self.parameters.temporary_files.is_some()
    }

    /// The writer of a new stream.
    pub(super) fn format(&self) -> Box<dyn FormatWriter> {
        self.method.writer(&self.parameters).1
    }

    /// The effective block size for these options: the bytes of input that are encoded together.
    #[doc(hidden)]
    pub fn block_len(&self) -> usize {
        self.format().block_len()
    }

    /// Fails if a block of `len` bytes cannot fit in the memory limit. Otherwise it returns the limit that
    /// its coder must keep to, which is none if the block is sure to fit.
    pub(super) fn check_memory(&self, len: usize, is_only: bool) -> Result<u64, Error> {
        let Memory { alone, least, stream, .. } = self.format().memory(len as u64, is_only);
        match self.memory_limit.saturating_sub(stream) {
            limit if alone <= limit => Ok(u64::MAX),
            limit if least <= limit => Ok(limit),
            _ => Err(self.too_small(len, is_only, alone + stream)),
        }
    }

    /// The error for a block of `len` bytes that needs `needed` bytes of memory.
    pub(super) fn too_small(&self, len: usize, is_only: bool, needed: u64) -> Error {
        let limit = self.memory_limit;
        let mut sizes = (0..=len.max(1).ilog2()).rev().map(|log| 1_usize << log);
        let fitting_block_size = sizes.find(|&size| {
            self.clone().block_size(size).memory_needed(if is_only { len as u64 } else { u64::MAX })
                <= limit
        });
        Error::BudgetTooSmall { block: len, needed, limit, fitting_block_size }
    }
}

impl Default for Options {
    /// The default [`Method`].
    fn default() -> Self {
        Self::new(Method::default())
    }
}
