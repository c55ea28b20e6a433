//! The decoder as a WebAssembly module. `js/instance.ts` is its one caller.
//!
//! An instance is one decoder. The caller gets the input buffer from `room`, fills it, and calls a
//! function that reads it. Content and errors come back through the two imports, during that call.
//!
//! A call traps if an allocation that cannot report failure is refused, or after it has reported a
//! panic. The instance must not be called again after a trap.
#![cfg(target_family = "wasm")]
#![allow(unsafe_code, reason = "to name imports and exports")]

use std::cell::RefCell;
use std::io::{self, Cursor, Write};
use std::mem::take;
use std::panic::{self, PanicHookInfo};

use bolz_format::{Damage, DecodeOptions, Decompressor, Dictionary, Error, OldFile, write};

#[link(wasm_import_module = "bolz")]
unsafe extern "C" {
    safe fn content(bytes: *const u8, len: usize);
    safe fn failure(text: *const u8, len: usize);
}

#[derive(Default)]
struct State {
    input: Vec<u8>,
    options: DecodeOptions,
    whole: Option<Decompressor>,
    stream: Option<write::Decoder<Caller>>,
}

thread_local! {
    static STATE: RefCell<State> = RefCell::default();
}

struct Caller;

impl Write for Caller {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        content(bytes.as_ptr(), bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Runs `action`, and reports its error as a code, a space and the message.
fn attempt(action: impl FnOnce(&mut State) -> Result<(), Error>) {
    if let Err(error) = STATE.with_borrow_mut(action) {
        let code = match &error {
            Error::NotBolz { .. } => "not-bolz",
            Error::Newer { .. } => "newer",
            Error::Damaged { damage: Damage::Truncated, .. } => "truncated",
            Error::Needs { .. } => "needs",
            Error::OutputExceedsLimit { .. } | Error::BlockExceedsMemory { .. } => "limit",
            Error::Io(cause) if cause.kind() == io::ErrorKind::OutOfMemory => "memory",
            _ => "damaged",
        };
        report(&format!("{code} {error}"));
    }
}

fn report(text: &str) {
    failure(text.as_ptr(), text.len());
}

/// Reports a panic, so that the caller can tell a bug from a lack of memory: both end in the same trap.
fn report_panic(panic: &PanicHookInfo) {
    // A `Vec` of 2 GiB or more panics with these words, without asking the allocator.
    if panic.payload_as_str() != Some("capacity overflow") {
        report("panic");
    }
}

/// Clears the decoder's state, and sets its limits in bytes. Infinity means no limit.
#[unsafe(no_mangle)]
pub extern "C" fn reset(output_limit: f64, memory_limit: f64) {
    panic::set_hook(Box::new(report_panic));
    let options =
        DecodeOptions::new().output_limit(output_limit as u64).memory_limit(memory_limit as u64);
    STATE.set(State { options, ..State::default() });
}

/// Resizes the input buffer to `len` bytes for the next call, and returns its address.
#[unsafe(no_mangle)]
pub extern "C" fn room(len: usize) -> *mut u8 {
    attempt(|State { input, .. }| {
        input.clear();
        input.try_reserve_exact(len).map_err(io::Error::from)?;
        input.resize(len, 0);
        Ok(())
    });
    STATE.with_borrow_mut(|state| state.input.as_mut_ptr())
}

/// Takes the input buffer as the dictionary.
#[unsafe(no_mangle)]
pub extern "C" fn dictionary() {
    attempt(|State { input, options, .. }| {
        *options = options.clone().dictionary(&Dictionary::new(&take(input))?);
        Ok(())
    });
}

/// Takes the input buffer as the old file.
#[unsafe(no_mangle)]
pub extern "C" fn old_file() {
    attempt(|State { input, options, .. }| {
        *options = options.clone().patch_from(&OldFile::new(Cursor::new(take(input)))?);
        Ok(())
    });
}

/// Decodes the input buffer as whole frames, and passes the result to the `content` import in one piece.
#[unsafe(no_mangle)]
pub extern "C" fn decompress() {
    attempt(|State { input, options, whole, .. }| {
        let bytes = whole.get_or_insert_with(|| Decompressor::new(options)).decompress(input)?;
        content(bytes.as_ptr(), bytes.len());
        Ok(())
    });
}

/// Feeds the stream from offset `start` of the input buffer until a block is complete, and passes that block
/// to the `content` import. Returns the offset reached. The input buffer is kept for the next call.
#[unsafe(no_mangle)]
pub extern "C" fn push(start: usize) -> usize {
    let mut end = start;
    attempt(|State { input, options, stream, .. }| {
        let stream = stream.get_or_insert_with(|| write::Decoder::with_options(Caller, options));
        end += stream.write(&input[start..])?;
        Ok(stream.flush()?)
    });
    end
}

/// Ends the stream, and reports an error if the stream was truncated.
#[unsafe(no_mangle)]
pub extern "C" fn finish() {
    attempt(|State { options, stream, .. }| {
        let stream = stream.take().unwrap_or_else(|| write::Decoder::with_options(Caller, options));
        stream.finish().map(drop)
    });
}
