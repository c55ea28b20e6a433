//! One set of options, for writing and reading.

use std::ffi::c_void;
use std::io::{self, Cursor};
use std::sync::LazyLock;

use bolz_format::{DecodeOptions, Dictionary, OldFile};

use crate::keys::*;
use crate::pointers::{bytes, create, destroy, present};
use crate::status::{Failure, bolz_status, guard};

/// Options, with a dictionary or an old file if there is one.
#[derive(Default)]
pub struct bolz_options {
    pub(crate) reading: DecodeOptions,
    #[cfg(feature = "encoder")]
    pub(crate) writing: crate::parameters::Parameters,
}

impl bolz_options {
    pub(crate) fn or_default(options: Option<&Self>) -> &Self {
        static DEFAULT: LazyLock<bolz_options> = LazyLock::new(bolz_options::default);
        options.unwrap_or(&DEFAULT)
    }
}

/// Makes the default options.
///
/// # Safety
/// `options` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_options_new(options: *mut *mut bolz_options) -> bolz_status {
    // SAFETY: the caller gives a writable `options`.
    guard(|| unsafe { create(options, || Ok(bolz_options::default())) })
}

/// Sets one option.
#[unsafe(no_mangle)]
pub extern "C" fn bolz_options_set(
    options: Option<&mut bolz_options>,
    option: bolz_option,
    value: u64,
) -> bolz_status {
    guard(|| {
        let options = present(options)?;
        let reading = options.reading.clone();
        #[cfg(feature = "encoder")]
        let is_for_writing = options.writing.set(option, value)?;
        #[cfg(not(feature = "encoder"))]
        let is_for_writing = false;
        options.reading = match option {
            BOLZ_THREADS => reading.threads(clamped(value)),
            BOLZ_MEMORY_LIMIT => reading.memory_limit(value),
            BOLZ_OUTPUT_LIMIT => reading.output_limit(value),
            _ if is_for_writing => reading,
            BOLZ_LEVEL..=BOLZ_INFLATE => {
                let message =
                    format!("option {option} is for writing, and this library only reads");
                return Err(Failure::argument(message));
            }
            _ => return Err(Failure::argument(format!("there is no option {option}"))),
        };
        Ok(())
    })
}

/// Sets a dictionary: a trained one, or any bytes. The bytes are copied and prepared once, for all calls
/// with these options. For writing, the dictionary replaces an earlier dictionary or old file.
///
/// # Safety
/// `data` must point to `len` initialised bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_options_set_dictionary(
    options: Option<&mut bolz_options>,
    data: *const c_void,
    len: usize,
) -> bolz_status {
    guard(|| {
        let options = present(options)?;
        // SAFETY: the caller gives `len` initialised bytes at `data`.
        let dictionary = Dictionary::new(unsafe { bytes(data, len) }?)?;
        options.reading = options.reading.clone().dictionary(&dictionary);
        #[cfg(feature = "encoder")]
        options.writing.change(|writing| writing.dictionary(&dictionary));
        Ok(())
    })
}

/// Sets the old file of a patch. It is copied, once for all calls with these options. For writing, the
/// file replaces an earlier dictionary or old file.
///
/// # Safety
/// `data` must point to `len` initialised bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_options_set_old_file(
    options: Option<&mut bolz_options>,
    data: *const c_void,
    len: usize,
) -> bolz_status {
    guard(|| {
        // The options outlive this call, so they cannot borrow the caller's bytes.
        let options = present(options)?;
        // SAFETY: the caller gives `len` initialised bytes at `data`.
        let bytes = unsafe { bytes(data, len) }?;
        let mut copy = Vec::new();
        copy.try_reserve_exact(len).map_err(io::Error::from)?;
        copy.extend_from_slice(bytes);
        let old = OldFile::new(Cursor::new(copy))?;
        options.reading = options.reading.clone().patch_from(&old);
        #[cfg(feature = "encoder")]
        options.writing.change(|writing| writing.patch_from(&old));
        Ok(())
    })
}

/// Frees options.
///
/// # Safety
/// `options` must be null or come from `bolz_options_new`, and must not be used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bolz_options_free(options: *mut bolz_options) {
    // SAFETY: `options` is null or was boxed by `bolz_options_new`, and the caller gives it up.
    unsafe { destroy(options) }
}
