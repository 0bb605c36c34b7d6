//! The choice of vector registers at run time.

/// Runs a closure in the widest vector registers that this processor has.
/// Only what is inlined into it gains, so mark it `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl") {
        // SAFETY: the processor has both features.
        #[allow(unsafe_code)]
        return unsafe { with_avx512(work) };
    }
    pulp::Arch::new().dispatch(work)
}

/// pulp's own level for this is a feature, with which every kernel of faer would be compiled once more.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512vl")]
fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
    work()
}
