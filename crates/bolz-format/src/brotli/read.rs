//! Reading Brotli and `.dcb`, with the `brotli-decompressor` crate.

use std::io::{self, ErrorKind, Read};

use brotli_decompressor::{
    BrotliDecoderParameter, BrotliDecompressStream, BrotliResult, BrotliState, StandardAlloc,
};

use super::writer::dcb_header;
use crate::error::Error;
use crate::history::History;
use crate::settings::reader::{Opened, Source};

type State = BrotliState<StandardAlloc, StandardAlloc, StandardAlloc>;

/// Reads concatenated streams as one.
struct Streams<'a> {
    source: Source<'a>,
    dictionary: Vec<u8>,
    /// What stands before each stream: nothing, or the header of `.dcb`.
    header: Vec<u8>,
    /// The current stream's decoder. `None` between two streams.
    state: Option<Box<State>>,
    memory_limit: u64,
}

pub(crate) fn open<'a>(source: Source<'a>, history: &History, limit: u64) -> Opened<'a> {
    Streams::boxed(source, history.to_vec(limit)?.unwrap_or_default(), Vec::new(), limit)
}

pub(crate) fn open_dcb<'a>(source: Source<'a>, history: &History, limit: u64) -> Opened<'a> {
    let reason = "dcb data needs its old file, and none was given";
    let old = history.to_vec(limit)?.ok_or(Error::BadDictionary { reason })?;
    let header = dcb_header(&old);
    Streams::boxed(source, old, header, limit)
}

impl<'a> Streams<'a> {
    fn boxed(
        source: Source<'a>,
        dictionary: Vec<u8>,
        header: Vec<u8>,
        memory_limit: u64,
    ) -> Opened<'a> {
        let mut streams = Self { source, dictionary, header, state: None, memory_limit };
        streams.begin()?;
        Ok(Box::new(streams))
    }

    fn begin(&mut self) -> Result<(), Error> {
        let mut header = vec![0; self.header.len()];
        self.source.read_exact(&mut header)?;
        if header != self.header {
            return Err(Error::BadDictionary {
                reason: "the dcb data was made from another old file",
            });
        }
        let window_log = match self.source.fill_buf()?.first().map_or(0, |&byte| u32::from(byte)) {
            byte if byte % 2 == 1 && byte & 0xe > 0 => 17 + (byte >> 1 & 7),
            _ => 17,
        };
        let (needed, limit) =
            ((1 << window_log) + 2 * self.dictionary.len() as u64, self.memory_limit);
        if needed > limit {
            return Err(Error::BlockExceedsMemory { offset: 0, needed, limit });
        }
        let alloc = StandardAlloc::default();
        let mut state =
            State::new_with_custom_dictionary(alloc, alloc, alloc, self.dictionary.clone().into());
        state.set_parameter(BrotliDecoderParameter::BROTLI_DECODER_PARAM_LARGE_WINDOW, 0);
        self.state = Some(Box::new(state));
        Ok(())
    }
}

impl Read for Streams<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut written = 0;
        while written == 0 && !buffer.is_empty() {
            let input = self.source.fill_buf()?;
            let Some(state) = &mut self.state else {
                if input.is_empty() {
                    break;
                }
                self.begin()?;
                continue;
            };
            let (mut left, mut taken, mut space, has_ended) =
                (input.len(), 0, buffer.len(), input.is_empty());
            let result = BrotliDecompressStream(
                &mut left,
                &mut taken,
                input,
                &mut space,
                &mut written,
                buffer,
                &mut 0,
                state,
            );
            self.source.consume(taken);
            match result {
                BrotliResult::ResultSuccess => self.state = None,
                BrotliResult::NeedsMoreInput if has_ended && written == 0 => {
                    return Err(ErrorKind::UnexpectedEof.into());
                }
                BrotliResult::NeedsMoreInput | BrotliResult::NeedsMoreOutput => {}
                BrotliResult::ResultFailure => {
                    return Err(io::Error::other(
                        "it breaks the format, or was made with another dictionary",
                    ));
                }
            }
        }
        Ok(written)
    }
}
