//! Options of gzip, xz and zstd that scripts pass out of habit. The help leaves them out.

use clap::Args;

use crate::values::parse_size;

#[derive(Debug, Args)]
pub(crate) struct Habits {
    #[arg(long, hide = true, overrides_with = "threads")]
    pub(crate) single_thread: bool,
    #[arg(long, hide = true, value_parser = parse_size)]
    pub(crate) memlimit_compress: Option<u64>,
    #[arg(long, hide = true, value_parser = parse_size)]
    pub(crate) memlimit_decompress: Option<u64>,
    /// Fail if the default block size does not fit in memory, instead of taking a smaller one.
    #[arg(long, hide = true)]
    pub(crate) no_adjust: bool,

    // The options below are ignored: they ask for what bolz does anyway, or for what has no effect on it.
    #[arg(short = 'n', long, hide = true)]
    no_name: bool,
    #[arg(short = 'N', long, hide = true)]
    name: bool,
    #[arg(short = 'e', long, hide = true)]
    extreme: bool,
    #[arg(long, hide = true)]
    ultra: bool,
    #[arg(long, hide = true, num_args = 0..=1, require_equals = true)]
    check: Option<Option<String>>,
    #[arg(long, hide = true)]
    no_check: bool,
    #[arg(short = 'Q', long, hide = true)]
    no_warn: bool,
    #[arg(long, hide = true, overrides_with = "no_sparse")]
    sparse: bool,
    #[arg(long, hide = true, overrides_with = "no_progress")]
    progress: bool,
}
