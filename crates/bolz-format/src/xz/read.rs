//! liblzma's decoder, under a limit on memory.

use std::io::{self, Read};

use liblzma::bufread::XzDecoder;
use liblzma::stream::{self, CONCATENATED, Stream};

use crate::history::History;
use crate::settings::reader::{Opened, Source};

struct Streams<'a> {
    decoder: XzDecoder<Source<'a>>,
    memory_limit: u64,
}

pub(crate) fn open_reader<'a>(source: Source<'a>, _: &History, memory_limit: u64) -> Opened<'a> {
    let stream = Stream::new_stream_decoder(memory_limit, CONCATENATED).map_err(io::Error::from)?;
    Ok(Box::new(Streams { decoder: XzDecoder::new_stream(source, stream), memory_limit }))
}

impl Read for Streams<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(buffer).map_err(|error| {
            let message = match error.get_ref().and_then(|cause| cause.downcast_ref()) {
                Some(stream::Error::MemLimit) => {
                    format!(
                        "the xz data needs more memory than the limit of {} bytes",
                        self.memory_limit
                    )
                }
                Some(stream::Error::Mem) => "out of memory".to_owned(),
                _ => return error,
            };
            io::Error::new(io::ErrorKind::OutOfMemory, message)
        })
    }
}
