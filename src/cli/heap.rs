//! The program's memory: tunes the allocator, and turns running out into a message and status 2.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::fatal;

/// The system's allocator, but for ending the program in good order when that has nothing left.
pub struct Heap;

#[cold]
fn out_of_memory() -> ! {
    fatal::exit("lyndex: out of memory; allow more, as with `ulimit -v`, or ask for less with -j or --memory\n")
}

/// Blocks of at least this size get huge pages.
static LEAST_HUGE: AtomicUsize = AtomicUsize::new(usize::MAX);

#[inline]
fn granted(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        out_of_memory();
    }
    if size >= LEAST_HUGE.load(Relaxed) {
        // Starting at the allocator's own header keeps the mapping in one piece, which `realloc` needs to move it.
        #[cfg(target_os = "linux")]
        // SAFETY: this advice changes no contents, and where it does not apply it is refused.
        unsafe {
            let header = block.addr() % 4096;
            libc::madvise(block.wrapping_sub(header).cast(), header + size, libc::MADV_HUGEPAGE);
        }
    }
    block
}

/// A build reads its large tables at random, and huge pages save it about a tenth of its time. Each table may
/// then take up to 2 MiB more.
pub fn use_huge_pages() {
    LEAST_HUGE.store(4 << 20, Relaxed);
}

// SAFETY: every call goes to `System` as it came, and none unwinds.
unsafe impl GlobalAlloc for Heap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's duties are those that `System` asks for.
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`.
        granted(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Readies the program for a limit on its address space, if it has one.
pub fn prepare() {
    #[cfg(unix)]
    if let Some(_limit) = address_limit() {
        // glibc reserves 64 MiB for the heap of each thread, unless told how many heaps to make.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: `mallopt` takes the allocator's lock and touches no memory of ours.
        unsafe {
            libc::mallopt(libc::M_ARENA_MAX, (_limit >> 30).clamp(1, 256) as libc::c_int);
        }
        // The start of a thread and C libraries get memory by other ways, and panic or abort without it.
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            exit_if_refused();
            usual(panic);
        }));
        extern "C" fn on_abort(_: libc::c_int) {
            exit_if_refused();
        }
        fatal::on_signal(libc::SIGABRT, on_abort);
    }
}

/// Ends the program if the last thing to fail in this thread was a request for memory.
#[cfg(unix)]
fn exit_if_refused() {
    if std::io::Error::last_os_error().raw_os_error() == Some(libc::ENOMEM) {
        out_of_memory();
    }
}

/// The lower of `ulimit -v` and `ulimit -d`.
#[cfg(unix)]
fn address_limit() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

/// Lowers `ulimit -d` to `bytes`. On Linux that bounds all memory but mapped files.
#[cfg(feature = "serve")]
pub fn limit(_bytes: u64) {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let Rlimit { current, maximum } = getrlimit(Resource::Data);
        // A limit can always be lowered.
        let _ = setrlimit(Resource::Data, Rlimit { current: Some(current.unwrap_or(_bytes).min(_bytes)), maximum });
    }
    prepare();
}

/// Once glibc has seen a large block freed, it serves blocks of up to 32 MiB from its heap and keeps
/// them there. That adds up to half to a build's peak. Any fixed threshold turns it off.
pub fn return_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes the allocator's lock and touches no memory of ours.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 256 << 10);
    }
}
