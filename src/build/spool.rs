//! A nameless temporary file beside the output, for what must wait until the index is written.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use crate::container::Destination;
use crate::error::{Error, Result};

pub(super) struct Spool {
    /// Made on first use. Having no name, it cannot outlive the process.
    file: Option<File>,
    len: u64,
    directory: PathBuf,
    output: PathBuf,
}

impl Spool {
    pub fn new(destination: &Destination) -> Spool {
        Spool { file: None, len: 0, directory: destination.directory().into(), output: destination.path().into() }
    }

    fn at(&mut self, offset: u64) -> io::Result<&mut File> {
        let file = match self.file.take() {
            Some(file) => self.file.insert(file),
            None => self.file.insert(tempfile::tempfile_in(&self.directory)?),
        };
        file.seek(SeekFrom::Start(offset))?;
        Ok(file)
    }

    /// Appends `bytes`, and returns where they start.
    pub fn push(&mut self, bytes: &[u8]) -> Result<u64> {
        let offset = self.len;
        self.at(offset).and_then(|file| file.write_all(bytes)).map_err(|error| Error::io(&self.output, error))?;
        self.len += bytes.len() as u64;
        Ok(offset)
    }

    pub fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<()> {
        self.at(offset).and_then(|file| file.read_exact(into)).map_err(|error| Error::io(&self.output, error))
    }
}
