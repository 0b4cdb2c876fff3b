//! How much more memory this process could have: the least of what the machine has free, what each
//! control group around it allows, and what its own limits leave.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(all(test, target_os = "linux"))]
mod tests;

#[cfg(target_os = "linux")]
pub(super) use linux::bytes;

/// What is assumed of a machine that does not tell.
const UNKNOWN: u64 = 2 << 30;

#[cfg(not(target_os = "linux"))]
pub(super) fn bytes() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    Some(system.available_memory()).filter(|&bytes| bytes > 0).unwrap_or(UNKNOWN)
}
