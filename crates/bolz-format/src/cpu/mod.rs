//! Picking the processor's instructions at run time.
//!
//! A hot loop is written once, in portable Rust. On x86-64 it is compiled twice: as it is, and for AVX2 and BMI2.
//! The second mostly gains by shifts that take their count from any register.
//!
//! Where vectors gain more than a compiler finds, a file `simd.rs` stands beside the portable loop. It is written
//! with the types of [`vectors`], whose operations are built from AVX2 or from NEON.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
#[allow(dead_code, reason = "a target with vectors uses it only in a test")]
mod scalar;
mod vectors;

pub(crate) use self::vectors::{Simd, U8x16, U32x8};

/// Whether the target has threads. WebAssembly has none, and is a sixth smaller without the code
/// for them.
pub(crate) const HAS_THREADS: bool = !cfg!(target_family = "wasm");

/// Whether to leave out special-case fast paths for code size, since a WebAssembly module is
/// downloaded.
pub(crate) const IS_LEAN: bool = cfg!(target_family = "wasm");

/// The instructions that loops may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cpu {
    simd: Option<Simd>,
}

impl Cpu {
    /// No vector code, as on a processor that has none.
    #[cfg(any(test, fuzzing))]
    pub(crate) const PORTABLE: Self = Self { simd: None };

    /// The instructions that this processor has.
    pub(crate) fn detect() -> Self {
        Self { simd: Simd::detect() }
    }

    /// What vector code needs, if the processor has AVX2 or NEON.
    #[inline(always)]
    pub(crate) fn simd(self) -> Option<Simd> {
        self.simd.filter(|_| Simd::MAY_EXIST)
    }

    /// Runs `job` as a function of its own. What is inlined into it gets these instructions, so mark
    /// the closure and all that it calls `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<R>(self, job: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = self.simd {
            return simd.run(job);
        }
        scalar::run(job)
    }
}

impl Default for Cpu {
    fn default() -> Self {
        Self::detect()
    }
}
