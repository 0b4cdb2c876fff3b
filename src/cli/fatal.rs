//! Ends the program where no error can be returned: in the allocator, a panic or a signal handler.
#![allow(unsafe_code)]

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::outcome::Status;

/// Prints `line` and exits with status 2. It takes no lock and no memory, and flushes nothing.
pub fn exit(line: &str) -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    // Threads tend to fail together. One speaks, and the others leave it time for that.
    if IS_ENDING.swap(true, Relaxed) {
        std::thread::sleep(std::time::Duration::from_secs(1));
        end("");
    }
    end(line)
}

#[cfg(unix)]
fn end(line: &str) -> ! {
    // SAFETY: `write` reads only the bytes of `line`, and both calls are allowed in a signal handler.
    unsafe {
        libc::write(libc::STDERR_FILENO, line.as_ptr().cast(), line.len());
        libc::_exit(Status::Incomplete as i32)
    }
}

#[cfg(not(unix))]
fn end(line: &str) -> ! {
    let _ = std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes());
    std::process::exit(Status::Incomplete as i32)
}

/// Has `handler` run on `signal`. If it returns from an abort, that takes its usual course.
#[cfg(unix)]
pub fn on_signal(signal: libc::c_int, handler: extern "C" fn(libc::c_int)) {
    // SAFETY: zeros are a valid `sigaction`, and without `SA_SIGINFO` a handler takes one integer.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = handler as libc::sighandler_t;
        action.sa_flags = libc::SA_ONSTACK;
        libc::sigaction(signal, &action, std::ptr::null_mut());
    }
}
