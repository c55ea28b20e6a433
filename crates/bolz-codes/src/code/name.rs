//! Parsing and printing the names of codes.

use std::fmt;
use std::str::FromStr;

use super::{Code, Family, MOST_STEPS, StepClass, WIDEST};
use crate::CodeError;

impl Code {
    /// The `steps` code with these widths, if its cost never falls.
    pub(super) fn steps(name: &str, widths: &[u32]) -> Result<Self, CodeError> {
        if !(1..=MOST_STEPS).contains(&widths.len()) || widths.iter().any(|&width| width > WIDEST) {
            return Err(bad_steps(name));
        }
        let mut steps: Vec<StepClass> = Vec::new();
        let mut first = 1;
        for (class, &width) in (1..).zip(widths) {
            if let Some(before) = steps.last().filter(|before| width + 1 < before.width) {
                return Err(CodeError::CostFalls {
                    name: name.to_owned(),
                    at: first,
                    bits_before: class - 1 + u64::from(before.width),
                    bits: class + u64::from(width),
                });
            }
            steps.push(StepClass { first, width });
            first += 1 << width;
        }
        Ok(Self(Family::Steps(steps.into())))
    }
}

fn bad_steps(name: &str) -> CodeError {
    let expected = "it takes 1 to 32 widths from 0 to 32, as in steps:8/12/16";
    CodeError::BadParameter { name: name.to_owned(), expected }
}

impl FromStr for Code {
    type Err = CodeError;

    /// Reads a name in any letter case.
    fn from_str(name: &str) -> Result<Self, CodeError> {
        let lower = name.trim().to_ascii_lowercase();
        let (family, parameter) = match lower.split_once(':') {
            Some((family, parameter)) => (family, Some(parameter)),
            None => (&*lower, None),
        };
        let bad = |expected| CodeError::BadParameter { name: name.to_owned(), expected };
        let plain = |code| parameter.map_or(Ok(code), |_| Err(bad("it takes no parameter")));
        let width = || {
            let width = parameter.and_then(|text| text.parse().ok());
            let expected = "it takes a colon and a number of bits from 0 to 32";
            width.filter(|&width| width <= WIDEST).ok_or_else(|| bad(expected))
        };
        match family {
            "gamma" => plain(Self::GAMMA),
            "delta" => plain(Self::DELTA),
            "omega" => plain(Self::OMEGA),
            "fibonacci" => plain(Self::FIBONACCI),
            "vbyte" => plain(Self::VBYTE),
            "fixed" => Ok(Self(Family::Fixed(width()?))),
            "rice" => Ok(Self(Family::Rice(width()?))),
            "expgolomb" => Ok(Self(Family::ExpGolomb(width()?))),
            "steps" => {
                let widths: Result<Vec<u32>, _> =
                    parameter.unwrap_or_default().split('/').map(str::parse).collect();
                Self::steps(name, &widths.map_err(|_| bad_steps(name))?)
            }
            _ => Err(CodeError::Unknown { name: name.to_owned() }),
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Family::Gamma => f.write_str("gamma"),
            Family::Delta => f.write_str("delta"),
            Family::Omega => f.write_str("omega"),
            Family::Fibonacci => f.write_str("fibonacci"),
            Family::VByte => f.write_str("vbyte"),
            Family::Fixed(width) => write!(f, "fixed:{width}"),
            Family::Rice(k) => write!(f, "rice:{k}"),
            Family::ExpGolomb(k) => write!(f, "expgolomb:{k}"),
            Family::Steps(steps) => {
                let widths: Vec<_> = steps.iter().map(|step| step.width.to_string()).collect();
                write!(f, "steps:{}", widths.join("/"))
            }
        }
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Code({self})")
    }
}
