//! Keyword arguments as the library's options. `python/bolz/_options.py` says what each means.

use std::ffi::CString;
use std::fs::File;
use std::io::Cursor;
use std::path::PathBuf;

use bolz_format::{DecodeOptions, Dictionary, Favor, Format, Level, OldFile, Options, Setting};
use pyo3::exceptions::{PyOSError, PyTypeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyString};

use crate::buffers::Input;
use crate::call::{call, exception, heed_signals};
use crate::dictionary::BolzDict;

pub(crate) type Keywords<'a, 'py> = &'a Bound<'py, PyDict>;

/// The encoder's options, from a call's level and keywords.
pub(crate) fn writing(level: Option<i64>, keywords: Option<Keywords>) -> PyResult<Options> {
    let given = |name| given(keywords, name);
    if given("dictionary")?.is_some() && given("patch_from")?.is_some() {
        return Err(PyValueError::new_err("dictionary cannot be used with patch_from"));
    }
    let format = given("format")?.map_or(Ok(Format::BOLZ), |name| format(name.extract()?))?;
    let window = given("window")?.map(|size| size.extract()).transpose()?;
    let method = format.method(self::level(level)?, window).expect("the format is written");
    for (name, setting) in [
        ("window", Setting::Window),
        ("block_size", Setting::BlockSize),
        ("favor", Setting::Favor),
        ("long", Setting::Long),
        ("rsyncable", Setting::Rsyncable),
        ("inflate", Setting::Inflate),
    ] {
        let is_default = |value: &Bound<PyAny>| {
            value.eq("size").unwrap_or(false) || value.eq(false).unwrap_or(false)
        };
        if let Some(value) =
            given(name)?.filter(|value| !format.takes(setting) && !is_default(value))
        {
            let warning = CString::new(format!("{name} has no effect on {format}"))?;
            PyErr::warn(value.py(), &value.py().get_type::<PyUserWarning>(), &warning, 1)?;
        }
    }
    let options = fold(keywords, Options::new(method), |options, name, value| {
        Ok(Some(match name {
            "format" | "window" => options,
            "favor" => options.favor(favor(value)?),
            "block_size" => options.block_size(value.extract()?),
            "seekable" if !value.is_instance_of::<PyBool>() => options.seekable(value.extract()?),
            "seekable" if value.is_truthy()? => options.seekable(Options::DEFAULT_SEEKABLE_SIZE),
            "long" if !value.is_instance_of::<PyBool>() => options.long(long(value.extract()?)?),
            "long" if value.is_truthy()? => options.long(Options::DEFAULT_LONG),
            "seekable" | "long" => options,
            "columns" => options.columns(value.is_truthy()?),
            "inflate" => options.inflate(value.is_truthy()?),
            "rsyncable" => options.rsyncable(value.is_truthy()?),
            "compat" => options.compat(value.extract::<&str>()?.parse().map_err(exception)?),
            "dictionary" => options.dictionary(&dictionary(value, is_threaded(keywords)?)?),
            "patch_from" => options.patch_from(&old_file(value)?),
            "threads" => options.threads(value.extract()?),
            "memlimit" => options.memory_limit(value.extract()?),
            _ => return Ok(None),
        }))
    })?;
    Ok(options.progress(|_| heed_signals()))
}

/// The decoder's options, from a call's keywords.
pub(crate) fn reading(keywords: Option<Keywords>) -> PyResult<DecodeOptions> {
    fold(keywords, DecodeOptions::new(), |options, name, value| {
        Ok(Some(match name {
            "dictionary" => options.dictionary(&dictionary(value, is_threaded(keywords)?)?),
            "patch_from" => options.patch_from(&old_file(value)?),
            "threads" => options.threads(value.extract()?),
            "memlimit" => options.memory_limit(value.extract()?),
            _ => return Ok(None),
        }))
    })
}

/// Whether the keywords allow threads beside the caller's.
pub(crate) fn is_threaded(keywords: Option<Keywords>) -> PyResult<bool> {
    given(keywords, "threads")?.map_or(Ok(false), |threads| Ok(threads.extract::<usize>()? != 1))
}

/// The value of a keyword, unless it is missing or `None`.
fn given<'py>(
    keywords: Option<Keywords<'_, 'py>>,
    name: &str,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let value = keywords.map(|keywords| keywords.get_item(name)).transpose()?;
    Ok(value.flatten().filter(|value| !value.is_none()))
}

/// Sets each keyword that is not `None`. `set` returns `None` for a name that it does not know.
fn fold<T>(
    keywords: Option<Keywords>,
    mut options: T,
    set: impl Fn(T, &str, &Bound<PyAny>) -> PyResult<Option<T>>,
) -> PyResult<T> {
    for (name, value) in keywords.into_iter().flatten().filter(|(_, value)| !value.is_none()) {
        let name = name.extract()?;
        options = set(options, name, &value)?
            .ok_or_else(|| PyTypeError::new_err(format!("unexpected keyword argument '{name}'")))?;
    }
    Ok(options)
}

fn format(name: &str) -> PyResult<Format> {
    let written = || Format::all().filter(|format| format.is_written());
    written().find(|format| format.name() == name).ok_or_else(|| {
        unknown(
            "format",
            name,
            &format!("one of {}", Vec::from_iter(written().map(Format::name)).join(", ")),
        )
    })
}

fn level(number: Option<i64>) -> PyResult<Level> {
    number.map_or(Ok(Level::DEFAULT), |number| {
        let level = number.try_into().ok().and_then(|number| Level::new(number).ok());
        level.ok_or_else(|| {
            PyValueError::new_err(format!("the level must be from 1 to 9, not {number}"))
        })
    })
}

fn long(log: i64) -> PyResult<u8> {
    let known = u8::try_from(log).ok().filter(|log| Options::LONGS.contains(log));
    known.ok_or_else(|| PyValueError::new_err(format!("long must be from 10 to 40, not {log}")))
}

fn favor(value: &Bound<PyAny>) -> PyResult<Favor> {
    let refusal =
        |name: &str| unknown("favor", name, "size, balance, speed or a number of bytes a second");
    match value.extract() {
        Ok("size") => Ok(Favor::Size),
        Ok("balance") => Ok(Favor::Balance),
        Ok("speed") => Ok(Favor::Speed),
        Ok(other) => Err(refusal(other)),
        Err(_) => {
            let rate: i128 = value.extract()?;
            rate.try_into().map(Favor::Rate).map_err(|_| refusal(&rate.to_string()))
        }
    }
}

fn dictionary(value: &Bound<PyAny>, is_threaded: bool) -> PyResult<Dictionary> {
    match value.cast::<BolzDict>() {
        Ok(dictionary) => dictionary.get().prepared(value.py(), is_threaded),
        Err(_) => Dictionary::new(value.extract::<Input>()?.as_ref()).map_err(exception),
    }
}

fn old_file(value: &Bound<PyAny>) -> PyResult<OldFile> {
    if !value.is_instance_of::<PyString>() && !value.hasattr("__fspath__")? {
        let content: Input = value.extract()?;
        return call(value.py(), || OldFile::new(Cursor::new(content)));
    }
    let file = File::open(value.extract::<PathBuf>()?).map_err(|error| {
        PyOSError::new_err((error.raw_os_error(), error.kind().to_string(), value.clone().unbind()))
    })?;
    call(value.py(), || OldFile::new(file))
}

/// The error for a name that is not among the `choices`.
pub(crate) fn unknown(option: &str, name: &str, choices: &str) -> PyErr {
    PyValueError::new_err(format!("{option} must be {choices}, not '{name}'"))
}
