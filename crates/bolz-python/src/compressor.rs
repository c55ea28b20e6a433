//! Compressing data that comes in pieces.

use std::io::Write;
use std::mem::take;

use bolz_format::{Encoder, Options, SeekTable};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::buffers::Input;
use crate::call::{call, exception};
use crate::file::Source;
use crate::fork::ForkGuard;
use crate::options::{self, Keywords};

/// Compresses data that comes in pieces. See WriteOptions for the keywords.
#[pyclass(module = "bolz")]
pub(crate) struct BolzCompressor {
    options: Options,
    is_threaded: bool,
    /// The seek table of a seekable zstd file. One table covers all the streams in the file.
    seek_table: Option<SeekTable>,
    /// The encoder of the open frame. A frame opens with its first byte of content.
    frame: Option<ForkGuard<Encoder<Vec<u8>>>>,
    /// The mode of the last compress() or flush(). It is FLUSH_FRAME at first.
    #[pyo3(get)]
    last_mode: i64,
}

impl BolzCompressor {
    /// Adds `data` to the frame, and returns the output that `mode` asks for.
    fn advance(&mut self, py: Python, data: &[u8], mode: i64) -> PyResult<Vec<u8>> {
        self.last_mode = mode;
        let frame = match &mut self.frame {
            Some(frame) => frame,
            // A header alone would make the frames before it look cut short.
            None if data.is_empty() && mode != Self::FLUSH_FRAME => return Ok(Vec::new()),
            none => {
                let encoder =
                    Encoder::with_options(Vec::new(), &self.options).map_err(exception)?;
                none.insert(ForkGuard::new(encoder))
            }
        };
        let encoder = frame.claim(self.is_threaded)?;
        let output = call(py, || {
            encoder.write_all(data)?;
            if mode == Self::FLUSH_BLOCK {
                encoder.flush()?;
            }
            Ok(take(encoder.get_mut()))
        })?;
        match self.frame.take_if(|_| mode == Self::FLUSH_FRAME).map(ForkGuard::into_inner) {
            None => Ok(output),
            Some(mut encoder) => {
                *encoder.get_mut() = output;
                call(py, || encoder.finish())
            }
        }
    }
}

#[pymethods]
impl BolzCompressor {
    #[classattr]
    const CONTINUE: i64 = 0;
    #[classattr]
    const FLUSH_BLOCK: i64 = 1;
    #[classattr]
    const FLUSH_FRAME: i64 = 2;

    #[new]
    #[pyo3(signature = (level=6, **options))]
    fn new(level: Option<i64>, options: Option<Keywords>) -> PyResult<Self> {
        let is_threaded = options::is_threaded(options)?;
        let options = options::writing(level, options)?;
        options.check().map_err(exception)?;
        Ok(Self {
            options,
            is_threaded,
            seek_table: None,
            frame: None,
            last_mode: Self::FLUSH_FRAME,
        })
    }

    /// Take data, and return what is ready of the output.
    ///
    /// With CONTINUE there is no output until a block is full. The other modes are those of flush().
    #[pyo3(signature = (data, mode=0))]
    fn compress(&mut self, py: Python, data: Input, mode: i64) -> PyResult<Vec<u8>> {
        if !matches!(mode, Self::CONTINUE | Self::FLUSH_BLOCK | Self::FLUSH_FRAME) {
            return Err(PyValueError::new_err("mode must be CONTINUE, FLUSH_BLOCK or FLUSH_FRAME"));
        }
        self.advance(py, data.as_ref(), mode)
    }

    /// Return the rest of the frame, even of an empty one; more data then starts another.
    ///
    /// FLUSH_BLOCK returns all that a reader needs for the data so far, and leaves the frame open.
    #[pyo3(signature = (mode=2))]
    fn flush(&mut self, py: Python, mode: i64) -> PyResult<Vec<u8>> {
        if !matches!(mode, Self::FLUSH_BLOCK | Self::FLUSH_FRAME) {
            return Err(PyValueError::new_err("mode must be FLUSH_BLOCK or FLUSH_FRAME"));
        }
        self.advance(py, &[], mode)
    }

    /// For BolzFile: whether the format ends in a seek table that must list all of the file.
    fn _has_seek_table(&self) -> bool {
        self.options.has_seek_table()
    }

    /// For BolzFile: starts the seek table, after the frames of an `earlier` binary file if there is one.
    fn _begin_seek_table(&mut self, py: Python, earlier: Option<Py<PyAny>>) -> PyResult<()> {
        let earlier = earlier.map(|file| Source { file: file.into(), start: 0 });
        let table = call(py, || earlier.map_or(Ok(SeekTable::new()), SeekTable::after))?;
        self.options = self.options.clone().seek_table(self.seek_table.insert(table));
        Ok(())
    }

    /// For BolzFile: the bytes of the seek table, if one was started.
    fn _end_seek_table(&mut self) -> PyResult<Vec<u8>> {
        self.seek_table.take().map_or(Ok(Vec::new()), |table| table.to_bytes().map_err(exception))
    }
}
