//! Picking the processor's instructions at run time.
//!
//! A hot loop is written once, in portable Rust, and compiled twice: as it is, and for AVX2 and BMI2.
//! The second mostly gains by shifts that take their count from any register. Where vectors
//! gain more than a compiler finds, a file `avx2.rs` stands beside the portable loop.

/// Whether the target has threads. WebAssembly has none, and is a sixth smaller without the code
/// for them.
pub(crate) const HAS_THREADS: bool = !cfg!(target_family = "wasm");

/// Whether to leave out special-case fast paths for code size, since a WebAssembly module is
/// downloaded.
pub(crate) const IS_LEAN: bool = cfg!(target_family = "wasm");

/// The instructions that loops may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cpu {
    /// True only if [`Cpu::detect`] found AVX2, BMI1, BMI2 and LZCNT. Unsafe code relies on that.
    has_avx2: bool,
}

impl Cpu {
    /// The baseline instructions, which every processor has.
    pub(crate) const PORTABLE: Self = Self { has_avx2: false };

    /// The instructions that this processor has.
    pub(crate) fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
        {
            return Self { has_avx2: true };
        }
        Self::PORTABLE
    }

    /// Whether code for AVX2, BMI1, BMI2 and LZCNT may be called.
    #[cfg(target_arch = "x86_64")]
    pub(crate) fn has_avx2(self) -> bool {
        self.has_avx2
    }

    /// Runs `job` as a function of its own. What is inlined into it gets these instructions, so mark
    /// the closure and all that it calls `#[inline(always)]`.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) fn run<R>(self, job: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 {
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
            #[inline(never)]
            fn with_avx2<R>(job: impl FnOnce() -> R) -> R {
                job()
            }
            // SAFETY: `with_avx2` needs its four features, and `has_avx2` is set only if `detect`
            // found them.
            return unsafe { with_avx2(job) };
        }
        #[inline(never)]
        fn portably<R>(job: impl FnOnce() -> R) -> R {
            job()
        }
        portably(job)
    }
}

impl Default for Cpu {
    fn default() -> Self {
        Self::detect()
    }
}
