//! Works without the GIL, and takes it back now and then so that Ctrl-C is heard.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::errors::raised;

/// How long Python's signal handlers may have to wait.
pub const PATIENCE: Duration = Duration::from_millis(50);

pub fn run<T: Send>(py: Python, work: impl FnOnce() -> lyndex::Result<T> + Send) -> PyResult<T> {
    run_with(py, |_| Ok(()), work)
}

/// As [`run`], and `tick` is called after the signal handlers. An exception from either stops the work.
pub fn run_with<T: Send>(
    py: Python,
    mut tick: impl FnMut(Python) -> PyResult<()> + Send + 'static,
    work: impl FnOnce() -> lyndex::Result<T> + Send,
) -> PyResult<T> {
    py.detach(|| {
        let (exception, mut last) = (Rc::new(Cell::new(None)), Instant::now());
        let noted = Rc::clone(&exception);
        let should_stop = move || {
            if last.elapsed() < PATIENCE {
                return false;
            }
            let outcome = Python::attach(|py| py.check_signals().and_then(|()| tick(py)));
            last = Instant::now();
            outcome.map_err(|error| noted.set(Some(error))).is_err()
        };
        let outcome = lyndex::stoppable(should_stop, work);
        exception.take().map_or_else(|| outcome.map_err(raised), Err)
    })
}
