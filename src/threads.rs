//! What a count of threads means in the options, and pools of them.

use std::io;

use rayon::{ThreadPool, ThreadPoolBuilder};

/// A pool of `threads`, or of fewer if the system refuses those.
pub(crate) fn pool(threads: usize) -> io::Result<ThreadPool> {
    ThreadPoolBuilder::new().num_threads(threads).build().or_else(|error| match threads {
        0 | 1 => Err(io::Error::other(format!("{error} while starting a thread; raise `ulimit -u` or `ulimit -v`"))),
        _ => pool(threads / 2),
    })
}

/// `threads`, or for zero one for each core.
pub(crate) fn or_all_cores(threads: usize) -> usize {
    if threads == 0 { std::thread::available_parallelism().map_or(1, usize::from) } else { threads }
}
