//! What a call has done, in a line for each format.

use crate::plan::{Conversion, Destination};
use crate::transfer::Converted;
use crate::values::Size;

/// What has become of one input in one format.
pub(super) enum Outcome {
    Converted(Converted),
    UpToDate,
    NotSmaller,
    NoOldFile,
}

impl Outcome {
    /// Why nothing was written.
    fn reason(&self) -> Option<&'static str> {
        match self {
            Self::Converted(_) => None,
            Self::UpToDate => Some("up to date"),
            Self::NotSmaller => Some("not smaller"),
            Self::NoOldFile => Some("with no old file"),
        }
    }
}

/// The line for one file, whose name is `subject`.
pub(super) fn describe(conversion: &Conversion, subject: &str, outcome: &Outcome) -> String {
    let Outcome::Converted(Converted { read, written, output_name }) = outcome else {
        return format!(
            "{subject}: no new {}: {}",
            conversion.suffix.as_str(),
            outcome.reason().unwrap_or_default()
        );
    };
    let mut line = format!("{subject}: {} -> {}", Size(*read), Size(*written));
    if conversion.encoding.is_some() && *read > 0 {
        line += &format!(" ({:.2}%)", 100.0 * *written as f64 / *read as f64);
    }
    match output_name {
        Some(name) => format!("{line} in {name}"),
        None if conversion.destination == Destination::Nowhere => format!("{line}, intact"),
        None => line,
    }
}

/// The line for all `outcomes` of one conversion.
pub(super) fn total(conversion: &Conversion, outcomes: &[Outcome]) -> String {
    let (mut sum, mut count) = (Converted::default(), 0);
    for outcome in outcomes {
        if let Outcome::Converted(Converted { read, written, .. }) = outcome {
            (sum.read, sum.written, count) = (sum.read + read, sum.written + written, count + 1);
        }
    }
    let files = if count == 1 { "1 file".to_owned() } else { format!("{count} files") };
    let mut line = describe(conversion, &files, &Outcome::Converted(sum));
    for reason in [Outcome::UpToDate, Outcome::NotSmaller, Outcome::NoOldFile]
        .iter()
        .filter_map(Outcome::reason)
    {
        match outcomes.iter().filter(|own| own.reason() == Some(reason)).count() {
            0 => {}
            count => line += &format!(", {count} {reason}"),
        }
    }
    line
}
