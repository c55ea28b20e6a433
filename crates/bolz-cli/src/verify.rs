//! Checking an output before its source is removed. A standard format is read by a decoder that is not ours.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};

use anyhow::{Result, ensure};
use bolz_format::{Decoder, Zstd};
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, Dictionary, FrameDecoder};

use crate::args::Format;
use crate::history::History;
use crate::transfer::Transfer;

/// The bytes that are compared at a time.
const PIECE: usize = 1 << 17;

/// Decodes the compressed one of the two files, and compares it with the other byte for byte.
pub(crate) fn verify(
    transfer: &Transfer,
    mut output: &File,
    history: Option<&History>,
) -> Result<()> {
    let mut source = transfer.source;
    source.rewind()?;
    output.rewind()?;
    let (packed, plain) =
        if transfer.conversion.encoding.is_some() { (output, source) } else { (source, output) };
    let mut decoded: Box<dyn Read> = match transfer.conversion.format {
        Format::Bolz => Box::new(Decoder::with_options(packed, &transfer.decoding())),
        Format::Gzip => Box::new(flate2::read::MultiGzDecoder::new(packed)),
        Format::Snappy => Box::new(snap::read::FrameDecoder::new(packed)),
        Format::Zstd | Format::Dcz => Box::new(ZstdFrames::new(packed, history)?),
    };
    let (mut expected, mut found) = (Vec::new(), Vec::new());
    loop {
        expected.clear();
        found.clear();
        plain.take(PIECE as u64).read_to_end(&mut expected)?;
        decoded.by_ref().take(PIECE as u64).read_to_end(&mut found)?;
        ensure!(found == expected, "the contents differ");
        if expected.is_empty() {
            return Ok(());
        }
    }
}

/// `ruzstd` takes only trained dictionaries. This is one whose tables no frame of a raw one uses.
fn raw(content: Vec<u8>) -> Result<Dictionary> {
    let start = b"\x37\xa4\x30\xec\x01\0\0\0";
    let huffman = b"\x80\x10";
    let table = b"\xf0\x03";
    let offsets = [1, 4, 8].map(u32::to_le_bytes);
    let mut dictionary = Dictionary::decode_dict(
        &[&start[..], huffman, table, table, table, offsets.as_flattened()].concat(),
    )?;
    dictionary.dict_content = content;
    Ok(dictionary)
}

/// The content of all frames of a zstd file.
struct ZstdFrames<'a> {
    source: BufReader<&'a File>,
    decoder: FrameDecoder,
    dictionary: Option<u32>,
    is_in_a_frame: bool,
}

impl<'a> ZstdFrames<'a> {
    fn new(file: &'a File, history: Option<&History>) -> Result<Self> {
        let mut decoder = FrameDecoder::new();
        let mut id = None;
        decoder.set_max_window_size(Zstd::MAX_WINDOW as u64);
        if let Some(history) = history {
            let bytes = history.read_again()?;
            let trained =
                history.is_dictionary().then(|| Dictionary::decode_dict(&bytes).ok()).flatten();
            let dictionary = trained.map_or_else(|| raw(bytes), Ok)?;
            id = Some(dictionary.id);
            decoder.add_dict(dictionary)?;
        }
        Ok(Self { source: BufReader::new(file), decoder, dictionary: id, is_in_a_frame: false })
    }

    fn next_frame(&mut self) -> Result<(), FrameDecoderError> {
        match self.decoder.reset(&mut self.source) {
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => self
                .source
                .seek_relative(length.into())
                .map_err(|_| FrameDecoderError::FailedToSkipFrame),
            opened => {
                self.is_in_a_frame = true;
                opened
                    .and_then(|()| self.dictionary.map_or(Ok(()), |id| self.decoder.force_dict(id)))
            }
        }
    }
}

impl Read for ZstdFrames<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.is_in_a_frame || self.decoder.can_collect() == 0 {
            if self.is_in_a_frame && !self.decoder.is_finished() {
                self.decoder
                    .decode_blocks(&mut self.source, BlockDecodingStrategy::UptoBlocks(1))
                    .map_err(io::Error::other)?;
            } else if std::mem::take(&mut self.is_in_a_frame)
                && self.decoder.get_checksum_from_data() != self.decoder.get_calculated_checksum()
            {
                return Err(io::Error::other("a checksum does not hold"));
            } else if self.source.fill_buf()?.is_empty() {
                return Ok(0);
            } else {
                self.next_frame().map_err(io::Error::other)?;
            }
        }
        self.decoder.read(buffer)
    }
}
