//! The native part of the Python package. `python/bolz/_bolz.pyi` states its types.

mod buffers;
mod call;
mod compressor;
mod decompressor;
mod dictionary;
mod file;
mod fork;
mod options;
mod parse;
mod whole;

#[pyo3::pymodule]
mod _bolz {
    #[pymodule_export]
    use crate::{
        call::BolzError,
        compressor::BolzCompressor,
        decompressor::BolzDecompressor,
        dictionary::{BolzDict, train_dict},
        file::Reader,
        parse::parse,
        whole::{compress, decompress},
    };

    #[pymodule_export]
    #[allow(non_upper_case_globals, reason = "Python's name for it")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
