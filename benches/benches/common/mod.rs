//! What the benchmarks share: the text, and one thread.

use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput};

/// The text to measure: the file that `BOLZ_BENCH_FILE` names, or 2 MiB of generated words.
///
/// # Panics
/// If the file cannot be read.
pub(crate) fn text() -> Vec<u8> {
    match std::env::var_os("BOLZ_BENCH_FILE") {
        Some(path) => {
            std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
        }
        None => xtask::generated::words(2 << 20),
    }
}

/// A group of slow benchmarks that run on one thread and report their throughput.
pub(crate) fn group<'a>(
    criterion: &'a mut Criterion,
    name: &str,
    throughput: Throughput,
) -> BenchmarkGroup<'a, WallTime> {
    // Only the first call makes the pool.
    let _ = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global();
    let mut group = criterion.benchmark_group(name);
    group.throughput(throughput).sample_size(10).sampling_mode(SamplingMode::Flat);
    group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(3));
    group
}
