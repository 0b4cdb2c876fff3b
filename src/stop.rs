//! Lets a caller stop a long call.
//!
//! Every long loop has a step on the calling thread, which asks there. Other threads end as they do after any
//! failure, so nothing has to be passed down to them.

use std::cell::Cell;

use crate::error::{ErrorKind, Result};

type Test = Box<dyn FnMut() -> bool>;

thread_local! {
    static TEST: Cell<Option<Test>> = const { Cell::new(None) };
}

/// Runs `work`, during which this library's calls on this thread ask `should_stop` every so often. Once it
/// has said yes, they fail with [`ErrorKind::Stopped`]. A build that is stopped leaves the old file as it was.
///
/// It may be asked millions of times a second, so it should be quick. It is not asked while a segment of the
/// full layout is sorted, which takes about half of such a build.
///
/// ```
/// use std::time::{Duration, Instant};
///
/// # let directory = tempfile::tempdir()?;
/// # let path = directory.path().join("notes.ldx");
/// let mut builder = lyndex::Builder::create(&path, lyndex::BuildOptions::default())?;
/// let deadline = Instant::now() + Duration::from_millis(10);
/// let endless = || builder.add_reader("zeros", std::io::repeat(0), lyndex::Metadata::default());
/// let error = lyndex::stoppable(move || Instant::now() > deadline, endless).unwrap_err();
/// assert!(matches!(error.kind(), lyndex::ErrorKind::Stopped));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn stoppable<T>(mut should_stop: impl FnMut() -> bool + 'static, work: impl FnOnce() -> T) -> T {
    /// Puts an outer test back, after a panic too.
    struct Outer(Option<Test>);
    impl Drop for Outer {
        fn drop(&mut self) {
            TEST.set(self.0.take());
        }
    }
    let mut has_stopped = false;
    let _outer = Outer(TEST.replace(Some(Box::new(move || {
        has_stopped = has_stopped || should_stop();
        has_stopped
    }))));
    work()
}

/// Fails if the caller wants this thread's work to stop.
pub(crate) fn check() -> Result<()> {
    // The test is taken out while it runs, since it may call this library itself.
    let Some(mut test) = TEST.take() else { return Ok(()) };
    let should_stop = test();
    TEST.set(Some(test));
    if should_stop { Err(ErrorKind::Stopped.into()) } else { Ok(()) }
}
