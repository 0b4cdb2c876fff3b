//! Several files read as one, with one open at a time.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

use crate::catalog::name;
use crate::input::disk;
use crate::input::source::{SeekableInput, destination};

#[derive(Clone)]
struct SplitFile {
    path: PathBuf,
    origin: u64,
    /// Its place in the whole.
    start: u64,
    end: u64,
}

#[derive(Clone, Default)]
pub(super) struct SplitFiles(Vec<SplitFile>);

impl SplitFiles {
    /// Appends what is at `path` if that is a file of at most `most` bytes, and returns its size.
    pub fn push(&mut self, path: PathBuf, most: u64) -> Option<u64> {
        let metadata =
            disk::metadata(&path, true).ok().filter(|metadata| metadata.is_file() && metadata.len() <= most)?;
        let (origin, start) = (disk::origin(&path, &metadata), self.len());
        self.0.push(SplitFile { path, origin, start, end: start.checked_add(metadata.len())? });
        Some(metadata.len())
    }

    pub fn count(&self) -> u64 {
        self.0.len() as u64
    }

    pub fn len(&self) -> u64 {
        self.0.last().map_or(0, |part| part.end)
    }

    /// The origin and the name of each.
    pub fn files(&self) -> impl Iterator<Item = (u64, Vec<u8>)> {
        self.0.iter().map(|part| (part.origin, name::from_path(&part.path)))
    }

    pub fn source(&self) -> SeekableInput {
        let mut source = SeekableInput::new(Joined { parts: self.clone(), open: None, at: 0 }, self.len());
        source.starts = self.0.iter().map(|part| part.start).collect();
        source
    }
}

struct Joined {
    parts: SplitFiles,
    open: Option<(usize, File)>,
    at: u64,
}

impl Read for Joined {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let number = self.parts.0.partition_point(|part| part.end <= self.at);
        let Some(part) = self.parts.0.get(number) else { return Ok(0) };
        let (_, file) = match self.open.take().filter(|(open, _)| *open == number) {
            Some(open) => self.open.insert(open),
            None => self.open.insert((number, disk::open(&part.path, false)?)),
        };
        file.seek(SeekFrom::Start(self.at - part.start))?;
        file.take(part.end - self.at).read(into).inspect(|&len| self.at += len as u64)
    }
}

impl Seek for Joined {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        destination(to, self.at, self.parts.len()).inspect(|&at| self.at = at)
    }
}
