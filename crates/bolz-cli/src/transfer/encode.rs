//! Compressing one file, in blocks that fit in memory.

use std::io::{BufRead, BufReader, Read, Write};
use std::sync::{Arc, OnceLock};

use bolz_format::{Encoder, Error, Format, Options};

use super::pipes::{copy, take_start};
use super::{CHUNK, Transfer};
use crate::budget::Resources;
use crate::values::size_argument;

impl Transfer<'_> {
    pub(super) fn compress(
        &self,
        options: &Options,
        mut source: impl Read,
        sink: impl Write,
    ) -> Result<(), Error> {
        let start = take_start(&mut source)?;
        if !self.conversion.is_patch && !options.inflates() {
            self.warn_if_compressed(&start);
        }
        // Files under /proc report a length of 0, so that length counts as unknown.
        let len = self.input.len.filter(|&len| len > 0);
        let options = len
            .into_iter()
            .fold(options.clone(), Options::content_size)
            .progress(self.console.progress());
        let source = BufReader::with_capacity(CHUNK, start.as_slice().chain(source));
        self.encode(options, self.resources, source, len, sink)
    }

    /// Decodes `source` and encodes it anew. The decoder gets a quarter of the memory, the encoder the rest.
    pub(super) fn recompress(
        &self,
        options: &Options,
        source: impl Read,
        sink: impl Write,
    ) -> Result<(), Error> {
        let decoding =
            self.decoding(self.resources.quarters(1)).threads(1).progress(self.console.progress());
        self.encode(
            options.clone(),
            self.resources.quarters(3),
            self.content(source, &decoding)?,
            None,
            sink,
        )
    }

    /// Warns if a patch of `written` bytes has saved little of the `read` ones, as where its inputs are compressed.
    pub(super) fn warn_if_little_is_saved(&self, options: &Options, read: u64, written: u64) {
        /// In a shorter input, the headers may be the reason.
        const TELLING: u64 = 1 << 12;
        if !self.conversion.is_patch || read < TELLING || written < read / 4 * 3 {
            return;
        }
        let reason = match options.inflates() {
            true => "bolz cannot see into xz, zstd or encrypted data, as in a .deb or an .rpm",
            false => "with these options bolz cannot see into compressed data",
        };
        let warning = format_args!(
            "the patch saves little; {reason}, so patch the unpacked contents if there are any"
        );
        self.console.warn(&self.input.name(), warning);
    }

    fn warn_if_compressed(&self, start: &[u8]) {
        let warning = match (Format::of(start), bolz_format::list(start)) {
            // A compact frame's two bytes of magic also occur by chance, so they get no warning.
            (Some(Format::BOLZ), _) if !start.starts_with(b"\xb0LZ") => return,
            (Some(format), _) => {
                format!("it is compressed already, as {format}; --recompress takes its content")
            }
            (_, Err(Error::NotBolz { found: Some(_), .. })) => {
                "it is compressed already".to_owned()
            }
            _ => return,
        };
        self.console.warn(&self.input.name(), warning);
    }

    /// Encodes `source`, whose size is `len` if known. To fit in memory it first takes fewer
    /// threads, and only then a smaller block, since the block size changes the output.
    fn encode(
        &self,
        options: Options,
        resources: Resources,
        mut source: impl BufRead,
        len: Option<u64>,
        mut sink: impl Write,
    ) -> Result<(), Error> {
        let mut encode = |options: Options, source: &mut dyn BufRead| {
            let shrunk = Arc::new(OnceLock::new());
            let (mut options, noted) = (resources.limit(options), Arc::clone(&shrunk));
            if self.conversion.is_block_adjustable {
                options = options.shrinking_inflated_blocks(move |size| _ = noted.set(size));
            }
            let mut encoder = Encoder::with_options(&mut sink, &options)?;
            copy(source, &mut encoder)?;
            encoder.finish()?;
            if let Some(&size) = shrunk.get() {
                let size = size_argument(size);
                let warning = format_args!(
                    "the archive's contents do not fit in memory with the default block size, so it is {size}"
                );
                self.console.warn(&self.input.name(), warning);
            }
            Ok(())
        };
        let smaller = resources.smaller_block(&options, len);
        let Some(mut smaller) = smaller.filter(|_| self.conversion.is_block_adjustable) else {
            return encode(options, &mut source);
        };
        // The default block size may still fit for a stream that ends early, or for a patch that
        // needs little of its old file. Such an input is one block, so a failed attempt writes
        // nothing.
        let one_block = (options.block_len() as u64).min(resources.memory / 8);
        let most = len
            .filter(|&len| self.conversion.is_patch && len <= one_block)
            .unwrap_or(smaller as u64);
        let mut head = Vec::new();
        if source.by_ref().take(most + 1).read_to_end(&mut head)? as u64 <= most {
            match encode(options.clone(), &mut &head[..]) {
                Err(Error::BudgetTooSmall { .. }) => {}
                done => return done,
            }
            smaller = resources.smaller_block(&options, Some(head.len() as u64)).unwrap_or(smaller);
        }
        let size = size_argument(smaller as u64);
        let is_linked = self.conversion.format == Format::BOLZ;
        let long =
            options.reach().filter(|_| is_linked).map(|own| format!(" --long={}", own.ilog2()));
        let long = long.unwrap_or_default() + if options.inflates() { " --inflate" } else { "" };
        let warning = format_args!(
            "too little memory is free for the default block size, so it is {size}; \
             --block-size {size}{long} gives the same bytes elsewhere"
        );
        self.console.warn(&self.input.name(), warning);
        encode(options.block_size(smaller), &mut head.as_slice().chain(source))
    }
}
