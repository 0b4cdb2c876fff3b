//! Lazy results. A thread of their own finds them a chunk ahead of Python, from the first that is asked for.
//!
//! A *chunk* is a list of groups. A *group* is the number of a pattern, the name of a document, and some rows.
//! Chunks end at the same rows in every run, so a reader that is started again can skip those it has had.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};

use lyndex::{ErrorKind, Result};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::errors::raised;
use crate::waiting::PATIENCE;

/// The first chunk is small, so that it comes soon. Each has twice the weight of the last, up to a bound.
const FIRST_WEIGHT: usize = 64;
const MOST_WEIGHT: usize = 1 << 19;
/// The weight of a row beside that of its text.
const ROW_WEIGHT: usize = 64;

type Chunk = Box<dyn FnOnce(Python) -> PyResult<Py<PyAny>> + Send>;

/// Collects rows and sends them on in chunks.
pub struct Rows<R> {
    index: lyndex::Index,
    sender: SyncSender<Result<Chunk>>,
    groups: Vec<(usize, Vec<u8>, Vec<R>)>,
    weight: usize,
    due: usize,
}

impl<R: for<'py> IntoPyObject<'py> + Send + 'static> Rows<R> {
    /// Adds a row that holds `text_len` bytes of text. It fails if nobody is waiting for it.
    pub fn push(&mut self, pattern: usize, name: &[u8], row: R, text_len: usize) -> Result<()> {
        match self.groups.last_mut() {
            Some((of, named, rows)) if *of == pattern && named == name => rows.push(row),
            _ => self.groups.push((pattern, name.into(), vec![row])),
        }
        self.weight += ROW_WEIGHT + text_len;
        if self.weight < self.due { Ok(()) } else { self.send() }
    }

    fn send(&mut self) -> Result<()> {
        self.index.check_local_file()?;
        let groups = std::mem::take(&mut self.groups);
        (self.weight, self.due) = (0, MOST_WEIGHT.min(2 * self.due));
        self.sender.send(Ok(Box::new(|py| groups.into_py_any(py)))).map_err(|_| ErrorKind::Stopped)?;
        // That may have waited for long.
        self.index.check_local_file()
    }
}

/// An iterator of chunks.
#[pyclass(frozen, module = "lyndex._native")]
pub struct Stream {
    state: Mutex<State>,
    is_dropped: Arc<AtomicBool>,
}

struct State {
    unstarted: Option<Box<dyn FnOnce() + Send>>,
    /// None once the last has been received.
    receiver: Option<Receiver<Result<Chunk>>>,
    thread: Option<(u32, std::thread::JoinHandle<()>)>,
}

impl Stream {
    pub fn new<R: for<'py> IntoPyObject<'py> + Send + 'static>(
        index: &lyndex::Index,
        find: impl FnOnce(&lyndex::Index, &mut Rows<R>) -> Result<()> + Send + 'static,
    ) -> Stream {
        let ((sender, receiver), is_dropped) = (sync_channel(0), Arc::new(AtomicBool::new(false)));
        let (index, should_stop) = (index.clone(), Arc::clone(&is_dropped));
        let work = move || {
            let mut rows = Rows { index: index.clone(), sender, groups: Vec::new(), weight: 0, due: FIRST_WEIGHT };
            let find = || index.check_local_file().and_then(|()| find(&index, &mut rows));
            let outcome = lyndex::stoppable(move || should_stop.load(Relaxed), find);
            if let Err(error) = rows.send().and(outcome) {
                drop(rows.sender.send(Err(error)));
            }
        };
        Stream {
            state: Mutex::new(State { unstarted: Some(Box::new(work)), receiver: Some(receiver), thread: None }),
            is_dropped,
        }
    }

    /// The next chunk, or none if it does not come soon, or none at all at the end.
    fn wait(&self) -> PyResult<Option<Option<Chunk>>> {
        let mut state =
            self.state.try_lock().map_err(|_| PyValueError::new_err("another thread is reading these results"))?;
        if let Some(work) = state.unstarted.take() {
            let thread = std::thread::Builder::new().spawn(work).inspect_err(|_| state.receiver = None)?;
            state.thread = Some((std::process::id(), thread));
        }
        if state.thread.as_ref().is_some_and(|(process, _)| *process != std::process::id()) {
            return Err(PyRuntimeError::new_err("these results were started before a fork; search again"));
        }
        match state.receiver.as_ref().map(|receiver| receiver.recv_timeout(PATIENCE)) {
            Some(Ok(chunk)) => chunk.map(|chunk| Some(Some(chunk))).map_err(raised),
            Some(Err(RecvTimeoutError::Timeout)) => Ok(Some(None)),
            _ => match state.thread.take().map(|(_, thread)| thread.join()) {
                // A search that broke off must not pass for one that is done.
                Some(Err(_)) => Err(PyRuntimeError::new_err("the search failed with an internal error")),
                _ => Ok(None),
            },
        }
    }
}

#[pymethods]
impl Stream {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&self, py: Python) -> PyResult<Option<Py<PyAny>>> {
        while let Some(chunk) = py.detach(|| self.wait())? {
            match chunk {
                Some(chunk) => return chunk(py).map(Some),
                None => py.check_signals()?,
            }
        }
        Ok(None)
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.is_dropped.store(true, Relaxed);
    }
}
