//! Moving one file's bytes through the decoder, the encoder, or both.

mod decode;
mod encode;
mod pipes;
mod salvage;

use std::fs::File;
use std::io::Write;

use anyhow::{Context, Result};

use self::pipes::Counted;
use crate::advice::advise;
use crate::budget::Resources;
use crate::console::Console;
use crate::files::Input;
use crate::plan::Conversion;
use crate::system::Blocking;

/// The bytes that are read at a time.
const CHUNK: usize = 1 << 17;

/// The result of converting one file: the bytes read and written, and the output's name.
#[derive(Debug, Default)]
pub(crate) struct Converted {
    pub(crate) read: u64,
    pub(crate) written: u64,
    pub(crate) output_name: Option<String>,
}

pub(crate) struct Transfer<'a> {
    pub(crate) conversion: &'a Conversion,
    pub(crate) console: &'a Console,
    pub(crate) resources: Resources,
    pub(crate) input: &'a Input,
    pub(crate) source: &'a File,
    /// All of the source, if it has been read once for several formats.
    pub(crate) content: Option<&'a [u8]>,
}

impl Transfer<'_> {
    pub(crate) fn run(&self, sink: impl Write, sink_name: &str) -> Result<Converted> {
        let mut source = Counted::new(Blocking(self.source));
        let mut sink = Counted::new(sink);
        let transferred = match &self.conversion.encoding {
            Some(options) if self.conversion.decodes => {
                self.recompress(options, &mut source, &mut sink)
            }
            Some(options) => match self.content {
                Some(content) => self
                    .compress(options, content, &mut sink)
                    .map(|()| source.bytes = content.len() as u64),
                None => self.compress(options, &mut source, &mut sink),
            },
            None => match self.conversion.range {
                Some(part) => self.decode_part(part, &mut source, &mut sink),
                None if self.conversion.salvages => self.salvage(&mut source, &mut sink),
                None => self.decode(&mut source, &mut sink),
            },
        };
        let failed_file = if sink.has_failed { sink_name.to_owned() } else { self.input.name() };
        transferred.map_err(|error| advise(error, self.resources.memory)).context(failed_file)?;
        if let Some(options) =
            self.conversion.encoding.as_ref().filter(|_| !self.conversion.decodes)
        {
            self.warn_if_little_is_saved(options, source.bytes, sink.bytes);
        }
        Ok(Converted { read: source.bytes, written: sink.bytes, output_name: None })
    }
}
