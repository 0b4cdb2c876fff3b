//! Makes the allocator hand large blocks back to the system, as a memory budget assumes.
#![allow(unsafe_code)]

/// Once glibc has seen a large block freed, it serves blocks of up to 32 MiB from its heap and keeps
/// them there. That adds up to half to a build's peak. Any fixed threshold turns it off.
pub fn return_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes the allocator's lock and touches no memory of ours.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 256 << 10);
    }
}
