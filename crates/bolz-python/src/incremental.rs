//! Data that comes in pieces.

use std::collections::VecDeque;
use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::mem::{replace, take};

use bolz_format::{Encoder, Options, bufread};
use pyo3::exceptions::{PyEOFError, PyValueError};
use pyo3::prelude::*;

use crate::buffers::Input;
use crate::call::{call, exception, heed_signals};
use crate::options::{self, Keywords};

/// Compresses data that comes in pieces. See WriteOptions for the keywords.
#[pyclass(module = "bolz")]
pub(crate) struct BolzCompressor {
    options: Options,
    encoder: Encoder<Vec<u8>>,
}

#[pymethods]
impl BolzCompressor {
    #[classattr]
    const FLUSH_BLOCK: u8 = 1;
    #[classattr]
    const FLUSH_FRAME: u8 = 2;

    #[new]
    #[pyo3(signature = (level=6, **options))]
    fn new(level: Option<i64>, options: Option<Keywords>) -> PyResult<Self> {
        let options = options::writing(level, options)?;
        Ok(Self {
            encoder: Encoder::with_options(Vec::new(), &options).map_err(exception)?,
            options,
        })
    }

    /// Take data, and return what is ready of the output. That is nothing until a block is full.
    fn compress(&mut self, py: Python, data: Input) -> PyResult<Vec<u8>> {
        call(py, || Ok(self.encoder.write_all(data.as_ref())?))?;
        Ok(take(self.encoder.get_mut()))
    }

    /// Return the rest of the frame; more data then starts another.
    ///
    /// FLUSH_BLOCK returns all that a reader needs for the data so far, and leaves the frame open.
    #[pyo3(signature = (mode=2))]
    fn flush(&mut self, py: Python, mode: u8) -> PyResult<Vec<u8>> {
        let Self { options, encoder } = self;
        match mode {
            Self::FLUSH_BLOCK => {
                call(py, || Ok(encoder.flush().map(|()| take(encoder.get_mut()))?))
            }
            Self::FLUSH_FRAME => {
                call(py, || replace(encoder, Encoder::with_options(Vec::new(), options)?).finish())
            }
            _ => Err(PyValueError::new_err("mode must be FLUSH_BLOCK or FLUSH_FRAME")),
        }
    }
}

/// The input that has come and is not used yet. More may always follow.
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
    decoder: bufread::Decoder<Pending>,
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
        let options = options::reading(options)?.progress(|_| heed_signals());
        let decoder = bufread::Decoder::with_options(Pending::default(), &options);
        Ok(Self { decoder, eof: false, needs_input: true })
    }

    /// Take data, and return the content that is ready: at most max_length bytes, unless that is negative.
    #[pyo3(signature = (data, max_length=-1), text_signature = "($self, data, max_length=-1)")]
    fn decompress(&mut self, py: Python, data: Input, max_length: i64) -> PyResult<Vec<u8>> {
        if self.eof {
            return Err(PyEOFError::new_err("the frame has ended already"));
        }
        call(py, || {
            self.decoder.get_mut().0.extend(data.as_ref());
            let mut content = Vec::new();
            let most = max_length.try_into().unwrap_or(u64::MAX);
            let read = self.decoder.by_ref().take(most).read_to_end(&mut content);
            match read.and_then(|_| self.decoder.fill_buf()) {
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
        if self.eof { self.decoder.get_ref().0.clone().into() } else { Vec::new() }
    }
}
