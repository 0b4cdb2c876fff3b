//! A nameless temporary file beside the output, for what must wait until the index is written.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::error::{Error, Result};

/// Threads may share it.
pub(crate) struct Spool {
    /// The file and its length. It is made on first use. Having no name, it cannot outlive the process.
    file: Mutex<(Option<File>, u64)>,
    directory: PathBuf,
    output: PathBuf,
}

impl Spool {
    /// A spool in `directory`, whose errors name `output`.
    pub fn new(directory: &Path, output: &Path) -> Spool {
        Spool { file: Mutex::default(), directory: directory.into(), output: output.into() }
    }

    fn with<T>(&self, work: impl FnOnce(&mut File, &mut u64) -> io::Result<T>) -> Result<T> {
        let (file, len) = &mut *self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let opened = file.take().map_or_else(|| tempfile::tempfile_in(&self.directory), Ok);
        opened
            .and_then(|opened| work(file.insert(opened), len))
            .map_err(|error| Error::io(&self.output, error).during("using a temporary file beside it"))
    }

    /// Appends `bytes`, and returns where they lie.
    pub fn push(&self, bytes: &[u8]) -> Result<Range<u64>> {
        self.with(|file, len| {
            let start = file.seek(SeekFrom::Start(*len))?;
            file.write_all(bytes)?;
            *len += bytes.len() as u64;
            Ok(start..*len)
        })
    }

    /// Fills `into` with the bytes from `offset`.
    pub fn read(&self, offset: u64, into: &mut [u8]) -> Result<()> {
        self.with(|file, _| file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(into)))
    }
}
