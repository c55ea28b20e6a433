//! Context maps, as in Brotli: contexts whose tokens are alike share a table, and the map says which.

#[cfg(feature = "encoder")]
mod cluster;
#[cfg(feature = "encoder")]
mod histogram;
pub(crate) mod runs;

#[cfg(feature = "encoder")]
pub(crate) use self::{
    cluster::{Clusters, TableOverhead},
    histogram::{Context, Counts, Estimate, Histogram},
};

/// The most contexts of a field.
pub(crate) const MOST_CONTEXTS: usize = 1 << 10;
