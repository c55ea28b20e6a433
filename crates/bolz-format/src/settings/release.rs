//! The releases whose readers a writer can keep to.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;

/// A release of bolz, for [`Options::compat`](crate::Options::compat). It parses from and prints as
/// its version, such as `0.2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Release {
    /// Release 0.2.0. It reads no linked or inflated frames, no columns, no scripts of edits, and no patch with more
    /// than 4,096 windows in a block.
    V0_2,
    /// Release 0.3.0, which reads all that this crate writes today.
    V0_3,
}

impl FromStr for Release {
    type Err = Error;

    fn from_str(version: &str) -> Result<Self, Error> {
        match version {
            "0.2" | "0.2.0" => Ok(Self::V0_2),
            "0.3" | "0.3.0" => Ok(Self::V0_3),
            _ => Err(Error::Conflict { option: "compat", with: "any release but 0.2 and 0.3" }),
        }
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::V0_2 => "0.2",
            Self::V0_3 => "0.3",
        })
    }
}
