//! Reading zstd and `.dcz`, with the `ruzstd` crate.

use std::io::{self, ErrorKind, Read};

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, Dictionary, FrameDecoder};

use super::dictionary::MAGIC as DICTIONARY_MAGIC;
use super::frame::dcz_header;
use crate::error::Error;
use crate::history::History;
use crate::settings::reader::{Opened, Source, skip_padding};

/// Memory for each byte of the window: the ring buffer is rounded up to a power of two, and copied when
/// it grows.
const MEMORY_A_WINDOW_BYTE: u64 = 3;
/// Memory for each byte of history: the decoder holds one copy for all frames, and one for the current frame.
const MEMORY_A_HISTORY_BYTE: u64 = 2;

/// Reads the content of all frames of a file.
struct Frames<'a> {
    source: Source<'a>,
    decoder: Box<FrameDecoder>,
    /// The ID of the dictionary that every frame gets, whether or not it names one.
    dictionary: Option<u32>,
    history_memory: u64,
    memory_limit: u64,
    /// The bytes that the current frame has yielded so far. `None` between frames.
    content_len: Option<u64>,
}

pub(crate) fn open<'a>(source: Source<'a>, history: &History, limit: u64) -> Opened<'a> {
    let dictionary = match history.to_vec(limit)? {
        Some(bytes) if history.old_file.is_none() && bytes.starts_with(&DICTIONARY_MAGIC) => {
            let reason = "the zstd dictionary is damaged or cut short";
            Some(Dictionary::decode_dict(&bytes).map_err(|_| Error::BadDictionary { reason })?)
        }
        bytes => bytes.map(raw_dictionary),
    };
    Frames::boxed(source, dictionary, limit)
}

pub(crate) fn open_dcz<'a>(mut source: Source<'a>, history: &History, limit: u64) -> Opened<'a> {
    let old = history.to_vec(limit)?.ok_or(Error::BadDictionary {
        reason: "dcz data needs its old file, and none was given",
    })?;
    let expected = dcz_header(&old);
    let mut header = vec![0; expected.len()];
    source.read_exact(&mut header)?;
    if header != expected {
        return Err(Error::BadDictionary { reason: "the dcz data was made from another old file" });
    }
    Frames::boxed(source, Some(raw_dictionary(old)), limit)
}

/// Wraps raw `content` with placeholder tables, since `ruzstd` takes only trained dictionaries. A frame
/// made with a raw dictionary never uses those tables.
fn raw_dictionary(content: Vec<u8>) -> Dictionary {
    let (id, huffman, table) = (1_u32.to_le_bytes(), b"\x80\x10", b"\xf0\x03");
    let offsets = [1, 4, 8].map(u32::to_le_bytes);
    let bytes = [&DICTIONARY_MAGIC[..], &id, huffman, table, table, table, offsets.as_flattened()];
    let mut dictionary = Dictionary::decode_dict(&bytes.concat()).expect("the tables are valid");
    dictionary.dict_content = content;
    dictionary
}

impl<'a> Frames<'a> {
    fn boxed(source: Source<'a>, dictionary: Option<Dictionary>, memory_limit: u64) -> Opened<'a> {
        let history_len = dictionary.as_ref().map_or(0, |own| own.dict_content.len() as u64);
        let history_memory = MEMORY_A_HISTORY_BYTE * history_len;
        let id = dictionary.as_ref().map(|own| own.id);
        let mut decoder = Box::new(FrameDecoder::new());
        decoder.set_max_window_size(
            memory_limit.saturating_sub(history_memory) / MEMORY_A_WINDOW_BYTE,
        );
        dictionary.map_or(Ok(()), |own| decoder.add_dict(own)).map_err(io::Error::other)?;
        Ok(Box::new(Self {
            source,
            decoder,
            dictionary: id,
            history_memory,
            memory_limit,
            content_len: None,
        }))
    }

    /// Reads a frame's header, or all of a skippable frame.
    fn begin_frame(&mut self) -> io::Result<()> {
        match self.decoder.reset(&mut self.source) {
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                let skipped =
                    io::copy(&mut self.source.by_ref().take(length.into()), &mut io::sink())?;
                if skipped == length.into() { Ok(()) } else { Err(ErrorKind::UnexpectedEof.into()) }
            }
            opened => {
                self.content_len = Some(0);
                let primed = opened.and_then(|()| {
                    self.dictionary.map_or(Ok(()), |id| self.decoder.force_dict(id))
                });
                primed.map_err(|error| self.explain(error))
            }
        }
    }

    fn end_frame(&self, content_len: u64) -> io::Result<()> {
        let stated = self.decoder.get_checksum_from_data();
        if stated.is_some() && stated != self.decoder.get_calculated_checksum() {
            Err(io::Error::other("checksum mismatch"))
        } else if ![0, content_len].contains(&self.decoder.content_size()) {
            Err(io::Error::other("a frame is not as long as its header says"))
        } else {
            Ok(())
        }
    }

    fn explain(&self, error: FrameDecoderError) -> io::Error {
        match error {
            FrameDecoderError::WindowSizeTooBig { requested, .. } => {
                let needed = requested
                    .saturating_mul(MEMORY_A_WINDOW_BYTE)
                    .saturating_add(self.history_memory);
                Error::BlockExceedsMemory { offset: 0, needed, limit: self.memory_limit }.into()
            }
            FrameDecoderError::DictNotProvided { .. } => Error::BadDictionary {
                reason: "the zstd data needs a dictionary, and none or another was given",
            }
            .into(),
            _ if self.dictionary.is_none() => io::Error::other(format!(
                "{error}; was it made with a dictionary or from an old file?"
            )),
            _ => io::Error::other(error.to_string()),
        }
    }
}

impl Read for Frames<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.content_len {
                Some(len) if self.decoder.can_collect() > 0 => {
                    let count = self.decoder.read(buffer)?;
                    self.content_len = Some(len + count as u64);
                    return Ok(count);
                }
                Some(len) if self.decoder.is_finished() => {
                    self.end_frame(len)?;
                    self.content_len = None;
                }
                Some(_) => {
                    let decoded = self
                        .decoder
                        .decode_blocks(&mut self.source, BlockDecodingStrategy::UptoBlocks(1));
                    decoded.map_err(|error| self.explain(error))?;
                }
                None if skip_padding(&mut self.source)? => self.begin_frame()?,
                None => return Ok(0),
            }
        }
    }
}
