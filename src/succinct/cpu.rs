//! Picks popcount, BMI2 and AVX2 code at run time, so that an ordinary release build has it.
#![allow(unsafe_code)]

/// Runs `work`, compiled for the best instructions that this processor has. Only what is inlined
/// gains, so the closure and the hot functions under it are marked `#[inline(always)]`.
#[inline(always)]
pub(crate) fn accelerated<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "popcnt,bmi1,bmi2,lzcnt,avx2")]
        fn with_features<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        static SUPPORTED: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
            is_x86_feature_detected!("popcnt")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("lzcnt")
                && is_x86_feature_detected!("avx2")
        });
        if *SUPPORTED {
            // SAFETY: the processor has every feature that the function is compiled for.
            return unsafe { with_features(work) };
        }
    }
    work()
}
