//! Picking the processor's instructions at run time, for the encoder's loops.

/// Runs `job` as a function of its own, compiled for AVX2, BMI and LZCNT if the processor has them. Only what is
/// inlined into it gains, so mark the closure and all that it calls `#[inline(always)]`.
#[inline(always)]
#[allow(unsafe_code)]
pub fn with_best_instructions<R>(job: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
        #[inline(never)]
        fn with_avx2<R>(job: impl FnOnce() -> R) -> R {
            job()
        }
        // SAFETY: `with_avx2` needs its four features, and the test above has found them.
        return unsafe { with_avx2(job) };
    }
    #[inline(never)]
    fn portably<R>(job: impl FnOnce() -> R) -> R {
        job()
    }
    portably(job)
}
