//! The content of a Python file object, for `python/bolz/_file.py`.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::sync::Arc;

use bolz_format::{DecodeOptions, Decoder, seek};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::buffers::{Input, Output, new_bytes};
use crate::call::call;
use crate::fork::ForkGuard;
use crate::options::{self, Keywords};

/// A Python binary file as a reader, whose position 0 is at `start`.
#[derive(Clone)]
pub(crate) struct Source {
    pub(crate) file: Arc<Py<PyAny>>,
    pub(crate) start: u64,
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Python::attach(|py| {
            let piece: Option<Input> =
                self.file.call_method1(py, "read", (buffer.len(),))?.extract(py)?;
            piece.ok_or(io::ErrorKind::WouldBlock)?.as_ref().read(buffer)
        })
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (offset, whence): (i128, _) = match to {
            SeekFrom::Start(position) => (i128::from(self.start) + i128::from(position), 0),
            SeekFrom::Current(step) => (step.into(), 1),
            SeekFrom::End(step) => (step.into(), 2),
        };
        Python::attach(|py| {
            self.file.call_method1(py, "seek", (offset, whence))?;
            let position: u64 = self.file.call_method0(py, "tell")?.extract(py)?;
            Ok(position.saturating_sub(self.start))
        })
    }
}

/// The decoder that a `Reader` is using.
enum Way {
    /// Decodes from front to back, which can use threads and works on a pipe.
    InOrder(ForkGuard<Box<Decoder<Source>>>),
    /// Decodes at any position. No thread of this decoder outlives a call, so it needs no `ForkGuard`.
    Seeking(seek::Decoder<Source>),
}

/// Decompresses a file, as a stream until the first seek and by random access after it.
#[pyclass(module = "bolz._bolz")]
pub(crate) struct Reader {
    options: DecodeOptions,
    is_threaded: bool,
    way: Way,
    #[pyo3(get)]
    position: u64,
}

impl Reader {
    /// Offers `take` the rest of the current block. `take` returns how many bytes it has used, and its result.
    fn next<T>(
        &mut self,
        py: Python,
        take: impl FnOnce(&[u8]) -> PyResult<(usize, T)>,
    ) -> PyResult<T> {
        let decoder: &mut (dyn BufRead + Send) = match &mut self.way {
            Way::InOrder(decoder) => decoder.claim(self.is_threaded)?,
            Way::Seeking(decoder) => decoder,
        };
        let content = call(py, || Ok(decoder.fill_buf()?))?;
        let (count, taken) = take(content)?;
        decoder.consume(count);
        self.position += count as u64;
        Ok(taken)
    }

    fn seeking(&mut self, py: Python) -> PyResult<&mut seek::Decoder<Source>> {
        if let Way::InOrder(decoder) = &self.way {
            let source = decoder.peek().get_ref().clone();
            let options = &self.options;
            let mut decoder = call(py, || seek::Decoder::with_options(source, options))?;
            decoder.seek(SeekFrom::Start(self.position))?;
            self.way = Way::Seeking(decoder);
        }
        let Way::Seeking(decoder) = &mut self.way else { unreachable!("it has just been set") };
        Ok(decoder)
    }
}

#[pymethods]
impl Reader {
    #[new]
    #[pyo3(signature = (file, start, **options))]
    fn new(file: Py<PyAny>, start: u64, options: Option<Keywords>) -> PyResult<Self> {
        let is_threaded = options::is_threaded(options)?;
        let options = options::reading(options)?;
        let decoder = Decoder::with_options(Source { file: file.into(), start }, &options);
        let way = Way::InOrder(ForkGuard::new(decoder.into()));
        Ok(Self { options, is_threaded, way, position: 0 })
    }

    fn readinto(&mut self, buffer: &Bound<PyAny>) -> PyResult<usize> {
        let (py, out) = (buffer.py(), Output::new(buffer)?);
        self.next(py, |content| {
            let count = out.fill(py, content);
            Ok((count, count))
        })
    }

    fn read_block<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        self.next(py, |mut content| {
            let len = content.len();
            Ok((len, new_bytes(py, len, |buffer| call(py, || Ok(content.read_exact(buffer)?)))?))
        })
    }

    /// A seek past either end of the content stops at that end, as in `lzma`.
    fn seek(&mut self, py: Python, offset: i64, whence: u8) -> PyResult<u64> {
        let origin = match whence {
            0 => 0,
            1 => self.position,
            2 => self.seeking(py)?.len(),
            _ => return Err(PyValueError::new_err("whence must be 0, 1 or 2")),
        };
        let place = origin.saturating_add_signed(offset);
        if place != self.position {
            let decoder = self.seeking(py)?;
            self.position = decoder.seek(SeekFrom::Start(place.min(decoder.len())))?;
        }
        Ok(self.position)
    }
}
