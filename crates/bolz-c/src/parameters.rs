//! The options that are for writing alone.

use bolz_format::{Error, Favor, Format, Level, Method, Options, Release};

use crate::keys::*;
use crate::status::Failure;

/// The encoder's `Options`, and the numbers from `bolz_options_set` that they are built from.
#[derive(Clone, Default)]
pub(crate) struct Parameters {
    options: Options,
    format: u64,
    level: Level,
    block_size: Option<u64>,
    seekable: Option<u64>,
    window: Option<u64>,
}

impl Parameters {
    /// Sets `option` if the encoder uses it, and returns whether it does. A failure changes nothing.
    pub(crate) fn set(&mut self, option: bolz_option, value: u64) -> Result<bool, Failure> {
        let mut next = self.clone();
        match option {
            BOLZ_LEVEL => next.level = level(value)?,
            BOLZ_FORMAT => next.format = value,
            BOLZ_WINDOW => next.window = Some(value),
            BOLZ_FAVOR_RATE => next.change(|options| options.favor(Favor::Rate(value))),
            BOLZ_BLOCK_SIZE => next.block_size = Some(value),
            BOLZ_SEEKABLE => next.seekable = Some(value),
            BOLZ_LONG => {
                let log = u8::try_from(value).ok().filter(|log| Options::LONGS.contains(log));
                let refusal = format!("BOLZ_LONG must be from 10 to 40, not {value}");
                next.options = next.options.long(log.ok_or(Failure::argument(refusal))?);
            }
            BOLZ_COMPAT if value == BOLZ_RELEASE_0_2 => {
                next.change(|own| own.compat(Release::V0_2))
            }
            BOLZ_COMPAT if value == BOLZ_RELEASE_0_3 => {
                next.change(|own| own.compat(Release::V0_3))
            }
            BOLZ_COMPAT => return Err(Failure::argument(format!("there is no release {value}"))),
            BOLZ_COLUMNS => next.change(|options| options.columns(value != 0)),
            BOLZ_INFLATE => next.change(|options| options.inflate(value != 0)),
            BOLZ_RSYNCABLE => next.change(|options| options.rsyncable(value != 0)),
            BOLZ_THREADS => next.change(|options| options.threads(clamped(value))),
            BOLZ_MEMORY_LIMIT => next.change(|options| options.memory_limit(value)),
            _ => return Ok(false),
        }
        let method = next.method()?;
        next.options = next.options.method(method);
        next.options =
            next.block_size.map(clamped).into_iter().fold(next.options, Options::block_size);
        next.options = next.seekable.map(clamped).into_iter().fold(next.options, Options::seekable);
        *self = next;
        Ok(true)
    }

    pub(crate) fn change(&mut self, change: impl FnOnce(Options) -> Options) {
        self.options = change(std::mem::take(&mut self.options));
    }

    /// Gives the options to `start`, which checks them. Its error quotes a size as the caller gave it,
    /// even one that is too large for a `usize`.
    pub(crate) fn apply<T>(
        &self,
        start: impl FnOnce(&Options) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let sizes = [self.block_size, self.seekable, self.window].into_iter().flatten();
        start(&self.options).map_err(|error| unclamped(error, usize::MAX as u64, sizes))
    }

    fn method(&self) -> Result<Method, Failure> {
        let format = Format::all().find(|format| u64::from(format.number()) == self.format);
        let method = format.and_then(|format| format.method(self.level, self.window.map(clamped)));
        method.ok_or_else(|| Failure::argument(format!("there is no format {}", self.format)))
    }
}

fn level(value: u64) -> Result<Level, Error> {
    Level::new(value.try_into().unwrap_or(u8::MAX))
        .map_err(|error| unclamped(error, u8::MAX.into(), [value]))
}

/// Where `error` quotes a number that was clamped to `ceiling`, puts the caller's number in its place.
/// `given` holds the caller's numbers, in the order in which they are checked.
fn unclamped(mut error: Error, ceiling: u64, given: impl IntoIterator<Item = u64>) -> Error {
    if let Error::OutOfRange { value, .. } = &mut error
        && *value == ceiling
    {
        *value = given.into_iter().find(|&number| number >= ceiling).unwrap_or(ceiling);
    }
    error
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_is_quoted_whole_where_usize_has_32_bits() {
        let message = |seekable: u32, given: [u64; 3]| {
            let error = Options::default().seekable(seekable as usize).check().unwrap_err();
            unclamped(error, u32::MAX.into(), given).to_string()
        };
        assert!(message(u32::MAX, [100, 5_000_000_000, u64::MAX]).ends_with("not 5000000000"));
        assert!(message(0, [100, 0, u64::MAX]).ends_with("not 0"));
    }
}
