//! Decompressing data that comes in pieces.

use std::collections::VecDeque;
use std::io::{self, BufRead, ErrorKind, Read};

use bolz_format::bufread;
use pyo3::exceptions::PyEOFError;
use pyo3::prelude::*;

use crate::buffers::Input;
use crate::call::{call, heed_signals};
use crate::fork::ForkGuard;
use crate::options::{self, Keywords};

/// Compressed input that the decoder has not consumed yet. When empty it gives `WouldBlock`, never the end.
#[derive(Default)]
struct Pending(VecDeque<u8>);

impl BufRead for Pending {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.0.is_empty() { Err(ErrorKind::WouldBlock.into()) } else { self.0.fill_buf() }
    }

    fn consume(&mut self, amount: usize) {
        self.0.consume(amount);
    }
}

impl Read for Pending {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.0.read(buffer)
    }
}

/// Decompresses one frame that comes in pieces. See ReadOptions for the keywords.
#[pyclass(module = "bolz")]
pub(crate) struct BolzDecompressor {
    decoder: ForkGuard<bufread::Decoder<Pending>>,
    is_threaded: bool,
    /// Whether the end of the frame has been reached.
    #[pyo3(get)]
    eof: bool,
    /// Whether decompress() has no more content until it gets more data.
    #[pyo3(get)]
    needs_input: bool,
}

#[pymethods]
impl BolzDecompressor {
    #[new]
    #[pyo3(signature = (**options))]
    fn new(options: Option<Keywords>) -> PyResult<Self> {
        let is_threaded = options::is_threaded(options)?;
        let options = options::reading(options)?.progress(|_| heed_signals());
        let decoder = bufread::Decoder::with_options(Pending::default(), &options);
        Ok(Self { decoder: ForkGuard::new(decoder), is_threaded, eof: false, needs_input: true })
    }

    /// Take data, and return the content that is ready: at most max_length bytes, unless that is negative.
    #[pyo3(signature = (data, max_length=-1), text_signature = "($self, data, max_length=-1)")]
    fn decompress(&mut self, py: Python, data: Input, max_length: i64) -> PyResult<Vec<u8>> {
        if self.eof {
            return Err(PyEOFError::new_err("the frame has ended already"));
        }
        let decoder = self.decoder.claim(self.is_threaded)?;
        call(py, || {
            decoder.get_mut().0.extend(data.as_ref());
            let mut content = Vec::new();
            let most = max_length.try_into().unwrap_or(u64::MAX);
            let read = decoder.by_ref().take(most).read_to_end(&mut content);
            match read.and_then(|_| decoder.fill_buf()) {
                Ok(next) => (self.eof, self.needs_input) = (next.is_empty(), false),
                Err(error) if error.kind() == ErrorKind::WouldBlock => self.needs_input = true,
                Err(error) => return Err(error.into()),
            }
            Ok(content)
        })
    }

    /// The data that came after the end of the frame.
    #[getter]
    fn unused_data(&self) -> Vec<u8> {
        if self.eof { self.decoder.peek().get_ref().0.clone().into() } else { Vec::new() }
    }
}
